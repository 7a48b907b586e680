"""The one step, before every analysis, that completes the model and the map from the data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._observation.site_faults import is_mute
from .._support.messages import counted, listed, tell, withheld
from .._support.parallel import run_tasks
from ..calls import SWAPPED
from ..cross import (
    UNPLACED,
    Cross,
    base_pairs,
    chromosome_columns,
    file_base_pairs,
    positions_of,
    take,
    with_parents_swapped,
)
from ..learned import Learned
from ..model import Model, checked_model
from ..trust import Trust
from .carried import tell_carried
from .chromosome import Chromosome, Result
from .gaps import fit_chromosome
from .generation import note_generation, settle
from .learning.trust import learn
from .learning.verdicts import blank_lines
from .plausibility import check_given, check_lengths, check_phase, note_unlinked
from .recurrent import in_phase
from .remarks import tell_miscalls, tell_trust
from .replicates import with_shared_evidence
from .selection import KEPT, NOMINAL, is_selected, tell_selected, with_nominal_map
from .weighing import completed, heard_anew, unjudged, weighed


class Need(IntEnum):
    """What an analysis takes from the cross. Each includes the one before."""

    CALLS = auto()
    ORDER = auto()  # of the markers
    MAP = auto()  # the cross's own, or else the likeliest
    LEARNED_MAP = auto()  # the cross's own, or else one that faulty sites have not stretched
    TRUST = auto()  # in each site and line, unless both the error rate and the map are given
    GENOTYPES = auto()  # for which the replicates of a line share their evidence


@dataclass(frozen=True, eq=False)
class Prepared:
    """`trust` has every line and marker of the cross, whose own may lack those that were never judged.

    At the `turned` markers, A and B have been exchanged for the analysis alone. See `in_phase`.
    """

    cross: Cross
    model: Model
    trust: Trust | None = None
    jobs: int | None = None
    progress: bool = False
    turned: Sequence[str] = ()
    shares_evidence: bool = False

    @property
    def learned(self) -> Learned | None:
        return None if self.trust is None else self.trust.learned

    @property
    def is_blank(self) -> np.ndarray:
        """Whether each line has next to no calls, or nothing but noise."""
        if self.learned is None:
            return blank_lines(self.cross)[1]
        return (self.learned.lines["reason"] == "blank").to_numpy()

    def each_chromosome(
        self, function: Callable[[Chromosome], Result], label: str
    ) -> Iterator[tuple[np.ndarray, Result]]:
        """Each chromosome's columns, and the function's result for it."""
        columns, tasks = chromosome_columns(self.cross).values(), map(self.chromosome, self.cross.chromosomes)
        return zip(columns, self.run(function, tasks, list(map(len, columns)), label), strict=True)

    def run(
        self, function: Callable[[Any], Result], tasks: Iterable[Any], sizes: Sequence[float], label: str
    ) -> Iterator[Result]:
        return run_tasks(function, tasks, sizes, jobs=self.jobs, progress=self.progress, label=label)

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        table.attrs["model"] = self.model
        return table

    def chromosome(self, name: str, columns: np.ndarray | None = None) -> Chromosome:
        """With its evidence as weighed."""
        chromosome = Chromosome.of(self.cross, name, columns)
        if self.trust is None:
            return chromosome
        if self.shares_evidence and not self.trust.is_imputed:
            chromosome = with_shared_evidence(chromosome, self.trust.learned.lines["same_as"])
        return weighed(self.trust, chromosome)

    def placed(self) -> "Prepared":
        """Without the chromosomes that are mere lists of sites, on which no line has crossovers."""
        unplaced = [*(() if self.trust is None else self.trust.unplaced), UNPLACED]
        names = [name for name in self.cross.chromosomes if name not in unplaced]
        is_whole = len(names) in (0, len(self.cross.chromosomes))
        return self if is_whole else replace(self, cross=self.cross.subset(chr=names))

    def on_trial(self, markers: Iterable[str] = ()) -> "Prepared":
        """For questions of order: the sound lines, with the `markers` in question heard anew."""
        if self.trust is None:
            return self
        rows, is_heard = self.trust.sound_rows, self.trust.learned.sites.index.isin(markers)
        trust = heard_anew(self.trust.of_lines(rows), is_heard & is_mute(self.trust.weights))
        return replace(self, cross=take(self.cross, rows=rows), trust=trust)

    def as_coded(self, cross: Cross) -> Cross:
        """With the caller's own A and B."""
        return with_parents_swapped(cross, cross.markers.index.isin(self.turned))

    def recode(self, values: np.ndarray) -> None:
        """The same in place, for calls, or for markers x genotypes x lines of probabilities."""
        if len(self.turned):
            at = self.cross.markers.index.isin(self.turned)
            values[at] = SWAPPED[values[at]] if values.dtype == np.uint8 else values[at, ::-1]

    def fill_unplaced(self, *arrays: np.ndarray) -> None:
        """Along each one's first axis, give each unplaced site the values of the marker that it links to."""
        if self.trust is not None:
            homes = self.trust.learned.sites["links_to"][self.trust.is_unplaced]
            at = np.array([self.cross.markers.index.get_indexer(names) for names in (homes.index, homes)])
            sites, sources = at[:, (at >= 0).all(axis=0)]
            for values in arrays:
                values[sites] = values[sources]


