"""A population's calls, map and phenotypes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ._cross_checks import checked_calls, checked_likelihoods, checked_markers, checked_names, checked_reads
from ._support.cells import cells_at
from ._support.checks import number
from ._support.messages import listed
from ._support.notebook import Tabular
from .calls import ADMITS, LETTERS, MISSING, SWAPPED, from_likelihoods
from .errors import InputError
from .findings import Finding
from .learned import Learned
from .marks import Marks, marking_of
from .model import Model
from .origin import Origin
from .provenance import Step
from .soft_calls import SoftCalls
from .trust import Audit, Trust, audit

UNPLACED = "un"  # R/qtl's name for the chromosome of markers that have none
_CODED = "_coded"
_NO_ORIGIN = Origin()
BP_CHR = "bp_chr"


class _Expanded:
    """Makes a cross's `likelihoods` and `reads` from its `SoftCalls`, if anyone asks for them."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, cross: Cross | None, _: type) -> Any:
        if cross is None:
            return None  # the field's default
        state = vars(cross)
        if (soft := state.get(_CODED)) is not None:
            state["likelihoods"], state["reads"] = soft.arrays()
            state.pop(_CODED, None)  # the caller may edit the arrays, so from now on they are the data
        return state[self._name]


_LIKELIHOODS: Any = _Expanded()
_READS: Any = _Expanded()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cross(Tabular):
    """Lines from two inbred parents, typed at markers. Functions return new crosses and change none.

    Attributes
    ----------
    calls
        Lines x markers: 0 missing, 1 AA, 2 AB, 3 BB, 4 not BB, 5 not AA.
    markers
        One row per column of `calls`, indexed by marker name, with columns `chr` and `cm`
        (meiotic cM, NaN where unknown) and optionally `bp`. Once a marker has changed its chromosome,
        `bp_chr` names the one that each `bp` is on.
    lines
        Unique line names. Default: "1", "2", ...
    phenotypes
        One row per line, in the same order.
    likelihoods
        Optional, lines x markers x (AA, AB, BB): the probability of the evidence, such as reads, under
        each genotype. Likelihood calculations then use these in place of `calls`. Each triple is scaled
        to a largest value of 1.
    reads
        Optional, beside `likelihoods`: lines x markers x (A, B) numbers of reads of each allele. They let
        allele bias, paralogues and mixed samples be told from heterozygotes.
    read_error_rate
        The probability that one of those reads shows the other allele.
    design, generation
        What the file declared, as in `Model`, or None. Analyses use them unless the model has either. The
        generation is only that of design "ril", since any other names its own.
    metadata
        The caller's own, and the "format" of the file. No analysis or writer looks at it.
    trust
        How far an earlier analysis trusted each site and line, which later ones go by. `learned` shows it.
    model
        That of the analysis which gave this cross. It fills what a later one's model leaves open.
    provenance
        The readings and analyses that led to this cross.
    findings
        Those of its reading. The results of an analysis start with the ones that still hold.
    origin
        What a reader keeps so that a writer can give the source back.
    """

    calls: np.ndarray
    markers: pd.DataFrame
    lines: pd.Index = None
    phenotypes: pd.DataFrame = None
    likelihoods: np.ndarray | None = _LIKELIHOODS
    reads: np.ndarray | None = _READS
    read_error_rate: float = 0.005
    metadata: Mapping[str, Any] = field(default_factory=dict)
    design: str | None = None
    generation: float | None = None
    trust: Trust | None = None
    model: Model | None = None
    provenance: tuple[Step, ...] = ()
    findings: tuple[Finding, ...] = ()
    origin: Origin = _NO_ORIGIN

    def __post_init__(self) -> None:
        calls = checked_calls(self.calls)
        n_lines, n_markers = calls.shape
        lines = checked_names(range(1, n_lines + 1) if self.lines is None else self.lines, "line", n_lines)
        phenotypes = pd.DataFrame(index=lines) if self.phenotypes is None else pd.DataFrame(self.phenotypes)
        if len(phenotypes) != n_lines:
            raise InputError(f"phenotypes has {len(phenotypes)} rows for {n_lines} lines; give one per line.")
        object.__setattr__(self, "calls", calls)
        if isinstance(self.likelihoods, SoftCalls):
            vars(self)[_CODED] = vars(self).pop("likelihoods")
            del vars(self)["reads"]
        else:
            object.__setattr__(self, "likelihoods", checked_likelihoods(self.likelihoods, calls.shape))
            object.__setattr__(self, "reads", checked_reads(self.reads, self.likelihoods))
        number("read_error_rate", self.read_error_rate, 1e-9, 0.4)
        if (self.design, self.generation) != (None, None):
            declared = Model(self.generation, design=self.design or "ril")
            object.__setattr__(self, "design", declared.design)
            object.__setattr__(self, "generation", declared.generation if declared.design == "ril" else None)
        for name, kind in (("trust", Trust), ("model", Model)):
            if not isinstance(given := getattr(self, name), kind | None):
                raise InputError(f"{name} must be None or that of another cross, not {type(given).__name__}.")
        object.__setattr__(self, "lines", lines)
        object.__setattr__(self, "markers", checked_markers(self.markers, n_markers))
        object.__setattr__(self, "phenotypes", phenotypes.set_axis(lines))

    def __repr__(self) -> str:
        n_lines, n_markers = self.calls.shape
        return f"<Cross: {n_lines} lines, {n_markers} markers, {len(self.chromosomes)} chromosomes>"

    @property
    def chromosomes(self) -> list[str]:
        """Chromosome names, in order of first appearance."""
        return list(self._columns)

    @property
    def genotypes(self) -> pd.DataFrame:
        """The calls as letters: A, H, B, D (not BB), C (not AA) and -."""
        return pd.DataFrame(np.array(LETTERS)[self.calls], index=self.lines, columns=self.markers.index)

    @property
    def learned(self) -> Learned | None:
        """The tables of `trust`, for the sites and lines whose calls and places are still those judged."""
        return None if (found := audit_of(self)) is None else found.trust.learned

    @property
    def draft_pedigree(self) -> pd.DataFrame | None:
        """If the file seems to hold several families, the clusters of its lines in the form of a pedigree."""
        return self.origin.clusters

    def forget(self) -> Cross:
        """Without the `trust` and the `model`, so that an analysis starts from the calls and the map."""
        return self.replace(trust=None, model=None)

    def subset(
        self, *, lines: Iterable[Any] | None = None, markers: Iterable[Any] | None = None, chr: Any = None
    ) -> Cross:
        """The named lines and markers, in the order named, on the chromosome or chromosomes `chr`."""
        rows = np.arange(len(self.lines)) if lines is None else locate(self.lines, lines, "line")
        columns = np.arange(len(self.markers))
        if markers is not None:
            columns = locate(self.markers.index, markers, "marker")
        if chr is not None:
            wanted = np.concatenate([columns_of(self, name) for name in as_names(chr)])
            columns = columns[np.isin(columns, wanted)]
        return take(self, rows, columns)

    def replace(self, **changes: Any) -> Cross:
        """A cross with the given attributes in place of this one's.

        New `calls` drop `likelihoods`, and either drops `reads`. The next analysis drops the part of
        `trust` that no longer holds, and says so.
        """
        if "markers" in changes:
            changes["markers"] = _with_bp_chr(changes["markers"], self.markers)
        if changes.get("design", self.design) != self.design:
            changes.setdefault("generation", None)
            changes.setdefault("model", self.model and Model(m=self.model.m, p=self.model.p))
        if "calls" in changes:
            changes.setdefault("likelihoods", None)
        if "likelihoods" in changes:
            changes.setdefault("reads", None)
        elif "reads" not in changes and _CODED in vars(self):
            changes.update(likelihoods=soft_calls_of(self), reads=None)
        return replace(self, **changes)

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        codes, names = pd.factorize(self.markers["chr"])
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return dict(zip(names, groups, strict=True))

    def _shown(self) -> dict[str, Any]:
        return {
            "genotypes": take(
                self, np.arange(min(len(self.lines), 6)), np.arange(min(len(self.markers), 12))
            ).genotypes,
            "markers": self.markers,
        }


