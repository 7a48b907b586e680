"""The one compiled pass of the Markov model. It assumes nothing of its transition matrices.

Arrays are sites x states x lines, with the lines padded to whole blocks. The loop over blocks is the inner
one, so that one block's division overlaps the next one's products.
"""

from typing import Any

import numpy as np

from ..._support.compile import Kernel, helper
from ...calls import A
from ..interface import Edges, uniform
from ..simd import LANES, entry, exponent, greater, load, mantissa, splat, store, total, vectors, with_vector

# What a sweep leaves in `ahead`: each state's probability given the sites before, the same for the best path
# into it, that given all other sites, or given all. SLOPES and MESSAGES leave the first, and more elsewhere.
AHEAD, BEST, OTHERS, POSTERIOR, SLOPES, MESSAGES = range(6)


@Kernel
def sweep(
    mode: int,
    emissions: np.ndarray,
    moves: np.ndarray,
    slopes: np.ndarray,
    weights: np.ndarray,
    edges: Edges,
    ahead: np.ndarray,
    behind: np.ndarray,
    likelihoods: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Forward and backward over three genotypes, in windows of equal length that lie end to end.

    `behind` has every site for MESSAGES, and otherwise ends as the first. Unless it is empty, `likelihoods` gets
    windows x (factor, power of 2) x lines. `sums` gets each gap's weighted derivatives and their squares.
    """
    count, rows = len(emissions) // len(edges.left), 3 * emissions.shape[2] // LANES
    for window in range(len(edges.left)):
        own, gaps = emissions[window * count : (window + 1) * count], slice(window * (count - 1), len(moves))
        for row in range(rows):
            store(ahead, row, load(edges.forward, edges.left[window] * rows + row))
            store(
                behind, (len(behind) - 1) * rows + row, load(edges.backward, edges.right[window] * rows + row)
            )
        if mode == BEST:
            _forward((0, 1, 2), True, own, moves[gaps], ahead, behind[-1:], likelihoods[:0])
        else:
            _forward((0, 1, 2), False, own, moves[gaps], ahead, behind[-1:], likelihoods[window : window + 1])
        if mode > BEST:
            _backward(mode, own, moves[gaps], slopes[gaps], weights, ahead, behind, sums[gaps])


@Kernel
def forward(
    states: tuple[int, ...],
    emissions: np.ndarray,
    moves: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    likelihoods: np.ndarray,
) -> None:
    """The forward half alone, for as many states as `states` has items."""
    _forward(states, False, emissions, moves, ahead, behind, likelihoods)


@helper
def _forward(
    states: Any,
    is_best: bool,
    emissions: np.ndarray,
    moves: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    likelihoods: np.ndarray,
) -> None:
    """From the first site of `ahead`, which is overwritten if it is the only one."""
    count, last, one = len(states), len(emissions) - 1, emissions.shape[2] // LANES
    stride = count * one if len(ahead) > 1 else 0
    for block in range(one if len(likelihoods) else 0):
        store(likelihoods, block, splat(1.0))
        store(likelihoods, one + block, splat(0.0))
    for site in range(last):
        for block in range(one):
            joint, chance, row = vectors(states), splat(0.0), site * stride + block
            for state in range(count):
                value = load(ahead, row + state * one) * load(emissions, (site * count + state) * one + block)
                joint, chance = with_vector(joint, state, value), chance + value
            scale = 1.0 / chance
            for to in range(count):
                value = splat(0.0)
                for state in range(count):
                    move = entry(moves, (site * count + state) * count + to)
                    value = greater(value, joint[state] * move) if is_best else value + joint[state] * move
                store(ahead, row + stride + to * one, value * scale)
            if len(likelihoods):
                chance *= load(likelihoods, block)
                store(likelihoods, block, mantissa(chance))
                store(likelihoods, one + block, load(likelihoods, one + block) + exponent(chance))
    for block in range(one if len(likelihoods) else 0):  # a line that failed ends here as 0 or NaN
        chance = splat(0.0)
        for row in range(block, count * one, one):
            chance += (
                load(ahead, last * stride + row)
                * load(emissions, last * count * one + row)
                * load(behind, row)
            )
        store(likelihoods, block, load(likelihoods, block) * chance)


@helper
def _backward(
    mode: int,
    emissions: np.ndarray,
    moves: np.ndarray,
    slopes: np.ndarray,
    weights: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    sums: np.ndarray,
) -> None:
    one = emissions.shape[2] // LANES
    three, stride = 3 * one, 3 * one if len(behind) > 1 else 0
    for site in range(len(emissions) - 1, -1, -1):
        at, summed, squares = 9 * (site - 1), splat(0.0), splat(0.0)
        for block in range(one):
            row, own = site * three + block, site * stride + block
            after = _genotypes(behind, own, one)
            onwards = _times(after, _genotypes(emissions, row, one))
            if mode in (OTHERS, POSTERIOR):
                aa, ab, bb = _times(_genotypes(ahead, row, one), after if mode == OTHERS else onwards)
                scale = 1.0 / (aa + ab + bb)
                store(ahead, row, aa * scale)
                store(ahead, row + one, ab * scale)
                store(ahead, row + 2 * one, bb * scale)
            if not site:
                continue
            scale, chance, slope = 1.0 / (onwards[0] + onwards[1] + onwards[2]), splat(0.0), splat(0.0)
            for state in range(3):
                value, before = _mixed(moves, at + 3 * state, onwards), row - three + state * one
                store(behind, own - stride + state * one, value * scale)
                if mode == SLOPES:
                    joint = load(ahead, before) * load(emissions, before)
                    chance += joint * value
                    slope += joint * _mixed(slopes, at + 3 * state, onwards)
            if mode == SLOPES:
                slope = slope / chance
                summed += slope * load(weights, block)
                squares += slope * slope * load(weights, block)
        if site and mode == SLOPES:
            sums[site - 1, 0], sums[site - 1, 1] = total(summed), total(squares)


@helper
def _genotypes(array: np.ndarray, row: int, step: int) -> tuple[Any, Any, Any]:
    return load(array, row), load(array, row + step), load(array, row + 2 * step)


@helper
def _times(left: Any, right: Any) -> tuple[Any, Any, Any]:
    return left[0] * right[0], left[1] * right[1], left[2] * right[2]


@helper
def _mixed(matrices: np.ndarray, at: int, values: Any) -> Any:
    return (
        values[0] * entry(matrices, at)
        + values[1] * entry(matrices, at + 1)
        + values[2] * entry(matrices, at + 2)
    )


@Kernel
def trace(joint: np.ndarray, moves: np.ndarray, sites: np.ndarray, keys: np.ndarray, out: np.ndarray) -> None:
    """Calls from right to left, given `ahead` times the emissions: drawn with `keys`, or with none the best."""
    last = len(joint) - 1
    for draw in range(len(out)):
        for site in range(last, -1, -1):
            for line in range(joint.shape[2]):
                aa, ab, bb = joint[site, 0, line], joint[site, 1, line], joint[site, 2, line]
                if site < last:
                    to = out[draw, site + 1, line] - A
                    aa, ab, bb = aa * moves[site, 0, to], ab * moves[site, 1, to], bb * moves[site, 2, to]
                if len(keys):
                    point = uniform(keys[draw, line], sites[site]) * (aa + ab + bb)
                    out[draw, site, line] = A + (point >= aa) + (point >= aa + ab)
                else:
                    out[draw, site, line] = A + (0 if aa >= max(ab, bb) else 1 if ab >= bb else 2)
