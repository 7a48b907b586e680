"""The hidden Markov model of an F_t line that follows all of its 2(t - 1) meioses at once."""

import numpy as np
from scipy.stats import poisson


def logliks(weights, cm, generation, m=0, p=0.0, sex_ratio=1.0):
    """Each meiosis is an axis of 2(m + 1) states, so this is for early generations or no interference."""
    size, meioses = 2 * (m + 1), 2 * (generation - 1)
    strands = np.indices((size,) * meioses).reshape(meioses, -1) // (m + 1)
    first, second = 0, 1
    for egg, pollen in zip(strands[::2], strands[1::2], strict=True):
        first, second = np.where(egg, second, first), np.where(pollen, second, first)
    genotype = first + second
    state = np.full((len(weights), len(genotype)), 1 / len(genotype))
    total = np.zeros(len(weights))
    for site, gap in enumerate(np.diff(cm, prepend=cm[0]) / 100):
        male = gap * 2 / (1 + sex_ratio)
        for step in [_transition(male * sex_ratio, m, p), _transition(male, m, p)] * (generation - 1):
            # Each product moves the first axis to the end, so a full round restores the order.
            state = state.reshape(len(weights), size, -1).transpose(0, 2, 1) @ step
        state = state.reshape(len(weights), -1) * weights[:, site, genotype]
        scale = state.sum(axis=1)
        state /= scale[:, None]
        total += np.log(scale)
    return total


def _transition(morgans, m, p):
    """Between (strand, phase) states. Any chiasma in the interval leaves the strand at random."""
    events = np.arange(200)
    chances = poisson.pmf(events, 2 * (m + 1) * (1 - p) * morgans)
    free = -np.expm1(-2 * p * morgans) / 2
    same, other = np.zeros((2, m + 1, m + 1))
    for phase in range(m + 1):
        switched = np.where(phase + events > m, 0.5, free)
        np.add.at(same[phase], (phase + events) % (m + 1), chances * (1 - switched))
        np.add.at(other[phase], (phase + events) % (m + 1), chances * switched)
    return np.block([[same, other], [other, same]])
