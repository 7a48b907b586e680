"""Refit many local changes to a map at once, reusing the forward and backward vectors outside each."""

import numpy as np

from ..._hmm.engine import Slopes
from ..._hmm.solver import Solver
from ..._inference.optimiser import MOST_PASSES, Optimum, maximise

FLANK = 2  # sites on each side of a change whose distances are refitted with it
TOLERANCE = 1e-4  # nats
OPEN_GAP = 1e-3  # Morgans; from a tie, a search takes many passes to find a crossover


class Windows:
    """Stretches of `span` sites from `firsts`, and `flank` more on each side. The rest of the map is held."""

    def __init__(
        self, solver: Solver, columns: np.ndarray, gaps: np.ndarray, firsts: np.ndarray, span: int, flank: int
    ) -> None:
        self._firsts, self.width = firsts, (width := min(span + 2 * flank, len(columns)))
        self.starts = starts = np.clip(firsts - flank, 0, len(columns) - width)
        self._score = solver.windows(columns, gaps, starts, starts + width)
        self.sites = starts[:, None] + np.arange(width)
        self._columns, self._count = columns, len(columns)
        # A place before the first site and one after the last give every window two flanks.
        self._places = np.concatenate([[0.0], np.cumsum([0.0, *gaps]), [gaps.sum()]])

    def current(self) -> Optimum:
        """Each window's gaps and score as the map stands."""
        every = np.arange(len(self.starts))
        gaps = self.gaps_for(every, self.places(self.sites))
        return Optimum(gaps, self._score(every, self._columns[self.sites], gaps, True).loglik, converged=True)

    def gaps_for(self, windows: np.ndarray, places: np.ndarray) -> np.ndarray:
        """The gaps between flanks and contents, were the contents to keep these places in any order."""
        starts = self.starts[windows, None]
        flanked = np.hstack([self._places[starts], places, self._places[starts + self.width + 1]])
        return self._without_outer_gaps(windows, abs(np.diff(flanked)))

    def places(self, sites: np.ndarray) -> np.ndarray:
        return self._places[sites + 1]

    def refit(
        self,
        windows: np.ndarray,
        inside: np.ndarray,
        start: np.ndarray,
        tolerance: float,
        passes: int = MOST_PASSES,
    ) -> Optimum:
        """The best gaps for new contents `inside` of those windows. They may hold any number of sites."""
        strict = True

        def evaluate(problems: np.ndarray, gaps: np.ndarray) -> Slopes:
            nonlocal strict
            slopes, strict = self._score(windows[problems], inside[problems], gaps, strict), False
            return slopes

        optimum = maximise(evaluate, start, tolerance, passes)
        return optimum._replace(gaps=self._without_outer_gaps(windows, optimum.gaps))

    def permuted(self, windows: np.ndarray, patterns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each of those windows once for each pattern, and its sites with the span in that order."""
        sites, firsts = (
            self.sites[windows, None].repeat(len(patterns), axis=1),
            self._firsts[windows, None, None],
        )
        slots = firsts - sites[:, :1, :1] + np.arange(patterns.shape[1])
        np.put_along_axis(sites, slots, firsts + patterns, axis=2)
        return windows.repeat(len(patterns)), sites.reshape(-1, self.width)

    def rearranged(
        self, windows: np.ndarray, sites: np.ndarray, tolerance: float, passes: int = MOST_PASSES
    ) -> Optimum:
        """`refit` with the map's own `sites` as contents."""
        start = self.gaps_for(windows, self.places(sites))
        return self.refit(windows, self._columns[sites], np.maximum(start, OPEN_GAP), tolerance, passes)

    def _without_outer_gaps(self, windows: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        gaps[self.starts[windows] == 0, 0] = 0.0
        gaps[self.starts[windows] + self.width == self._count, -1] = 0.0
        return gaps
