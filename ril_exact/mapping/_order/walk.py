"""A random walk among likely maps, under the Markov model.

It takes hundreds of small steps on each chromosome, so it keeps each unit's emissions and runs on the light
passes of `chain.messages` and not on the engine.
"""

from math import log

import numpy as np

from ..._hmm.exact.kernels import Observations
from ..._hmm.markov.chain import MarkovChain
from ..._hmm.markov.passes import Passes, padded
from ..._hmm.simd import LANES, aligned, exponent, greater, load, mantissa, product, splat, store, total
from ..._inference.smoothing import step_factors
from ..._support.compile import Kernel
from .arrangement import Arrangement
from .reinsertion import Scan, nearby_trials, trial_sites, trial_widths

_LEAST = 1e-30  # of the likeliest genotype; eight such factors do not underflow
_GROUP = 4  # blocks multiplied before rescaling
_NARROWEST, _WIDEST = 1e-5, 1.0  # Morgans


class Walk:
    """`places` has each unit's, in Morgans."""

    def __init__(self, chain: MarkovChain, data: Observations, start: Arrangement) -> None:
        self._chain, self._unit_of, self.places = chain, start.unit_of, start.places.copy()
        self._weights = padded(np.ones(len(data.codes)))
        self.observe(data)

    def observe(self, data: Observations) -> None:
        """Take the calls' probabilities anew."""
        markers = np.ones((data.codes.shape[1], 3, len(self._weights)))
        markers[..., : len(data.codes)] = data.table.take(data.codes.T, axis=0).transpose(0, 2, 1)
        self._emissions = _pooled(markers, self._unit_of, len(self.places))

    def step(self, units: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw new places for these units, given the others. Gives their expected ranks among all."""
        ordered = np.sort(self.places)
        sites = trial_sites(np.unique(ordered))
        at = np.searchsorted(sites, self.places)
        trials, at[units] = nearby_trials(sites, self.places[units]), -1
        emissions = _pooled(self._emissions, at, len(sites))
        for span, others in self._passes(emissions, np.diff(sites)).others():
            emissions[span] *= others
        logliks = np.empty(trials.shape)
        _score(self._emissions, units, emissions, trials[:, 0].copy(), logliks)
        found = Scan(sites[trials], logliks, trial_widths(sites)[trials])
        ranks = (np.searchsorted(ordered, sites) + np.searchsorted(ordered, sites, "right")) / 2
        self.places[units] = found.drawn(rng)
        self._refit()
        return (found.probabilities * ranks[trials]).sum(axis=1)

    def _refit(self) -> None:
        """One step of EM. Units between which next to nothing is left become a bin."""
        bins, at = np.unique(self.places, return_inverse=True)
        gaps = np.diff(bins)
        gradient = self._passes(_pooled(self._emissions, at, len(bins)), gaps).gradient(self._weights)
        gaps *= step_factors(gradient, self._weights.sum() * self._chain.switch_rate)
        self.places = np.append(0, np.cumsum(np.minimum(gaps, _WIDEST) * (gaps > _NARROWEST)))[at]

    def _passes(self, emissions: np.ndarray, gaps: np.ndarray) -> Passes:
        return Passes(emissions, self._chain.frequencies, *self._chain.matrices(gaps))


def _pooled(emissions: np.ndarray, targets: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` sites, in proportion to the product of the emissions whose target it is."""
    out = aligned((count, *emissions.shape[1:]))
    _pool(emissions, targets, out)
    return out


@Kernel
def _pool(emissions: np.ndarray, targets: np.ndarray, out: np.ndarray) -> None:
    blocks = out.shape[2] // LANES
    for row in range(len(out) * 3 * blocks):
        store(out, row, splat(1.0))
    for item in range(len(targets)):
        for block in range(blocks if targets[item] >= 0 else 0):
            own, to = 3 * blocks * item + block, 3 * blocks * targets[item] + block
            aa = load(out, to) * load(emissions, own)
            ab = load(out, to + blocks) * load(emissions, own + blocks)
            bb = load(out, to + 2 * blocks) * load(emissions, own + 2 * blocks)
            scale = 1.0 / greater(aa + ab + bb, 1e-300)
            store(out, to, greater(aa * scale, _LEAST))
            store(out, to + blocks, greater(ab * scale, _LEAST))
            store(out, to + 2 * blocks, greater(bb * scale, _LEAST))


@Kernel
def _score(
    emissions: np.ndarray, units: np.ndarray, genotypes: np.ndarray, firsts: np.ndarray, out: np.ndarray
) -> None:
    """Each unit's log-likelihood, but for a constant, at the sites from its first. Normalises `genotypes`."""
    blocks = genotypes.shape[2] // LANES
    for site in range(len(genotypes)):
        for row in range(3 * blocks * site, 3 * blocks * site + blocks):
            scale = 1.0 / (
                load(genotypes, row) + load(genotypes, row + blocks) + load(genotypes, row + 2 * blocks)
            )
            for at in range(row, row + 3 * blocks, blocks):
                store(genotypes, at, load(genotypes, at) * scale)
    for unit in range(len(units)):
        own = 3 * blocks * units[unit]
        for trial in range(out.shape[1]):
            there, value, powers = 3 * blocks * (firsts[unit] + trial), splat(1.0), splat(0.0)
            for block in range(blocks):
                chance = load(genotypes, there + block) * load(emissions, own + block)
                for row in range(block + blocks, 3 * blocks, blocks):
                    chance += load(genotypes, there + row) * load(emissions, own + row)
                value *= chance
                if block % _GROUP == _GROUP - 1 or block == blocks - 1:
                    value, powers = mantissa(value), powers + exponent(value)
            out[unit, trial] = log(product(value)) + log(2.0) * total(powers)
