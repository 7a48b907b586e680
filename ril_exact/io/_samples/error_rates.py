"""How often each file's calls are wrong, from the cells that several files have.

Two files that disagree do not show which is wrong. So linked markers are heard as a third witness, and
the rates are those of Dawid and Skene's model of several observers.
"""

from collections.abc import Sequence

import numpy as np

from ..._genetics.scheme import INBRED
from ..._linkage.two_point import Doses, correlations
from ..._observation.pooling import pooled_calls
from ..._support.cells import cells_at, evenly
from ..._support.distinct import distinct_rows
from ...calls import ADMITS, MISSING, SWAPPED, A, B, count_calls

_PRIOR_RATE, _PRIOR_CALLS = 0.01, 50
_SHARED, _OTHERS, _REACH, _ROUNDS = 400, 1000, 2, 300
_LINKED = 0.6  # a correlation


def call_likelihoods(rate: float) -> np.ndarray:
    """Calls x genotypes, against the best, for a file whose calls are wrong at that rate."""
    return np.where(ADMITS, 1, rate / 2 / (1 - rate))


def error_rates(
    calls: np.ndarray,
    groups: np.ndarray,
    files: np.ndarray,
    panels: Sequence[np.ndarray],
    is_soft: np.ndarray,
) -> np.ndarray:
    """For each file. `groups` and `files` are those of the samples, and `panels` the files' columns."""
    shared = evenly(np.flatnonzero(np.bincount(np.concatenate(panels)) > 1), _SHARED)
    seen = np.zeros((len(panels) + 1, groups.max() + 1, len(shared)), np.uint8)
    for number in range(len(panels)):
        rows = np.flatnonzero(files == number)[::-1]
        seen[number, groups[rows]] = cells_at(calls, rows, shared)
    seen[-1] = _predicted(calls, groups, shared)
    patterns, examples = distinct_rows(list(seen))
    seen, counts = seen.reshape(len(seen), -1)[:, examples], np.bincount(patterns.ravel())
    counts = counts * (np.count_nonzero(seen, axis=0) > 1)
    shares = count_calls(cells_at(calls, np.arange(len(calls)), shared)).sum(axis=0)[A : B + 1] + 1.0
    rates = np.full(len(seen), _PRIOR_RATE)
    for _ in range(_ROUNDS):
        tables = np.array([call_likelihoods(rate) * (1 - rate) for rate in rates])
        tables[:, MISSING] = 1
        tables[np.flatnonzero(is_soft)[:, None], [A, B], 1] = (
            0.3  # a few reads often show half a heterozygote
        )
        chances = shares * tables[np.arange(len(seen))[:, None], seen].prod(axis=0)
        chances /= chances.sum(axis=1, keepdims=True)
        wrong = (chances * ~ADMITS[seen]).sum(axis=2) @ counts
        rates = (wrong + _PRIOR_RATE * _PRIOR_CALLS) / ((seen != MISSING) @ counts + _PRIOR_CALLS)
        rates = np.minimum(rates, 0.5)
    return rates[:-1]


def _predicted(calls: np.ndarray, groups: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Lines x those columns: the call on which the two best linked other markers agree."""
    beside = np.clip(columns[:, None] + np.arange(-_REACH, _REACH + 1), 0, calls.shape[1] - 1)
    pool = np.union1d(beside, evenly(np.arange(calls.shape[1]), _OTHERS))
    agreed = pooled_calls(cells_at(calls, np.arange(len(calls)), pool), groups)
    doses, own = Doses.of_calls(agreed, INBRED), np.searchsorted(pool, columns)
    links = correlations(doses.at(own), doses)
    # Two markers that few lines have in common may agree by chance.
    links *= 1 - 2 / np.sqrt(np.maximum(doses.known[own] @ doses.known.T, 4))
    links[np.arange(len(own)), own] = 0
    best = np.argsort(-abs(links), axis=1)[:, :2].T
    strengths = np.take_along_axis(links, best.T, axis=1).T
    shown = np.where(
        strengths[:, None] < 0, SWAPPED[agreed[:, best]].swapaxes(0, 1), agreed[:, best].swapaxes(0, 1)
    )
    return shown[0] * ((shown[0] == shown[-1]) & (abs(strengths[-1]) > _LINKED))
