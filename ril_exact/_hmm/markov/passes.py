"""Forward and backward messages of a small Markov chain, for learning's many passes.

Learning needs what the engine discards: each cell's genotype as seen from the left and from the right.
Arrays are sites x states x lines, with the lines padded to whole blocks. A long chromosome is passed in
segments that fit the processor's cache, at the price of one more forward pass.
"""

from collections.abc import Iterator
from math import log
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._support.compile import Kernel, helper
from ..._support.parallel import checkpoint
from ..simd import LANES, aligned, entry, exponent, load, mantissa, splat, store, total

WHOLE_CELLS, _SEGMENT_CELLS = 200_000, 60_000

# What a pass leaves: the forward messages, the gradient, their product with the backward ones, or both.
_AHEAD, _SLOPES, _OTHERS, _BOTH = range(4)
_NOTHING = np.empty(0)


class Emissions(Protocol):
    """An array, or something that makes the sites asked for."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, sites: slice | np.ndarray, /) -> np.ndarray: ...


class Messages(NamedTuple):
    """At some sites: `ahead` is each state's probability given the sites before, and `behind` is in
    proportion to the probability of the sites after."""

    ahead: np.ndarray
    behind: np.ndarray


def normalised(values: np.ndarray) -> np.ndarray:
    """In place, along the states."""
    values /= values.sum(axis=1, keepdims=True)
    return values


def padded(values: np.ndarray) -> np.ndarray:
    """With zeros, to whole blocks along the last axis."""
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % LANES)])


def spans(sites: int, lines: int, multiple: int = 1) -> list[slice]:
    """The segments of that many sites. All but the last are a `multiple` long."""
    cells = WHOLE_CELLS if sites * lines <= WHOLE_CELLS else _SEGMENT_CELLS
    length = max(cells // lines // multiple, 1) * multiple
    return [slice(first, min(first + length, sites)) for first in range(0, max(sites, 1), length)]


class Passes:
    """Over three states. `moves` and `slopes` are each gap's transitions and their derivatives."""

    def __init__(
        self, emissions: Emissions, start: np.ndarray, moves: np.ndarray, slopes: np.ndarray
    ) -> None:
        self._emissions, self._start, self._moves, self._slopes = emissions, start, moves, slopes
        self._sites, _, self._lines = emissions.shape

    def gradient(self, weights: np.ndarray, starts: list[np.ndarray] | None = None) -> np.ndarray:
        """In each gap, of the log-likelihood with each line weighted.

        Steps of a fit may share a list of `starts`. Each segment then starts as the step before left it,
        which spares the extra pass and is exact once the gaps have settled.
        """
        gradient = np.empty(self._sites - 1)
        for _ in self._right_to_left(_SLOPES, weights, gradient, starts):
            pass
        return gradient

    def others(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Each state's probability given every other site, for each segment from the last."""
        return ((span, seen.ahead) for span, seen in self._right_to_left(_OTHERS))

    def messages(self, sites: np.ndarray) -> Messages:
        out = Messages(*np.empty((2, len(sites), 3, self._lines)))
        for span, seen in self._right_to_left(_BOTH) if len(sites) else ():
            inside = np.flatnonzero((sites >= span.start) & (sites < span.stop))
            for whole, part in zip(out, seen, strict=True):
                whole[inside] = part[sites[inside] - span.start]
        return out

    def _right_to_left(
        self,
        wanted: int,
        weights: np.ndarray = _NOTHING,
        gradient: np.ndarray = _NOTHING,
        starts: list[np.ndarray] | None = None,
    ) -> Iterator[tuple[slice, Messages]]:
        """Each segment takes in the first site of the next, and its arrays are used again."""
        parts = spans(self._sites, self._lines)
        ahead = aligned((parts[0].stop + 1, 3, self._lines))
        behind = aligned((len(ahead) if wanted == _BOTH else 1, 3, self._lines))

        def run(span: slice, start: np.ndarray, mode: int) -> None:
            checkpoint()
            ahead[0] = start
            arrays = self._moves[span], self._slopes[span], weights, ahead, behind, gradient[span]
            _pass(self._emissions[span.start : span.stop + 1], *arrays, mode)

        starts = [] if starts is None else starts
        if not starts:
            starts.append(self._start[:, None])
            for span in parts[:-1]:
                run(span, starts[-1], _AHEAD)
                starts.append(ahead[-1].copy())
        behind[0] = 1.0
        for index, span in reversed(list(enumerate(parts))):
            run(span, starts[index], wanted)
            if wanted == _SLOPES and span is not parts[-1]:
                starts[index + 1] = ahead[-1].copy()
            yield span, Messages(ahead[: span.stop - span.start], behind)


def line_logliks(emissions: np.ndarray, start: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Over any number of states."""
    checkpoint()
    states, lines = emissions.shape[1:]
    work = aligned((2 * states + 2, lines))
    work[:states], work[-2], work[-1] = start[:, None], 1.0, 0.0
    _forward(emissions, moves, work)
    return np.log(work[-2]) + log(2.0) * work[-1]


@Kernel
def _forward(emissions: np.ndarray, moves: np.ndarray, work: np.ndarray) -> None:
    """`work` has the states, room for as many, and the running product's mantissa and exponent."""
    sites, states, lines = emissions.shape
    blocks = lines // LANES
    joints, products = states * blocks, 2 * states * blocks
    for site in range(sites):
        for block in range(blocks):
            chance = splat(0.0)
            for state in range(states):
                row = state * blocks + block
                joint = load(work, row) * load(emissions, site * joints + row)
                store(work, joints + state, joint)
                chance += joint
            running = load(work, products + block) * chance
            store(work, products + block, mantissa(running))
            store(work, products + blocks + block, load(work, products + blocks + block) + exponent(running))
            scale = 1.0 / chance
            for to in range(states if site < sites - 1 else 0):
                value = splat(0.0)
                for state in range(states):
                    value += load(work, joints + state) * entry(moves, (site * states + state) * states + to)
                store(work, to * blocks + block, value * scale)


@Kernel
def _pass(
    emissions: np.ndarray,
    moves: np.ndarray,
    slopes: np.ndarray,
    weights: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    gradient: np.ndarray,
    mode: int,
) -> None:
    """From the first site of `ahead`, and from that of `behind`, which stands for the last site."""
    last, one = len(emissions) - 1, emissions.shape[2] // LANES
    two, three = 2 * one, 3 * one
    for site in range(last):
        at = 9 * site
        for row in range(site * three, site * three + one):
            aa = load(ahead, row) * load(emissions, row)
            ab = load(ahead, row + one) * load(emissions, row + one)
            bb = load(ahead, row + two) * load(emissions, row + two)
            scale = 1.0 / (aa + ab + bb)
            for to in range(3):
                store(ahead, row + three + to * one, _mixed(moves, at + to, 3, aa, ab, bb) * scale)
    if mode == _AHEAD:
        return
    stride = three if mode == _BOTH else 0
    for row in range(three):
        store(behind, last * stride + row, load(behind, row))
    for site in range(last, -1, -1):
        at, summed = 9 * site, splat(0.0)
        for block in range(one):
            row, own = site * three + block, site * stride + block
            aa, ab, bb = load(behind, own), load(behind, own + one), load(behind, own + two)
            if mode == _OTHERS:
                on_aa, on_ab, on_bb = (
                    load(ahead, row) * aa,
                    load(ahead, row + one) * ab,
                    load(ahead, row + two) * bb,
                )
                scale = 1.0 / (on_aa + on_ab + on_bb)
                store(ahead, row, on_aa * scale)
                store(ahead, row + one, on_ab * scale)
                store(ahead, row + two, on_bb * scale)
            if not site:
                continue
            aa, ab, bb = (
                aa * load(emissions, row),
                ab * load(emissions, row + one),
                bb * load(emissions, row + two),
            )
            scale, chance, slope = 1.0 / (aa + ab + bb), splat(0.0), splat(0.0)
            for state in range(3):
                value = _mixed(moves, at - 9 + 3 * state, 1, aa, ab, bb)
                store(behind, own - stride + state * one, value * scale)
                if mode == _SLOPES:
                    joint = load(ahead, row - three + state * one) * load(
                        emissions, row - three + state * one
                    )
                    chance += joint * value
                    slope += joint * _mixed(slopes, at - 9 + 3 * state, 1, aa, ab, bb)
            if mode == _SLOPES:
                summed += slope / chance * load(weights, block)
        if site and mode == _SLOPES:
            gradient[site - 1] = total(summed)


@helper
def _mixed(matrices: np.ndarray, at: int, step: int, aa: Any, ab: Any, bb: Any) -> Any:
    return aa * entry(matrices, at) + ab * entry(matrices, at + step) + bb * entry(matrices, at + 2 * step)
