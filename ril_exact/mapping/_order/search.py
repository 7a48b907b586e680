"""The search for one chromosome's order, under the Markov model, which is several times quicker."""

from typing import NamedTuple

import numpy as np

from ..._inference.chromosome import Chromosome
from ..._linkage.two_point import LINKED_LOD, Doses, every_pair, gap_for, recombinant_shares
from ..._observation.emissions import error_rate_from
from ..._support.parallel import checkpoint
from ...model import Model, as_markov
from .arrangement import Arrangement
from .moves import better, improve_segments
from .polishing import polish
from .reinsertion import random_folds, scan, walked
from .seriation import short_path, spectral_order

_FRAMEWORK = 600  # units in a two-point start, which bounds its matrices
_START_ERROR_RATE, _LEAST_ERROR_RATE = 0.01, 1e-4
_FOLDS = 6
_SETTLING_ROUNDS = 3
_WALK_ROUNDS, _WALK_CALLS = (16, 48), 6e6  # as many rounds as visit this many calls, within limits
_ROUGH = 0.1  # nats


class Found(NamedTuple):
    """An arrangement, each unit's mean rank among likely ones, and the error rate used."""

    arrangement: Arrangement
    ranks: np.ndarray
    error_rate: float


class Search:
    """If the model has no error rate, one is estimated along the way."""

    def __init__(
        self, chromosome: Chromosome, unit_of: np.ndarray, model: Model, rng: np.random.Generator
    ) -> None:
        self._chromosome, self._unit_of, self._model, self._rng = chromosome, unit_of, model, rng
        self._count = unit_of.max() + 1
        self._use_error_rate(_START_ERROR_RATE if model.error_rate is None else model.error_rate)

    def run(self) -> Found:
        if self._count < 3:
            places = 0.1 * np.arange(self._count)
            return Found(Arrangement(self._unit_of, places), places, self._error_rate)
        settled = max(map(self._settled, self._starts()), key=lambda start: start.loglik)
        checkpoint(0.3)
        averaged, ranks = self._averaged(settled)
        # On a sparse map the walk may leave a higher peak than it finds.
        best = better(averaged, settled.refitted(self._solver, _ROUGH))
        return Found(polish(self._solver, best, self._rng, _ROUGH / 5, rounds=3), ranks, self._error_rate)

    def rough(self) -> Arrangement:
        """Right in the large, for a fraction of the work."""
        if self._count < 3:
            return Arrangement(self._unit_of, 0.1 * np.arange(self._count)).refitted(self._solver, _ROUGH)
        starts = (self._settled(start, rounds=1) for start in self._starts())
        return max(starts, key=lambda start: start.loglik)

    def refined(self, places: np.ndarray, is_dense: bool) -> Found:
        """From each marker's rough place. On a dense map, a climb to a peak would only fit noise."""
        means = np.bincount(self._unit_of, places) / np.bincount(self._unit_of)
        start = Arrangement(self._unit_of, means).refitted(self._solver, 1.0, passes=4)
        if is_dense:
            return Found(*self._averaged(improve_segments(self._solver, start, _ROUGH)), self._error_rate)
        return Found(polish(self._solver, start, self._rng, _ROUGH / 5, rounds=3), means, self._error_rate)

    def _use_error_rate(self, rate: float) -> None:
        # With no room for errors, no marker could pass another on its way to a better place.
        self._error_rate = max(rate, _LEAST_ERROR_RATE)
        self._solver = self._chromosome.solver(as_markov(self._model).replace(error_rate=self._error_rate))

    def _starts(self) -> list[Arrangement]:
        calls = self._chromosome.calls[:, np.unique(self._unit_of, return_index=True)[1]]
        doses = Doses.of_calls(calls, self._solver.scheme)
        merit = doses.known.sum(axis=1) * self._rng.uniform(0.8, 1, self._count)
        framework = np.argsort(-merit, kind="stable")[:_FRAMEWORK]
        lods, correlation = every_pair(doses.at(framework), doses.at(framework))
        lods *= correlation >= 0
        linked = (lods > LINKED_LOD).sum(axis=1) > 1
        if 2 * linked.sum() > len(linked) > 3:  # an unlinked marker would capture the slowest mode
            framework, lods = framework[linked], lods[np.ix_(linked, linked)]
        recombinant = recombinant_shares(doses.at(framework), self._solver.scheme)
        return [
            self._filled(framework[order], gap_for(recombinant[order[:-1], order[1:]]))
            for order in (short_path(recombinant), spectral_order(lods))
        ]

    def _filled(self, framework: np.ndarray, gaps: np.ndarray) -> Arrangement:
        empty = Arrangement(self._unit_of, np.full(self._count, np.nan))
        arrangement = empty.moved(framework, np.cumsum([0, *gaps])).refitted(self._solver, 1.0, passes=8)
        rest = np.flatnonzero(np.isnan(arrangement.places))
        for first in range(0, len(rest), _FRAMEWORK):
            arrangement = self._reinserted(arrangement, rest[first : first + _FRAMEWORK])
        return arrangement

    def _reinserted(self, arrangement: Arrangement, units: np.ndarray) -> Arrangement:
        places = scan(self._solver, arrangement, units).best
        return arrangement.moved(units, places).refitted(self._solver, _ROUGH, passes=2)

    def _settled(self, arrangement: Arrangement, rounds: int = _SETTLING_ROUNDS) -> Arrangement:
        for _ in range(rounds):
            for units in random_folds(self._count, _FOLDS, self._rng):
                arrangement = self._reinserted(arrangement, units)
            arrangement = improve_segments(self._solver, arrangement.refitted(self._solver, _ROUGH), _ROUGH)
        return arrangement

    def _averaged(self, arrangement: Arrangement) -> tuple[Arrangement, np.ndarray]:
        """Order by mean rank over a random walk among likely maps.

        Where the data leave a marker's place open, that misplaces fewer pairs than any one peak.
        """
        rounds = int(np.clip(min(_WALK_CALLS / self._chromosome.calls.size, self._count / 3), *_WALK_ROUNDS))
        ranks = np.zeros(self._count)
        for round in range(rounds):
            if self._model.error_rate is None:
                counts = self._chromosome.evidence.call_counts(
                    self._solver, arrangement.columns, arrangement.gaps
                )
                self._use_error_rate(error_rate_from(counts, self._model))
            for fold, units in enumerate(random_folds(self._count, _FOLDS, self._rng)):
                arrangement, expected = walked(self._solver, arrangement, units, self._rng)
                arrangement = arrangement.stepped(self._solver) if fold % 2 else arrangement
                ranks[units] += expected * (round >= rounds // 4)
            checkpoint(0.3 + 0.5 * round / rounds)
        places = np.empty(self._count)
        places[np.argsort(ranks, kind="stable")] = np.sort(arrangement.places) + 2e-5 * np.arange(self._count)
        return Arrangement(self._unit_of, places).refitted(self._solver, _ROUGH / 5, passes=40), ranks
