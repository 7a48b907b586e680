"""The Markov passes over all families, each scheme with its own chain."""

import numpy as np

from ..._hmm.markov.chain import MarkovChain
from ..._hmm.markov.passes import Emissions
from ..._hmm.simd import LANES, aligned, padded
from ..smoothing import Smoothing, spacing_of
from ..track import Track
from .state import ChromosomeFit, Hearing, Parameters

_KEPT_CELLS = 2_000_000


class _InBlocks:
    """Some lines' emissions as the passes take them, made as they are needed."""

    def __init__(self, emissions: np.ndarray) -> None:
        self._emissions, (sites, states, self._lines) = emissions, emissions.shape
        self.shape = sites, states, self._lines + -self._lines % LANES

    def __getitem__(self, sites: slice | np.ndarray) -> np.ndarray:
        own = self._emissions[sites]
        out = aligned((len(own), *self.shape[1:]))
        out[..., : self._lines], out[..., self._lines :] = own, 1
        return out


def in_blocks(emissions: np.ndarray) -> Emissions:
    blocks = _InBlocks(emissions)
    return blocks[:] if emissions.size <= 3 * _KEPT_CELLS else blocks


class Tracks:
    """From sites x 3 x lines of `emissions`, in the pedigree's order. `heard` marks the sound sites."""

    def __init__(
        self, shared: Parameters, emissions: np.ndarray, spacing: np.ndarray, heard: np.ndarray
    ) -> None:
        self._pedigree, self._emissions, self._map_function = (
            shared.pedigree,
            emissions,
            shared.model.map_function,
        )
        self._spacing, self._heard = spacing, heard
        self.groups = [
            (self._track(MarkovChain(scheme, self._map_function), lines), lines)
            for scheme, lines in self._pedigree.groups
        ]

    def _track(self, chain: MarkovChain, lines: slice) -> Track:
        weights = padded(self._pedigree.members.is_sound[lines].astype(float))
        return Track(chain, in_blocks(self._emissions[..., lines]), weights, self._spacing, self._heard)

    def as_one(self) -> Track:
        """All lines under the main scheme, for questions that need no more."""
        if len(self.groups) == 1:
            return self.groups[0][0]
        return self._track(MarkovChain(self._pedigree.main_scheme, self._map_function), slice(None))

    @property
    def exposure(self) -> float:
        return sum(track.exposure for track, _ in self.groups)

    def gradient(self, gaps: np.ndarray) -> np.ndarray:
        return np.sum([track.gradient(gaps) for track, _ in self.groups], axis=0)

    def fitted(
        self, gaps: np.ndarray, smoothing: Smoothing, steps: int, ratios: np.ndarray | None = None
    ) -> np.ndarray:
        """Each step of EM is multiplied by any `ratios`, which steer it to another model's map."""
        first, exposure = self.groups[0][0], self.exposure

        def gradient(at: np.ndarray) -> np.ndarray:
            own = self.gradient(at)
            return own if ratios is None else ratios * (own + exposure) - exposure

        chain = MarkovChain(self._pedigree.main_scheme, self._map_function)
        whole = first._replace(chain=chain, weights=np.array([exposure / chain.scheme.crossovers_per_morgan]))
        return whole.fitted(gaps, smoothing, steps, gradient)

    def others(self, gaps: np.ndarray) -> np.ndarray:
        """Each line's parents of origin at each site, given all the other sites."""
        origins = np.empty(self._emissions.shape, np.float32)
        for track, lines in self.groups:
            for span, others in track.passes(gaps).others():
                origins[span, :, lines] = others[..., : lines.stop - lines.start]
        return origins


def tracks_of(shared: Parameters, fit: ChromosomeFit, emissions: np.ndarray | None = None) -> Tracks:
    """By default, with the evidence as the fit has it."""
    emissions = Hearing(shared, fit).as_fitted(fit).lines if emissions is None else emissions
    return Tracks(shared, emissions, spacing_of(fit.layout[fit.heard]), fit.sound > 0.5)