def check_cross(cross: Any) -> None:
    if not isinstance(cross, Cross):
        raise InputError(f"Expected a Cross, not {type(cross).__name__}; read_cross makes one from a file.")


def is_soft(cross: Cross) -> bool:
    """Ask this, or `soft_calls_of`: to read `cross.likelihoods` is to make the large arrays."""
    return _CODED in vars(cross) or cross.likelihoods is not None


def as_soft_calls(calls: np.ndarray) -> SoftCalls:
    """Each call rules out the genotypes that it does not admit."""
    return SoftCalls(calls, ADMITS.astype(np.float32))


def soft_calls_of(cross: Cross) -> SoftCalls | None:
    if (soft := vars(cross).get(_CODED)) is not None or cross.likelihoods is None:
        return soft
    return SoftCalls.of_arrays(cross.likelihoods, cross.reads)


def audit_of(cross: Cross) -> Audit | None:
    if cross.trust is None:
        return None
    return audit(cross.trust, cross.lines, cross.markers, marking_of(cross.calls, soft_calls_of(cross)))


def stamped(cross: Cross) -> Cross:
    """For a cross whose trust holds of its calls and places as they now are."""
    if cross.trust is None:
        return cross
    trust = cross.trust.within(cross.lines, cross.markers)
    rows = cross.lines.get_indexer(trust.learned.lines.index)
    columns = cross.markers.index.get_indexer(trust.learned.sites.index)
    marks = Marks.of(marking_of(cross.calls, soft_calls_of(cross)), rows, columns)
    places = cross.markers["cm"].to_numpy()[columns]
    return cross.replace(trust=replace(trust, marks=marks, places=places))


