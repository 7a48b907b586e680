"""The reads behind a cross's calls, kept apart from them and matched to them again by name."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._support.cells import shared_cells
from ..._support.distinct import distinct_rows
from ..._support.messages import tell
from ...cross import Cross, as_soft_calls, soft_calls_of
from ...soft_calls import SoftCalls

_AS_WRITTEN = 1e-3  # a VCF's GL has five digits


class Reads(NamedTuple):
    lines: pd.Index
    markers: pd.Index
    calls: np.ndarray
    soft: SoftCalls
    error_rate: float


def reads_from_r(saved: Mapping[str, Any]) -> Reads:
    """From an R cross's `$evidence`, whose integers hold the bits of the likelihoods and the counts."""
    likelihoods = np.ascontiguousarray(saved["likelihoods"], np.int32).view(np.float32)
    counts = saved.get("reads")
    if counts is not None:
        counts = np.ascontiguousarray(counts, np.int32)[..., None].view(np.uint16)
    return Reads(
        pd.Index(list(saved["lines"])),
        pd.Index(list(saved["markers"])),
        np.asarray(saved["calls"]),
        SoftCalls.of_arrays(likelihoods, counts),
        float(saved["read_error_rate"][0]),
    )


def with_reads(cross: Cross, saved: Reads) -> Cross:
    """A cell that has been changed since, or that is new, stands on its own."""
    rows, columns = saved.lines.get_indexer(cross.lines), saved.markers.get_indexer(cross.markers.index)
    if (rows < 0).all() or (columns < 0).all():
        tell(
            "reads-dropped",
            "The lines or markers have been renamed, so the reads behind their calls are not used.",
        )
        return cross
    select = partial(shared_cells, rows=rows, columns=columns)
    soft = saved.soft.straight().selected(select)
    is_own = (select(saved.calls) != cross.calls) | (rows < 0)[:, None] | (columns < 0)
    if (own := soft_calls_of(cross)) is None:
        own = as_soft_calls(cross.calls)
    else:
        is_own |= _differs(own := own.straight(), soft)
    if is_own.any():
        soft = soft.with_cells_of(own, is_own)
    return cross.replace(likelihoods=soft, read_error_rate=saved.error_rate)


def _differs(first: SoftCalls, second: SoftCalls) -> np.ndarray:
    codes = [np.ascontiguousarray(soft.codes) for soft in (first, second)]
    pairs, examples = distinct_rows(codes)
    ours, theirs = (
        soft.likelihoods[own.ravel()[examples]] for soft, own in zip((first, second), codes, strict=True)
    )
    return (abs(ours - theirs) > _AS_WRITTEN).any(axis=1)[pairs].reshape(codes[0].shape)
