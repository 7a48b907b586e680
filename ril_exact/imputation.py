"""Fill in missing genotypes."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ._inference.chromosome import Chromosome, as_slice, each_chromosome, join_markers
from ._inference.prepare import Need, prepare
from ._inference.pseudomarkers import with_pseudomarkers
from ._support.checks import checked_seed, number, one_of, whole_number
from ._support.messages import listed, note
from ._support.random import generator_for
from .calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H
from .chain.solver import Solver
from .cross import Cross
from .errors import InputError
from .model import Model

METHODS = ("marginal", "sequence", "draw")


@dataclass(frozen=True, eq=False)
class Imputation:
    """A cross with its gaps filled, and lines x markers of the posterior probability of each call.

    Where a call stays missing or partial, `probability` is that of the best genotype it admits.
    """

    cross: Cross
    probability: pd.DataFrame | None
    model: Model


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """`values` is lines x positions x draws of call codes; the labels are as in `Probabilities`."""

    values: np.ndarray
    lines: pd.Index
    positions: pd.DataFrame
    model: Model

    def __repr__(self) -> str:
        return "<Draws: {} lines, {} positions, {} draws>".format(*self.values.shape)


def impute(
    cross: Cross,
    model: Model | None = None,
    *,
    method: str = "marginal",
    threshold: float = 0,
    correct: bool | None = None,
    probability: bool = True,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Imputation:
    """Fill missing calls and resolve dominant ones.

    Parameters
    ----------
    method
        "marginal": the most probable genotype at each marker, which makes fewest wrong calls.
        "sequence": the most probable whole chromosome. "draw": one draw from the joint posterior.
    threshold
        Change a call only if the new one has at least this probability.
    correct
        Let observed calls change too. By default only if the cross has `likelihoods`, since a call from
        a read or two is no more than a guess.
    probability
        False spares the memory of the result's `probability`, 8 bytes a call.
    """
    cross, model = prepare(cross, model, Need.MAP, jobs, progress)
    correct = _corrects(cross, correct)
    method, threshold = one_of("method", method, METHODS), number("threshold", threshold, 0, 1)
    task = partial(_impute, model, method, threshold, correct, probability, checked_seed(seed))
    parts = each_chromosome(task, cross, jobs=jobs, progress=progress, label="Imputing")
    calls = np.empty_like(cross.calls)
    chances = np.empty(cross.calls.shape if probability else 0)
    untyped = np.zeros(len(cross.lines), bool)
    for columns, (filled, chance) in parts:
        place = as_slice(columns)
        calls[:, place] = filled
        untyped |= cross.calls[:, place].max(axis=1) == MISSING
        if probability:
            chances[:, place] = chance
    if untyped.any() and threshold <= 0.5:
        note(
            "Lines with no call on a whole chromosome are filled by a guess there: "
            f"{listed(cross.lines[untyped])}."
        )
    table = pd.DataFrame(chances, cross.lines, cross.markers.index, copy=False) if probability else None
    return Imputation(cross.replace(calls=calls), table, model)


def draw_genotypes(
    cross: Cross,
    model: Model | None = None,
    *,
    draws: int = 16,
    step: float = 0,
    off_end: float = 0,
    correct: bool | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Draws:
    """Whole chromosomes drawn from their joint posterior, at markers and pseudomarkers.

    Observed calls are put back afterwards unless `correct` is true, as in `impute`.
    """
    cross, model = prepare(cross, model, Need.MAP, jobs, progress)
    cross, positions = with_pseudomarkers(cross, step, off_end)
    if whole_number("draws", draws, 1) * cross.calls.size > 2e10:
        raise InputError(f"{draws:,} draws are too many to hold. Draw fewer at a time, with different seeds.")
    task = partial(_draws, model, int(draws), _corrects(cross, correct), checked_seed(seed))
    parts = each_chromosome(task, cross, jobs=jobs, progress=progress, label="Drawing")
    return Draws(join_markers(parts, len(positions), axis=1).T, cross.lines, positions, model)


def _corrects(cross: Cross, correct: bool | None) -> bool:
    return cross.likelihoods is not None if correct is None else bool(correct)


def _draws(model: Model, count: int, correct: bool, seed: int, chromosome: Chromosome) -> np.ndarray:
    """Draws x markers x lines."""
    drawn = chromosome.solve(
        model, lambda solver: solver.draws(*chromosome.sites, count, generator_for(seed, chromosome.name))
    )
    if not correct:
        for draw in drawn:
            draw[:] = _keeping(chromosome.calls.T, draw)
    return drawn


def _keeping(observed: np.ndarray, proposed: np.ndarray) -> np.ndarray:
    """The proposed calls where the observed ones admit them."""
    is_open = (
        (observed == MISSING)
        | ((observed == NOT_B) & (proposed != B))
        | ((observed == NOT_A) & (proposed != A))
    )
    return observed + is_open * (proposed - observed)


def _impute(
    model: Model,
    method: str,
    threshold: float,
    correct: bool,
    probability: bool,
    seed: int,
    chromosome: Chromosome,
) -> tuple[np.ndarray, np.ndarray]:
    calls = chromosome.calls
    whole = None
    if method == "sequence":
        whole = chromosome.solve(model, lambda solver: solver.best_sequences(*chromosome.sites))
    elif method == "draw":
        whole = _draws(model, 1, True, seed, chromosome)[0].T

    def compute(solver: Solver) -> tuple[np.ndarray, np.ndarray]:
        filled, chances = np.empty_like(calls), np.empty(calls.shape if probability else 0)
        for lines, span, tile in solver.posterior_tiles(*chromosome.sites):
            observed = np.ascontiguousarray(calls[lines, span].T)
            proposed = (
                _most_probable(tile, None if correct else observed) if whole is None else whole[lines, span].T
            )
            if not correct:
                proposed = _keeping(observed, proposed)
            if threshold:
                proposed = np.where(_chance(tile, proposed) >= threshold, proposed, observed)
            filled[lines, span] = proposed.T
            if probability:
                chances[lines, span] = _chance(tile, proposed).T
        return filled, chances

    return chromosome.solve(model, compute)


def _most_probable(tile: np.ndarray, observed: np.ndarray | None) -> np.ndarray:
    """The best call, among those that a dominant call in `observed` admits."""
    aa, ab, bb = tile.transpose(1, 0, 2)
    if observed is not None and observed.max() > B:
        aa, bb = np.where(observed == NOT_A, -1, aa), np.where(observed == NOT_B, -1, bb)
    is_h = (ab > aa) & (ab > bb)
    return A + is_h * np.uint8(H - A) + (~is_h & (bb > aa)) * np.uint8(B - A)


def _chance(tile: np.ndarray, calls: np.ndarray) -> np.ndarray:
    return np.maximum.reduce([tile[:, genotype] * ADMITS[:, genotype].take(calls) for genotype in range(3)])
