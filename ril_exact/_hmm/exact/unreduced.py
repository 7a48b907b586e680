"""The whole hidden chain of F_t lines, in which every state has a true probability."""

import numpy as np

from ..._genetics.meiosis import map_scales, stahl_generator
from ...model import Model, scheme_of


def count_states(model: Model) -> int:
    meioses = int(scheme_of(model).steps.selfings)
    return 2 ** (meioses + 1) - 1 if _is_simple(model) else (2 * model.m + 2) ** (2 * meioses)


def unreduced_chain(model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Stationary probabilities, rates per Morgan from row to column, and each state's genotype."""
    if _is_simple(model):
        return _without_interference(int(scheme_of(model).steps.selfings))
    female, male = (stahl_generator(model.m, model.p) * scale for scale in map_scales(model.sex_ratio))
    pair, strand = _kronecker_sum(female, male), np.repeat([1, -1], model.m + 1)
    u, v = np.repeat(strand, len(strand))[:, None], np.tile(strand, len(strand))[:, None]
    generator, spins = np.zeros((1, 1)), np.zeros(1, int)
    for _ in range(int(scheme_of(model).steps.selfings)):
        generator, spins = _kronecker_sum(pair, generator), np.where(u == v, u, u * spins).ravel()
    return np.full(len(spins), 1 / len(spins)), generator, 1 - spins


def _is_simple(model: Model) -> bool:
    return model.m == 0 and model.sex_ratio == 1


def _kronecker_sum(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.kron(first, np.eye(len(second))) + np.kron(np.eye(len(first)), second)


def _without_interference(rounds: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A state says in which rounds of selfing the gametes agree, and which allele the first of those fixed.

    Each round changes between agreeing and not at rate 2. The allele is drawn afresh whenever the
    first agreeing round changes.
    """
    states = [(0, 0)] + [(agreeing, spin) for agreeing in range(1, 2**rounds) for spin in (1, -1)]
    index = {state: i for i, state in enumerate(states)}
    generator = -2.0 * rounds * np.eye(len(states))
    for (agreeing, spin), i in index.items():
        for changed in (agreeing ^ (1 << round) for round in range(rounds)):
            same_first = changed & -changed == agreeing & -agreeing
            spins = (spin,) if same_first else (1, -1) if changed else (0,)
            for new in spins:
                generator[i, index[changed, new]] += 2 / len(spins)
    spins_of = np.array([spin for _, spin in states])
    return np.where(spins_of, 0.5, 1.0) / 2**rounds, generator, 1 - spins_of
