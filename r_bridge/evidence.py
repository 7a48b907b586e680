"""The reads behind a cross's calls, kept in the R object so that they last through subset() and saveRDS()."""

from typing import Any

import numpy as np
import pandas as pd

from ril_exact import Cross
from ril_exact._support.messages import tell
from ril_exact.calls import ADMITS


def packed(cross: Cross, shown: np.ndarray) -> dict[str, Any] | None:
    """As R's integers, bit for bit, which takes half the memory of doubles. R will see the calls `shown`."""
    if cross.likelihoods is None:
        return None
    return {
        "lines": cross.lines.to_numpy(object),
        "markers": cross.markers.index.to_numpy(object),
        "calls": shown,
        "likelihoods": cross.likelihoods.view(np.int32),
        "reads": None if cross.reads is None else cross.reads.view(np.int32)[..., 0],
        "read_error_rate": cross.read_error_rate,
    }


def with_evidence(cross: Cross, saved: dict[str, Any]) -> Cross:
    """Matched by name. A call that has been changed since, or that is new, stands on its own."""
    rows = pd.Index(saved["lines"].tolist()).get_indexer(cross.lines)
    columns = pd.Index(saved["markers"].tolist()).get_indexer(cross.markers.index)
    if (rows < 0).all() or (columns < 0).all():
        tell(
            "reads-dropped",
            "The lines or markers have been renamed, so the reads behind their calls are not used.",
        )
        return cross

    def taken(name: str) -> np.ndarray:
        return np.ascontiguousarray(np.asarray(saved[name])[np.ix_(rows, columns)])

    is_own = (taken("calls") != cross.calls) | (rows < 0)[:, None] | (columns < 0)
    likelihoods, reads = taken("likelihoods").view(np.float32), None
    likelihoods[is_own] = ADMITS[cross.calls[is_own]]
    if saved.get("reads") is not None:
        reads = (taken("reads") * ~is_own)[..., None].view(np.uint16)
    return cross.replace(
        likelihoods=likelihoods, reads=reads, read_error_rate=float(saved["read_error_rate"][0])
    )
