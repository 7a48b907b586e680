"""Forward and backward messages of a small Markov chain, kept at every site.

Learning runs many such passes and needs what the engine discards: each cell's genotype as seen from
the left and from the right. Arrays are sites x states x lines, with the lines padded to whole blocks.
"""

from math import log
from typing import NamedTuple

import numpy as np

from .._support.compile import Kernel
from .._support.parallel import checkpoint
from .lanes import LANES, entry, exponent, load, mantissa, splat, store, total


class Messages(NamedTuple):
    """`ahead` is each state's probability given the sites before; `behind` is in proportion to the
    probability of the sites after. `gradient` is the weighted log-likelihood's, in each gap."""

    ahead: np.ndarray
    behind: np.ndarray
    loglik: np.ndarray
    gradient: np.ndarray

    @property
    def others(self) -> np.ndarray:
        """Each state's probability given every other site."""
        return normalised(self.ahead * self.behind)


def normalised(values: np.ndarray) -> np.ndarray:
    """In place, along the states."""
    values /= values.sum(axis=1, keepdims=True)
    return values


def padded(values: np.ndarray) -> np.ndarray:
    """With zeros, to whole blocks along the last axis."""
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % LANES)])


def pass_messages(
    emissions: np.ndarray, start: np.ndarray, moves: np.ndarray, slopes: np.ndarray, weights: np.ndarray
) -> Messages:
    checkpoint()
    out = Messages(
        np.empty_like(emissions), np.empty_like(emissions), np.empty(len(weights)), np.zeros(len(moves))
    )
    _forward(emissions, start, moves, out.ahead, out.loglik, np.empty((len(start) + 2, len(weights))))
    _backward(emissions, moves, slopes, weights, out.ahead, out.behind, out.gradient)
    return out


def line_logliks(emissions: np.ndarray, start: np.ndarray, moves: np.ndarray) -> np.ndarray:
    checkpoint()
    lines = emissions.shape[2]
    loglik = np.empty(lines)
    _forward(
        emissions, start, moves, np.empty((1, len(start), lines)), loglik, np.empty((len(start) + 2, lines))
    )
    return loglik


@Kernel
def _forward(
    emissions: np.ndarray,
    start: np.ndarray,
    moves: np.ndarray,
    ahead: np.ndarray,
    loglik: np.ndarray,
    work: np.ndarray,
) -> None:
    """`ahead` may have room for one site only. The last two rows of `work` hold the running product."""
    sites, states, lines = emissions.shape
    blocks = lines // LANES
    stride, products = states * blocks if len(ahead) > 1 else 0, states * blocks
    for block in range(blocks):
        store(work, products + block, splat(1.0))
        store(work, products + blocks + block, splat(0.0))
        for state in range(states):
            store(ahead, state * blocks + block, splat(start[state]))
    for site in range(sites):
        for block in range(blocks):
            chance = splat(0.0)
            for state in range(states):
                row = state * blocks + block
                joint = load(ahead, site * stride + row) * load(emissions, site * states * blocks + row)
                store(work, row, joint)
                chance += joint
            running = load(work, products + block) * chance
            store(work, products + block, mantissa(running))
            store(work, products + blocks + block, load(work, products + blocks + block) + exponent(running))
            scale = 1.0 / chance
            for to in range(states if site < sites - 1 else 0):
                value = splat(0.0)
                for state in range(states):
                    value += load(work, state * blocks + block) * entry(
                        moves, (site * states + state) * states + to
                    )
                store(ahead, (site + 1) * stride + to * blocks + block, value * scale)
    for line in range(lines):
        loglik[line] = log(work[states, line]) + log(2.0) * work[states + 1, line]


@Kernel
def _backward(
    emissions: np.ndarray,
    moves: np.ndarray,
    slopes: np.ndarray,
    weights: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    gradient: np.ndarray,
) -> None:
    sites, states, lines = emissions.shape
    blocks = lines // LANES
    stride = states * blocks
    for row in range(stride):
        store(behind, (sites - 1) * stride + row, splat(1.0))
    for site in range(sites - 2, -1, -1):
        summed = splat(0.0)
        for block in range(blocks):
            chance = slope = size = splat(0.0)
            for state in range(states):
                value = change = splat(0.0)
                for to in range(states):
                    row = (site + 1) * stride + to * blocks + block
                    onward, at = (
                        load(emissions, row) * load(behind, row),
                        (site * states + state) * states + to,
                    )
                    value += onward * entry(moves, at)
                    change += onward * entry(slopes, at)
                row = site * stride + state * blocks + block
                store(behind, row, value)
                joint = load(ahead, row) * load(emissions, row)
                chance, slope, size = chance + joint * value, slope + joint * change, size + value
            summed += slope / chance * load(weights, block)
            scale = 1.0 / size
            for state in range(states):
                row = site * stride + state * blocks + block
                store(behind, row, load(behind, row) * scale)
        gradient[site] = total(summed)
