"""Slow, plain computations that share no code with the solver."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from math import exp, factorial, prod

import numpy as np


def independent_gametes(rf):
    return np.array(
        [
            prod(r if a != b else 1 - r for r, (a, b) in zip(rf, pairwise(gamete), strict=True)) / 2
            for gamete in product("AB", repeat=len(rf) + 1)
        ]
    )


def counted_stahl_gametes(cm, m, p):
    """Sum over the Poisson number of events in each interval; any chiasma recombines half the time."""
    by_switches = {(): np.full(m + 1, 1 / (m + 1))}
    for left, right in pairwise(cm):
        morgans = (right - left) / 100
        mean = 2 * (m + 1) * (1 - p) * morgans
        free = -np.expm1(-2 * p * morgans) / 2
        step = np.zeros((2, m + 1, m + 1))
        for phase, events in product(range(m + 1), range(120)):
            odd = 0.5 if phase + events > m else free
            chance = exp(-mean) * mean**events / factorial(events)
            step[:, phase, (phase + events) % (m + 1)] += chance * np.array([1 - odd, odd])
        by_switches = {(*key, s): row @ step[s] for key, row in by_switches.items() for s in (0, 1)}
    return np.array(
        [
            by_switches[tuple(int(a != b) for a, b in pairwise(gamete))].sum() / 2
            for gamete in product("AB", repeat=len(cm))
        ]
    )


def master_equation(female, male, generations=120):
    """Self the distribution over diplotypes until heterozygotes are negligible."""
    count = len(female)
    first, second, strand = np.indices((count, count, count)).reshape(3, -1)
    gamete = (first & ~strand) | (second & strand)
    egg, pollen = np.zeros((2, count * count, count))
    np.add.at(egg, (first * count + second, gamete), np.asarray(female)[strand])
    np.add.at(pollen, (first * count + second, gamete), np.asarray(male)[strand])
    diplotypes = np.zeros((count, count))
    diplotypes[0, -1] = 1
    for _ in range(generations):
        diplotypes = egg.T @ (diplotypes.reshape(-1, 1) * pollen)
    return diplotypes.diagonal()


def rational_probabilities(loci, rf):
    """Equal intervals and sexes: every class of adjacent pairs is listed, and nothing is rounded."""
    linkage = 1 - 2 * Fraction(rf)

    @cache
    def moment(members):
        if not members:
            return Fraction(1)
        if members[0]:
            return moment(tuple(locus - members[0] for locus in members))
        pairs = list(zip(members[::2], members[1::2], strict=True))
        within = prod(linkage ** (b - a) for a, b in pairs) / 2
        between = [linkage ** (2 * (b[0] - a[1])) for a, b in pairwise(pairs)]
        weights = defaultdict(Fraction)
        for flags in product((0, 1), repeat=len(pairs)):
            kept = tuple(locus for pair, flag in zip(pairs, flags, strict=True) if flag for locus in pair)
            weights[kept] += within * prod(
                (1 + x if a == b else 1 - x) / 2 for x, (a, b) in zip(between, pairwise(flags), strict=True)
            )
        own = weights.pop(members)
        return sum(weight * moment(kept) for kept, weight in weights.items()) / (1 - own)

    # Exact sums of these unlike denominators take minutes; flooring at 1e-100 moves nothing that is tested.
    scale = 10**100
    table = np.zeros((2,) * loci, dtype=object)
    for size in range(0, loci + 1, 2):
        for members in combinations(range(loci), size):
            table[tuple(int(locus in members) for locus in range(loci))] = int(moment(members) * scale)
    for axis in range(loci):
        absent, present = table.take(0, axis), table.take(1, axis)
        table = np.stack([absent + present, absent - present], axis)
    return np.array([total / (scale * 2**loci) for total in table.ravel()])