def prepare(
    cross: Cross, model: Any, need: Need, jobs: int | None = None, progress: bool = False
) -> Prepared:
    """Also warns of data or a map from which no right result can come."""
    cross = without_unmapped(cross) if need >= Need.MAP else cross
    given = Prepared(
        cross, checked_model(model), None, jobs, progress, shares_evidence=need is Need.GENOTYPES
    )
    physical = physical_only(cross) if need >= Need.MAP else []
    for name in cross.chromosomes if need >= Need.MAP else ():
        if name not in physical:
            positions_of(cross, name)
    if need >= Need.MAP and is_selected(cross):
        tell_selected(cross, NOMINAL if physical else KEPT)
        cross, physical = with_nominal_map(cross, physical) if physical else cross, []
        given = replace(given, cross=cross)
    if physical:
        tell("map-estimated", f"Estimating cM in physical order on chromosome {listed(physical)}.")
    if cross.trust is not None:
        return (
            as_trusted(given)
            if need < Need.MAP or (not physical and is_judged(cross))
            else learned_from(given)
        )
    if (physical and need >= Need.LEARNED_MAP) or (need >= Need.TRUST and given.model.error_rate is None):
        return learned_from(given)
    return _believed(given, need, physical)


def _believed(given: Prepared, need: Need, physical: list[str]) -> Prepared:
    model = settle(given.cross, given.model)
    cross, turned = in_phase(given.cross, model)
    model = with_carried_error_rate(cross, model) if need >= Need.ORDER else model
    ready = replace(given, cross=cross, model=model, turned=cross.markers.index[turned])
    if physical:
        ready = replace(ready, cross=_with_likeliest_map(ready, physical))
    if need >= Need.MAP:
        check_given(ready.cross, model)
    elif need is Need.ORDER:
        check_phase(cross, model)
    return ready


def with_carried_error_rate(cross: Cross, model: Model) -> Model:
    """In the place of the default one."""
    if model.error_rate is not None or cross.model is None or cross.model.error_rate is None:
        return model
    tell_carried(f"error rate {cross.model.error_rate:.2g}")
    return model.replace(error_rate=cross.model.error_rate)


def is_judged(cross: Cross) -> bool:
    """Whether the cross's trust has all its lines and markers. If not, tells that it will be learned anew."""
    assert cross.trust is not None
    lines, markers = unjudged(cross.trust, cross)
    if parts := [
        counted(len(names), noun) for noun, names in (("marker", markers), ("line", lines)) if len(names)
    ]:
        tell(
            "trust-relearned",
            f"Nothing is known of {' and '.join(parts)}, so the sites and lines are judged anew.",
            lines=lines,
            markers=markers,
        )
    return not parts


