"""How much foreign DNA a mixed sample has, and which line that is from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._hmm.markov.chain import markov_chain_of
from .._hmm.markov.passes import line_logliks, padded
from .._linkage.two_point import LN10
from .._observation.line_faults import LineFault, drawn_towards, fault_logliks
from .._observation.signals import Signals
from ..model import Model

_SHARES = np.array([0.01, 0.03, 0.1, 0.2, 0.35, 0.5])
_TRIED, _TRIAL_SHARE = 3, 0.1  # sources for each sample, and the share at which they are chosen
_WINDOW, _HALF_WEIGHT = 0.05, 5  # Morgans, and the calls at which a window counts half
_FALSE_SOURCE, _FEWEST_LINES = 0.003, 30


class Witnesses(NamedTuple):
    """One chromosome's sound sites: the `signals` of the mixed samples and the sites' `weights`.

    `genotypes` is sites x genotypes x all lines of probabilities.
    """

    signals: Signals
    weights: np.ndarray
    gaps: np.ndarray
    genotypes: np.ndarray


def mixtures(
    chromosomes: Sequence[Witnesses], rows: np.ndarray, sources: pd.Index, model: Model
) -> pd.DataFrame:
    """For the lines in those `rows`: `mixture`, `source` and `source_lod`.

    The `sources` name all lines and then parents A and B. One is given if it fits clearly better than a line
    that is not in the file, or stands out from all that are.
    """
    chromosomes = [own._replace(genotypes=_with_parents(own.genotypes)) for own in chromosomes]
    faults = [LineFault(1, mixture=share) for share in _SHARES.tolist()]
    unknown = np.sum(
        [
            fault_logliks(own.signals, own.weights, np.zeros(len(own.weights), bool), own.gaps, model, faults)
            for own in chromosomes
        ],
        axis=0,
    )
    scores, samples, lines = _resemblance(chromosomes, rows), np.arange(len(rows)), len(sources) - 2
    parents = np.tile([lines, lines + 1], (len(rows), 1))
    tried = np.hstack([np.argsort(-scores, axis=1)[:, : min(_TRIED, lines - 1)], parents])
    known = np.array([sum(_logliks(own, share, tried, model) for own in chromosomes) for share in _SHARES])
    gains = known.max(axis=0) - unknown.max(axis=0)[:, None]
    fits_alone = gains.max(axis=1) > np.log(len(sources) / _FALSE_SOURCE)
    # Foreign DNA often has other sources too, and then a line that is not in the file fits better.
    stands_out = (scores.max(axis=1) > -ndtri(_FALSE_SOURCE / len(sources))) & (lines >= _FEWEST_LINES)
    best = np.where(fits_alone, gains.argmax(axis=1), 0)
    gain = np.where(fits_alone, gains[samples, best], scores.max(axis=1) ** 2 / 2)
    table = {
        "mixture": _peaks(np.where(fits_alone, known[:, samples, best], unknown)),
        "source": np.where(fits_alone | stands_out, sources[tried[samples, best]], ""),
        "source_lod": np.where(fits_alone | stands_out, gain / LN10, np.nan).round(1),
    }
    return pd.DataFrame(table, sources[rows])


def _peaks(logliks: np.ndarray) -> np.ndarray:
    """Each sample's likeliest share, by a parabola through the best of the _SHARES and its neighbours."""
    peaks, roots = _SHARES[logliks.argmax(axis=0)], np.sqrt(_SHARES)
    for sample, best in enumerate(logliks.argmax(axis=0).tolist()):
        if 0 < best < len(_SHARES) - 1:
            curve, slope, _ = np.polyfit(roots[best - 1 : best + 2], logliks[best - 1 : best + 2, sample], 2)
            peaks[sample] = (slope / (2 * curve)) ** 2 if curve < 0 else peaks[sample]
    return peaks.round(2)


def _with_parents(genotypes: np.ndarray) -> np.ndarray:
    parents = np.broadcast_to(np.eye(3, dtype=genotypes.dtype)[:, ::2], (len(genotypes), 3, 2))
    return np.concatenate([genotypes, parents], axis=2)


def _emissions(own: Witnesses, share: float) -> np.ndarray:
    """Sites x the source's genotype x the line's x samples."""
    weights = [own.weights.astype(float) @ drawn_towards(genotype / 2, share) for genotype in range(3)]
    return np.stack([own.signals.emissions(part) for part in weights], axis=1)[
        ..., : own.signals.codes.shape[1]
    ]


def _resemblance(chromosomes: Sequence[Witnesses], rows: np.ndarray) -> np.ndarray:
    """Samples x lines: how a sample's stray reads follow each line's genotypes, against the other lines'.

    It is a correlation along the genome with the sample's own genotypes taken out, in standard deviations.
    """
    leaning, calls, doses = map(
        np.concatenate, zip(*(_in_windows(own, rows) for own in chromosomes), strict=True)
    )
    scores = np.full((len(rows), doses.shape[1]), -np.inf)
    for score, row, lean, count in zip(scores, rows, leaning.T, calls.T, strict=True):
        weights = np.sqrt(count / (count + _HALF_WEIGHT))[:, None]
        own = np.vander(doses[:, row], 3) * weights
        columns = np.column_stack([lean / np.maximum(count, 1), np.delete(doses, row, axis=1)]) * weights
        columns -= own @ np.linalg.lstsq(own, columns)[0]
        columns /= np.linalg.norm(columns, axis=0) + 1e-6
        found = columns[:, 0] @ columns[:, 1:]
        others = np.sort(found)[: max(len(found) - 1, 1)]
        score[np.arange(len(score)) != row] = (found - others.mean()) / (others.std() + 1e-6)
    return scores


def _in_windows(own: Witnesses, rows: np.ndarray) -> tuple[np.ndarray, ...]:
    """Windows x samples of the evidence for foreign B over A, and of calls; windows x lines of doses."""
    fits = np.log(np.einsum("sogm,sgm->som", _emissions(own, _TRIAL_SHARE), own.genotypes[..., rows]))
    starts = np.unique(np.cumsum([0, *own.gaps]) // _WINDOW, return_index=True)[1]
    doses = own.genotypes[:, 2, :-2] - own.genotypes[:, 0, :-2]
    parts = fits[:, 2] - fits[:, 0], (own.signals.codes > 0).astype(float), doses, np.ones((len(doses), 1))
    leaning, calls, doses, sites = (np.add.reduceat(part, starts) for part in parts)
    return leaning, calls, doses / sites


def _logliks(own: Witnesses, share: float, tried: np.ndarray, model: Model) -> np.ndarray:
    """For samples x the sources `tried`."""
    shown = np.einsum("sogm,somt->sgmt", _emissions(own, share), own.genotypes[..., tried])
    chain = markov_chain_of(model)
    moves = np.ascontiguousarray(chain.matrices(own.gaps)[0])
    found = line_logliks(padded(shown.reshape(len(shown), 3, -1)), chain.shares, moves)
    return found[: tried.size].reshape(tried.shape)
