"""Quick moves among the maps of one chromosome. Their log-likelihoods compare only with each other."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._hmm.markov.chain import MarkovChain, markov_chain_of
from ..._hmm.observations import SiteMarkers
from ..._hmm.simd import LANES, aligned
from ..._hmm.solver import Solver
from ..._inference.gaps import padded_groups
from ..._inference.smoothing import strides
from ..._support.parallel import checkpoint
from .arrangement import Arrangement
from .walk_kernel import (
    BEYOND_ENDS,
    GRID,
    LEAST_EMISSION,
    ROW,
    WITHIN_COARSE,
    Lines,
    Room,
    State,
    Steps,
    take_steps,
)

GREEDY = 1e3  # a power of the likelihood that leaves the best place alone
_FINEST = 0.25  # crossovers among the lines that a unit has typed
_MOST_COARSE = 200  # gaps that get all their trial sites
_PATIENCE = 8  # sites
_CELLS_AT_ONCE = 500_000
_NONE = np.empty(0, np.intp)


class Walked(NamedTuple):
    """For each unit that moved, the sum of its expected `ranks`, and the nats for `linkage` at its best."""

    arrangement: Arrangement
    ranks: np.ndarray
    linkage: np.ndarray


class Walk:
    """Under the Markov form of the solver's model."""

    def __init__(self, solver: Solver, unit_of: np.ndarray) -> None:
        self.solver, count = solver, unit_of.max() + 1
        chains, rows = zip(*((markov_chain_of(model), own) for model, own in solver.groups), strict=True)
        lanes = np.concatenate([np.pad(own, (0, -len(own) % LANES), constant_values=-1) for own in rows])
        schemes = np.repeat(np.arange(len(rows)), [-(-len(own) // LANES) for own in rows])
        start = np.array([chain.shares for chain in chains], np.float32)[schemes.repeat(LANES)].T.copy()
        emissions, self._unlinked, typed = _emissions(solver, unit_of, lanes, start)
        exposure = sum(
            len(own) * chain.scheme.crossovers_per_morgan for chain, own in zip(chains, rows, strict=True)
        )
        table, weights = np.stack(list(map(_table, chains)), axis=1), (lanes >= 0).astype(np.float32)
        start = np.maximum(start, np.float32(LEAST_EMISSION))
        self._lines = Lines(emissions, start, weights, schemes, table, exposure, _FINEST / (exposure * typed))
        sites = 2 * count + len(WITHIN_COARSE) * min(count, _MOST_COARSE) + 2 * len(BEYOND_ENDS)
        self._room = Room(
            aligned((sites, 3, len(lanes)), np.float32),
            aligned((sites, len(chains), ROW), np.float32),
            np.empty(sites),
            np.empty(sites),
            np.empty(sites, np.intp),
            np.zeros(count, np.intp),
        )

    def refitted(self, arrangement: Arrangement, tolerance: float, passes: int = 40) -> Arrangement:
        """By EM, until about `tolerance` is left to gain. With no `passes` it is only scored."""
        steps = _steps([_NONE] * (passes + 1), tolerance=tolerance / 3 if passes else np.inf)
        return self._taken(arrangement, steps).arrangement

    def moved(
        self,
        arrangement: Arrangement,
        folds: list[np.ndarray],
        rng: np.random.Generator,
        power: float = 1.0,
        *,
        fits: float = 0.5,
        anywhere: bool = False,
    ) -> Walked:
        """Draw places for each fold of units in turn, by the likelihood to a `power`.

        Each fold is followed by so many steps of EM on average. A unit stays near its place, unless it may
        go `anywhere`.
        """
        after = np.diff((fits * np.arange(len(folds) + 1)).astype(int)).tolist()
        steps = _steps(
            [own for units, count in zip(folds, after, strict=True) for own in (units, *[_NONE] * count)]
        )
        patience = len(self._room.values) if anywhere else _PATIENCE
        return self._taken(
            arrangement, steps._replace(numbers=rng.random(len(steps.units)), power=power, patience=patience)
        )

    def _taken(self, arrangement: Arrangement, steps: Steps) -> Walked:
        checkpoint()
        places, bins = arrangement.places, arrangement.bins
        is_off = np.isnan(places)
        site_of = np.where(is_off, -1, np.searchsorted(bins, places))
        state = State(np.empty(len(self._room.values)), site_of, *np.zeros((2, len(places))))
        state.sites[: len(bins)] = bins
        loglik = take_steps(self._lines, steps, state, self._room, len(bins))
        found = Arrangement(arrangement.unit_of, np.where(site_of < 0, np.nan, state.sites[site_of]), loglik)
        return Walked(found, state.ranks, state.fits - self._unlinked)


def _steps(folds: list[np.ndarray], tolerance: float = -np.inf) -> Steps:
    bounds = np.array([0, *map(len, folds)]).cumsum()
    return Steps(np.concatenate(folds), bounds, np.empty(0), 1.0, 0, tolerance)


def _emissions(
    solver: Solver, unit_of: np.ndarray, lanes: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each cell's, over its largest. Also each unit's log-likelihood alone, and the share of typed cells."""
    count, typed = unit_of.max() + 1, 1.0
    members = padded_groups(unit_of, np.arange(len(unit_of)), count)
    emissions, unlinked = aligned((count, 3, len(lanes)), np.float32), np.empty(count)
    for first in range(0, count, height := 1 + _CELLS_AT_ONCE // len(lanes)):
        part = solver.pool(SiteMarkers.of(members[first : first + height]))[0].take(lanes, axis=2)
        part[..., lanes < 0] = 1
        own = emissions[first : first + height]
        np.maximum(part / np.maximum(part.max(axis=1, keepdims=True), 1e-300), LEAST_EMISSION, out=own)
        chances = np.einsum("ugl,gl->ul", own, start)
        unlinked[first : first + height] = np.log(chances).sum(axis=1)
        typed += np.count_nonzero(chances < 0.99)
    return emissions, unlinked, typed / (count * solver.n_lines)


@cache
def _table(chain: MarkovChain) -> np.ndarray:
    gaps = (np.arange(GRID + 2) / GRID) ** 2
    columns = np.column_stack([*(part.reshape(-1, 9) for part in chain.matrices(gaps)), strides(gaps, chain)])
    return np.pad(columns, ((0, 0), (0, ROW - columns.shape[1]))).astype(np.float32)
