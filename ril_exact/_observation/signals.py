"""Any kind of evidence on one scale: how likely it is if a sample shows a given share of allele B.

A sound site shows 0, 1/2 or 1. Allele bias, a paralogue or a mixed sample shows something between.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._hmm.markov.passes import WHOLE_CELLS, Emissions
from .._hmm.simd import LANES, aligned, entry
from .._support.compile import Kernel

SHARES = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1])
_RUNGS = len(SHARES)
PURE = np.array([0, 5, 10])  # the rungs of AA, AB and BB
LEAST = 1e-9  # of a cell's best signal

# Reads of one sample are not independent, so a deep site is less sure than a binomial would say.
_CORRELATION = 0.04
_DEEPEST = 255
_BETWEEN = np.array([np.interp(SHARES, SHARES[PURE], corner) for corner in np.eye(3)])
# What a caller makes of many reads at each share.
_CALLED = np.array(
    [np.interp(SHARES, [0.03, 0.17, 0.83, 0.97], ends) for ends in ([1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1])]
).T


class Signals(NamedTuple):
    """`table[codes[site, line]]` has the evidence's probability at each of SHARES. Code 0 is no evidence."""

    codes: np.ndarray
    table: np.ndarray
    counts_reads: bool = False

    def at(self, sites: np.ndarray | slice) -> "Signals":
        return self._replace(codes=self.codes[sites])

    def recoded(self, codes: np.ndarray, table: np.ndarray) -> "Signals":
        small = np.ascontiguousarray(codes, np.min_scalar_type(len(table)))
        return self._replace(codes=small, table=np.ascontiguousarray(table))

    def shown(self, expected: np.ndarray) -> np.ndarray:
        """Sites x lines x 3: the genotype that each sample shows, from sites x lines x rungs `expected`."""
        seen = self.table.take(self.codes, axis=0)
        shown = (
            (expected * seen) @ _CALLED if self.counts_reads else (expected @ _BETWEEN.T) * seen[..., PURE]
        )
        return shown / (shown @ np.ones((3, 1)))

    def emissions(self, weights: np.ndarray) -> np.ndarray:
        """Sites x states x lines, padded to whole blocks, for `weights` of sites x states x rungs."""
        sites, lines = self.codes.shape
        out = aligned((sites, weights.shape[1], lines + -lines % LANES))
        codes, weights = np.ascontiguousarray(self.codes, np.uint32), np.require(weights, float, ["C", "W"])
        memory = np.empty((weights.shape[1], len(self.table)))
        _mix(codes, self.table, weights, np.zeros(len(self.table), np.uint32), memory, out)
        return out

    def emissions_in_segments(self, weights: np.ndarray) -> Emissions:
        """The same, but made as they are needed if they are many."""
        return self.emissions(weights) if self.codes.size <= WHOLE_CELLS else _OnDemand(self, weights)

    def tallied(self) -> "Tally":
        codes = np.ascontiguousarray(self.codes, np.uint32)
        found = Tally(np.zeros_like(codes), np.zeros_like(codes), np.empty_like(codes))
        _tally(codes, *np.zeros((2, len(self.table)), np.uint32), *found)
        width = max(int(found.counts.any(axis=0).sum()), 1)
        return Tally(found.codes[:, :width].copy(), found.counts[:, :width].copy(), found.slots)


class Tally(NamedTuple):
    """Sites x slots of distinct `codes` and their `counts`, padded with 0. Sites x lines of `slots`."""

    codes: np.ndarray
    counts: np.ndarray
    slots: np.ndarray


class _OnDemand:
    def __init__(self, signals: Signals, weights: np.ndarray) -> None:
        sites, lines = signals.codes.shape
        self._signals, self._weights = signals, np.broadcast_to(weights, (sites, *weights.shape[1:]))
        self.shape = sites, weights.shape[1], lines + -lines % LANES

    def __getitem__(self, sites: slice | np.ndarray) -> np.ndarray:
        return self._signals.at(sites).emissions(self._weights[sites])


