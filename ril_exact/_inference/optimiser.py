"""Maximise log-likelihoods over interval lengths, many problems at a time.

The method is L-BFGS on angles, with length = -log(1 - c sin^2 angle) / 2. That evens out the
curvature, and makes both bounds (tied and unlinked) ordinary maxima. Each problem advances on its
own, but one call of the engine serves all that are still running.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._hmm.engine import Slopes

LONGEST_GAP = 5.0  # Morgans; stands for no linkage
_REACH = -np.expm1(-2 * LONGEST_GAP)
# Both bounds are stationary in the angle, so a search must not start on them.
_START_RANGE = (1e-6, 1.0)
_LARGEST_TURN = 0.25
_MEMORY = 8
MOST_PASSES = 2000
_PATIENCE = 8
_BEHIND = 0.1  # of the distance to a rival


class Optimum(NamedTuple):
    gaps: np.ndarray
    loglik: np.ndarray
    converged: bool


class _Points(NamedTuple):
    angle: np.ndarray
    loglik: np.ndarray
    gradient: np.ndarray
    inverse_curvature: np.ndarray
    promised: np.ndarray  # what separate Newton steps in the lengths would gain


def maximise(
    evaluate: Callable[[np.ndarray, np.ndarray], Slopes],
    start: np.ndarray,
    tolerance: float,
    passes: int = MOST_PASSES,
    *,
    rival: float | None = None,
) -> Optimum:
    """Climb from `start` (problems x intervals) until about `tolerance` of log-likelihood is left to gain.

    `evaluate(problems, gaps)` gives the slopes of those problems at those lengths. If the result is only to
    be compared with the log-likelihood of a `rival`, the last step's gain is foretold and not measured, and
    the further behind it is, the sooner that step comes.
    """
    running = np.arange(len(start))
    here = _probe(evaluate, running, _angle(np.clip(start, *_START_RANGE)))
    angles, logliks = here.angle.copy(), here.loglik.copy()
    history: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
    step, stalls = np.ones(len(start)), np.zeros(len(start), int)
    for _ in range(passes):
        direction = _direction(here, history)
        rise = _dot(direction, here.gradient)
        allowed = (
            tolerance if rival is None else np.maximum(tolerance, _BEHIND * (rival - here.loglik - rise))
        )
        going = (np.maximum(here.promised, rise) > allowed) & (stalls < _PATIENCE) & np.isfinite(here.loglik)
        if rival is not None:
            last = ~going & (stalls == 0) & (abs(direction) < _LARGEST_TURN).all(axis=1)
            angles[running[last]] += direction[last]
            logliks[running[last]] += rise[last] / 2
        if not going.any():
            return Optimum(_length(angles), logliks, converged=True)
        if not going.all():
            running, step, stalls, direction = running[going], step[going], stalls[going], direction[going]
            here = _Points(*(part[going] for part in here))
            history = [(moved[going], bent[going], weight[going]) for moved, bent, weight in history]
        scale = step * np.minimum(1, _LARGEST_TURN / np.maximum(abs(direction).max(axis=1), 1e-300))
        moved = direction * scale[:, None]
        trial = _probe(evaluate, running, here.angle + moved)
        gained = trial.loglik - here.loglik
        accepted = gained >= 1e-4 * _dot(moved, here.gradient)
        bent = here.gradient - trial.gradient
        curvature = _dot(moved, bent)
        if accepted.any():
            usable = accepted & (curvature > 1e-12)
            history = [*history[1 - _MEMORY :], (moved, bent, usable / np.maximum(curvature, 1e-12))]
        for mine, theirs in zip(here, trial, strict=True):
            mine[accepted] = theirs[accepted]
        angles[running], logliks[running] = here.angle, here.loglik
        step = np.where(accepted, np.minimum(4 * step, 1.0), step / 4)
        stalls = np.where(gained > tolerance / 10, 0, stalls + np.where(accepted, 1, step < 1e-3))
    return Optimum(_length(angles), logliks, converged=False)


def _length(angle: np.ndarray) -> np.ndarray:
    return -np.log1p(-_REACH * np.sin(angle) ** 2) / 2


def _angle(length: np.ndarray) -> np.ndarray:
    return np.arcsin(np.sqrt(np.minimum(-np.expm1(-2 * length) / _REACH, 1)))


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)


def _probe(
    evaluate: Callable[[np.ndarray, np.ndarray], Slopes], problems: np.ndarray, angle: np.ndarray
) -> _Points:
    length = _length(angle)
    loglik, slope, information = evaluate(problems, length)
    information = information + 1e-9
    newton = np.clip(slope / information, -length, LONGEST_GAP - length)
    promised = (newton * (slope - information * newton / 2)).sum(axis=1)
    gradient = slope * _REACH * np.sin(2 * angle) / 2 * np.exp(2 * length)
    # Downwards, this form is exact for a count of crossovers, where Newton's step would hit 0.
    aim = np.where(
        slope > 0, length + newton, length**2 / (length - np.minimum(slope, 0) / information + 1e-300)
    )
    turn = np.minimum(abs(_angle(aim) - _angle(length)), _LARGEST_TURN)
    return _Points(angle, loglik, gradient, turn / np.maximum(abs(gradient), 1e-12), promised)


def _direction(here: _Points, history: list[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> np.ndarray:
    direction, shares = here.gradient.copy(), []
    for moved, bent, weight in reversed(history):
        shares.append(weight * _dot(moved, direction))
        direction -= shares[-1][:, None] * bent
    direction *= here.inverse_curvature
    for (moved, bent, weight), share in zip(history, reversed(shares), strict=True):
        direction += (share - weight * _dot(bent, direction))[:, None] * moved
    return direction
