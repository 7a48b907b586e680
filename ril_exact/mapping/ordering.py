"""Order each chromosome's markers from scratch."""

import zlib
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.gaps import MERGED, Fit, refit_in_bins, rescored
from .._inference.joint import fit_rates
from .._inference.plausibility import check_fitted, check_phase
from .._inference.prepare import Need, Prepared, prepare
from .._inference.selection import FITTED, tell_selected
from .._linkage.two_point import LINKED_LOD, LN10
from .._support.checks import checked_seed
from .._support.messages import counted, listed, tell
from .._support.parallel import keeping_helpers, run_tasks
from .._support.random import generator_for
from ..cross import Cross, base_pairs, columns_of, take
from ..learned import is_faulty
from ..model import Model, as_markov, error_rate_of
from ._order.arrangement import Arrangement
from ._order.polishing import CLOSE, polish
from ._order.search import Found, Search
from ._order.walk import GREEDY, Walk
from .distances import MapEstimate, map_estimate

_TOLERANCE, _DENSE_TOLERANCE, _ERRATIC_TOLERANCE = 1e-5, 1e-3, 0.05  # nats
_MANY_UNITS = 30  # distinct markers of a dense chromosome


@dataclass(frozen=True, eq=False)
class _Task:
    """A chromosome with its markers in an order that owes nothing to the file's."""

    chromosome: Chromosome
    bp: np.ndarray
    informative: np.ndarray
    start: np.ndarray | None = None  # places that need only be refined
    is_averaged: bool = False  # under the Markov model, and not polished
    found: Found | None = None

    @property
    def searched(self) -> Chromosome:
        return replace(self.chromosome.take(np.flatnonzero(self.informative)), is_hasty=True)


class _Ordered(NamedTuple):
    markers: pd.Index
    status: np.ndarray
    fit: Fit


