"""Self a distribution over diplotypes, and enumerate every genotype sequence. For up to 6 loci."""

from functools import reduce
from itertools import product

import numpy as np
from sd.oracles import counted_stahl_gametes

_INBRED = 60  # generations, which leave 2e-18 of heterozygosity


def genotype_table(cm, generation, m=0, p=0.0, sex_ratio=1.0):
    """The probability of each genotype sequence, with an axis per locus."""
    loci, count = len(cm), 2 ** len(cm)
    male_cm = np.asarray(cm) * 2 / (1 + sex_ratio)
    egg, pollen = (_offspring(counted_stahl_gametes(own, m, p)) for own in (male_cm * sex_ratio, male_cm))
    diplotypes = np.zeros((count, count))
    diplotypes[0, -1] = 1
    for _ in range(int(min(generation, _INBRED)) - 1):
        diplotypes = egg.T @ (diplotypes.reshape(-1, 1) * pollen)
        diplotypes /= diplotypes.sum()
    return _by_genotype(diplotypes, loci)


def scheme_table(cm, backcrosses=0, intermatings=0, selfings=0, doubled=False, m=0, p=0.0):
    """The same for any scheme, a generation at a time. Haplotype 0 is the recurrent parent's."""
    count, offspring = 2 ** len(cm), _offspring(counted_stahl_gametes(np.asarray(cm), m, p))
    plants = np.zeros((count, count))
    plants[0, -1] = 1
    for _ in range(backcrosses):
        plants = np.outer(np.eye(count)[0], plants.ravel() @ offspring)
    for _ in range(intermatings and intermatings + 1):
        pool = plants.ravel() @ offspring
        plants = np.outer(pool, pool)
    for _ in range(int(min(selfings, _INBRED))):
        plants = offspring.T @ (plants.reshape(-1, 1) * offspring)
    return _by_genotype(np.diag(plants.ravel() @ offspring) if doubled else plants, len(cm))


def _by_genotype(diplotypes, loci):
    alleles = np.array(list(product((0, 1), repeat=loci)))
    doses = (alleles[:, None] + alleles[None]).reshape(-1, loci)
    table = np.zeros((3,) * loci)
    np.add.at(table, tuple(doses.T), diplotypes.ravel())
    return table


def logliks(weights, table):
    return np.log([_weighted(line, table).sum() for line in weights])


def joint_posterior(weights, table):
    joints = [_weighted(line, table) for line in weights]
    return np.array([joint / joint.sum() for joint in joints])


def marginals(joint):
    """Lines x loci x genotypes."""
    axes = set(range(1, joint.ndim))
    return np.stack([joint.sum(axis=tuple(axes - {axis})) for axis in sorted(axes)], axis=1)


def _weighted(line, table):
    return table * reduce(np.multiply.outer, line)


def _offspring(patterns):
    """Diplotypes x gametes, given the probability of each pattern of copied strands."""
    count = len(patterns)
    first, second = np.divmod(np.arange(count**2), count)
    gametes = np.zeros((count**2, count))
    for pattern, chance in enumerate(patterns):
        gametes[np.arange(count**2), (first & ~pattern) | (second & pattern)] += chance
    return gametes
