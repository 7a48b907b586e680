"""Run a model on a population, with a sturdier chain for any line that needs one.

A reduced chain is fitted to plausible lines. One with dozens of switches in a few cM, such as a
mixed sample, can get a likelihood that is not positive. That line alone then moves to a chain
fitted to erratic lines, and failing that to the Markov model, which is always positive.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..errors import NumericalError
from ..model import Model, scheme_of
from .engine import Edges, Engine, NotPositiveError, Slopes
from .exact.chain import Chain
from .exact.engine import ExactEngine
from .exact.ranks import chain_of, sturdy_chain_of
from .markov.chain import markov_chain_of
from .markov.engine import MarkovEngine
from .observations import Observations, Pool, SiteMarkers, tally
from .simd import LANES, aligned

Result = TypeVar("Result")
Rows = slice | np.ndarray
WindowSlopes = Callable[[np.ndarray, np.ndarray, np.ndarray, bool], Slopes]

USUAL, STURDY, MARKOV = range(3)


class Solver:
    """`Engine`'s passes over all lines. Call them inside `run`, which deals with lines that fail."""

    def __init__(self, model: Model, data: Observations, chain: Chain | None = None) -> None:
        self.model, self.scheme, self.data = model, scheme_of(model), data
        self.n_lines = len(data.codes)
        self.levels = np.full(self.n_lines, MARKOV if model.markov else USUAL)
        self._usual = chain

    def run(self, compute: Callable[["Solver"], Result]) -> Result:
        """`compute(self)`, started afresh whenever a line has had to change chains."""
        while True:
            try:
                return compute(self)
            except NotPositiveError as failure:
                if (self.levels[failure.rows] == MARKOV).any():
                    raise
                self.levels[failure.rows] += 1
                del self._groups

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        return self._by_line(lambda engine: engine.loglik(columns, gaps), axis=0)

    def posterior(self, columns: np.ndarray, gaps: np.ndarray, *, in_blocks: bool = False) -> np.ndarray:
        """Sites x genotypes x lines, which `in_blocks` pads for a kernel."""
        whole = aligned((len(columns), 3, self.n_lines + -self.n_lines % LANES * in_blocks))
        whole[..., self.n_lines :] = 1 / 3
        for lines, span, tile in self.posterior_tiles(columns, gaps):
            if tile.shape == whole.shape and not in_blocks:
                return tile
            whole[span, :, lines] = tile
        return whole

    @cached_property
    def pool(self) -> Pool:
        return Pool(self.data, self.scheme.shares > 0)

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        return self._by_line(lambda engine: engine.draws(columns, gaps, count, rng), axis=2)

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        return self._by_line(lambda engine: engine.best_sequences(columns, gaps), axis=0)

    def slopes(self, columns: np.ndarray, gaps: np.ndarray) -> Slopes:
        return _added(self._each(lambda _, engine: engine.slopes(columns, gaps)))

    def code_counts(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Codes x genotypes: how many cells with each code are expected to have each genotype."""
        counts, rows = np.zeros(self.data.table.shape), np.arange(self.n_lines)
        for lines, span, tile in self.posterior_tiles(columns, gaps):
            tally(self.data.for_kernels(), rows[lines], SiteMarkers.of(columns[span]), tile.copy(), counts)
        return counts

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[Rows, slice, np.ndarray]]:
        for rows, engine in self._groups:
            with _renumbered(rows):
                for lines, span, tile in engine.posterior_tiles(columns, gaps):
                    yield (lines if len(rows) == self.n_lines else rows[lines]), span, tile

    def windows(
        self, columns: np.ndarray, gaps: np.ndarray, starts: np.ndarray, stops: np.ndarray
    ) -> WindowSlopes:
        """A function that scores replacements for sites `starts[i]` to `stops[i]`, with the rest held fixed.

        It takes window numbers, their new columns, their gaps (one more, for both flanks) and whether
        a failure is to raise rather than score -inf. Scores compare only within one window.
        """
        before, left = np.unique(starts, return_inverse=True)
        after, right = np.unique(len(columns) - stops, return_inverse=True)
        states = self._each(
            lambda _, engine: (
                engine.states(columns, gaps, before),
                engine.states(columns[::-1], gaps[::-1], after),
            )
        )

        def score(windows: np.ndarray, inside: np.ndarray, new_gaps: np.ndarray, strict: bool) -> Slopes:
            flanked = np.full((len(inside), inside.shape[1] + 2, *inside.shape[2:]), -1)
            flanked[:, 1:-1] = inside
            edges = [Edges(forward, left[windows], backward, right[windows]) for forward, backward in states]
            return _added(
                self._each(lambda i, engine: engine.window_slopes(flanked, new_gaps, edges[i], strict))
            )

        return score

    @cached_property
    def _groups(self) -> list[tuple[np.ndarray, Engine]]:
        groups: list[tuple[np.ndarray, Engine]] = []
        for level in (USUAL, STURDY, MARKOV):
            if not (rows := np.flatnonzero(self.levels == level)).size:
                continue
            data = self.data if len(rows) == self.n_lines else self.data._replace(codes=self.data.codes[rows])
            if level == MARKOV:
                pool = self.pool if data is self.data else Pool(data, self.scheme.shares > 0)
                groups.append((rows, MarkovEngine(markov_chain_of(self.model), pool, len(rows))))
            elif (chain := self._chain(level)) is None:
                self.levels[rows] = MARKOV
            else:
                groups.append((rows, ExactEngine(chain, self.scheme, data)))
        return groups

    def _chain(self, level: int) -> Chain | None:
        if level == USUAL:
            return self._usual or chain_of(self.model)
        with suppress(NumericalError):  # none is stable
            return sturdy_chain_of(self.model)
        return None

    def _each(self, compute: Callable[[int, Engine], Result]) -> list[Result]:
        results = []
        for index, (rows, engine) in enumerate(self._groups):
            with _renumbered(rows):
                results.append(compute(index, engine))
        return results

    def _by_line(self, compute: Callable[[Engine], np.ndarray], axis: int) -> np.ndarray:
        parts = self._each(lambda _, engine: compute(engine))
        if len(parts) == 1:
            return parts[0]
        order = np.argsort(np.concatenate([rows for rows, _ in self._groups]))
        return np.concatenate(parts, axis=axis).take(order, axis=axis)


@contextmanager
def _renumbered(rows: np.ndarray) -> Iterator[None]:
    try:
        yield
    except NotPositiveError as failure:
        raise NotPositiveError(rows[failure.rows]) from None


def _added(parts: list[Slopes]) -> Slopes:
    return (
        parts[0]
        if len(parts) == 1
        else Slopes(*(np.sum(terms, axis=0) for terms in zip(*parts, strict=True)))
    )
