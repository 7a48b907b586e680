"""Climb from a good arrangement to a peak of the likelihood."""

from collections.abc import Iterator

import numpy as np

from ..._hmm.solver import Solver
from .arrangement import Arrangement
from .moves import better, improve_locally, improve_segments, irreducible_permutations, shifts_and_reversal
from .reinsertion import random_folds, scan

_FOLDS = 12
_ENOUGH = 0.003  # nats a bin: a round that gains less is the last
# Bins x lines beyond which a map's last gains come from fitting noise, at great cost.
_DENSE = 60_000


def is_dense(solver: Solver, arrangement: Arrangement) -> bool:
    return (
        len(arrangement.bins) * solver.n_lines > _DENSE and np.median(arrangement.gaps) * solver.n_lines < 0.6
    )


def polish(
    solver: Solver, arrangement: Arrangement, rng: np.random.Generator, tolerance: float, rounds: int
) -> Arrangement:
    """Reinsert markers and rearrange stretches, until a round gains next to nothing."""
    dense = is_dense(solver, arrangement)
    tolerance = max(tolerance, 5e-5 * len(arrangement.bins))
    if dense:
        tolerance, rounds = max(tolerance, 0.05), 1
    arrangement = arrangement.refitted(solver, tolerance)
    for _ in range(rounds if len(arrangement.places) > 2 else 0):
        before = arrangement.loglik
        arrangement = _reinsert(solver, arrangement, rng, tolerance).refitted(solver, tolerance)
        for patterns in () if dense else _patterns(len(arrangement.bins), solver.model.markov):
            arrangement = improve_locally(solver, arrangement, patterns, tolerance)
        arrangement = improve_segments(solver, arrangement, tolerance)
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


def _patterns(bins: int, markov: bool) -> Iterator[np.ndarray]:
    """Every order of a short chromosome; on a longer one, of ever shorter stretches."""
    every_order = 6 if bins <= 7 else 5 if bins <= 10 else 4 if bins <= 40 else 3
    # On a long chromosome, the Markov search has already tried the longer stretches.
    for span in range(2, 7 if markov or bins <= 40 else 4):
        yield irreducible_permutations(span) if span <= every_order else shifts_and_reversal(span)
