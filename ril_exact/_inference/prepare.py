"""The one step, before every analysis, that completes the model and the map from the data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .._support.messages import counted, listed, note, quietly
from ..cross import UNPLACED, Cross, base_pairs, check_cross, chromosome_columns, positions_of, take
from ..learned import Learned
from ..model import Model, checked_model
from .chromosome import Chromosome, Result, each_chromosome
from .gaps import fit_chromosome
from .generation import note_generation, settle
from .learning.trust import Trust, learn
from .plausibility import check_given, check_lengths, check_phase, check_trust, note_unlinked

_BEHIND: "WeakKeyDictionary[Any, Prepared]" = WeakKeyDictionary()


class Need(IntEnum):
    """What an analysis takes from the cross. Each includes the one before."""

    CALLS = auto()
    ORDER = auto()  # of the markers
    MAP = auto()  # the cross's own, or else the likeliest
    LEARNED_MAP = auto()  # the cross's own, or else one that faulty sites have not stretched
    TRUST = auto()  # in each site and line, unless both the error rate and the map are given


@dataclass(frozen=True, eq=False)
class Prepared:
    cross: Cross
    model: Model
    trust: Trust | None = None

    @property
    def learned(self) -> Learned | None:
        return None if self.trust is None else self.trust.learned

    def each_chromosome(
        self, function: Callable[[Chromosome], Result], jobs: int | None, progress: bool, label: str
    ) -> Iterator[tuple[np.ndarray, Result]]:
        """Each chromosome's columns, and the function's result for its evidence as weighed."""
        run = partial(each_chromosome, function, self.cross, jobs=jobs, progress=progress, label=label)
        return run() if self.trust is None else run(weigh=self.trust.weighed)

    def chromosome(self, name: str) -> Chromosome:
        """With its evidence as weighed."""
        chromosome = Chromosome.of(self.cross, name)
        return chromosome if self.trust is None else self.trust.weighed(chromosome)

    def placed(self) -> "Prepared":
        """Without the chromosomes that are mere lists of sites, on which no line has crossovers."""
        unplaced = [*(() if self.trust is None else self.trust.unplaced), UNPLACED]
        names = [name for name in self.cross.chromosomes if name not in unplaced]
        is_whole = len(names) in (0, len(self.cross.chromosomes))
        return self if is_whole else replace(self, cross=self.cross.subset(chr=names))

    def fill_unplaced(self, *arrays: np.ndarray) -> None:
        """Each array has markers along its first axis."""
        if self.trust is not None:
            for values in arrays:
                self.trust.fill_unplaced(values, self.cross.markers.index)


def remember(result: Result, ready: Prepared) -> Result:
    """Keep what a result came from for as long as it lives, so that its report need not learn again."""
    _BEHIND[result] = ready
    return result


def recalled(result: Any) -> Prepared | None:
    return _BEHIND.get(result)


def prepare(cross: Any, model: Any, need: Need, jobs: int | None = None, progress: bool = False) -> Prepared:
    """Also warns of data or a map from which no right result can come."""
    check_cross(cross)
    cross = _without_unmapped(cross) if need >= Need.MAP else cross
    given, physical = checked_model(model), physical_only(cross) if need >= Need.MAP else []
    for name in cross.chromosomes if need >= Need.MAP else ():
        if name not in physical:
            positions_of(cross, name)
    if physical:
        note(
            f"Estimating cM in physical order on chromosome {listed(physical)}; `ril-exact map` would save "
            "them."
        )
    if (physical and need >= Need.LEARNED_MAP) or (need is Need.TRUST and given.error_rate is None):
        return learned_from(cross, given, jobs, progress)
    model = settle(cross, given)
    if physical:
        cross = _with_likeliest_map(cross, model, physical, jobs, progress)
    if need >= Need.MAP:
        check_given(cross, model)
    elif need is Need.ORDER:
        check_phase(cross)
    return Prepared(cross, model)


def learned_from(cross: Cross, given: Model, jobs: int | None, progress: bool) -> Prepared:
    """With cM, in the markers' order, for each chromosome that lacks any."""
    with quietly("Generation taken"):
        start = settle(cross, given)
    cross, model, trust = learn(cross, given, start, jobs, progress)
    if given.generation is None:
        note_generation(cross, model, start)
    if model.het_miscall_rate != given.het_miscall_rate:
        note(f"About {model.het_miscall_rate:.0%} of heterozygotes are called as homozygotes.")
    note(trust.learned.summary)
    check_trust(trust.learned, trust.unplaced)
    check_lengths(cross, is_screened=True)
    return Prepared(cross, model, trust)


def _without_unmapped(cross: Cross) -> Cross:
    """A few markers that the map lacks need not stop the others."""
    is_unmapped = np.zeros(len(cross.markers), bool)
    cm, bp = cross.markers["cm"].to_numpy(), base_pairs(cross)
    for name, columns in chromosome_columns(cross).items():
        is_physical = np.isnan(cm if name == UNPLACED else cm[columns]).all()
        lacking = np.isnan((bp if is_physical else cm)[columns])
        is_unmapped[columns] = lacking & (name == UNPLACED or not lacking.all())
    if is_unmapped.all() or not is_unmapped.any():
        return cross
    note(
        f"No position is known for {counted(is_unmapped.sum(), 'marker')}, which the analysis passes over: "
        f"{listed(cross.markers.index[is_unmapped])}. `ril-exact place` finds positions."
    )
    return take(cross, columns=np.flatnonzero(~is_unmapped))


def physical_only(cross: Cross) -> list[str]:
    """The chromosomes that have no cM but are in physical order."""
    cm, bp = cross.markers.reindex(columns=["cm", "bp"]).to_numpy(float).T
    return [
        name
        for name, columns in chromosome_columns(cross).items()
        if np.isnan(cm[columns]).all()
        and not np.isnan(bp[columns]).any()
        and (np.diff(bp[columns]) >= 0).all()
    ]


def _with_likeliest_map(
    cross: Cross, model: Model, names: list[str], jobs: int | None, progress: bool
) -> Cross:
    part = cross if len(names) == len(cross.chromosomes) else cross.subset(chr=names)
    cm, wanted = cross.markers["cm"].to_numpy(copy=True), np.flatnonzero(cross.markers["chr"].isin(names))
    task = partial(fit_chromosome, model)
    for columns, fit in each_chromosome(
        task, part, jobs=jobs, progress=progress, label="Fitting", needs_map=False
    ):
        cm[wanted[columns]] = fit.cm
    note_unlinked(part.replace(markers=part.markers.assign(cm=cm[wanted])))
    return cross.replace(markers=cross.markers.assign(cm=cm))
