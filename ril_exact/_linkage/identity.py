"""The evidence that two samples are one line, and not two lines of the population.

Thinly read samples share few sites, but each site speaks for its whole stretch of chromosome. So where the
markers are in order and in phase, the samples need have no site in common.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._genetics.scheme import Scheme
from .._hmm.markov.passes import line_logliks, padded
from .._support.cells import cells_at
from ..calls import ADMITS, A, B, count_calls, rarer_allele
from ..cross import UNPLACED, Cross, chromosome_columns, soft_calls_of

_LEAST = 0.002  # of a window's best likelihood; a crossover may lie inside it
_WINDOWS, _WINDOW_CM, _STRETCH = 60, 2.0, 10  # on a chromosome without cM; with them; windows
_LENGTHS = 0.25 * 2.0 ** np.arange(5)  # Morgans that a chromosome without cM may have
_RAREST = 0.1  # of an allele's expected share
_DIFFERING = 0.1  # of the stretches of two sister lines
_LATEST = 6  # generation
_CELLS_AT_ONCE = 1 << 21
_NEIGHBOURS = 5


class Errors(NamedTuple):
    """How often a call is `wrong`, and how often a heterozygote's hard call is `hidden` as AA, or as BB."""

    wrong: float
    hidden: float


UNJUDGED = Errors(0.03, 0.3)  # ample, for sites that may be faulty


