"""The arrays, tables and names that a cross is made of, checked and in their usual form."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ._support.messages import listed
from .calls import LETTERS
from .errors import InputError

MOST_READS = 2**16 - 1
_TEXT = pd.Index([""]).dtype  # it depends on the version of pandas


def checked_calls(given: Any) -> np.ndarray:
    calls = np.asarray(given)
    if calls.ndim != 2 or 0 in calls.shape:
        raise InputError(f"calls must hold at least one line and one marker; its shape is {calls.shape}.")
    if calls.dtype.kind not in "iu":
        raise InputError(f"calls must hold integer codes (0 missing, 1 AA, 2 AB, 3 BB), not {calls.dtype}.")
    if calls.min() < 0 or calls.max() >= len(LETTERS):
        row, column = np.argwhere((calls < 0) | (calls >= len(LETTERS)))[0]
        raise InputError(
            f"calls[{row}, {column}] is {calls[row, column]}; "
            "use 0 missing, 1 AA, 2 AB, 3 BB, 4 not BB or 5 not AA."
        )
    return np.require(calls, np.uint8, ["C", "W"])


def checked_likelihoods(given: Any, shape: tuple[int, ...]) -> np.ndarray | None:
    if given is None:
        return None
    values = np.asarray(given)
    if values.shape != (*shape, 3) or values.dtype.kind not in "fiub":
        raise InputError(
            f"likelihoods must be numbers of shape {(*shape, 3)}, not {values.dtype} of {values.shape}."
        )
    best = np.maximum(np.maximum(values[..., 0], values[..., 1]), values[..., 2])
    if not (values.min() >= 0 and best.min() > 0 and np.isfinite(best.max())):
        row, column = np.argwhere(~((values >= 0).all(axis=2) & (best > 0) & np.isfinite(best)))[0]
        raise InputError(
            f"likelihoods[{row}, {column}] is {values[row, column]}. Give three numbers, none negative and "
            "not all 0; equal ones mean no evidence."
        )
    return np.ascontiguousarray(values if (best == 1).all() else values / best[..., None], np.float32)


def checked_reads(given: Any, likelihoods: np.ndarray | None) -> np.ndarray | None:
    if given is None:
        return None
    if likelihoods is None:
        raise InputError("reads go with likelihoods; give those too.")
    reads, shape = np.asarray(given), (*likelihoods.shape[:2], 2)
    if reads.shape != shape or reads.dtype.kind not in "iu" or reads.min() < 0:
        raise InputError(
            f"reads must be whole numbers from 0, of shape {shape}, not {reads.dtype} of {reads.shape}."
        )
    return np.ascontiguousarray(
        reads if reads.dtype == np.uint16 else np.minimum(reads, np.int64(MOST_READS)), np.uint16
    )


def checked_markers(given: Any, count: int) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame) or "chr" not in given:
        raise InputError("markers must be a DataFrame indexed by marker name, with columns chr and cm.")
    markers = given.set_axis(checked_names(given.index, "marker", count))
    if (unplaced := markers["chr"].isna()).any():
        raise InputError(f"No chromosome is given for {listed(markers.index[unplaced])}; name one.")
    written = markers["cm"] if "cm" in markers else pd.Series(np.nan, markers.index)
    cm = pd.to_numeric(written, errors="coerce").astype(float)
    if (bad := written.notna() & ~np.isfinite(cm)).any():
        raise InputError(f"The position of {listed(markers.index[bad])} is not a finite number; give cM.")
    if "bp" in markers and markers["bp"].dtype.kind not in "fiu":
        raise InputError(
            f"The markers' bp column holds {markers['bp'].dtype}; give numbers, NaN where unknown."
        )
    return markers.assign(chr=markers["chr"].astype(str), cm=cm)


def checked_names(given: Iterable[Any], noun: str, count: int) -> pd.Index:
    names = given if isinstance(given, pd.Index) else pd.Index(list(given))
    # Renaming alone keeps the index's table of names, which is slow to build and large.
    is_text = names.dtype == _TEXT and names.inferred_type == "string" and not names.hasnans
    names = (names if is_text else names.astype(str)).rename(noun)
    if len(names) != count:
        raise InputError(f"calls has {count} {noun}s but {len(names)} are named; name each once.")
    if names.has_duplicates:
        repeated = listed(names[names.duplicated()].unique())
        raise InputError(f"Duplicate {noun} name: {repeated}. Rename or remove one of each.")
    return names
