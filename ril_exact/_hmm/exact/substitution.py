"""A line's hidden chain, from the last step of its scheme back to the first.

Each step is Samal and Martin's substitution rule on operators. With spins 1, 0 and -1 for AA, AB and BB, it
gives the line's spin from those of the strands that the step hands on, and that of the remaining steps.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..._genetics.meiosis import map_scales, stahl_generator
from .chain import Chain, Recipe, gamete_chain
from .reduction import Factor, Step

_STEPS = 48  # markers on each chromosome that a reduction simulates
_MOST_FOR_A_HAPLOTYPE = 16  # a plant has the square of that
_SPARE_RANK = 8  # in a chain that is yet to be reduced again

_F1 = Chain(even=np.zeros((1, 1)), odd=np.zeros((0, 0)), signature=np.ones(1), rank=0, heterozygosity=1.0)
_TWO_STATE = Chain(
    even=np.zeros((1, 1)), odd=np.full((1, 1), -4.0), signature=np.ones(2), rank=1, heterozygosity=0.0
)


def _selfing(u: np.ndarray, v: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Where a plant's two haplotypes differ, it is an F1 over again."""
    return np.where(u == v, u, u * later)


def _backcross(u: np.ndarray, later: np.ndarray) -> np.ndarray:
    return np.where(u == 1, 1, later)


def _recombination(u: np.ndarray, v: np.ndarray, copied: np.ndarray) -> np.ndarray:
    return np.where(copied == 1, u, v)


def build_chain(recipe: Recipe, seed: int = 0) -> Chain:
    """With A as the recurrent parent. If the lines have only AA and AB, the second stands in BB's place."""
    steps, rank = recipe.steps, recipe.rank
    if not (steps.backcrosses or steps.intermatings):
        return _inbred(recipe, rank, seed)
    rng, gamete = np.random.default_rng([seed, 0]), gamete_chain(recipe.m, recipe.p)

    def joined(strands: Sequence[Chain], inner: Chain, rule: Callable[..., np.ndarray], rank: int) -> Chain:
        step = Step([Factor.of_chain(strand) for strand in strands], inner, rule, recipe.sturdy)
        if not steps.backcrosses:
            return step.paired(rank, _STEPS, rng)
        return step.unpaired((rank, rank * 3 // 4, rank * 2 // 3), _STEPS, rng)

    def backcrossed(chain: Chain, count: int, rank: int) -> Chain:
        for left in range(count - 1, -1, -1):
            chain = joined([gamete], chain, _backcross, rank + _SPARE_RANK * bool(left))
        return chain

    if steps.intermatings:
        kept = min(4 + rank // 2, _MOST_FOR_A_HAPLOTYPE)
        haplotype = backcrossed(gamete, steps.backcrosses, kept)
        for _ in range(steps.intermatings):
            haplotype = joined([haplotype] * 2, gamete, _recombination, kept)
        return joined([haplotype] * 2, _inbred(recipe, rank, seed), _selfing, rank)
    if steps.selfings or steps.doubled:
        return backcrossed(_inbred(recipe, rank + _SPARE_RANK, seed), steps.backcrosses, rank)
    return backcrossed(gamete, steps.backcrosses - 1, rank)


def _inbred(recipe: Recipe, rank: int, seed: int) -> Chain:
    """What the scheme's selfings and doubling make of an F1."""
    (*_, selfings, doubled), m, p, sex_ratio, _, sturdy = recipe
    meioses = [Factor.of_meiosis(stahl_generator(m, p) * scale) for scale in map_scales(sex_ratio)]
    if np.isinf(selfings):  # the innermost chain only has weight 2**-levels, so any will do
        chain, levels = _TWO_STATE, 10 + rank if m == 0 else min(6 + rank // 3, 10 if rank <= 24 else 20)
    else:
        chain, levels = gamete_chain(m, p) if doubled else _F1, int(selfings)
    for level in range(levels, 0, -1):
        # Later generations weigh half as much each, and so need fewer states and less fitting.
        kept = rank if level == 1 else max(4, round((rank + 6) * 0.87 ** (level - 2)))
        steps = _STEPS if level <= 3 or m == 0 else _STEPS // 2
        chain = Step(meioses, chain, _selfing, sturdy).paired(
            kept, steps, np.random.default_rng([seed, level])
        )
    return chain