@analysis
def order_markers(
    cross: Cross,
    model: Model | None = None,
    *,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> MapEstimate:
    """Find each chromosome's likeliest order and map, ignoring the cross's own.

    A model with no error rate gets one fitted by likelihood. The result's markers gain `bin`, shared
    by those that the data cannot tell apart, and `status`: "placed", "unlinked" or "uninformative".
    A `bp` column orients each chromosome and orders each bin.
    """
    ready = prepare(cross, model, Need.CALLS, jobs, progress)
    cross = ready.cross
    tell_selected(cross, FITTED)
    estimate = ordered(ready.on_trial(_worth_hearing(ready)), checked_seed(seed))
    _note_doubts(estimate.cross, estimate.model)
    if cross.trust is None:
        return replace(estimate, cross=ready.as_coded(estimate.cross))
    # A site that was doubted in its old place has yet to be judged in its new one.
    sites = cross.trust.learned.sites
    trust = cross.trust.of_sites(np.flatnonzero(~is_faulty(sites) & ~cross.trust.is_unplaced))
    trust = replace(trust, fitted=np.full(len(trust.fitted), np.nan))
    whole = cross.subset(markers=estimate.markers.index).replace(markers=estimate.markers, trust=trust)
    return replace(estimate, cross=whole)


def _worth_hearing(ready: Prepared) -> pd.Index:
    """The distrusted markers that another order of their own chromosome could suit."""
    if ready.trust is None or ready.trust.is_imputed:
        return ready.cross.markers.index
    sites = ready.trust.learned.sites
    is_near = (sites["links_to"] == "") | (sites["chr"].reindex(sites["links_to"]).to_numpy() == sites["chr"])
    return sites.index[(sites["reason"] == "misplaced") & is_near]


@keeping_helpers()
def ordered(ready: Prepared, seed: int, refines: bool = False) -> MapEstimate:
    """If it `refines`, the cross's own map is taken to be right in the large."""
    cross, model = ready.cross, ready.model
    tasks = [_task(ready, name, refines) for name in cross.chromosomes]
    run = partial(
        run_tasks,
        sizes=[len(task.bp) for task in tasks],
        jobs=ready.jobs,
        progress=ready.progress,
        holds_gil=True,
    )
    tasks = list(run(partial(_explore, model, seed), tasks, label="Searching"))
    if model.error_rate is None:
        model, tasks = _with_error_rate(model, tasks, ready.jobs)
    results: list[_Ordered] = list(run(partial(_finish, model, seed), tasks, label="Polishing"))
    cross = cross.subset(markers=np.concatenate([result.markers for result in results]))
    markers = cross.markers.assign(
        bin=np.concatenate([np.cumsum([1, *(result.fit.gaps >= MERGED)]) for result in results]),
        status=np.concatenate([result.status for result in results]),
    )
    return map_estimate(cross.replace(markers=markers), [result.fit for result in results], model)


def is_informative(calls: np.ndarray) -> np.ndarray:
    """Whether each marker has two different calls."""
    return (calls - np.uint8(1)).min(axis=0) < calls.max(axis=0).astype(
        int
    ) - 1  # a missing call wraps to 255


def units_of(calls: np.ndarray) -> np.ndarray:
    """A number for each marker, shared by those with the same calls, in order of first appearance."""
    return pd.factorize(np.array([column.tobytes() for column in calls.T], object))[0]


def _task(ready: Prepared, name: str, refines: bool) -> _Task:
    cross, chromosome = ready.cross, ready.chromosome(name)
    # By a hash, since names often sort in the order of an earlier map.
    order = np.lexsort((chromosome.markers, [zlib.crc32(marker.encode()) for marker in chromosome.markers]))
    bp = base_pairs(cross)[columns_of(cross, name)]
    chromosome = chromosome.take(order)
    task = _Task(
        chromosome.without_map(), bp[order], is_informative(chromosome.calls) & (chromosome.columns >= 0)
    )
    if not refines or not task.informative.any():
        return task
    units, start = len(np.unique(units_of(task.searched.calls))), chromosome.cm / 100
    return replace(task, start=start, is_averaged=units >= max(_MANY_UNITS, np.ptp(start) / CLOSE))


def _explore(model: Model, seed: int, task: _Task) -> _Task:
    if not task.informative.any():
        return task
    chromosome = task.searched
    search = Search(chromosome, units_of(chromosome.calls), model, generator_for(seed, chromosome.name))
    return replace(
        task,
        found=search.run()
        if task.start is None
        else search.refined(task.start[task.informative], task.is_averaged),
    )


def _with_error_rate(model: Model, tasks: list[_Task], jobs: int | None) -> tuple[Model, list[_Task]]:
    """Also gives the tasks with the maps that were fitted beside it."""
    chromosomes, rates, searched = [], [], {}
    for index, task in enumerate(tasks):
        if (found := task.found) is not None:
            arrangement = found.arrangement
            order = _marker_order(arrangement, found.ranks[arrangement.unit_of])
            searched[index] = found, arrangement.unit_of[order]
            cm = 100 * arrangement.places[arrangement.unit_of[order]]
            chromosomes.append(replace(task.searched.take(order), cm=cm))
            rates += [found.error_rate] * len(order)
    if all(len(chromosome.markers) < 3 for chromosome in chromosomes):
        tell(
            "error-rate-assumed",
            f"Too few markers to tell errors from crossovers; error rate taken as {error_rate_of(model):g}.",
        )
        return model.replace(error_rate=error_rate_of(model)), tasks
    joint = fit_rates(
        chromosomes, model.replace(error_rate=np.mean(rates)), ["error_rate"], jobs, is_rough=True
    )
    tell("error-rate-estimated", f"Error rate estimated as {joint.model.error_rate:.2g}.")
    tasks = list(tasks)
    for (index, (found, units)), fit in zip(searched.items(), joint.fits, strict=True):
        places = (fit.cm / 100)[np.unique(units, return_index=True)[1]]
        tasks[index] = replace(
            tasks[index], found=found._replace(arrangement=Arrangement(found.arrangement.unit_of, places))
        )
    return joint.model, tasks


def _marker_order(arrangement: Arrangement, tie_breaker: np.ndarray) -> np.ndarray:
    return np.lexsort((tie_breaker, arrangement.places[arrangement.unit_of]))


def _finish(model: Model, seed: int, task: _Task) -> _Ordered:
    chromosome, model = task.chromosome, as_markov(model) if task.is_averaged else model
    status = np.full(len(task.bp), "uninformative", object)
    order, gaps, tolerance = np.empty(0, int), np.empty(0), _TOLERANCE
    if (found := task.found) is not None:
        # Error rate 0 is for the final fit: here two markers may be tried at one place.
        solver = task.searched.solver(model.replace(error_rate=error_rate_of(model) or 1e-12))
        rng = generator_for(seed, chromosome.name)
        arrangement = found.arrangement
        if not task.is_averaged:
            markov = task.searched.solver(as_markov(solver.model))
            arrangement = solver.run(
                lambda _: polish(solver, markov, found.arrangement, rng, 10 * _TOLERANCE)
            )
        linked = _is_linked(solver, arrangement, rng)
        status[task.informative] = np.where(linked[arrangement.unit_of], "placed", "unlinked")
        order, gaps = _oriented(task, arrangement, found.ranks[arrangement.unit_of])
        tolerance = np.clip(
            _TOLERANCE * (len(arrangement.bins) / _MANY_UNITS) ** 3, _TOLERANCE, _DENSE_TOLERANCE
        )
    # Markers with no calls go with the last one placed; those with only one kind of call go far beyond.
    empty = chromosome.columns < 0
    monomorphic = np.flatnonzero(~task.informative & ~empty)
    order = np.concatenate([order, np.flatnonzero(empty), monomorphic])
    gaps = np.pad(gaps, (0, len(order) - 1 - len(gaps)))
    gaps[max(len(gaps) - len(monomorphic), 0) :] = 1.0
    chromosome = chromosome.take(order)
    if task.is_averaged:  # whoever refines goes on to fit the distances
        return _Ordered(chromosome.markers, status[order], Fit(gaps, np.nan))
    hasty = replace(chromosome, is_hasty=True).solver(model)
    fit = hasty.run(partial(refit_in_bins, columns=chromosome.columns, gaps=gaps, tolerance=tolerance))
    if chromosome.stand_ins(hasty).any():
        last = partial(refit_in_bins, columns=chromosome.columns, gaps=fit.gaps, tolerance=_ERRATIC_TOLERANCE)
        fit = chromosome.solver(model).run(last)
    return _Ordered(chromosome.markers, status[order], rescored(model, chromosome, fit))


def _is_linked(solver: Solver, arrangement: Arrangement, rng: np.random.Generator) -> np.ndarray:
    if (count := len(arrangement.places)) < 2:
        return np.ones(count, bool)
    # Neighbours go in different folds, so that each keeps the other's support.
    by_place = np.argsort(arrangement.places, kind="stable")
    folds = [by_place[fold::8] for fold in range(min(8, count))]
    linkage = Walk(solver, arrangement.unit_of).moved(arrangement, folds, rng, GREEDY, fits=0).linkage
    return linkage >= LN10 * LINKED_LOD


def _oriented(task: _Task, arrangement: Arrangement, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The informative markers' order and gaps: by physical position where known, else smaller name first."""
    markers = np.flatnonzero(task.informative)
    places, bp = arrangement.places[arrangement.unit_of], task.bp[markers]
    known = ~np.isnan(bp)
    trend = np.dot(*(pd.Series(values[known]).rank() - (known.sum() + 1) / 2 for values in (places, bp)))
    first, last = task.chromosome.markers[markers[_marker_order(arrangement, ranks)[[0, -1]]]]
    direction = np.sign(trend) or (1 if first <= last else -1)
    order = np.lexsort((direction * ranks, bp, direction * places))
    return markers[order], abs(np.diff(places[order]))


def _note_doubts(cross: Cross, model: Model) -> None:
    status = cross.markers["status"]
    for kind, meaning in (
        ("unlinked", "not clearly linked to the rest"),
        ("uninformative", "without two different calls" + " that are trusted" * (cross.trust is not None)),
    ):
        if (names := status.index[status == kind]).size:
            tell(
                "order-arbitrary",
                f"{counted(len(names), f'{kind} marker')}, {meaning}, in arbitrary places: {listed(names)}.",
                markers=names,
            )
    if (status == "placed").any():
        placed = take(cross, columns=np.flatnonzero(status == "placed"))
        check_phase(placed, model)
        check_fitted(placed, model)
