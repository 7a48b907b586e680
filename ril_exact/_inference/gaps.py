"""Maximum-likelihood gaps between the markers of one chromosome, in a given order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._genetics.scheme import Scheme
from .._hmm.engine import NotPositiveError, Slopes
from .._hmm.solver import Solver
from .._linkage.two_point import Doses, gap_for, recombinants
from .._support.messages import tell
from ..model import Model
from .chromosome import Chromosome
from .optimiser import MOST_PASSES, maximise

TOLERANCE = 1e-6
_TIED = 1e-9  # Morgans
MERGED = 1e-6  # Morgans, far below what any population resolves
_MANY_MARKERS, _LOOSEST_TOLERANCE = 400, 0.01
_REOPENINGS = 12
_CELLS_AT_ONCE = 4_000_000
# Beyond this, a line is blocking the way to the maximum and needs a sturdier chain.
FAILED_STEPS = 2


class Fit(NamedTuple):
    """Gaps in Morgans, and the log-likelihood that they give."""

    gaps: np.ndarray
    loglik: float

    @property
    def cm(self) -> np.ndarray:
        return 100 * np.concatenate([[0.0], np.cumsum(self.gaps)])

    @property
    def length_cm(self) -> float:
        return 100 * float(self.gaps.sum())


def fit_chromosome(model: Model, chromosome: Chromosome) -> Fit:
    """The best distances from two-point estimates, or from the chromosome's own map if that is better."""
    columns, given = chromosome.sites
    known = given if (given >= 0).all() else None
    solver = chromosome.without_map().solver(model)
    return rescored(
        model, chromosome, solver.run(lambda _: fit_order(solver, chromosome.calls, columns, known))
    )


def rescored(model: Model, chromosome: Chromosome, fit: Fit) -> Fit:
    """With the likelihood that `loglik` gives, whichever chains the search went through."""
    fitted = replace(chromosome, cm=fit.cm)
    return Fit(fit.gaps, float(fitted.solve(model, lambda solver: solver.loglik(*fitted.sites)).sum()))


def fit_order(solver: Solver, calls: np.ndarray, columns: np.ndarray, known: np.ndarray | None = None) -> Fit:
    """Fit markers `columns` (-1 if untyped) from scratch; `known` gaps are a floor for the result."""
    typed = np.flatnonzero(columns >= 0)
    if len(typed) < 2:
        gaps = np.zeros(len(columns) - 1)
        return Fit(gaps, solver.loglik(columns, gaps).sum())
    fit = _climb(solver, columns[typed], two_point_gaps(calls, columns[typed], solver.scheme))
    if known is not None:
        start = np.diff(np.cumsum([0, *known])[typed])
        if _loglik_or_least(solver, columns[typed], start) > fit.loglik + TOLERANCE:
            fit = max(fit, _climb(solver, columns[typed], start), key=lambda candidate: candidate.loglik)
    if len(typed) == len(columns):
        return fit
    gaps = np.diff(np.interp(np.arange(len(columns)), typed, fit.cm / 100))
    return Fit(gaps, solver.loglik(columns, gaps).sum())


def _climb(solver: Solver, columns: np.ndarray, start: np.ndarray) -> Fit:
    """On a long list of markers most gaps end at 0, so they are closed early and opened again if need be."""
    if len(columns) <= _MANY_MARKERS:
        return refit(solver, columns, start)
    tolerance = min(TOLERANCE * (len(columns) / _MANY_MARKERS) ** 3, _LOOSEST_TOLERANCE)
    rough = refit(solver, columns, start, tolerance, passes=12).gaps
    # Keep a gap wherever the running total passes a fraction of one crossover, so that no length is lost.
    places = np.cumsum([0, *rough])
    bins = np.unique(np.round(places * 8 * solver.n_lines), return_inverse=True)[1]
    centres = np.bincount(bins, places) / np.bincount(bins)
    return refit_in_bins(solver, columns, np.diff(centres[bins]), tolerance)


