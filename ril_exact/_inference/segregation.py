"""How rare the rarer allele is at a typical marker, which tells how often the lines were backcrossed.

Each backcross halves the donor's share at every marker. Distortion moves some markers and leaves the rest
near a half. Neither the phase nor the order of the markers is needed.
"""

import math
from functools import partial

import numpy as np

from .._support.cells import cells_at, evenly
from ..calls import MISSING, NOT_B, A, B, count_calls, from_likelihoods, rarer_allele
from ..cross import Cross, soft_calls_of, with_origin
from ..origin import Segregation

_MOST_LINES, _MOST_MARKERS = 300, 1500
_FEWEST_LINES, _FEWEST_MARKERS, _FEWEST_CALLS, _MANY_CALLS = 5, 5, 3, 30
_SHARES = 1 / (1 + np.exp(np.linspace(7.5, 0, 51)))  # of the rarer allele, from 0.0006 to a half
_ROUNDS, _SPREAD = 60, 0.3  # of EM, and of the log odds among the markers of backcrossed lines
_BY_ERROR, _SKEWED, _NEAR_HALF = 0.011, 0.32, 0.42  # shares of the rarer allele
_IF_SELFED = (_SHARES <= _BY_ERROR) | (_SHARES > _NEAR_HALF)
# Of the markers that segregate, so many may be near a half after one backcross, and after several.
_STILL_EVEN = 0.17, 0.06
_ANY_EVEN = 0.01  # of all markers
_CLEAR_GAIN, _BEYOND_CHANCE, _MOST_CHROMOSOMES = 8.0, 3.0, 4  # nats, standard errors
_SAME_LINES = 0.8


def segregation_of(cross: Cross) -> Segregation:
    """That of the whole file for a part of it, since one chromosome alone may be distorted throughout."""
    whole = cross.origin.segregation
    if whole is not None and len(cross.markers) < whole.markers:
        shared = cross.lines.isin(whole.lines).sum()
        if shared >= _SAME_LINES * max(len(whole.lines), len(cross.lines)):
            return whole
    return Segregation(cross.lines, len(cross.markers), _donor_share(cross))


def with_segregation(cross: Cross) -> Cross:
    return with_origin(cross, segregation=segregation_of(cross))


def backcrosses_in(found: Segregation) -> int:
    """The number whose donor's share is nearest in ratio."""
    return round(-math.log2(found.donor_share)) - 1


def shows_no_backcross(cross: Cross) -> bool:
    """Which takes more than that none is clear."""
    rarer, typed = _allele_counts(_sampled_calls(cross, _sampled_columns(cross)), _MANY_CALLS)
    return len(typed) >= _FEWEST_MARKERS and _is_plainly_even(rarer, typed)


def typical_markers(cross: Cross, donor_share: float) -> tuple[np.ndarray, float]:
    """Some columns that segregate about so, and the share that they show. Faulty sites seldom do."""
    columns = _sampled_columns(cross)
    rarer, typed = _allele_counts(_sampled_calls(cross, columns), 0)
    is_typical = (rarer > donor_share / 3 * typed) & (rarer < min(2.5 * donor_share, _NEAR_HALF) * typed)
    return columns[is_typical], float(rarer[is_typical].sum() / max(typed[is_typical].sum(), 1))


def _donor_share(cross: Cross) -> float:
    columns = _sampled_columns(cross)
    calls = _sampled_calls(cross, columns)
    rarer, typed = _allele_counts(calls)
    if len(calls) < _FEWEST_LINES or len(typed) < _FEWEST_MARKERS or _is_plainly_even(rarer, typed):
        return 0.5
    likelihoods, counts = of_all = _likelihoods(rarer, typed)
    weights, loglik = _fitted(*of_all)
    # On a short map an ordinary line with much of the donor passes for a stranger, so first all are heard.
    if weights[_SHARES > _NEAR_HALF].sum() > _ANY_EVEN:
        likelihoods, counts = _likelihoods(*_allele_counts(_without_strangers(calls)))
        if counts.sum() < _FEWEST_MARKERS:
            return 0.5
        weights, loglik = _fitted(likelihoods, counts)
    weights *= _SHARES > _BY_ERROR
    share = float(np.interp(weights.sum() / 2, np.cumsum(weights) - weights / 2, _SHARES))
    # A few markers are even for other reasons, such as a second copy. Errors must not drown a real half.
    allowed = _STILL_EVEN[0] * weights.sum()
    allowed = allowed if share > _SKEWED / 2 else min(allowed, _STILL_EVEN[1])
    sizes = cross.markers["chr"].iloc[columns].value_counts()
    independent = len(calls) * np.clip((sizes >= 3).sum(), 1, _MOST_CHROMOSOMES)
    is_skewed = (
        share < _SKEWED
        and weights[_SHARES > _NEAR_HALF].sum() < allowed
        and (1 - 2 * share) * math.sqrt(independent) > _BEYOND_CHANCE
        and loglik - _fitted(likelihoods[:, _IF_SELFED], counts)[1] > _CLEAR_GAIN
    )
    return _centre(*of_all, share) if is_skewed else 0.5