def with_origin(cross: Cross, **parts: Any) -> Cross:
    return cross.replace(origin=replace(cross.origin, **parts))


def with_calls(cross: Cross, calls: np.ndarray) -> Cross:
    """With the same evidence behind them."""
    return cross.replace(calls=calls, likelihoods=soft_calls_of(cross))


def take(cross: Cross, rows: np.ndarray | None = None, columns: np.ndarray | None = None) -> Cross:
    rows = np.arange(len(cross.lines)) if rows is None else rows
    columns = np.arange(len(cross.markers)) if columns is None else columns
    select, soft = partial(cells_at, rows=rows, columns=columns), soft_calls_of(cross)
    return cross.replace(
        calls=select(cross.calls),
        likelihoods=None if soft is None else soft.selected(select),
        markers=cross.markers.iloc[columns],
        lines=cross.lines[rows],
        phenotypes=cross.phenotypes.iloc[rows],
    )


def reordered(cross: Cross, columns: np.ndarray) -> Cross:
    """Without a copy if nothing moves."""
    return cross if np.array_equal(columns, np.arange(len(cross.markers))) else take(cross, columns=columns)


def with_parents_swapped(cross: Cross, swapped: np.ndarray, *, spent: bool = False) -> Cross:
    """With A and B exchanged where `swapped` is true. A cross that is `spent` gives up its memory."""
    if not swapped.any():
        return cross
    calls = cross.calls if spent else cross.calls.copy()
    columns = np.flatnonzero(swapped)
    for row in calls:
        row[columns] = SWAPPED.take(row.take(columns))
    if (soft := soft_calls_of(cross)) is not None:
        soft = soft.swapped(swapped)
        if spent:
            soft = soft.straight(spent=True)
    names = tuple(set(cross.origin.swapped) ^ set(cross.markers.index[swapped].tolist()))
    return cross.replace(calls=calls, likelihoods=soft, origin=replace(cross.origin, swapped=names))


def with_likeliest_calls(cross: Cross) -> Cross:
    """With a call wherever there is evidence, though the file's was masked."""
    if (soft := soft_calls_of(cross)) is None:
        return cross
    soft = soft.straight()
    return with_calls(
        cross, np.where(cross.calls == MISSING, from_likelihoods(soft.likelihoods)[soft.codes], cross.calls)
    )


def swapped_since_reading(cross: Cross) -> np.ndarray:
    """Whether each marker's A is the second allele in its file."""
    return cross.markers.index.isin(cross.origin.swapped)


