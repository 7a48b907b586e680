"""Gametes and map function of the Stahl model. Nothing is subtracted, so rare gametes stay accurate.

Per Morgan, events come at rate 2(m+1)(1-p); every (m+1)th is a chiasma, and half of those switch the
strand. Free switches come at rate p.
"""

import math

import numpy as np
from scipy.special import gammainc

# Stands for a recombination fraction of 1/2: no linkage that a float could hold reaches this far.
UNLINKED_MORGANS = 1e4


def gametes_starting_with_a(morgans: np.ndarray, m: int, p: float) -> np.ndarray:
    """The distribution of the gametes that start with A, for intervals of these lengths."""
    phases = m + 1
    by_phase = np.full((1, phases), 1 / phases)
    for length in morgans.tolist():
        transition = _transition(length, m, p)
        # Gametes alternate between ending in A and in B, and the last allele selects the rows.
        extended = np.empty((len(by_phase), 2 * phases))
        extended[0::2] = by_phase[0::2] @ transition[:phases]
        extended[1::2] = by_phase[1::2] @ transition[phases:]
        by_phase = extended.reshape(-1, phases)
    return by_phase.sum(axis=1)


def morgans_from_rf(rf: np.ndarray, m: int, p: float) -> np.ndarray:
    """Invert the map function by bisection, between complete interference and none."""
    linked = rf < 0.5
    low = target = np.where(linked, rf, 0.0)
    high = -np.log1p(-2 * target) / 2
    for _ in range(64):
        middle = (low + high) / 2
        too_short = _rf_from_morgans(middle, m, p) < target
        low, high = np.where(too_short, middle, low), np.where(too_short, high, middle)
    return np.where(linked, high, UNLINKED_MORGANS)


def _event_rate(m: int, p: float) -> float:
    return 2 * (m + 1) * (1 - p)


def _rf_from_morgans(morgans: np.ndarray, m: int, p: float) -> np.ndarray:
    """Half the probability of at least one chiasma, of either kind."""
    interfering = gammainc(np.arange(1, m + 2)[:, None], _event_rate(m, p) * morgans).mean(axis=0)
    return (-np.expm1(-2 * p * morgans) + np.exp(-2 * p * morgans) * interfering) / 2


def _transition(morgans: float, m: int, p: float) -> np.ndarray:
    """Transition probabilities between (strand, phase) states, by uniformisation and squaring."""
    advance, chiasma = np.eye(m + 1, k=1), np.eye(m + 1, k=-m)
    stay = _event_rate(m, p) * (advance + chiasma / 2)
    switch = _event_rate(m, p) * chiasma / 2 + p * np.eye(m + 1)
    squarings = max(0, math.frexp((_event_rate(m, p) + p) * morgans)[1])
    jumps = np.block([[stay, switch], [switch, stay]]) * math.ldexp(morgans, -squarings)

    term = total = np.eye(len(jumps))
    # Every state is reached within len(jumps) jumps, and 20 more converge even the smallest entry.
    for count in range(1, len(jumps) + 21):
        term = term @ jumps / count
        total = total + term
    total /= total.sum(axis=1, keepdims=True)
    for _ in range(squarings):
        total = total @ total
        total /= total.sum(axis=1, keepdims=True)
    return total
