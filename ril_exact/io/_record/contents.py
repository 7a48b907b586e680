"""What a record holds, taken from a cross and given back to one by name."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._inference.carried import holding_trust
from ..._support.cells import shared_cells
from ...calls import MISSING
from ...cross import BP_CHR, Cross, file_base_pairs, has_foreign_bp, soft_calls_of, stamped
from ...findings import Finding
from ...model import Model
from ...provenance import Step
from ...trust import Trust
from .reads import Reads, with_reads

_ALIKE = 0.8  # of the calls; unrelated lines share about half


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """`markers` has `bp`, `bp_chr`, and whether the bp `is_foreign` to the marker's chromosome.

    `calls` show whether a file is still the one that was written. The `reads` are those behind them.
    """

    lines: pd.Index
    markers: pd.DataFrame
    calls: np.ndarray | None = None
    reads: Reads | None = None
    trust: Trust | None = None
    model: Model | None = None
    design: str | None = None
    generation: float | None = None
    parents: tuple[str, ...] | None = None
    provenance: tuple[Step, ...] = ()
    findings: tuple[Finding, ...] = ()


def record_of(cross: Cross) -> Record:
    """For an R object, which holds the calls and the reads itself. The cross must be `stamped`."""
    markers = {
        "bp": file_base_pairs(cross),
        BP_CHR: cross.markers.get(BP_CHR, cross.markers["chr"]).astype(str),
        "is_foreign": has_foreign_bp(cross),
    }
    return Record(
        lines=cross.lines,
        markers=pd.DataFrame(markers, cross.markers.index),
        trust=cross.trust,
        model=cross.model,
        parents=cross.origin.parents,
        provenance=cross.provenance,
        findings=cross.findings,
    )


def file_record_of(cross: Cross, *, has_reads: bool) -> Record:
    """Trust is of the reads, so they go with it unless the file `has_reads` of its own."""
    soft = None if has_reads or cross.trust is None else soft_calls_of(cross)
    reads = (
        None
        if soft is None
        else Reads(cross.lines, cross.markers.index, cross.calls, soft, cross.read_error_rate)
    )
    return replace(
        record_of(stamped(cross.replace(trust=holding_trust(cross)))),
        calls=cross.calls,
        reads=reads,
        design=cross.design,
        generation=cross.generation,
        findings=(),
    )


def is_of(record: Record, cross: Cross) -> bool:
    """Whether the cross is the recorded one, give or take some edits."""
    rows = record.lines.get_indexer(cross.lines)
    columns = record.markers.index.get_indexer(cross.markers.index)
    if record.calls is None or (rows < 0).all() or (columns < 0).all():
        return bool((columns >= 0).any())
    then = shared_cells(record.calls, rows[rows >= 0], columns[columns >= 0])
    now = shared_cells(cross.calls, np.flatnonzero(rows >= 0), np.flatnonzero(columns >= 0))
    is_called = (then != MISSING) & (now != MISSING)
    return bool(np.count_nonzero(is_called & (then == now)) >= _ALIKE * np.count_nonzero(is_called))


def with_record(cross: Cross, record: Record) -> Cross:
    """The next analysis checks the trust against the calls as they now are."""
    if record.reads is not None:
        cross = with_reads(cross, record.reads)
    parents = cross.origin.parents
    if parents is None and record.parents and not cross.lines.isin(record.parents).any():
        parents = record.parents
    return cross.replace(
        markers=_with_base_pairs(cross, record.markers.reindex(cross.markers.index)),
        trust=record.trust,
        model=record.model,
        design=record.design or cross.design,
        generation=record.generation if record.design else cross.generation,
        provenance=record.provenance,
        findings=record.findings,
        origin=replace(cross.origin, parents=parents),
    )


def _with_base_pairs(cross: Cross, saved: pd.DataFrame) -> pd.DataFrame:
    """The cross's own stand, but for those that a writer had put in the place of foreign ones."""
    markers, own, bp = cross.markers, file_base_pairs(cross), saved["bp"].to_numpy(float)
    if np.isnan(bp).all():
        return markers
    if (is_taken := ~np.isnan(bp) & (np.isnan(own) | saved["is_foreign"].eq(True).to_numpy())).any():
        own = np.where(is_taken, bp, own)
        markers = markers.assign(bp=own.astype(int) if (own % 1 == 0).all() else own)
    homes = saved[BP_CHR].where(own == bp, markers["chr"]).astype(str)
    return markers.assign(**{BP_CHR: homes}) if (homes != markers["chr"]).any() else markers