def as_trusted(given: Prepared) -> Prepared:
    """With the trust that the cross carries, and the model that it was learned under."""
    cross, trust = given.cross, given.cross.trust
    assert trust is not None
    if not len(trust.learned.sites) or not len(trust.learned.lines):  # nothing of it holds
        return _believed(replace(given, cross=cross.replace(trust=None)), Need.CALLS, [])
    tell_trust(cross, trust.within(cross.lines, cross.markers), is_new=False)
    check_lengths(cross, is_screened=True)
    return replace(given, model=model_under(trust, given.model), trust=completed(trust, cross))


def model_under(trust: Trust, given: Model) -> Model:
    """With what was learned, but for a generation or an error rate that is given."""
    return given.replace(
        generation=given.generation or trust.model.generation,
        error_rate=trust.learned.error_rate if given.error_rate is None else given.error_rate,
        het_miscall_rate=trust.model.het_miscall_rate,
        missing_rate=trust.model.missing_rate,
    )


def learned_from(ready: Prepared) -> Prepared:
    """With cM, in the markers' order, for each chromosome that lacks any."""
    cross, given = ready.cross, ready.model
    if cross.model is not None and cross.trust is not None and given.error_rate == cross.model.error_rate:
        given = given.replace(error_rate=cross.trust.model.error_rate or None)  # the rest was learned
    with withheld("generation-estimated"):
        start = settle(cross, given)
    cross, model, trust = learn(cross, given, start, ready.jobs, ready.progress)
    if given.generation is None:
        note_generation(cross, model, start)
    tell_miscalls(model, given)
    tell_trust(cross, trust, is_new=True)
    check_lengths(cross, is_screened=True)
    return replace(ready, cross=cross.replace(trust=trust), model=model, trust=trust)


def without_unmapped(cross: Cross) -> Cross:
    """A few markers that the map lacks need not stop the others."""
    is_unmapped = np.zeros(len(cross.markers), bool)
    cm, bp = cross.markers["cm"].to_numpy(), file_base_pairs(cross)
    for name, columns in chromosome_columns(cross).items():
        is_physical = np.isnan(cm if name == UNPLACED else cm[columns]).all()
        lacking = np.isnan((bp if is_physical else cm)[columns])
        is_unmapped[columns] = lacking & (name == UNPLACED or not lacking.all())
    if is_unmapped.all() or not is_unmapped.any():
        return cross
    tell(
        "no-position",
        f"No position is known for {counted(is_unmapped.sum(), 'marker')}, which the analysis passes over: "
        f"{listed(cross.markers.index[is_unmapped])}. `ril-exact place` finds positions.",
        markers=cross.markers.index[is_unmapped],
    )
    return take(cross, columns=np.flatnonzero(~is_unmapped))


def physical_only(cross: Cross) -> list[str]:
    """The chromosomes that have no cM but are in physical order."""
    cm, bp = cross.markers["cm"].to_numpy(), base_pairs(cross)
    return [
        name
        for name, columns in chromosome_columns(cross).items()
        if np.isnan(cm[columns]).all()
        and not np.isnan(bp[columns]).any()
        and (np.diff(bp[columns]) >= 0).all()
    ]


def _with_likeliest_map(ready: Prepared, names: list[str]) -> Cross:
    cross, cm = ready.cross, ready.cross.markers["cm"].to_numpy(copy=True)
    columns = [chromosome_columns(cross)[name] for name in names]
    task, sizes = partial(fit_chromosome, ready.model), list(map(len, columns))
    for own, fit in zip(
        columns, ready.run(task, map(ready.chromosome, names), sizes, "Fitting"), strict=True
    ):
        cm[own] = fit.cm
    cross = cross.replace(markers=cross.markers.assign(cm=cm))
    note_unlinked(cross, names)
    return cross
