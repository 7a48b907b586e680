"""The Markov pass on given emissions, for learning's many rounds.

Learning needs what an engine discards: each cell's genotype as seen from the left and from the right.
A long chromosome is passed in segments that fit the processor's cache, at the price of one more forward pass.
"""

from collections.abc import Iterator
from math import log
from typing import Protocol

import numpy as np

from ..._support.parallel import checkpoint
from ..engine import FORWARD, SLOPES, Edges
from ..simd import LANES, aligned
from .kernels import MESSAGES, OTHERS, forward, sweep

WHOLE_CELLS, _SEGMENT_CELLS = 200_000, 60_000
Messages = tuple[np.ndarray, np.ndarray]


class Emissions(Protocol):
    """An array, or something that makes the sites asked for."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, sites: slice | np.ndarray, /) -> np.ndarray: ...


class Transitions(Protocol):
    """A chain of three states, such as a `MarkovChain`."""

    @property
    def shares(self) -> np.ndarray: ...

    def matrices(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...


def normalised(values: np.ndarray) -> np.ndarray:
    """In place, along the states."""
    values /= values.sum(axis=1, keepdims=True)
    return values


def spans(sites: int, lines: int, multiple: int = 1) -> list[slice]:
    """The segments of that many sites. All but the last are a `multiple` long."""
    cells = WHOLE_CELLS if sites * lines <= WHOLE_CELLS else _SEGMENT_CELLS
    length = max(cells // lines // multiple, 1) * multiple
    return [slice(first, min(first + length, sites)) for first in range(0, max(sites, 1), length)]


class Passes:
    """Over sites x genotypes x lines of `emissions`, padded to whole blocks, and `gaps` in Morgans."""

    def __init__(self, emissions: Emissions, chain: Transitions, gaps: np.ndarray) -> None:
        self._emissions, self._start = emissions, chain.shares
        (self._moves, self._slopes), (self._sites, _, self._lines) = chain.matrices(gaps), emissions.shape
        self._sums = np.empty((len(gaps), 2))

    def logliks(self) -> np.ndarray:
        return line_logliks(self._emissions[:], self._start, self._moves)

    def gradient(self, weights: np.ndarray, starts: list[np.ndarray] | None = None) -> np.ndarray:
        """In each gap, of the log-likelihood with each line weighted.

        Steps of a fit may share a list of `starts`. Each segment then starts as the step before left it,
        which spares the extra pass and is exact once the gaps have settled.
        """
        for _ in self._right_to_left(SLOPES, weights, starts):
            pass
        return self._sums[:, 0].copy()

    def others(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Each state's probability given every other site, for each segment from the last."""
        return ((span, ahead) for span, (ahead, _) in self._right_to_left(OTHERS))

    def messages(self, sites: np.ndarray) -> Messages:
        """Each genotype's probability given the sites before, and in proportion that of the sites after."""
        out = np.empty((2, len(sites), 3, self._lines))
        for span, seen in self._right_to_left(MESSAGES) if len(sites) else ():
            inside = np.flatnonzero((sites >= span.start) & (sites < span.stop))
            for whole, part in zip(out, seen, strict=True):
                whole[inside] = part[sites[inside] - span.start]
        return out[0], out[1]

    def sides(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The genotypes there, given the site itself and those to its left, or those to its right."""
        (ahead, behind), own = self.messages(sites), self._emissions[sites]
        return normalised(ahead * own), normalised(behind * own * self._start[:, None])

    def _right_to_left(
        self, wanted: int, weights: np.ndarray | None = None, starts: list[np.ndarray] | None = None
    ) -> Iterator[tuple[slice, Messages]]:
        """Each segment takes in the first site of the next, and its arrays are used again."""
        parts, weights = spans(self._sites, self._lines), np.empty(0) if weights is None else weights
        ahead, behind = aligned((parts[0].stop + 1, 3, self._lines)), np.ones((1, 3, self._lines))
        kept = aligned(ahead.shape if wanted == MESSAGES else behind.shape)

        def run(span: slice, start: np.ndarray, mode: int) -> None:
            checkpoint()
            own = self._emissions[span.start : span.stop + 1]
            arrays = self._moves[span], self._slopes[span], weights, Edges.of_one(start, behind)
            sweep(mode, own, *arrays, ahead, kept[: len(own)], behind[:0], self._sums[span])

        starts = [] if starts is None else starts
        if not starts:
            starts.append(behind * self._start[:, None])
            for span in parts[:-1]:
                run(span, starts[-1], FORWARD)
                starts.append(ahead[-1:].copy())
        for index, span in reversed(list(enumerate(parts))):
            run(span, starts[index], wanted)
            behind[0] = kept[0]
            if wanted == SLOPES and span is not parts[-1]:
                starts[index + 1] = ahead[-1:].copy()
            yield span, (ahead[: span.stop - span.start], kept)


def padded(emissions: np.ndarray) -> np.ndarray:
    """Sites x states x lines, as the kernels take them."""
    *shape, lines = emissions.shape
    out = aligned((*shape, lines + -lines % LANES))
    out[..., :lines], out[..., lines:] = emissions, 1
    return out


def line_logliks(emissions: np.ndarray, start: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Over any number of states."""
    checkpoint()
    ones, likelihoods = np.ones((1, *emissions.shape[1:])), np.empty((1, 2, emissions.shape[2]))
    forward(tuple(range(len(start))), (emissions, moves, ones * start[:, None], ones, likelihoods))
    return logs_of(likelihoods)[0]


def logs_of(likelihoods: np.ndarray) -> np.ndarray:
    """Windows x lines, from what the kernels give."""
    with np.errstate(divide="ignore"):
        return np.log(likelihoods[:, 0]) + log(2.0) * likelihoods[:, 1]
