"""Run a model on a population, with a sturdier chain for any line that needs one.

A reduced chain is fitted to plausible lines. One with dozens of switches in a few cM, such as a
mixed sample, can get a likelihood that is not positive. That line alone then moves to a chain
fitted to erratic lines, and failing that to the Markov model, which is always positive.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import product
from typing import TypeVar

import numpy as np

from .._genetics.scheme import Scheme
from ..errors import NumericalError
from ..model import Model, scheme_of, with_scheme
from .engine import TILE_BYTES, Edges, Engine, NotPositiveError, Slopes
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
    """`Engine`'s passes over all lines. Call them inside `run`, which deals with lines that fail.

    `schemes` has each line's, if they are not all the model's.
    """

    is_hasty = False  # a line that fails gets the Markov model at once, and not the slow, sturdy chain

    def __init__(
        self, model: Model, data: Observations, chain: Chain | None = None, schemes: np.ndarray | None = None
    ) -> None:
        self.model, self.scheme, self.data = model, scheme_of(model), data
        self.n_lines = len(data.codes)
        self.levels = np.full(self.n_lines, MARKOV if model.markov else USUAL)
        self._usual = chain
        self.groups: list[tuple[Model, np.ndarray]] = [(model, np.arange(self.n_lines))]
        if schemes is not None:
            rows: dict[Scheme, list[int]] = {}
            for row, scheme in enumerate(schemes.tolist()):
                rows.setdefault(scheme, []).append(row)
            self.groups = [(with_scheme(model, scheme), np.array(own)) for scheme, own in rows.items()]

    def run(self, compute: Callable[["Solver"], Result]) -> Result:
        """`compute(self)`, started afresh whenever a line has had to change chains."""
        while True:
            try:
                return compute(self)
            except NotPositiveError as failure:
                if (self.levels[failure.rows] == MARKOV).any():
                    raise
                self.levels[failure.rows] = MARKOV if self.is_hasty else self.levels[failure.rows] + 1
                del self._engines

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
        return _added([engine.slopes(columns, gaps) for engine in self._engines])

    def code_counts(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Codes x genotypes: how many cells with each code are expected to have each genotype."""
        counts, rows = np.zeros(self.data.table.shape), np.arange(self.n_lines)
        for lines, span, tile in self.posterior_tiles(columns, gaps):
            tally(self.data.for_kernels(), rows[lines], SiteMarkers.of(columns[span]), tile.copy(), counts)
        return counts

    def slopes_and_counts(self, columns: np.ndarray, gaps: np.ndarray) -> tuple[Slopes, np.ndarray]:
        """`slopes` and `code_counts`, from one pass if memory allows."""
        if 3 * 8 * len(columns) * self.n_lines > TILE_BYTES:
            return self.slopes(columns, gaps), self.code_counts(columns, gaps)
        counts = np.zeros(self.data.table.shape)

        def count(rows: np.ndarray, span: slice, tile: np.ndarray) -> None:
            tally(self.data.for_kernels(), rows, SiteMarkers.of(columns[span]), tile, counts)

        return _added([own.slopes(columns, gaps, partial(count, own.rows)) for own in self._engines]), counts

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[Rows, slice, np.ndarray]]:
        for engine in self._engines:
            for lines, span, tile in engine.posterior_tiles(columns, gaps):
                yield (lines if engine.n_lines == self.n_lines else engine.rows[lines]), span, tile

    def windows(
        self, columns: np.ndarray, gaps: np.ndarray, starts: np.ndarray, stops: np.ndarray
    ) -> WindowSlopes:
        """A function that scores replacements for sites `starts[i]` to `stops[i]`, with the rest held fixed.

        It takes window numbers, their new columns, their gaps (one more, for both flanks) and whether
        a failure is to raise rather than score -inf. Scores compare only within one window.
        """
        before, left = np.unique(starts, return_inverse=True)
        after, right = np.unique(len(columns) - stops, return_inverse=True)
        forward = [engine.states(columns, gaps, before) for engine in self._engines]
        backward = [engine.states(columns[::-1], gaps[::-1], after) for engine in self._engines]

        def score(windows: np.ndarray, inside: np.ndarray, new_gaps: np.ndarray, strict: bool) -> Slopes:
            flanked = np.full((len(inside), inside.shape[1] + 2, *inside.shape[2:]), -1)
            flanked[:, 1:-1] = inside
            edges = (
                Edges(one, left[windows], other, right[windows])
                for one, other in zip(forward, backward, strict=True)
            )
            return _added(
                [engine.window_slopes(flanked, new_gaps, next(edges), strict) for engine in self._engines]
            )

        return score

    @cached_property
    def _engines(self) -> list[Engine]:
        engines: list[Engine] = []
        for (model, lines), level in product(self.groups, (USUAL, STURDY, MARKOV)):
            if not (rows := lines[self.levels[lines] == level]).size:
                continue
            data = self.data if len(rows) == self.n_lines else self.data._replace(codes=self.data.codes[rows])
            scheme = scheme_of(model)
            if level == MARKOV:
                is_whole = data is self.data and scheme == self.scheme
                pool = self.pool if is_whole else Pool(data, scheme.shares > 0)
                engines.append(MarkovEngine(markov_chain_of(model), pool, rows))
            elif level == USUAL:
                engines.append(ExactEngine(self._usual or chain_of(model), scheme, data, rows))
            else:
                try:
                    engines.append(ExactEngine(sturdy_chain_of(model), scheme, data, rows))
                except NumericalError:  # no such chain is stable
                    self.levels[rows] = MARKOV
        return engines

    def _by_line(self, compute: Callable[[Engine], np.ndarray], axis: int) -> np.ndarray:
        parts = list(map(compute, self._engines))
        if len(parts) == 1:
            return parts[0]
        order = np.argsort(np.concatenate([engine.rows for engine in self._engines]))
        return np.concatenate(parts, axis=axis).take(order, axis=axis)


def _added(parts: list[Slopes]) -> Slopes:
    return Slopes(*(sum(terms[1:], terms[0]) for terms in zip(*parts, strict=True)))
