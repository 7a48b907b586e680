"""One chromosome for the Markov passes, and the steps of EM that fit its gaps."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._genetics.map_functions import places_of
from .._hmm.markov.chain import MarkovChain, markov_chain_of
from .._hmm.markov.passes import Emissions, Passes, normalised, spans
from .._hmm.simd import padded
from ..model import Model
from .chromosome import Chromosome
from .smoothing import SLOW, SPARSE, Smoothing, hastened, shared, spacing_of, step_factors, stretches

_SPARSE_STEPS = 4
_RUNS_A_CROSSOVER, _FEWEST_RUNS, _LONGEST_RUN = 4, 500, 32
_LEAST_EMISSION = 1e-12  # of a run; a crossover inside one may speak against every genotype


class Track(NamedTuple):
    """Sites x 3 x lines of `emissions`, the `weights` of the lines that count, and the sites' `spacing`.

    `heard` marks the sites that say anything of their place, if not all do.
    """

    chain: MarkovChain
    emissions: Emissions
    weights: np.ndarray
    spacing: np.ndarray
    heard: np.ndarray | None = None

    @classmethod
    def of(
        cls, chromosome: Chromosome, model: Model, spacing: np.ndarray, rows: np.ndarray | None = None
    ) -> "Track":
        rows = np.arange(len(chromosome.lines)) if rows is None else rows
        emissions = chromosome.evidence.emissions(model, rows)
        return cls(
            markov_chain_of(model), emissions, padded(np.ones(len(rows))), spacing, chromosome.columns >= 0
        )

    @property
    def exposure(self) -> float:
        """The population's crossovers per Morgan."""
        return float(self.weights.sum() * self.chain.scheme.crossovers_per_morgan)

    def passes(self, gaps: np.ndarray) -> Passes:
        return Passes(self.emissions, self.chain, gaps)

    def gradient(self, gaps: np.ndarray, starts: list[np.ndarray] | None = None) -> np.ndarray:
        return self.passes(gaps).gradient(self.weights, starts)

    def fitted(
        self,
        gaps: np.ndarray,
        smoothing: Smoothing,
        steps: int,
        gradient: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> np.ndarray:
        """Steps of EM, each followed by sharing, along the Markov model's `gradient` or another.

        EM is slow on wide gaps. They take longer strides, and a sparse map, on which steps are cheap, gets
        more of them.
        """
        gradient, exposure = gradient or partial(self.gradient, starts=[]), self.exposure
        steps *= _SPARSE_STEPS if gaps.sum() > SPARSE * len(gaps) else 1
        for _ in range(steps if len(gaps) and exposure else 0):
            factors = hastened(
                step_factors(gradient(gaps), exposure), stretches(gaps, self.heard), self.chain
            )
            gaps = shared(gaps * factors, exposure, self.spacing, smoothing, self.heard)
        return gaps

    def pooled(self, length: float, gaps: np.ndarray | None = None) -> tuple["Track", np.ndarray]:
        """With runs of sites as one, where so few crossovers fall on `length` Morgans that little is lost.

        Also gives the site that stands for each run. With `gaps`, no run reaches across a wide one.
        """
        sites, _, lines = self.emissions.shape
        size = int(min(sites / max(_RUNS_A_CROSSOVER * self.exposure * length, _FEWEST_RUNS), _LONGEST_RUN))
        if size < 2:
            return self._replace(emissions=self.emissions[:]), np.arange(sites)
        runs = []
        for span in spans(sites, lines, size):
            part = self.emissions[span]
            runs.append(part[::size].copy())
            for member in range(1, size):
                runs[-1][: len(part[member::size])] *= part[member::size]
        firsts = np.arange(0, sites, size)
        middles = (firsts + np.minimum(firsts + size, sites)) // 2
        emissions = np.concatenate(runs)
        if gaps is not None:
            places = places_of(gaps)
            is_far = abs(places - places[middles].repeat(size)[:sites]) > SLOW
            for run in np.unique(np.flatnonzero(is_far) // size):
                members = firsts[run] + np.flatnonzero(~is_far[firsts[run] : firsts[run] + size])
                emissions[run] = self.emissions[members].prod(axis=0)
        emissions = np.maximum(normalised(emissions + 1e-300), _LEAST_EMISSION)
        return Track(
            self.chain, emissions, self.weights, spacing_of(places_of(self.spacing)[middles])
        ), middles
