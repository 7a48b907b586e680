"""Every marker's evidence, and the genotypes that a group of them implies under the Markov model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._hmm.markov.chain import MarkovChain, markov_chain_of
from ..._hmm.markov.passes import Passes, normalised
from ..._hmm.simd import padded
from ..._inference.smoothing import Smoothing
from ..._inference.track import Track
from ..._linkage.groups import TOUCHING, LinkageGroup
from ..._linkage.two_point import Doses
from ..._observation.evidence import evidence_of
from ..._observation.signals import Signals
from ..._observation.site_faults import explanations
from ...cross import Cross
from ...model import Model, scheme_of

_SMOOTHING, _STEPS = Smoothing(strength=0.1, power=0), 6
_ERROR_RATE = 0.01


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
            strips.append(self.doses_of(normalised(emissions * self.chain.scheme.shares[:, None])))
        return Doses.joined(strips)

    def doses_of(self, genotypes: np.ndarray) -> Doses:
        return Doses.of(genotypes[..., : self.n_lines], self.chain.scheme)

    def track(self, group: LinkageGroup) -> Track:
        emissions = self._emissions(group.columns, group.turned)
        return Track(self.chain, emissions, padded(np.ones(self.n_lines)), np.ones(len(group.gaps)))

    def sides(self, group: LinkageGroup) -> tuple[np.ndarray, np.ndarray]:
        return self._passes(group).sides(np.arange(len(group.columns)))

    def _passes(self, group: LinkageGroup) -> Passes:
        return self.track(group).passes(group.gaps + TOUCHING)

    def expected(self, group: LinkageGroup) -> Doses:
        """At each site, given all the others."""
        segments = self._passes(group).others()
        return Doses.joined([self.doses_of(others) for _, others in segments][::-1])

    def refitted(self, group: LinkageGroup) -> tuple[LinkageGroup, float]:
        """With its gaps nearer to the likeliest, and the log-likelihood."""
        track = self.track(group)
        gaps = track.fitted(group.gaps + TOUCHING, _SMOOTHING, _STEPS)
        return group._replace(gaps=gaps), float(track.passes(gaps).logliks() @ track.weights)

    def landmarks(self, group: LinkageGroup, step: float) -> tuple[np.ndarray, Doses]:
        """Places in Morgans from end to end of the group, and the genotypes there."""
        places, (left, right) = group.places, self.sides(group)
        morgans = np.linspace(0, places[-1], 1 + int(np.ceil(places[-1] / step)))
        if len(places) == 1:
            return morgans, self.doses_of(left)
        before = np.clip(np.searchsorted(places, morgans) - 1, 0, len(places) - 2)
        ahead, behind = (
            self.chain.matrices(abs(morgans - places[at]) + TOUCHING)[0].transpose(0, 2, 1) @ side[at]
            for side, at in ((left, before), (right, before + 1))
        )
        prior = np.maximum(self.chain.scheme.shares, 1e-300)[:, None]
        return morgans, self.doses_of(normalised(ahead * behind / prior))

    def _emissions(self, columns: np.ndarray, turned: np.ndarray) -> np.ndarray:
        weights = self.weights[columns].astype(float)
        weights[turned] = weights[turned][:, self.chain.scheme.other_phase]
        return self.signals.at(columns).emissions(weights)


def plain_weights(model: Model) -> np.ndarray:
    return explanations(scheme_of(model)).plain_weights(_ERROR_RATE, np.zeros(1, bool))
