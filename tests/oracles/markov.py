"""A textbook HMM on the two-locus probabilities of Broman (2012), Table 1."""

import numpy as np


def two_locus(cm, generation):
    """Genotype x genotype probabilities for loci `cm` apart, with Haldane's map function."""
    r = (1 - np.exp(-cm / 50)) / 2
    u, w, k = 1 - 2 * r + 2 * r**2, 1 - 2 * r, generation
    same = 1 / (2 * (1 + 2 * r)) - 2.0 ** -(k + 1) * (2 - u ** (k - 1) + w**k / (1 + 2 * r))
    other = r / (1 + 2 * r) - 2.0 ** -(k + 1) * (2 - u ** (k - 1) - w**k / (1 + 2 * r))
    one_het = 2.0**-k * (1 - u ** (k - 1))
    two_hets = 2.0 ** (1 - k) * u ** (k - 1)
    return np.array([[same, one_het, other], [one_het, two_hets, one_het], [other, one_het, same]])


def prior(generation):
    heterozygous = 2.0 ** (1 - generation)
    return np.array([(1 - heterozygous) / 2, heterozygous, (1 - heterozygous) / 2])


def genotype_table(cm, generation):
    """The probability of each genotype sequence, with an axis per locus."""
    table = prior(generation)
    for step in _transitions(cm, generation):
        table = table[..., None] * step
    return table


def forward_backward(weights, cm, generation):
    """Each line's log-likelihood, and lines x markers x genotypes of posteriors."""
    steps = _transitions(cm, generation)
    forward, backward = np.empty(weights.shape), np.ones(weights.shape)
    total = np.zeros(len(weights))
    for i in range(len(cm)):
        state = (forward[:, i - 1] @ steps[i - 1] if i else prior(generation)) * weights[:, i]
        total += np.log(state.sum(axis=1))
        forward[:, i] = _normalised(state)
    for i in reversed(range(len(steps))):
        backward[:, i] = _normalised((backward[:, i + 1] * weights[:, i + 1]) @ steps[i].T)
    return total, _normalised(forward * backward)


def _transitions(cm, generation):
    occupied = np.where(prior(generation) > 0, prior(generation), 1)
    return [two_locus(gap, generation) / occupied[:, None] for gap in np.diff(cm)]


def _normalised(values):
    return values / values.sum(axis=-1, keepdims=True)