def chromosome_columns(cross: Cross) -> dict[str, np.ndarray]:
    """Each chromosome's columns, in order of first appearance."""
    return cross._columns  # noqa: SLF001


def columns_of(cross: Cross, chr: Any) -> np.ndarray:
    if str(chr) not in chromosome_columns(cross):
        raise InputError(
            f"There is no chromosome {str(chr)!r}; choose from {listed(chromosome_columns(cross), 30)}."
        )
    return chromosome_columns(cross)[str(chr)]


def file_base_pairs(cross: Cross) -> np.ndarray:
    """On whichever chromosome the file had each marker. NaN where unknown."""
    return cross.markers.reindex(columns=["bp"])["bp"].to_numpy(float)


def base_pairs(cross: Cross) -> np.ndarray:
    """NaN where unknown, and for a marker whose bp is on another chromosome than most of its neighbours'."""
    bp = file_base_pairs(cross)
    if BP_CHR not in cross.markers:
        return bp
    homes, bp = np.where(np.isnan(bp), 0, 1 + pd.factorize(cross.markers[BP_CHR])[0]), bp.copy()
    for columns in chromosome_columns(cross).values():
        counts = np.bincount(homes[columns], minlength=2)
        bp[columns[homes[columns] != 1 + counts[1:].argmax()]] = np.nan
    return bp


def has_foreign_bp(cross: Cross) -> np.ndarray:
    """Whether each marker's bp is on another chromosome than most of its neighbours'."""
    return np.isnan(base_pairs(cross)) & ~np.isnan(file_base_pairs(cross))


def _with_bp_chr(new: Any, old: pd.DataFrame) -> Any:
    """Base pairs that stay are on the chromosome that they were on, and new ones on the marker's."""
    if (
        not isinstance(new, pd.DataFrame)
        or not {"chr", "bp"} <= {*new} & {*old}
        or (BP_CHR in new) != (BP_CHR in old)
    ):
        return new
    if new["bp"].dtype.kind not in "fiu":
        return new
    at = np.arange(len(old)) if new.index.equals(old.index) else old.index.get_indexer(new.index)
    before, after = old.get(BP_CHR, old["chr"]).to_numpy(object)[at], new["chr"].astype(str).to_numpy(object)
    stays = (at >= 0) & (new["bp"].to_numpy(float, na_value=np.nan) == old["bp"].to_numpy(float)[at])
    homes = np.where(stays, before, after)
    if BP_CHR in new:  # the caller's own changes stand
        given = new[BP_CHR].to_numpy(object)
        return new.assign(**{BP_CHR: np.where((at >= 0) & (given == before), homes, given)})
    return new.assign(**{BP_CHR: homes}) if (homes != after).any() else new


def positions_of(cross: Cross, chr: str) -> np.ndarray:
    """A chromosome's cM positions, for analyses that need a whole and sorted map."""
    columns = columns_of(cross, chr)
    cm, names = cross.markers["cm"].to_numpy()[columns], cross.markers.index
    if np.isnan(cm).any():
        remedy = (
            "build a map with `ril-exact build` (build_map)"
            if chr == UNPLACED
            else "estimate them with `ril-exact map` (estimate_map)"
        )
        raise InputError(
            f"Chromosome {chr} has no cM position for {listed(names[columns[np.isnan(cm)]], 3)}. "
            f"Add the positions, or {remedy}."
        )
    if (backwards := np.flatnonzero(np.diff(cm) < 0)).size:
        i = backwards[0]
        raise InputError(
            f"The map of chromosome {chr} is not sorted: {names[columns[i + 1]]} at {cm[i + 1]:g} cM "
            f"follows {names[columns[i]]} at {cm[i]:g} cM. Sort the markers or correct the position."
        )
    return cm


def as_names(given: Any) -> list[str]:
    return [str(given)] if isinstance(given, str) or not np.iterable(given) else [str(x) for x in given]


def locate(known: pd.Index, wanted: Iterable[Any], noun: str) -> np.ndarray:
    names = pd.Index(as_names(wanted))
    found = known.get_indexer(names)
    if (found < 0).any():
        raise InputError(f"Unknown {noun}: {listed(names[found < 0])}. Names are like {listed(known[:3])}.")
    return found
