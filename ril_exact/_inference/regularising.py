"""The one regulariser: choose how much gaps share, by held-out lines, and fit a map that predicts."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np

from .._genetics.map_functions import places_of
from .._hmm.observations import Observations
from .._hmm.solver import Solver
from .._support.parallel import run_each
from ..model import Model
from .chromosome import Chromosome
from .smoothing import NARROWEST_GAP, SLOW, SPARSE, WIDEST_GAP, Smoothing, step_factors, stretches
from .track import Track

Item = TypeVar("Item")

_STRENGTHS = (30.0, 10.0, 3.0, 1.0, 0.3, 0.1)
_POWERS = (0.0, 0.5, 1.0)
_FOLDS, _ENOUGH_CELLS = 4, 200_000
_SAMPLED_CHROMOSOMES, _SAMPLED_CELLS = 6, 600_000
_FIRST_STEPS, _STEPS, _MOST_ROUNDS, _MOST_EXACT_PASSES = 8, 3, 12, 5
_SETTLED = 0.005  # of the length


def regularised(
    track: Track, model: Model, gaps: np.ndarray, smoothing: Smoothing, *, is_settled: bool = False
) -> np.ndarray:
    """From any `gaps`, which the Markov model may already have settled."""
    for _ in range(0 if is_settled or not len(gaps) else _MOST_ROUNDS):
        length, gaps = gaps.sum(), track.fitted(gaps, smoothing, _STEPS)
        if abs(gaps.sum() - length) <= _SETTLED * length:
            break
    return _steered(track, model, gaps, smoothing)


def _steered(track: Track, model: Model, gaps: np.ndarray, smoothing: Smoothing) -> np.ndarray:
    """The exact model's map from `gaps` that the Markov model has settled, mostly with one exact pass.

    That pass says by how much the two models' steps differ, which hardly changes unless a gap moves far.
    """
    if model.markov or not len(gaps):
        return track.fitted(gaps, smoothing, _STEPS)
    lines = int(track.weights.sum())
    exposure, (coarse, middles) = track.exposure, track.pooled(gaps.sum(), gaps)
    table = np.ascontiguousarray(coarse.emissions[:][..., :lines].transpose(2, 0, 1)).reshape(-1, 3)
    solver = Solver(model, Observations(np.arange(len(table), dtype=np.uint32).reshape(lines, -1), table))

    def exact(at: np.ndarray) -> np.ndarray:
        return solver.run(lambda _: solver.slopes(np.arange(len(middles)), at).gradient)

    if gaps.sum() > SPARSE * len(gaps) and len(middles) > len(gaps):  # wide gaps move far, and are few
        return track.fitted(gaps, smoothing, _STEPS, exact)
    gradient = partial(track.gradient, starts=[])

    def steered(ratios: np.ndarray, at: np.ndarray) -> np.ndarray:
        return exposure * (ratios * step_factors(gradient(at), exposure) - 1)

    for _ in range(_MOST_EXACT_PASSES):
        between = np.diff(places_of(gaps)[middles])
        ratios = step_factors(exact(between), exposure)
        ratios /= step_factors(coarse.gradient(between), exposure)
        ratios = ratios[np.searchsorted(middles[1:-1], np.arange(len(gaps)), "right")]
        before, gaps = gaps, track.fitted(gaps, smoothing, _STEPS, partial(steered, ratios))
        if abs(stretches(gaps - before, track.heard)).max() < SLOW:
            break
    return gaps


def smoothing_scores(track: Track, length: float) -> dict[Smoothing, float]:
    """The log-likelihood of lines held out from maps that start evenly, on `length` Morgans."""
    rank, track = np.cumsum(track.weights > 0), track.pooled(length)[0]
    powers = _POWERS if len(track.spacing) and np.ptp(track.spacing) else _POWERS[:1]
    scores = dict.fromkeys((Smoothing(*pair) for pair in product(_STRENGTHS, _POWERS)), 0.0)
    folds = int(np.clip(_ENOUGH_CELLS // (track.emissions.shape[0] * len(rank)), 1, _FOLDS))
    for fold, power in product(range(folds if len(track.spacing) else 0), powers):
        held = track.weights * (rank % _FOLDS == fold)
        training = track._replace(weights=track.weights - held)
        gaps = track.spacing**power
        gaps = np.clip(length * gaps / gaps.sum(), NARROWEST_GAP, WIDEST_GAP)
        for strength in _STRENGTHS:
            steps = _FIRST_STEPS if strength == _STRENGTHS[0] else _STEPS
            gaps = training.fitted(gaps, Smoothing(strength, power), steps)
            loglik = track.passes(gaps).logliks() @ held
            for same in [power] if len(powers) > 1 else _POWERS:
                scores[Smoothing(strength, same)] += loglik
    return scores


def best_smoothing(scores: Iterable[dict[Smoothing, float]]) -> Smoothing:
    parts = list(scores)
    return max(parts[0], key=lambda smoothing: sum(part[smoothing] for part in parts))


def enough(
    chromosomes: list[Item], cells: Callable[[Item], int], merit: Callable[[Item], float]
) -> list[Item]:
    """The best few, which settle a parameter or two as well as all would."""
    ranked = sorted(chromosomes, key=merit, reverse=True)[:_SAMPLED_CHROMOSOMES]
    return ranked[: 1 + np.searchsorted(np.cumsum([cells(item) for item in ranked]), _SAMPLED_CELLS)]


def smoothed(
    chromosomes: list[Chromosome],
    spacings: list[np.ndarray],
    model: Model,
    jobs: int | None,
    smoothing: Smoothing | None = None,
) -> tuple[list[Chromosome], Smoothing]:
    """From the likeliest maps, with every call believed. Chooses a `smoothing` if none is given."""
    pairs = list(zip(chromosomes, spacings, strict=True))
    if smoothing is None:
        sample = enough(pairs, lambda pair: pair[0].calls.size, lambda pair: len(pair[1]))
        smoothing = best_smoothing(run_each(partial(_scores_of, model), sample, jobs))
    return run_each(partial(_smoothed, model, smoothing), pairs, jobs), smoothing


def _scores_of(model: Model, pair: tuple[Chromosome, np.ndarray]) -> dict[Smoothing, float]:
    length = np.minimum(np.diff(pair[0].cm) / 100, WIDEST_GAP).sum()
    return smoothing_scores(Track.of(pair[0], model, pair[1]), length)


def _smoothed(model: Model, smoothing: Smoothing, pair: tuple[Chromosome, np.ndarray]) -> Chromosome:
    gaps = np.clip(np.diff(pair[0].cm) / 100, NARROWEST_GAP, WIDEST_GAP)
    return replace(
        pair[0], cm=100 * places_of(regularised(Track.of(pair[0], model, pair[1]), model, gaps, smoothing))
    )