def _centre(likelihoods: np.ndarray, counts: np.ndarray, median: float) -> float:
    """Of the bell of shares that fits best, beside markers that do not segregate and faulty ones.

    The `median` is too low where many of the first kind are thinly read.
    """
    logits, faulty = np.log(_SHARES / (1 - _SHARES)), likelihoods @ _SHARES / _SHARES.sum()
    fixed = likelihoods[:, _SHARES <= _BY_ERROR][:, ::-4]

    def fit(centre: float) -> float:
        bell = np.exp(-(((logits - math.log(centre / (1 - centre))) / _SPREAD) ** 2) / 2)
        return _fitted(np.column_stack([likelihoods @ bell / bell.sum(), faulty, fixed]), counts)[1]

    return max(np.minimum(median * 2.0 ** np.arange(-0.25, 2, 0.125), _SKEWED).tolist(), key=fit)


def _sampled_columns(cross: Cross) -> np.ndarray:
    return evenly(np.arange(len(cross.markers)), _MOST_MARKERS)


def _sampled_calls(cross: Cross, columns: np.ndarray) -> np.ndarray:
    """Without the markers that have dominant calls."""
    rows = evenly(np.arange(len(cross.lines)), _MOST_LINES)
    select = partial(cells_at, rows=rows, columns=columns)
    calls = select(cross.calls)
    if (soft := soft_calls_of(cross)) is not None:  # GT may be masked
        soft = soft.selected(select).compact().straight()
        calls = np.where(calls == MISSING, from_likelihoods(soft.likelihoods)[soft.codes], calls)
    return calls * (calls.max(axis=0) < NOT_B)


def _allele_counts(calls: np.ndarray, fewest: int = _FEWEST_CALLS) -> tuple[np.ndarray, np.ndarray]:
    """For each marker with enough calls: the lines' worth of its rarer allele, and the lines typed."""
    counts = count_calls(calls, by="marker")
    typed = counts[:, A : B + 1].sum(axis=1)
    rarer = rarer_allele(counts)
    return rarer[typed >= fewest], typed[typed >= fewest]


def _is_plainly_even(rarer: np.ndarray, typed: np.ndarray) -> bool:
    return bool(np.mean(rarer > _NEAR_HALF * typed) > 2 * _STILL_EVEN[0])


def _without_strangers(calls: np.ndarray) -> np.ndarray:
    """A few samples of other parentage have the rare allele at many markers that do not segregate."""
    counts = count_calls(calls, by="marker")
    commoner = np.where(counts[:, B] > counts[:, A], B, A)
    rates = ((calls != MISSING) & (calls != commoner)).sum(axis=1) / np.maximum(
        np.count_nonzero(calls, axis=1), 1
    )
    return calls[rates <= 3 * np.quantile(rates, 0.75) + 0.02]


def _likelihoods(rarer: np.ndarray, typed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each distinct pair of counts at each share, whichever allele has it. Also how often each occurs."""
    pairs, counts = np.unique(np.column_stack([rarer, typed - rarer]), axis=0, return_counts=True)
    logs = np.log([_SHARES, 1 - _SHARES])
    logliks = np.logaddexp(pairs @ logs, pairs @ logs[::-1])
    return np.exp(logliks - logliks.max(axis=1, keepdims=True)) + 1e-12, counts


def _fitted(likelihoods: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, float]:
    """How common each share is among the markers, by EM, and the log-likelihood. Few calls do not bias it."""
    weights = np.full(likelihoods.shape[1], 1 / likelihoods.shape[1])
    for _ in range(_ROUNDS):
        weights = weights * ((counts / (likelihoods @ weights)) @ likelihoods) / counts.sum()
    return weights, float(counts @ np.log(likelihoods @ weights))
