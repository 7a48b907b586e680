"""Climb from a good arrangement to a peak of the likelihood."""

from collections.abc import Iterator

import numpy as np

from ..._hmm.solver import Solver
from .arrangement import Arrangement
from .moves import better, improve_locally, irreducible_permutations, shifts_and_reversal
from .reinsertion import random_folds, scan

CLOSE = 0.025  # Morgans between the markers of a dense chromosome
_FOLDS, _ROUNDS, _FEW_BINS = 12, 8, 40
_DOUBT = 2.0  # nats by which interference may change the worth of a move
_ROUGH = 0.02  # nats
_ENOUGH = 0.003  # nats a bin: a round that gains less is the last
# Bins x lines beyond which a map's last gains come from fitting noise, at great cost.
_DENSE = 60_000


def is_dense(solver: Solver, arrangement: Arrangement) -> bool:
    return (
        len(arrangement.bins) * solver.n_lines > _DENSE and np.median(arrangement.gaps) * solver.n_lines < 0.6
    )


def polish(
    solver: Solver, markov: Solver, arrangement: Arrangement, rng: np.random.Generator, tolerance: float
) -> Arrangement:
    """Reinsert markers and rearrange stretches, until a round gains next to nothing.

    Where markers are many and close, the search has left only neighbours to exchange.
    """
    bins = len(arrangement.bins)
    if is_dense(solver, arrangement) or len(arrangement.places) < 3:
        return arrangement
    if bins > _FEW_BINS and np.median(arrangement.gaps) < CLOSE:
        arrangement = arrangement.refitted(solver, _ROUGH)
        return improve_locally(solver, markov, arrangement, irreducible_permutations(2), _ROUGH, doubt=0)
    tolerance = max(tolerance, 5e-5 * bins)
    arrangement = arrangement.refitted(solver, tolerance)
    for _ in range(_ROUNDS):
        before = arrangement.loglik
        arrangement = _reinsert(solver, arrangement, rng, tolerance).refitted(solver, tolerance)
        for patterns in _patterns(len(arrangement.bins)):
            arrangement = improve_locally(solver, markov, arrangement, patterns, tolerance, _DOUBT)
        if arrangement.loglik < before + 10 * tolerance + _ENOUGH * len(arrangement.bins):
            break
    return arrangement


def _reinsert(
    solver: Solver, arrangement: Arrangement, rng: np.random.Generator, tolerance: float
) -> Arrangement:
    for units in random_folds(len(arrangement.places), _FOLDS, rng):
        found = scan(solver, arrangement, units)
        moving = found.logliks.max(axis=1) > found.loglik_at(arrangement.places[units]) + 3 * tolerance
        if moving.any():
            moved = arrangement.moved(units[moving], found.best[moving])
            arrangement = better(arrangement, moved.refitted(solver, tolerance, passes=6))
    return arrangement


def _patterns(bins: int) -> Iterator[np.ndarray]:
    """Every order of a short chromosome; on a longer one, of ever shorter stretches."""
    every_order = 6 if bins <= 7 else 5 if bins <= 10 else 4 if bins <= 40 else 3
    for span in range(2, 7):
        yield irreducible_permutations(span) if span <= every_order else shifts_and_reversal(span)
