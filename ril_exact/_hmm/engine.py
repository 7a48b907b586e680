"""Forward and backward over a population, in bounded memory. Each kind of chain adds its compiled passes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._support.compile import helper
from .._support.parallel import checkpoint, jobs_or_cores
from .observations import SiteMarkers
from .simd import LANES

FORWARD, SLOPES, POSTERIOR, BOTH = range(4)  # what a sweep is for
TILE_BYTES = 16 << 20
# A posterior further below 0 than this shows that a chain's rank is too low; above it, it is set to 0.
_LOWEST_POSTERIOR = -1e-3
_KEYED_LINES = 16  # a seed gives keys to a multiple of this many, whatever the width of a vector
_LAST = np.empty(0, np.intp)


class NotPositiveError(ArithmeticError):
    """The chain gives the lines in these rows no positive probability."""

    def __init__(self, rows: np.ndarray) -> None:
        super().__init__(rows)
        self.rows = rows


class Slopes(NamedTuple):
    """A log-likelihood, its derivative in each interval (per Morgan), and the lines' squares of that."""

    loglik: np.ndarray
    gradient: np.ndarray
    information: np.ndarray


class Edges(NamedTuple):
    """Window w runs from state `forward[left[w]]` to `backward[right[w]]`, each of states x lines."""

    forward: np.ndarray
    left: np.ndarray
    backward: np.ndarray
    right: np.ndarray

    @classmethod
    def of_one(cls, forward: np.ndarray, backward: np.ndarray) -> "Edges":
        return cls(forward, only := np.zeros(1, np.intp), backward, only)


class Swept(NamedTuple):
    """Lines are padded to whole blocks. What was not asked for is empty."""

    logliks: np.ndarray  # windows x lines
    lowest: np.ndarray  # the same, of the lowest posterior before clipping at 0
    exits: (
        np.ndarray
    )  # of a single window: the states after its `stops`, or else that at which the sweep ended
    sums: np.ndarray  # windows x gaps x 2: the sum of the lines' derivatives, and of their squares
    posterior: np.ndarray  # of a single window: sites x genotypes x lines


class _Segment(NamedTuple):
    """The sites in `span` as one window, led by an untyped stand-in for the site before."""

    span: slice
    sites: SiteMarkers
    gaps: np.ndarray


