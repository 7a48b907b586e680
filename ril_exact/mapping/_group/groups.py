"""Markers in a rough order, and the genotypes that they imply under the quick Markov model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._hmm.markov.chain import MarkovChain, markov_chain_of
from ..._hmm.markov.passes import normalised, padded
from ..._inference.smoothing import Smoothing, Track
from ..._linkage.two_point import Doses
from ..._observation.evidence import evidence_of
from ..._observation.signals import Signals
from ..._observation.site_faults import explanations
from ...cross import Cross
from ...model import Model, is_inbred

_SMOOTHING, _STEPS = Smoothing(strength=0.1, power=0), 6
_ERROR_RATE = 0.01
_TOUCHING = 1e-6  # Morgans


class LinkageGroup(NamedTuple):
    """Marker columns in order, the gaps between them in Morgans, and whether each has A and B exchanged."""

    columns: np.ndarray
    gaps: np.ndarray
    turned: np.ndarray

    @property
    def places(self) -> np.ndarray:
        return np.cumsum([0, *self.gaps])

    @property
    def key(self) -> bytes:
        return np.sort(self.columns).tobytes()

    def at(self, sites: np.ndarray | slice) -> LinkageGroup:
        return LinkageGroup(self.columns[sites], abs(np.diff(self.places[sites])), self.turned[sites])


class Sides(NamedTuple):
    """Sites x genotypes x lines, given the site itself and those to its left, or those to its right."""

    left: np.ndarray
    right: np.ndarray


class Landmarks(NamedTuple):
    """Places along a group, from end to end, and the genotypes there."""

    morgans: np.ndarray
    doses: Doses


@dataclass(frozen=True, eq=False)
class MarkerEvidence:
    """Every marker's evidence. `weights` are markers x genotypes x rungs, as learning gives them."""

    signals: Signals
    weights: np.ndarray
    chain: MarkovChain

    @classmethod
    def of(cls, cross: Cross, model: Model) -> MarkerEvidence:
        """Every site gets one modest error rate."""
        weights = plain_weights(model).repeat(len(cross.markers), axis=0)
        signals = evidence_of(cross).signals(model.replace(error_rate=0))
        return cls(signals, weights, markov_chain_of(model))

    @property
    def n_lines(self) -> int:
        return self.signals.codes.shape[1]

    @cached_property
    def doses(self) -> Doses:
        """Of each marker by itself."""
        count, strips = len(self.weights), []
        for columns in np.array_split(np.arange(count), 1 + count // 2000):
            emissions = self._emissions(columns, np.zeros(len(columns), bool))
            strips.append(self.doses_of(normalised(emissions * self.chain.frequencies[:, None])))
        return Doses.joined(strips)

    def doses_of(self, genotypes: np.ndarray) -> Doses:
        return Doses.of(genotypes[..., : self.n_lines], self.chain.heterozygosity)

    def track(self, group: LinkageGroup) -> Track:
        emissions = self._emissions(group.columns, group.turned)
        return Track(emissions, padded(np.ones(self.n_lines)), np.ones(len(group.gaps)))

    def sides(self, group: LinkageGroup) -> Sides:
        track = self.track(group)
        seen = track.passes(self.chain, group.gaps + _TOUCHING).messages(np.arange(len(group.columns)))
        return Sides(
            normalised(seen.ahead * track.emissions[:]),
            normalised(seen.behind * track.emissions[:] * self.chain.frequencies[:, None]),
        )

    def expected(self, group: LinkageGroup) -> Doses:
        """At each site, given all the others."""
        segments = self.track(group).passes(self.chain, group.gaps + _TOUCHING).others()
        return Doses.joined([self.doses_of(others) for _, others in segments][::-1])

    def refitted(self, group: LinkageGroup) -> tuple[LinkageGroup, float]:
        """With its gaps nearer to the likeliest, and the log-likelihood."""
        track = self.track(group)
        gaps = track.fitted(self.chain, group.gaps + _TOUCHING, _SMOOTHING, _STEPS)
        return group._replace(gaps=gaps), float(track.loglik(self.chain, gaps) @ track.weights)

    def landmarks(self, group: LinkageGroup, step: float) -> Landmarks:
        places, (left, right) = group.places, self.sides(group)
        morgans = np.linspace(0, places[-1], 1 + int(np.ceil(places[-1] / step)))
        if len(places) == 1:
            return Landmarks(morgans, self.doses_of(left))
        before = np.clip(np.searchsorted(places, morgans) - 1, 0, len(places) - 2)
        ahead = self._carried(left[before], morgans - places[before])
        behind = self._carried(right[before + 1], places[before + 1] - morgans)
        prior = np.maximum(self.chain.frequencies, 1e-300)[:, None]
        return Landmarks(morgans, self.doses_of(normalised(ahead * behind / prior)))

    def _carried(self, genotypes: np.ndarray, morgans: np.ndarray) -> np.ndarray:
        return self.chain.matrices(abs(morgans) + _TOUCHING)[0].transpose(0, 2, 1) @ genotypes

    def _emissions(self, columns: np.ndarray, turned: np.ndarray) -> np.ndarray:
        weights = self.weights[columns].astype(float)
        return self.signals.at(columns).emissions(np.where(turned[:, None, None], weights[:, ::-1], weights))


def plain_weights(model: Model) -> np.ndarray:
    return explanations(0 if is_inbred(model) else 1 / 3).plain_weights(_ERROR_RATE, np.zeros(1, bool))
