"""What an R cross keeps beside its calls and map, so that it lasts through subset() and saveRDS()."""

from typing import Any

import numpy as np
import pandas as pd

from ril_exact import Cross
from ril_exact._inference.carried import holding_trust
from ril_exact.cross import file_base_pairs, soft_calls_of, stamped, with_calls
from ril_exact.io._record.archive import from_text, to_text
from ril_exact.io._record.contents import Record, record_of, with_record
from ril_exact.io._record.reads import reads_from_r, with_reads

from .wire import named


def carried_parts(cross: Cross, shown: np.ndarray) -> dict[str, Any]:
    """`bp`, `evidence` and `known`. R will see the calls `shown`, for lack of a code for some."""
    bp = file_base_pairs(cross)
    cross = stamped(with_calls(cross.replace(trust=holding_trust(cross)), shown))
    return {
        "bp": None if np.isnan(bp).all() else named(bp, cross.markers.index),
        "evidence": _packed(cross),
        "known": as_known(record_of(cross)),
    }


def with_carried(cross: Cross, parts: dict[str, Any]) -> Cross:
    """From any of those three that an R cross has."""
    if (bp := parts.get("bp")) is not None and "bp" not in cross.markers:
        cross = cross.replace(markers=cross.markers.assign(bp=pd.Series(np.asarray(bp), bp.names)))
    if parts.get("evidence") is not None:
        cross = with_reads(cross, reads_from_r(parts["evidence"]))
    return cross if parts.get("known") is None else with_record(cross, record_in(parts["known"]))


def as_known(record: Record) -> dict[str, Any]:
    rate = (
        record.model and record.model.error_rate if record.trust is None else record.trust.learned.error_rate
    )
    return {"record": to_text(record), "has_trust": record.trust is not None, "error_rate": rate}


def record_in(known: Any) -> Record:
    text = known.get("record") if isinstance(known, dict) else None
    return from_text(text[0] if isinstance(text, np.ndarray) and text.size else "", "The cross's $known")


def _packed(cross: Cross) -> dict[str, Any] | None:
    """As R's integers, bit for bit, which takes half the memory of doubles."""
    if (soft := soft_calls_of(cross)) is None:
        return None
    likelihoods, reads = soft.arrays()
    return {
        "lines": cross.lines.to_numpy(object),
        "markers": cross.markers.index.to_numpy(object),
        "calls": cross.calls,
        "likelihoods": np.ascontiguousarray(likelihoods).view(np.int32),
        "reads": None if reads is None else np.ascontiguousarray(reads).view(np.int32)[..., 0],
        "read_error_rate": cross.read_error_rate,
    }