class Engine(ABC):
    """Passes over sites, given as marker `columns` (-1 for an untyped place) and `gaps` in Morgans.

    `columns` may have a second axis, padded with -1, for several markers at each site. A chromosome of more
    sites than `longest` is cut in segments, at the price of one more forward pass. Every chain is reversible,
    so a backward state is the forward state of the reversed chromosome.
    """

    def __init__(self, rows: np.ndarray, start: np.ndarray, longest: int, window_sites: int) -> None:
        self.rows, self.n_lines = rows, len(rows)  # of its lines in the population
        self._longest, self._window_sites = max(longest, 1), window_sites
        self._stationary = np.tile(start[:, None], (1, 1, len(rows) + -len(rows) % LANES))

    @abstractmethod
    def _links(self, morgans: np.ndarray) -> Any:
        """The transitions across these gaps."""

    @abstractmethod
    def _sweep(
        self, mode: int, sites: SiteMarkers, links: Any, edges: Edges, first: int, stops: np.ndarray
    ) -> Swept:
        """Over windows of equal length, for the lines that the `edges` have, from line `first`."""

    @abstractmethod
    def _drawn(
        self, sites: SiteMarkers, links: Any, edges: Edges, keys: np.ndarray, numbers: np.ndarray
    ) -> np.ndarray:
        """Draws x sites x lines of calls, with a first of 0 for a failure. Updates the backward states."""

    @abstractmethod
    def _best(self, sites: SiteMarkers, links: Any) -> np.ndarray:
        """Sites x lines of calls, or 0 for a failure."""

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Each line's log-likelihood."""
        return self._forward(self._segments(*_merged(columns, gaps)[:2]))[1]

    def slopes(
        self, columns: np.ndarray, gaps: np.ndarray, see: Callable[[slice, np.ndarray], None] | None = None
    ) -> Slopes:
        """For all lines. Tied sites stay apart, since a derivative asks what parting them would do.

        `see` is shown slices of sites with their posteriors.
        """
        sums = np.empty((len(gaps) + 1, 2))
        for segment, links, edges, before in self._right_to_left(SiteMarkers.of(columns), gaps):
            out = self._checked(BOTH if see else SLOPES, segment.sites, links, edges)
            if see:
                see(segment.span, out.posterior[1:])
            sums[segment.span], edges.backward[:] = out.sums[0], out.exits
            if segment.span.stop == len(sums):
                loglik = (before + out.logliks[0, : self.n_lines]).sum()
        return Slopes(loglik, *sums[1:].T)

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[slice, slice, np.ndarray]]:
        """Slices of lines and of sites, with their posteriors as sites x genotypes x lines."""
        (sites, between, runs), done = _merged(columns, gaps), 0
        for (span, own, _), links, edges, _ in self._right_to_left(sites, between):
            asked = slice(*np.searchsorted(runs, [span.start, span.stop]))
            at = slice(1, None) if len(between) == len(gaps) else runs[asked] - span.start + 1
            width = LANES * max(
                jobs_or_cores(None), TILE_BYTES // ((asked.stop - asked.start) * 3 * LANES * 8)
            )
            for first in range(0, self.n_lines, width):
                lanes, count = slice(first, first + width), min(width, self.n_lines - first)
                part = Edges.of_one(edges.forward[..., lanes].copy(), edges.backward[..., lanes].copy())
                out = self._checked(POSTERIOR, own, links, part, first)
                edges.backward[..., lanes] = out.exits
                yield slice(first, first + count), asked, out.posterior[at][..., :count]
                done += count * (asked.stop - asked.start)
                checkpoint(done / (self.n_lines * len(columns)))

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Joint posterior draws of call codes, as draws x sites x lines."""
        (sites, between, runs), backward = _merged(columns, gaps), self._stationary.repeat(count, axis=0)
        keys = rng.integers(2**64, size=(count, self.n_lines + -self.n_lines % _KEYED_LINES), dtype=np.uint64)
        keys, parts = keys[:, : backward.shape[2]].copy(), list[np.ndarray]()
        numbers = np.flatnonzero(np.diff(runs, prepend=-1, append=-1)) - 1  # the last site of each run
        for (span, own, _), links, edges, _ in self._right_to_left(sites, between):
            drawn = self._drawn(own, links, edges._replace(backward=backward), keys, numbers[span.start :])
            self._raise_for(drawn[:, 0, : self.n_lines].min(axis=0) == 0)
            parts.insert(0, drawn[..., : self.n_lines])
            checkpoint(1 - span.start / len(columns))
        whole = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return whole if len(between) == len(gaps) else whole[:, runs]

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """The most probable call codes, as lines x sites."""
        sites, between, runs = _merged(columns, gaps)
        best = self._best(sites, self._links(between))[:, : self.n_lines]
        self._raise_for(best[0] == 0)
        return best[runs].T

    def states(self, columns: np.ndarray, gaps: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Forward states after the first `stops[i]` sites, for rising stops."""
        parts, state = list[np.ndarray](), self._stationary
        for span, sites, between in self._segments(SiteMarkers.of(columns), gaps):
            own = stops[(stops > span.start - (not parts)) & (stops <= span.stop)]
            edges, at = Edges.of_one(state, self._stationary), np.append(own, span.stop) - span.start
            exits = self._checked(FORWARD, sites, self._links(between), edges, stops=at).exits
            state = exits[-1:]
            parts.append(exits[:-1])
        return np.concatenate(parts)

    def window_slopes(self, columns: np.ndarray, gaps: np.ndarray, edges: Edges, strict: bool) -> Slopes:
        """Slopes of many windows at once, each with an untyped site at both ends for its `edges`.

        Log-likelihoods compare only between windows with the same edges, and are -inf where the chain fails,
        unless `strict`.
        """
        logliks, sums = np.empty((len(columns), self.n_lines)), np.empty((*gaps.shape, 2))
        batch = max(1, self._window_sites // columns.shape[1])
        for first in range(0, len(columns), batch):
            part = slice(first, first + batch)
            sites = SiteMarkers.of(columns[part].reshape(-1, *columns.shape[2:]))
            sides = edges._replace(left=edges.left[part], right=edges.right[part])
            out = self._sweep(SLOPES, sites, self._links(gaps[part].ravel()), sides, 0, _LAST)
            logliks[part], sums[part] = out.logliks[:, : self.n_lines], out.sums
        if not (finite := np.isfinite(logliks)).all():
            self._raise_for((~finite).sum(axis=0) * strict)
            logliks[~finite], sums[~finite.all(axis=1)] = -np.inf, 0.0
        return Slopes(logliks.sum(axis=1), sums[..., 0], sums[..., 1])

    def _segments(self, sites: SiteMarkers, gaps: np.ndarray) -> list[_Segment]:
        # If the extra pass is paid anyway, short segments stay in the cache.
        count, leads = len(gaps) + 1, np.concatenate([[0.0], gaps])
        length = count if count <= self._longest else -(-self._longest // 4)
        spans = [slice(start, min(start + length, count)) for start in range(0, count, length)]
        bounds = (
            np.concatenate([sites.bounds[span][:1], sites.bounds[span.start : span.stop + 1]])
            for span in spans
        )
        return [
            _Segment(span, SiteMarkers(sites.markers, own), leads[span])
            for span, own in zip(spans, bounds, strict=True)
        ]

    def _forward(self, segments: list[_Segment]) -> tuple[list[np.ndarray], np.ndarray]:
        """The states before and after each, and the lines' log-likelihoods."""
        states, logliks = [self._stationary], np.zeros(self.n_lines)
        for _, sites, gaps in segments:
            out = self._checked(FORWARD, sites, self._links(gaps), Edges.of_one(states[-1], self._stationary))
            states.append(out.exits)
            logliks += out.logliks[0, : self.n_lines]
        return states, logliks

    def _right_to_left(
        self, sites: SiteMarkers, gaps: np.ndarray
    ) -> Iterator[tuple[_Segment, Any, Edges, np.ndarray]]:
        """With the log-likelihoods of all segments but the last. The caller updates the backward state."""
        segments, backward = self._segments(sites, gaps), self._stationary.copy()
        states, logliks = self._forward(segments[:-1])
        for segment, state in zip(segments[::-1], states[::-1], strict=True):
            yield segment, self._links(segment.gaps), Edges.of_one(state, backward), logliks

    def _checked(
        self,
        mode: int,
        sites: SiteMarkers,
        links: Any,
        edges: Edges,
        first: int = 0,
        stops: np.ndarray = _LAST,
    ) -> Swept:
        out = self._sweep(mode, sites, links, edges, first, stops)
        self._raise_for(
            (~np.isfinite(out.logliks) | (out.lowest < _LOWEST_POSTERIOR))[0, : self.n_lines - first], first
        )
        return out

    def _raise_for(self, failed: np.ndarray, first: int = 0) -> None:
        if failed.any():
            raise NotPositiveError(self.rows[first + np.flatnonzero(failed)])


def _merged(columns: np.ndarray, gaps: np.ndarray) -> tuple[SiteMarkers, np.ndarray, np.ndarray]:
    """With each run of tied sites as one. Also gives each site's run."""
    (markers, bounds), is_open = SiteMarkers.of(columns), np.concatenate([[True], gaps > 0, [True]])
    return SiteMarkers(markers, bounds[is_open]), gaps[is_open[1:-1]], is_open[:-1].cumsum() - 1


@helper
def uniform(key: np.uint64, site: int) -> float:
    """By SplitMix64. It depends on a draw's and a line's `key` and on the site alone, not on who asks."""
    value = key + np.uint64(site + 1) * np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((value ^ (value >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53
