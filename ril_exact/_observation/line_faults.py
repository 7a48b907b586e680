"""The explanations of a line's evidence: a sound sample, a noisy one, a mixture or an outcross."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._genetics.scheme import F2, Scheme
from .._hmm.markov.chain import markov_chain_of
from .._hmm.markov.passes import line_logliks
from ..model import Model, scheme_of
from .signals import PURE, SHARES, Signals, rung

_ALIEN_SHARES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9])
_ALIEN_IF_SOUND, _ALIEN_IF_DOUBTFUL = 1e-3, 0.1  # the prior odds of each share but the first
_ENOUGH_SITES = 1000
_FOREIGN_HETEROZYGOTES = 0.15


class LineFault(NamedTuple):
    """`noise` is the share of calls that show anything, and `mixture` that of another line's DNA."""

    prior: float
    noise: float = 0.0
    mixture: float = 0.0
    outcross: bool = False

    @property
    def astray(self) -> float:
        """About how often the sample shows a genotype that has nothing to do with the line's."""
        return self.noise + self.mixture / 2

    @property
    def reason(self) -> str:
        if self.noise == 1 or self.outcross:
            return "outcross" if self.outcross else "blank"
        return "mixed" if self.mixture >= 0.1 else "noisy" if self.noise >= 0.1 else ""


def foreign(scheme: Scheme) -> np.ndarray:
    """The rungs that a sample shows where it has nothing to do with the line."""
    return scheme.strays(_FOREIGN_HETEROZYGOTES) @ np.eye(len(SHARES))[PURE]


LINE_FAULTS = (
    LineFault(1.0),
    *(LineFault(prior, noise=noise) for noise, prior in ((0.03, 0.01), (0.1, 1e-3), (0.3, 1e-3), (1, 1e-3))),
    *(LineFault(1e-3, mixture=share) for share in (0.03, 0.1, 0.2, 0.35)),
    LineFault(1e-4, outcross=True),
    LineFault(1e-3, noise=0.2),
)


def fault_logliks(
    signals: Signals,
    weights: np.ndarray,
    swapped: np.ndarray,
    gaps: np.ndarray,
    model: Model,
    faults: Sequence[LineFault] = LINE_FAULTS,
) -> np.ndarray:
    """Faults x lines, from sound sites. `weights` are sites x genotypes x rungs, for a sound line."""
    scheme, moves = scheme_of(model), markov_chain_of(model).matrices(gaps)[0]
    # The second line of a mixture is taken as fixed, so a state is a genotype and that line's.
    other = scheme.fixed.transitions(gaps)[0][:, scheme.extremes][..., scheme.extremes]
    both = np.einsum("gab,gcd->gacbd", moves, other).reshape(len(gaps), 6, 6)
    logliks, weights = [], weights.astype(float)
    for fault in faults:
        shown = (1 - fault.noise) * weights + fault.noise * foreign(scheme)
        start = scheme.shares
        steps = moves
        if fault.mixture:
            rows = weights.reshape(-1, len(SHARES))
            mixed = np.hstack([rows @ drawn_towards(share, fault.mixture) for share in scheme.extremes / 2])
            mixed = mixed.reshape(len(weights), 3, 2, -1)
            shown = np.where(swapped[:, None, None, None], mixed[:, :, ::-1], mixed).reshape(
                len(weights), 6, -1
            )
            start, steps = np.kron(start, scheme.fixed.shares[scheme.extremes]), both
        elif fault.outcross:
            start, steps = F2.shares, F2.transitions(gaps)[0]
        logliks.append(line_logliks(signals.emissions(shown), start, np.ascontiguousarray(steps)))
    return np.array(logliks)[:, : signals.codes.shape[1]]


@cache
def drawn_towards(share: float, mixture: float) -> np.ndarray:
    """Rungs x rungs: what each share becomes with that much of a sample with this `share` added."""
    return np.array(
        [
            np.interp((1 - mixture) * SHARES + mixture * share, SHARES, corner)
            for corner in np.eye(len(SHARES))
        ]
    ).T


def likeliest_faults(logliks: np.ndarray) -> np.ndarray:
    return (logliks + np.log([fault.prior for fault in LINE_FAULTS])[:, None]).argmax(axis=0)


def alien_shares(signals: Signals, shows: np.ndarray, faults: np.ndarray) -> np.ndarray:
    """How often each line has the other allele at sites that do not segregate, which show sites x rungs.

    Such a site is often in the file only because a few samples from another cross differ there.
    """
    some = slice(None, None, 1 + len(shows) // _ENOUGH_SITES)
    both = signals.at(some).emissions(np.stack([shows[some], shows[some, ::-1]], axis=1))
    usual, alien = both[..., : len(faults)].swapaxes(0, 1)
    scores = np.array([np.log(usual + share * (alien - usual)).sum(axis=0) for share in _ALIEN_SHARES])
    scores[1:] += np.log([_ALIEN_IF_DOUBTFUL if fault.reason else _ALIEN_IF_SOUND for fault in LINE_FAULTS])[
        faults
    ]
    chances = np.exp(scores - scores.max(axis=0))
    return _ALIEN_SHARES @ chances / chances.sum(axis=0)


def discounted(signals: Signals, faults: np.ndarray, scheme: Scheme) -> Signals:
    """With each line's fault, by its number in LINE_FAULTS, allowed for."""
    if not faults.any():
        return signals
    present = np.unique(np.append(0, faults))
    tables = signals.table @ np.array([_blurring(number, scheme) for number in present])
    kind = np.promote_types(np.min_scalar_type(len(present) * len(signals.table)), signals.codes.dtype)
    codes = signals.codes + (np.searchsorted(present, faults) * len(signals.table)).astype(kind)
    codes *= signals.codes > 0
    return signals.recoded(codes, tables.reshape(-1, len(SHARES)))


@cache
def _blurring(number: int, scheme: Scheme) -> np.ndarray:
    """Rungs x rungs: each column has what a sample with that fault shows in the place of that rung."""
    fault, shown = LINE_FAULTS[number], np.eye(len(SHARES))
    for own, other in permutations(scheme.extremes / 2):
        shown[:, rung(own)] = shown[:, [rung(own), rung(own + fault.mixture * (other - own))]].mean(axis=1)
    return (1 - fault.noise) * shown + fault.noise * (shown @ foreign(scheme))[:, None]
