"""The Schwinger-Dyson solver beside a vectorised master equation, and its growth with the number of loci."""

import itertools
import timeit

import numpy as np

from ril_exact import sd

SPACING_CM = 5
GENERATIONS = 40  # leaves a heterozygosity of 2e-12


def master_equation(loci):
    """Selfs all 4**loci diplotypes, a locus at a time, carrying which strands the two gametes copy."""
    r = -np.expm1(-2 * SPACING_CM / 100) / 2
    switch = np.kron(*[np.array([[1 - r, r], [r, 1 - r]])] * 2)
    copy = np.zeros((4, 4, 4))  # strands, the parent's pair of alleles, the child's
    for u, v, first, second in itertools.product((0, 1), repeat=4):
        copy[2 * u + v, 2 * first + second, 2 * (first, second)[u] + (first, second)[v]] = 1
    step = np.einsum("st,tpc->sptc", switch, copy).reshape(16, 4, 4)
    state = np.zeros((4,) * loci)
    state[(1,) * loci] = 1
    for _ in range(GENERATIONS):
        carried = np.tile(state.ravel() / 4, 4)
        for _ in range(loci):  # the first locus is used up, and its result becomes the last
            carried = np.matmul(carried.reshape(16, -1).T, step.transpose(1, 0, 2))
        state = carried.reshape(4, -1).sum(axis=0).reshape(state.shape)
    return state[(slice(0, 4, 3),) * loci].ravel()


def seconds(loci):
    cm = SPACING_CM * np.arange(loci)
    return min(timeit.repeat(lambda: sd.probabilities(cm), number=1, repeat=3 if loci < 20 else 1))


started = timeit.default_timer()
expected = master_equation(10)
peer = timeit.default_timer() - started
np.testing.assert_allclose(sd.probabilities(SPACING_CM * np.arange(10)), expected, rtol=1e-4)
# In rounds, so that a slow spell of the machine does not fall on one size alone.
rounds = [{loci: seconds(loci) for loci in range(10, sd.MAX_LOCI + 1, 2)} for _ in range(3)]
times = {loci: min(times[loci] for times in rounds) for loci in rounds[0]}
print(f"Master equation at 10 loci: {peer:.1f} s, {peer / times[10]:.0f} times as long")
for loci, time in times.items():
    print(f"{loci} loci: {time:.3g} s", f"({time / times[loci - 2]:.1f} times the last)" if loci > 10 else "")