def rung(share: float) -> int:
    return int(abs(SHARES - share).argmin())


def of_genotypes(codes: np.ndarray, table: np.ndarray) -> Signals:
    """From codes x genotypes. Between two genotypes, a sample shows one or the other."""
    return _signals(codes, table @ _BETWEEN)


def of_likelihoods(values: np.ndarray) -> Signals:
    """Rounded to about 1%, so that cells can share rows of the table."""
    steps = np.rint(-48 * np.log(np.maximum(values, np.float32(LEAST)))).astype(np.uint32)  # below 1024
    codes, keys = _numbered(steps[..., 0] | steps[..., 1] << 10 | steps[..., 2] << 20)
    return of_genotypes(codes, np.exp((keys[:, None] >> [0, 10, 20] & 1023) / -48))


def of_reads(reads: np.ndarray, error: float) -> Signals:
    if reads.max() > _DEEPEST:  # more reads tell no more
        reads = np.rint(reads * (_DEEPEST / np.maximum(reads.max(axis=2, keepdims=True), _DEEPEST)))
    codes, keys = _numbered(reads[..., 0].astype(np.uint16) | reads[..., 1].astype(np.uint16) << 8)
    share = error + (1 - 2 * error) * SHARES
    a, b = (part * (1 / _CORRELATION - 1) for part in (1 - share, share))
    # The beta-binomial's rising factorials, but for the one that is the same at every share.
    rising = np.log(np.stack([a, b])[:, None] + np.arange(_DEEPEST)[:, None])
    rising = np.pad(rising.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    logs = rising[0, keys & 255] + rising[1, keys >> 8]
    return _signals(codes, np.exp(logs - logs.max(axis=1, keepdims=True)))._replace(counts_reads=True)


def either(first: Signals, second: Signals) -> Signals:
    """The second's evidence in the cells where the first has none."""
    moved = np.where(second.codes > 0, second.codes.astype(np.uint32) + len(first.table), 0)
    return first.recoded(
        np.where(first.codes > 0, first.codes, moved), np.vstack([first.table, second.table])
    )


def _numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Codes for the keys and each code's key, with key 0 as code 0."""
    codes, distinct = pd.factorize(np.append(keys.dtype.type(0), keys), sort=True)
    return codes[1:].reshape(keys.shape), distinct.astype(np.int64)


def _signals(codes: np.ndarray, table: np.ndarray) -> Signals:
    return Signals(codes, table).recoded(codes.T, np.maximum(table, LEAST))


@Kernel
def _mix(
    codes: np.ndarray,
    table: np.ndarray,
    weights: np.ndarray,
    stamps: np.ndarray,
    memory: np.ndarray,
    out: np.ndarray,
) -> None:
    """One set of weights may stand for every site. A site has few distinct codes, so each is mixed once."""
    sites, states, width = out.shape
    lines = codes.shape[1]
    for state in range(states):
        memory[state, 0] = 1.0
    for site in range(sites):
        own = site if len(weights) > 1 else 0
        stamps[0] = own + 1
        for line in range(lines):
            code = codes[site, line]
            if stamps[code] != own + 1:
                stamps[code] = own + 1
                for state in range(states):
                    value = 0.0
                    for step in range(_RUNGS):
                        value += entry(weights, (own * states + state) * _RUNGS + step) * table[code, step]
                    memory[state, code] = value
        for state in range(states):
            for line in range(lines):
                out[site, state, line] = memory[state, codes[site, line]]
            for line in range(lines, width):
                out[site, state, line] = 1.0


@Kernel
def _tally(
    codes: np.ndarray,
    stamps: np.ndarray,
    memory: np.ndarray,
    distinct: np.ndarray,
    counts: np.ndarray,
    slots: np.ndarray,
) -> None:
    for site in range(len(codes)):
        used = 0
        for line in range(codes.shape[1]):
            code = codes[site, line]
            if stamps[code] != site + 1:
                stamps[code], memory[code], distinct[site, used] = site + 1, used, code
                used += 1
            slots[site, line] = memory[code]
            counts[site, memory[code]] += 1
