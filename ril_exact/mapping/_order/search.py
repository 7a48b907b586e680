"""The search for one chromosome's order, under the Markov model, which is several times quicker."""

from typing import NamedTuple

import numpy as np

from ..._inference.chromosome import Chromosome
from ..._linkage.groups import framework_of
from ..._linkage.two_point import LINKED_LOD, Doses, every_pair, gap_for, recombinant_shares
from ..._observation.emissions import error_rate_from
from ..._support.parallel import checkpoint
from ...model import Model, as_markov
from .arrangement import Arrangement
from .moves import better, improve_segments
from .reinsertion import drawn_into_bins, random_folds
from .seriation import short_path, spectral_order
from .walk import GREEDY, Walk

MOST_UNITS = 6000  # of a refined map; of more, half as many shape it
_REGION = 5  # cM, that have a unit among those
_FRAMEWORK = 600  # units in a two-point start, which bounds its matrices
_START_ERROR_RATE, _LEAST_ERROR_RATE = 0.01, 1e-4
_ALIKE = 0.999  # the rank correlation of two starts, of which the likelier will do
_FOLDS = 6
_SETTLING_ROUNDS = 2
_WALK_ROUNDS, _WALK_CALLS = (16, 48), 6e6  # as many rounds as visit this many calls, within limits
_COOLING = (2, 3, 4, 6, 10, GREEDY, GREEDY)  # powers of the likelihood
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
        settled = self._settled(self.rough(), _SETTLING_ROUNDS)
        checkpoint(0.3)
        averaged, ranks = self._averaged(settled)
        # On a sparse map the walk may leave a higher peak than it finds.
        best = better(self._climbed(averaged), self._walk.refitted(settled, _ROUGH / 5))
        return Found(best, ranks, self._error_rate)

    def rough(self) -> Arrangement:
        """Right in the large, for a fraction of the work."""
        if self._count < 3:
            return Arrangement(self._unit_of, 0.1 * np.arange(self._count)).refitted(
                self._walk.solver, _ROUGH
            )
        return max((self._settled(start, 1) for start in self._starts()), key=lambda start: start.loglik)

    def refined(self, places: np.ndarray, is_dense: bool) -> Found:
        """From each marker's rough place. On a dense map, a climb to a peak would only fit noise."""
        means = np.bincount(self._unit_of, places) / np.bincount(self._unit_of)
        if self._count > MOST_UNITS:
            return self._crowded(means)
        start = improve_segments(
            self._walk, self._walk.refitted(Arrangement(self._unit_of, means), _ROUGH), _ROUGH
        )
        if is_dense:
            return Found(*self._averaged(start), self._error_rate)
        return Found(self._settled(start, _SETTLING_ROUNDS), means, self._error_rate)

    def _crowded(self, places: np.ndarray) -> Found:
        """A framework is refined, and each other unit is drawn into one of its bins.

        So many units, each put at its best, would gather by their errors and show false crossovers.
        """
        typed = np.count_nonzero(self._chromosome.calls, axis=0)[
            np.unique(self._unit_of, return_index=True)[1]
        ]
        best = np.argsort(-typed, kind="stable")[: MOST_UNITS // 2]
        units = np.union1d(best, framework_of(places / _REGION, typed, 0))
        markers = np.flatnonzero(np.isin(self._unit_of, units))
        own = self._unit_of[markers]
        search = Search(self._chromosome.take(markers), np.searchsorted(units, own), self._model, self._rng)
        # The rough map is too long for the same reason, so only its order is kept.
        found = search.refined(np.argsort(np.argsort(places[own])) / len(own), is_dense=True)
        framework = Arrangement(self._unit_of, np.full(self._count, np.nan)).moved(
            units, found.arrangement.places
        )
        filled = drawn_into_bins(self._walk.solver, framework, self._rng)
        return Found(filled, filled.places, found.error_rate)

    def _use_error_rate(self, rate: float) -> None:
        # With no room for errors, no marker could pass another on its way to a better place.
        self._error_rate = max(rate, _LEAST_ERROR_RATE)
        solver = self._chromosome.solver(as_markov(self._model).replace(error_rate=self._error_rate))
        self._walk = Walk(solver, self._unit_of)

    def _starts(self) -> list[Arrangement]:
        calls = self._chromosome.calls[:, np.unique(self._unit_of, return_index=True)[1]]
        doses = Doses.of_calls(calls, self._walk.solver.scheme)
        merit = doses.known.sum(axis=1) * self._rng.uniform(0.8, 1, self._count)
        framework = np.argsort(-merit, kind="stable")[:_FRAMEWORK]
        lods, correlation = every_pair(doses.at(framework), doses.at(framework))
        lods *= correlation >= 0
        linked = (lods > LINKED_LOD).sum(axis=1) > 1
        if 2 * linked.sum() > len(linked) > 3:  # an unlinked marker would capture the slowest mode
            framework, lods = framework[linked], lods[np.ix_(linked, linked)]
        recombinant = recombinant_shares(doses.at(framework), self._walk.solver.scheme)
        starts = [
            self._filled(framework[order], gap_for(recombinant[order[:-1], order[1:]]))
            for order in (short_path(recombinant), spectral_order(lods))
        ]
        ranks = [np.argsort(np.argsort(start.places, kind="stable")) for start in starts]
        return [better(*starts)] if abs(np.corrcoef(ranks[0], ranks[1])[0, 1]) > _ALIKE else starts

    def _filled(self, framework: np.ndarray, gaps: np.ndarray) -> Arrangement:
        empty = Arrangement(self._unit_of, np.full(self._count, np.nan))
        arrangement = self._walk.refitted(empty.moved(framework, np.cumsum([0, *gaps])), 1.0, passes=8)
        if not (rest := np.flatnonzero(np.isnan(arrangement.places))).size:
            return arrangement
        return self._reinserted(arrangement, np.array_split(rest, -(-len(rest) // _FRAMEWORK)))

    def _folds(self, rounds: int = 1) -> list[np.ndarray]:
        return [units for _ in range(rounds) for units in random_folds(self._count, _FOLDS, self._rng)]

    def _reinserted(self, arrangement: Arrangement, folds: list[np.ndarray]) -> Arrangement:
        return self._walk.moved(arrangement, folds, self._rng, GREEDY, fits=2, anywhere=True).arrangement

    def _settled(self, arrangement: Arrangement, rounds: int) -> Arrangement:
        have_segments_moved = True
        for _ in range(rounds):
            arrangement = self._walk.refitted(self._reinserted(arrangement, self._folds()), _ROUGH)
            if have_segments_moved:
                before, arrangement = arrangement, improve_segments(self._walk, arrangement, _ROUGH)
                have_segments_moved = arrangement is not before
        return arrangement

    def _averaged(self, arrangement: Arrangement) -> tuple[Arrangement, np.ndarray]:
        """Order by mean rank over a random walk among likely maps.

        Where the data leave a marker's place open, that misplaces fewer pairs than any one peak.
        """
        rounds = int(np.clip(min(_WALK_CALLS / self._chromosome.calls.size, self._count / 3), *_WALK_ROUNDS))
        for _ in range(2):
            if self._model.error_rate is None:
                evidence, solver = self._chromosome.evidence, self._walk.solver
                counts = evidence.call_counts(
                    solver, solver.code_counts(arrangement.columns, arrangement.gaps)
                )
                self._use_error_rate(error_rate_from(counts, self._model))
            arrangement = self._walk.moved(arrangement, self._folds(rounds // 8), self._rng).arrangement
        checkpoint(0.5)
        arrangement, ranks, _ = self._walk.moved(arrangement, self._folds(rounds - rounds // 4), self._rng)
        places = np.empty(self._count)
        places[np.argsort(ranks, kind="stable")] = np.sort(arrangement.places) + 2e-5 * np.arange(self._count)
        return self._walk.refitted(Arrangement(self._unit_of, places), _ROUGH / 5), ranks

    def _climbed(self, arrangement: Arrangement) -> Arrangement:
        for power in _COOLING:
            arrangement = self._walk.moved(arrangement, self._folds(), self._rng, power, fits=1).arrangement
        return self._walk.refitted(arrangement, _ROUGH / 5)