class Identity(ABC):
    """Of the samples of one cross, by their rows."""

    @abstractmethod
    def gains(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """For each pair, the log-likelihood of one line over that of two."""

    @abstractmethod
    def _patterns(self) -> np.ndarray:
        """Places x samples of numbers that are alike in samples of one line."""

    def nearest(self, rows: np.ndarray) -> np.ndarray:
        """Rows x a few other samples that look most alike."""
        patterns = self._patterns()
        patterns /= np.linalg.norm(patterns, axis=0) + 1e-6
        count, found = min(_NEIGHBOURS, patterns.shape[1] - 1), []
        for part in np.array_split(rows, 1 + len(rows) * patterns.shape[1] // _CELLS_AT_ONCE):
            alike = patterns[:, part].T @ patterns
            alike[np.arange(len(part)), part] = -np.inf
            found.append(np.argpartition(-alike, count - 1, axis=1)[:, :count])
        return np.concatenate(found)


class SiteBySite(Identity):
    """For markers in any order and phase. Linked ones count as if they were not, which overstates a gain."""

    def __init__(self, cross: Cross, columns: np.ndarray) -> None:
        codes, table = _evidence(cross, columns, UNJUDGED)
        counts = count_calls(cells_at(cross.calls, np.arange(len(codes)), columns), "marker")[:, A : B + 1]
        shares = (counts + 0.3) / (counts + 0.3).sum(axis=1, keepdims=True)
        self._shares, seen = shares.astype(np.float32), table.astype(np.float32)[codes]
        self._ratios = seen / np.einsum("lsg,sg->ls", seen, self._shares)[..., None]

    def gains(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.array(
            [
                np.log((self._ratios[one] * self._ratios[other] * self._shares) @ np.ones(3)).sum()
                for one, other in zip(first, second, strict=True)
            ]
        )

    def _patterns(self) -> np.ndarray:
        return np.einsum("lsg,sg->sl", self._ratios - 1, self._shares * np.arange(3, dtype=np.float32))


class _Windows(NamedTuple):
    """One chromosome: windows x genotypes x samples of `likelihoods`, and the gaps in Morgans if known."""

    likelihoods: np.ndarray
    gaps: np.ndarray | None


class AlongChromosomes(Identity):
    """For a cross that is coded by parent, whose markers are used if they segregate and have a place."""

    def __init__(self, cross: Cross, scheme: Scheme, errors: Errors = UNJUDGED) -> None:
        if scheme.has_generation and scheme.generation > _LATEST:  # thin reads hide the last heterozygotes
            scheme = scheme.at_generation(_LATEST)
        self._scheme, self._samples = scheme, len(cross.lines)
        self._chromosomes = list(_in_windows(cross, scheme, errors))
        unmapped = [own for own in self._chromosomes if own.gaps is None]
        length = max(
            _LENGTHS,
            key=lambda morgans: sum(
                self._logliks(own.likelihoods, self._moves(own, morgans)).sum() for own in unmapped
            ),
        )
        self._steps = [self._moves(own, length) for own in self._chromosomes]
        self._alone: dict[tuple[int, int, int], np.ndarray] = {}  # every sample's, by stretch

    def gains(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return self.gains_by_chromosome(first, second).sum(axis=0)

    def gains_by_chromosome(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.array(list(self._gains_in(first, second, None))).reshape(-1, len(first))

    def gains_over_sisters(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The same over two lines that are alike in most stretches, as those from one F4 plant are."""
        losses = (
            np.logaddexp(np.log1p(-_DIFFERING), np.log(_DIFFERING) - gains)
            for gains in self._gains_in(first, second, _STRETCH)
        )
        return -sum(losses, np.zeros(len(first)))

    def _gains_in(self, first: np.ndarray, second: np.ndarray, windows: int | None) -> Iterator[np.ndarray]:
        """In each stretch of that many windows, or each chromosome."""
        for number, ((likelihoods, _), moves) in enumerate(zip(self._chromosomes, self._steps, strict=True)):
            size = windows or len(likelihoods)
            for start in range(0, len(likelihoods), size):
                own, steps = likelihoods[start : start + size], moves[start : start + size - 1]
                if (alone := self._alone.get((number, start, size))) is None:
                    alone = self._alone[number, start, size] = self._logliks(own, steps)
                yield self._logliks(own[..., first] * own[..., second], steps) - alone[first] - alone[second]

    def _patterns(self) -> np.ndarray:
        from scipy.ndimage import gaussian_filter1d

        shares, parts = self._scheme.shares, [np.zeros((1, self._samples))]
        for likelihoods, _ in self._chromosomes:
            logs = 5 * gaussian_filter1d(np.log(likelihoods), 2, axis=0)  # about the sum over five windows
            chances = np.exp(logs - logs.max(axis=1, keepdims=True)) * shares[:, None]
            parts.append((np.arange(3) - shares @ np.arange(3)) @ chances / chances.sum(axis=1))
        return np.concatenate(parts, dtype=np.float32)

    def _moves(self, windows: _Windows, length: float) -> np.ndarray:
        count = len(windows.likelihoods)
        gaps = np.full(count - 1, length / count) if windows.gaps is None else windows.gaps
        return np.ascontiguousarray(self._scheme.transitions(gaps)[0])

    def _logliks(self, likelihoods: np.ndarray, moves: np.ndarray) -> np.ndarray:
        return line_logliks(padded(likelihoods), self._scheme.shares, moves)[: likelihoods.shape[2]]


def placed_columns(cross: Cross) -> np.ndarray:
    """Whether each marker has a chromosome and a position on it."""
    has_position = cross.markers.filter(["cm", "bp"]).notna().any(axis=1)
    return (has_position & (cross.markers["chr"] != UNPLACED)).to_numpy()


def _evidence(cross: Cross, columns: np.ndarray, errors: Errors) -> tuple[np.ndarray, np.ndarray]:
    """Samples x those columns of rows in a table of likelihoods, none of which is too sure."""
    rows = np.arange(len(cross.lines))
    if (soft := soft_calls_of(cross)) is None:
        codes, table = cells_at(cross.calls, rows, columns), ADMITS.astype(float)
        table[[A, B], 1] = errors.hidden
    else:
        soft = soft.selected(lambda cells: cells_at(cells, rows, columns)).straight()
        codes, table = soft.codes, soft.likelihoods.astype(float)
    return codes, errors.wrong + (1 - errors.wrong) * table


def _in_windows(cross: Cross, scheme: Scheme, errors: Errors) -> Iterator[_Windows]:
    counts = count_calls(cross.calls, "marker")
    segregates = rarer_allele(counts) > _RAREST * scheme.donor_share * counts[:, A:].sum(axis=1)
    is_used = segregates & placed_columns(cross)
    for own in chromosome_columns(cross).values():
        if not len(own := own[is_used[own]]):
            continue
        cm = cross.markers["cm"].to_numpy()[own]
        has_map = bool(np.isfinite(cm).all() and (np.diff(cm) >= 0).all() and np.ptp(cm))
        numbers = cm // _WINDOW_CM if has_map else np.arange(len(own)) * _WINDOWS // len(own)
        starts = np.unique(numbers, return_index=True)[1]
        codes, table = _evidence(cross, own, errors)
        logs = np.stack(
            [np.add.reduceat(np.log(column).take(codes), starts, axis=1).T for column in table.T], axis=1
        )
        middles = np.add.reduceat(cm, starts) / np.diff([*starts, len(own)])
        yield _Windows(
            np.maximum(np.exp(logs - logs.max(axis=1, keepdims=True)), _LEAST),
            np.maximum(np.diff(middles), _WINDOW_CM / 2) / 100 if has_map else None,
        )
