"""The one compiled pass of the Markov model. It assumes nothing of its transition matrices.

Arrays are sites x states x lines, with the lines padded to whole blocks. The loop over blocks is the inner
one, so that one block's division overlaps the next one's products.
"""

from typing import Any

import numpy as np

from ..._support.compile import Kernel, helper
from ...calls import A, H
from ..engine import BOTH, FORWARD, POSTERIOR, SLOPES, Edges, uniform
from ..simd import (
    LANES,
    entry,
    exponent,
    genotypes_at,
    greater,
    load,
    mantissa,
    set_genotypes,
    splat,
    store,
    times,
    total,
    vectors,
    with_vector,
)

# `ahead` gets each state's probability given the sites before, but for POSTERIOR given all, for OTHERS given
# all the others, and for BEST that of the best path. Only MESSAGES keeps every site's `behind`.
OTHERS, MESSAGES, BEST = range(BOTH + 1, BOTH + 4)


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
    """Over three genotypes, in windows of equal length that lie end to end.

    Unless it is empty, `likelihoods` gets windows x (factor, power of 2) x lines. `sums` gets each gap's
    weighted derivatives and their squares.
    """
    count, rows = len(emissions) // len(edges.left), 3 * emissions.shape[2] // LANES
    for window in range(len(edges.left)):
        own, gaps = emissions[window * count : (window + 1) * count], slice(window * (count - 1), len(moves))
        for row in range(rows):
            store(ahead, row, load(edges.forward, edges.left[window] * rows + row))
            store(behind[-1], row, load(edges.backward, edges.right[window] * rows + row))
        arrays = own, moves[gaps], ahead, behind[-1:], likelihoods[window : window + 1]
        if mode == BEST:
            _forward((0, 1, 2), True, arrays)
        else:
            _forward((0, 1, 2), False, arrays)
        if FORWARD < mode < BEST:
            _backward(mode, (own, moves[gaps], slopes[gaps], weights, ahead, behind, sums[gaps]))


@Kernel
def forward(states: tuple[int, ...], arrays: tuple[np.ndarray, ...]) -> None:
    """The forward half alone, for as many states as `states` has items."""
    _forward(states, False, arrays)


@helper
def _forward(states: Any, is_best: bool, arrays: Any) -> None:
    """From the first site of `ahead`, which is overwritten if it is the only one."""
    emissions, moves, ahead, behind, likelihoods = arrays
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
def _backward(mode: int, arrays: Any) -> None:
    emissions, moves, slopes, weights, ahead, behind, sums = arrays
    one = emissions.shape[2] // LANES
    three, stride = 3 * one, 3 * one if len(behind) > 1 else 0
    wants_slopes, wants_genotypes = mode in (SLOPES, BOTH), POSTERIOR <= mode <= OTHERS
    for site in range(len(emissions) - 1, -1, -1):
        at, summed, squares = 9 * (site - 1), splat(0.0), splat(0.0)
        for block in range(one):
            row, own = site * three + block, site * stride + block
            after = genotypes_at(behind, own, one)
            onwards = times(after, genotypes_at(emissions, row, one))
            if wants_genotypes:
                aa, ab, bb = times(genotypes_at(ahead, row, one), after if mode == OTHERS else onwards)
                scale = 1.0 / (aa + ab + bb)
                set_genotypes(ahead, row, one, (aa * scale, ab * scale, bb * scale))
            if not site:
                continue
            scale, chance, slope = 1.0 / (onwards[0] + onwards[1] + onwards[2]), splat(0.0), splat(0.0)
            for state in range(3):
                value, before = _mixed(moves, at + 3 * state, onwards), row - three + state * one
                store(behind, own - stride + state * one, value * scale)
                if wants_slopes:
                    joint = load(ahead, before) * load(emissions, before)
                    chance += joint * value
                    slope += joint * _mixed(slopes, at + 3 * state, onwards)
            if wants_slopes:
                slope = slope / chance
                summed += slope * load(weights, block)
                squares += slope * slope * load(weights, block)
        if site and wants_slopes:
            sums[site - 1, 0], sums[site - 1, 1] = total(summed), total(squares)


@helper
def _mixed(matrices: np.ndarray, at: int, values: Any) -> Any:
    return (
        values[0] * entry(matrices, at)
        + values[1] * entry(matrices, at + 1)
        + values[2] * entry(matrices, at + 2)
    )


@Kernel
def trace(
    joint: np.ndarray,
    moves: np.ndarray,
    behind: np.ndarray,
    keys: np.ndarray,
    numbers: np.ndarray,
    out: np.ndarray,
) -> None:
    """Calls from right to left, from `ahead` times the emissions: drawn by `keys`, or else the best."""
    one = joint.shape[2] // LANES
    for draw in range(len(out)):
        own = behind[draw]
        for site in range(len(joint) - 1, -1, -1):
            for row in range(3 * one):
                store(own, row, load(own, row) * load(joint[site], row))
            if len(keys):
                _drawn(own[0], own[1], own[2], keys[draw], numbers[site], out[draw, site])
            for line in range(0 if len(keys) else own.shape[1]):
                aa, ab, bb = own[0, line], own[1, line], own[2, line]
                out[draw, site, line] = A + (0 if aa >= max(ab, bb) else 1 if ab >= bb else 2)
            for genotype in range(3):
                to, calls, after = moves[site, genotype], out[draw, site], own[genotype]
                to_aa, to_ab, to_bb = to[0], to[1], to[2]
                for line in range(len(calls)):
                    after[line] = to_aa if calls[line] == A else to_ab if calls[line] == H else to_bb


@helper
def _drawn(aa: Any, ab: Any, bb: Any, keys: np.ndarray, number: int, out: np.ndarray) -> None:
    for line in range(len(out)):
        point = uniform(keys[line], number) * (aa[line] + ab[line] + bb[line])
        out[line] = A + (point >= aa[line]) + (point >= aa[line] + ab[line])
