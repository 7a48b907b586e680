"""A candidate map during a search: a place for each unit, where units at one place form a bin."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._genetics.map_functions import places_of
from ..._hmm.solver import Solver
from ..._inference.gaps import MERGED, padded_groups, refit
from ..._inference.optimiser import MOST_PASSES


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A unit is a set of markers with the same calls, which always move together.

    Attributes
    ----------
    unit_of
        Each marker's unit.
    places
        Each unit's place in Morgans, or NaN while it is off the map.
    """

    unit_of: np.ndarray
    places: np.ndarray
    loglik: float = -np.inf

    @cached_property
    def bins(self) -> np.ndarray:
        """The distinct places."""
        return np.unique(self.places[~np.isnan(self.places)])

    @property
    def gaps(self) -> np.ndarray:
        return np.diff(self.bins)

    @cached_property
    def columns(self) -> np.ndarray:
        return self.columns_at(self.bins)

    def columns_at(self, sites: np.ndarray) -> np.ndarray:
        """Sites x members of marker columns, for sorted sites that include every bin."""
        places = self.places[self.unit_of]
        markers = np.flatnonzero(~np.isnan(places))
        return padded_groups(np.searchsorted(sites, places[markers]), markers, len(sites))

    def members(self, units: np.ndarray) -> np.ndarray:
        """Units x members of marker columns."""
        row_of = np.full(len(self.places), -1)
        row_of[units] = np.arange(len(units))
        markers = np.flatnonzero(row_of[self.unit_of] >= 0)
        return padded_groups(row_of[self.unit_of[markers]], markers, len(units))

    def moved(self, units: np.ndarray, places: np.ndarray | float) -> Arrangement:
        changed = self.places.copy()
        changed[units] = places
        return Arrangement(self.unit_of, changed)

    def reordered(self, order: np.ndarray, gaps: np.ndarray) -> Arrangement:
        """With the bins in this order and these gaps. Bins that end up together merge."""
        new = np.full(len(order) + 1, np.nan)  # NaN sorts last, so units off the map stay off
        new[order] = places_of(np.where(gaps < MERGED, 0.0, gaps))
        return Arrangement(self.unit_of, new[np.searchsorted(self.bins, self.places)])

    def refitted(self, solver: Solver, tolerance: float, passes: int = MOST_PASSES) -> Arrangement:
        fit = refit(solver, self.columns, self.gaps, tolerance, passes)
        return replace(self.reordered(np.arange(len(self.bins)), fit.gaps), loglik=fit.loglik)