def refit(
    solver: Solver,
    columns: np.ndarray,
    start: np.ndarray,
    tolerance: float = TOLERANCE,
    passes: int = MOST_PASSES,
) -> Fit:
    """The nearest maximum to the gaps `start`, or as near as a few `passes` get."""
    calls = failures = 0

    def evaluate(_: np.ndarray, gaps: np.ndarray) -> Slopes:
        nonlocal calls, failures
        calls += 1
        try:
            slopes = solver.slopes(columns, gaps[0])
        except NotPositiveError:
            failures += 1
            if calls == 1 or failures > FAILED_STEPS:
                raise
            slopes = Slopes(np.array(-np.inf), np.zeros(len(start)), np.zeros(len(start)))  # a step too far
        return Slopes(*(np.asarray(part)[None] for part in slopes))

    if not len(start):
        return Fit(start, solver.loglik(columns, start).sum())
    optimum = maximise(evaluate, start[None], tolerance, passes)
    if not optimum.converged and passes == MOST_PASSES:
        tell(
            "fit-unsettled",
            "The distances were still changing when the fit stopped; check the order and the error rate.",
        )
    gaps = optimum.gaps[0]
    return Fit(np.where(gaps < _TIED, 0.0, gaps), float(optimum.loglik[0]))


def refit_in_bins(solver: Solver, columns: np.ndarray, gaps: np.ndarray, tolerance: float = TOLERANCE) -> Fit:
    """`refit` with tied markers as one site, parting them where the slope says so. Quick on dense maps."""
    fit = Fit(np.where(gaps < MERGED, 0.0, gaps), -np.inf)
    for attempt in range(_REOPENINGS):
        gaps = fit.gaps
        if attempt:
            _, slope, information = solver.slopes(columns, gaps)
            step = np.where(gaps == 0, np.maximum(slope, 0) / (information + 1e-9), 0.0)
            parting = slope * step / 2 > tolerance
            if not parting.any():
                break
            gaps = gaps + parting * step / 2
        new = refit(solver, binned(columns, gaps > 0), gaps[gaps > 0], tolerance)
        if new.loglik < fit.loglik:
            break
        gained, gaps = new.loglik - fit.loglik, gaps.copy()
        gaps[gaps > 0] = new.gaps
        fit = Fit(gaps, new.loglik)
        if gained < tolerance:
            break
    return fit


def binned(columns: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    """Sites x members of marker columns, with a new site after each gap that `is_open`."""
    typed, sites = np.flatnonzero(columns >= 0), np.r_[0, is_open.cumsum()]
    return padded_groups(sites[typed], columns[typed], sites[-1] + 1)


def padded_groups(labels: np.ndarray, members: np.ndarray, count: int) -> np.ndarray:
    """A row for each label from 0 to `count`, listing its members and then -1."""
    order = np.argsort(labels, kind="stable")
    labels = labels[order]
    rank = np.arange(len(labels)) - np.searchsorted(labels, labels)
    groups = np.full((count, rank.max(initial=0) + 1), -1)
    groups[labels, rank] = members[order]
    return groups


def two_point_gaps(calls: np.ndarray, columns: np.ndarray, scheme: Scheme) -> np.ndarray:
    """Rough gaps from the share of lines whose calls differ between neighbours."""
    parts = np.array_split(calls, 1 + calls.size // _CELLS_AT_ONCE)
    count, typed = np.sum(
        [recombinants(Doses.of_calls(part.take(columns, axis=1), scheme), scheme, 1) for part in parts],
        axis=0,
        dtype=float,
    )
    differing = (count + 0.25) / (typed + 2)
    # Equal gaps around a marker that could go either way are a saddle, on which a search would rest.
    uneven = 1 + 0.1 * np.sin(2.0 * np.arange(len(differing)))
    return gap_for(differing) * uneven


def _loglik_or_least(solver: Solver, columns: np.ndarray, gaps: np.ndarray) -> float:
    try:
        return float(solver.loglik(columns, gaps).sum())
    except NotPositiveError:
        return -np.inf
