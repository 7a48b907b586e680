"""Questions about single markers: how firmly each is placed, and what it does to the map."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.gaps import MERGED, Fit, fit_order
from .._inference.plausibility import check_fitted, note_lengths
from .._inference.prepare import Need, prepare
from .._linkage.places import by_likelihood, find_places, unlinked_logliks
from .._linkage.two_point import LN10
from .._support.parallel import checkpoint
from ..cross import Cross, as_names, columns_of, locate
from ..errors import InputError
from ..model import Model
from ._order.windows import FLANK, OPEN_GAP, TOLERANCE, Windows

_RIVALS = 4  # other places that are refitted for a marker's support
_END_GAP = 0.05  # Morgans


@analysis
def drop_one_marker(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """For each marker: `chr`, fitted `cm`, the `lod` for taking it off as unlinked, and `shortening_cm`.

    A positive LOD says that the marker does not belong where it is. Distances near it are refitted.
    """
    return _by_marker(_drop_each, cross, model, jobs, progress, "Dropping")


@analysis
def marker_support(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """For each marker: `chr`, fitted `cm`, and the `lod` of its place against the best other one.

    That lies on the same chromosome between `left` and `right`, missing past an end. A negative LOD says
    that it is better. Passing only markers that are tied with this one, or have no calls, is not another
    place. The LOD is missing where there is none, and for a marker with no calls.
    """
    return _by_marker(_support_each, cross, model, jobs, progress, "Support")


@analysis
def try_positions(
    cross: Cross,
    marker: str,
    model: Model | None = None,
    *,
    chr: Any = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """One marker in each interval of the other markers' order, with nearby distances refitted.

    Columns: `chr`, `left`, `right`, `cm` (from the chromosome's first other marker), `lod` against
    the marker being unlinked, and the chromosome's `length_cm`.
    """
    ready = prepare(cross, model, Need.ORDER, jobs, progress).on_trial([str(marker)])
    model = ready.model
    (column,) = locate(cross.markers.index, [marker], "marker")
    tasks = []
    for name in cross.chromosomes if chr is None else as_names(chr):
        if (others := np.setdiff1d(columns_of(cross, name), column)).size:
            tasks.append(ready.chromosome(name, np.append(others, column)).without_map())
    if not tasks:
        raise InputError(f"There is no other marker to try {marker} against. Choose another chromosome.")
    sizes = [len(task.markers) for task in tasks]
    parts = ready.run(partial(_solved, _try_last, model), tasks, sizes, "Trying")
    table = pd.concat(list(parts), ignore_index=True)
    note_lengths(table.groupby("chr", sort=False)["length_cm"].min().to_dict())
    return ready.labelled(table)


_Question = Callable[[Solver, Chromosome], pd.DataFrame]


def _solved(question: _Question, model: Model, chromosome: Chromosome) -> pd.DataFrame:
    table = chromosome.without_map().solve(model, lambda solver: question(solver, chromosome))
    table.insert(0, "chr", chromosome.name)
    return table


def _by_marker(
    question: _Question, cross: Cross, model: Model | None, jobs: int | None, progress: bool, label: str
) -> pd.DataFrame:
    ready = prepare(cross, model, Need.ORDER, jobs, progress).on_trial()
    cross, model = ready.cross, ready.model
    task = partial(_solved, question, model)
    parts = ready.each_chromosome(task, label)
    table = pd.concat([part for _, part in parts]).loc[cross.markers.index]
    check_fitted(cross.replace(markers=cross.markers.assign(cm=table["cm"])), model)
    return ready.labelled(table)


def _without_each(solver: Solver, columns: np.ndarray, fit: Fit) -> tuple[np.ndarray, list[np.ndarray]]:
    """For each marker left out: the change in log-likelihood, and the other markers' gaps."""
    every = np.arange(len(columns))
    windows = Windows(solver, columns, fit.gaps, every, 1, 2 * FLANK)
    sites, padded = windows.sites, np.pad(fit.gaps, 1)
    optimum = windows.rearranged(every, sites[sites != every[:, None]].reshape(len(every), -1), TOLERANCE)
    gaps = [
        np.concatenate([padded[:start], inside, padded[start + windows.width + 1 :]])[1:-1]
        for start, inside in zip(windows.starts, optimum.gaps, strict=True)
    ]
    return optimum.loglik - windows.current().loglik, gaps


def _drop_each(solver: Solver, chromosome: Chromosome) -> pd.DataFrame:
    columns = chromosome.columns
    fit = fit_order(solver, chromosome.calls, columns)
    table = pd.DataFrame({"cm": fit.cm, "lod": 0.0, "shortening_cm": 0.0}, index=chromosome.markers)
    if len(columns) > 1:
        changes, gaps = _without_each(solver, columns, fit)
        table["lod"] = (changes + unlinked_logliks(solver, columns)) / LN10
        table["shortening_cm"] = [fit.length_cm - 100 * rest.sum() for rest in gaps]
    return table


def _inserted(
    solver: Solver, columns: np.ndarray, gaps: np.ndarray, column: int, slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A marker put before each of the sites `slots`: changes in log-likelihood, its places, and lengths."""
    windows = Windows(solver, columns, gaps, slots, 0, FLANK + 1)
    current, every, at = windows.current(), np.arange(len(slots)), slots - windows.starts
    inside = np.array([np.insert(row, i, column) for row, i in zip(columns[windows.sites], at, strict=True)])
    start_gaps = np.array([np.insert(row, i, row[i]) for row, i in zip(current.gaps, at, strict=True)])
    for side in (at, at + 1):
        start_gaps[every, side] = start_gaps[every, side] / 2 + _END_GAP / 2
    optimum = windows.refit(every, inside, np.maximum(start_gaps, OPEN_GAP), TOLERANCE)
    reached = optimum.gaps.cumsum(axis=1)[every, at]
    places = np.where(slots == 0, -optimum.gaps[:, 1], windows.places(windows.starts - 1) + reached)
    return (
        optimum.loglik - current.loglik,
        places,
        gaps.sum() + optimum.gaps.sum(axis=1) - current.gaps.sum(axis=1),
    )


def _try_last(solver: Solver, chromosome: Chromosome) -> pd.DataFrame:
    columns, names = chromosome.columns, list(chromosome.markers[:-1])
    fit = fit_order(solver, chromosome.calls, columns[:-1])
    changes, places, lengths = _inserted(solver, columns[:-1], fit.gaps, columns[-1], np.arange(len(columns)))
    lods = (changes - unlinked_logliks(solver, columns[-1:])) / LN10
    table = {"left": [None, *names], "right": [*names, None], "cm": 100 * places, "lod": lods}
    return pd.DataFrame(table | {"length_cm": 100 * lengths})


def _support_each(solver: Solver, chromosome: Chromosome) -> pd.DataFrame:
    whole = fit_order(solver, chromosome.calls, chromosome.columns)
    # Passing a marker with no calls costs nothing, which would leave its neighbours no support.
    columns = np.flatnonzero(chromosome.columns >= 0)
    count, fit = len(columns), Fit(np.diff(whole.cm[columns]) / 100, whole.loglik)
    rows: list[tuple[Any, ...]] = [(np.nan, None, None)] * len(chromosome.markers)
    bins = np.cumsum([0, *(fit.gaps >= MERGED)])
    for marker, gaps in enumerate(_without_each(solver, columns, fit)[1] if count > 2 else []):
        others = np.delete(columns, marker)
        own = np.flatnonzero(bins == bins[marker])
        slots = np.setdiff1d(np.arange(count), own)
        if len(own) == 1 and bins[-1] == 1:  # past the only other bin lies this order reversed
            slots = slots[slots != count - 1 - marker]
        if not slots.size:
            continue
        screened = _screened(solver, others, gaps, columns[marker])[slots]
        slots = np.append(marker, slots[np.argsort(-screened, kind="stable")[:_RIVALS]])
        changes = _inserted(solver, others, gaps, columns[marker], slots)[0]
        best, names = 1 + changes[1:].argmax(), [None, *chromosome.markers[others], None]
        rows[columns[marker]] = ((changes[0] - changes[best]) / LN10, *names[slots[best] : slots[best] + 2])
        checkpoint(marker / count)
    table = pd.DataFrame(rows, index=chromosome.markers, columns=["lod", "left", "right"])
    table.insert(0, "cm", whole.cm)
    return table


def _screened(solver: Solver, columns: np.ndarray, gaps: np.ndarray, column: int) -> np.ndarray:
    """A marker's fit in the middle of each interval, with no distance refitted."""
    spaced = np.full(2 * len(columns) + 1, -1)
    spaced[1::2] = columns
    halves = np.concatenate([[_END_GAP], np.repeat(gaps / 2, 2), [_END_GAP]])
    measure = by_likelihood(solver, np.array([column]), solver.posterior(spaced, halves, in_blocks=True))
    return find_places(measure, keeps_all=True).fits[0, ::2]
