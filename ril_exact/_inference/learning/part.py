"""One chromosome during learning, and the round that judges its sites and refits its gaps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...chain.markov import MarkovChain, markov_chain_of
from ...chain.messages import padded
from ...model import Model, generation_of
from ...observation.evidence import Evidence, HardCalls
from ...observation.line_faults import LINE_FAULTS, discounted
from ...observation.signals import SHARES, Signals
from ...observation.site_faults import (
    FALSE,
    MISPLACED,
    NOISY,
    REASONS,
    SOUND,
    UNLINKED,
    Explanations,
    explanations,
    own_frequencies,
    site_logliks,
)
from ..smoothing import SPARSE, Smoothing, Track
from .detours import Jumps

_NO_ALLELE = 0.05
_POOLED_WEIGHT = 100  # sites' worth of the whole genome's shares, beside a chromosome's own
_STEPS = 3
# Distrust overrules hard calls that would have been kept, so there it must be nearly sure.
_SOUND_IF_HARD, _SOUND_IF_SOFT, _SWAP_ODDS = 0.1, 0.4, 100
_FEWEST_LINES = 8  # that can speak against a site
_LEAST_LOG = -600.0  # smaller numbers underflow in products, which is slow
_FEW_SITES, _FEW_MORGANS = 0.001, 0.03


class Population(NamedTuple):
    """What all chromosomes share. `faults` has each line's number in LINE_FAULTS."""

    model: Model
    faults: np.ndarray
    prior: np.ndarray
    smoothing: Smoothing
    stray_heterozygotes: float

    @property
    def chain(self) -> MarkovChain:
        return markov_chain_of(self.model)

    @property
    def known(self) -> Explanations:
        return explanations(self.stray_heterozygotes)

    @property
    def sound_lines(self) -> np.ndarray:
        return sound_lines(self.faults)


def sound_lines(faults: np.ndarray) -> np.ndarray:
    """Those that the map and the sites are learned from: all, if none is sound."""
    sound = np.array([not fault.reason for fault in LINE_FAULTS])[faults]
    return sound | ~sound.any()


class Verdicts(NamedTuple):
    """For each site, with `weights` as sites x genotypes x rungs. `gain` is in nats over being unlinked."""

    kind: np.ndarray
    swapped: np.ndarray
    error_rate: np.ndarray
    balance: np.ndarray
    weights: np.ndarray
    gain: np.ndarray


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    whole: Evidence  # of all lines
    evidence: Evidence  # of those that the sites are learned from
    signals: Signals  # before any line's fault
    rows: np.ndarray
    spacing: np.ndarray
    gaps: np.ndarray
    frequencies: np.ndarray
    alone: np.ndarray  # each site's log-likelihood under its own frequencies
    elsewhere: np.ndarray  # and if it belongs at another place
    in_block: np.ndarray
    verdicts: Verdicts
    counts: np.ndarray  # of sites under each explanation
    given: np.ndarray | None  # the gaps of the user's map

    @property
    def has_map(self) -> bool:
        return self.given is not None

    @cached_property
    def in_chain(self) -> np.ndarray:
        return (self.verdicts.kind <= NOISY) & self.signals.codes.any(axis=1)

    @property
    def sound_sites(self) -> np.ndarray:
        return np.flatnonzero(self.in_chain & (self.verdicts.kind == SOUND))

    @property
    def places(self) -> np.ndarray:
        return np.concatenate([[0.0], np.cumsum(self.gaps)])

    def with_own_reads(self, sites: np.ndarray) -> np.ndarray:
        """One for all those on the same reads, which are no second witness of a crossover or of a place."""
        if not self.signals.counts_reads or not sites.size:
            return sites
        codes = self.signals.codes[sites]
        return sites[np.append(True, (codes[1:] != codes[:-1]).any(axis=1))]

    def gaps_between(self, sites: np.ndarray) -> np.ndarray:
        return np.diff(self.places[sites])

    def line_signals(self, population: Population) -> Signals:
        return discounted(self.signals, population.faults[self.rows], generation_of(population.model))

    def sound_signals(self, population: Population) -> Signals:
        signals = self.line_signals(population)
        return signals._replace(codes=signals.codes * population.sound_lines[self.rows])

    def track(self, population: Population) -> Track:
        emissions = self.line_signals(population).emissions_in_segments(self.verdicts.weights)
        weights = padded(population.sound_lines[self.rows].astype(float))
        return Track(emissions, weights, self.spacing, self.in_chain)


def updated(population: Population, part: Part) -> Part:
    """After a change in the model or in the lines' faults."""
    if isinstance(part.evidence, HardCalls):
        part = replace(part, signals=part.evidence.signals(population.model))
    frequencies, alone = own_frequencies(part.sound_signals(population), population.known.stray)
    return replace(part, frequencies=frequencies, alone=alone)


def settled(population: Population, rounds: int, seeks_blocks: bool, part: Part) -> Part:
    """After that many rounds, or as soon as one changes next to nothing."""
    for _ in range(rounds):
        before, part = part, improved(population, part, refits=True, seeks_blocks=seeks_blocks)
        moved = (part.in_chain != before.in_chain) | (
            part.verdicts.swapped != before.verdicts.swapped
        ) & part.in_chain
        if moved.mean() <= _FEW_SITES and abs(part.gaps.sum() - before.gaps.sum()) <= _FEW_MORGANS:
            break
    return part


def improved(population: Population, part: Part, refits: bool, seeks_blocks: bool) -> Part:
    chain, track, gaps, in_block = population.chain, part.track(population), part.gaps, part.in_block
    if refits:
        gaps = track.fitted(chain, gaps, population.smoothing, _STEPS)
    if seeks_blocks:
        jumps, in_block = Jumps(chain, gaps, track, part.in_chain), in_block.copy()
        in_block[jumps.detours(part.given)] = True
        if not part.has_map:
            in_block[jumps.islands(part.with_own_reads)] = True
        gaps = jumps.gaps
        if (found := in_block & (part.verdicts.kind <= NOISY)).any():
            weights = part.verdicts.weights.copy()
            weights[found] = part.frequencies[found, None]
            track = replace(part, verdicts=part.verdicts._replace(weights=weights)).track(population)
    part, signals = replace(part, gaps=gaps, in_block=in_block), part.sound_signals(population)
    segments = [
        _judged(population, part, span, signals.at(span), others)
        for span, others in track.passes(chain, gaps).others()
    ]
    fields = zip(*(verdicts for verdicts, _ in reversed(segments)), strict=True)
    counts = np.sum([counts for _, counts in segments], axis=0)
    return replace(part, verdicts=Verdicts(*map(np.concatenate, fields)), counts=counts)


def _judged(
    population: Population, part: Part, span: slice, signals: Signals, others: np.ndarray
) -> tuple[Verdicts, np.ndarray]:
    """For the sites in `span`. Also gives how many of them follow each explanation."""
    known, alone, elsewhere, frequencies = (
        population.known,
        part.alone[span],
        part.elsewhere[span],
        part.frequencies[span],
    )
    logliks = site_logliks(signals, others, alone, known)
    logliks[:, -1] = np.logaddexp(alone, elsewhere)
    chances, _ = explained(logliks, part.counts + _POOLED_WEIGHT * population.prior)
    kinds = chances @ np.eye(len(REASONS))[known.kind]
    least = _SOUND_IF_HARD if isinstance(part.evidence, HardCalls) else _SOUND_IF_SOFT
    kind = np.where((kinds[:, SOUND] > least) | (len(part.rows) < _FEWEST_LINES), SOUND, kinds.argmax(axis=1))
    if part.gaps.sum() > SPARSE * len(part.gaps):  # its errors cannot be told from double crossovers
        kind[kind == NOISY] = SOUND
    doubted = np.flatnonzero((kind > NOISY) & (elsewhere > alone))
    kind[doubted[elsewhere[doubted] > logliks[doubted, :-1].max(axis=1)]] = MISPLACED
    kind[part.in_block[span]] = MISPLACED
    kind[(kind == UNLINKED) & (abs(frequencies @ SHARES - 0.5) > 0.5 - _NO_ALLELE)] = FALSE
    counts = part.signals.codes[span].any(axis=1) @ chances
    linked = chances
    linked[:, known.kind > NOISY] = 0
    linked += 1e-200
    summed, turned, error_rate, balance = (
        linked @ np.column_stack([np.ones(len(known.kind)), known.swapped, known.error_rate, known.balance])
    ).T
    swapped = turned > _SWAP_ODDS * (linked @ ~known.swapped)
    linked[:, -1] = np.maximum(1 - summed, 0)
    weights = mean_weights(linked, known, frequencies)
    weights[kind > NOISY] = frequencies[kind > NOISY, None]
    gain = logliks[:, known.kind == SOUND].max(axis=1) - alone
    return Verdicts(
        kind.astype(np.int8), swapped, error_rate / summed, balance / summed, weights, gain
    ), counts


def explained(logliks: np.ndarray, prior: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sites x explanations of posterior probabilities, and each site's log-likelihood over them all."""
    scores = logliks + np.log(prior / prior.sum())
    best = scores.max(axis=1, keepdims=True)
    scores -= best
    chances = np.exp(np.maximum(scores, _LEAST_LOG, out=scores), out=scores)
    total = chances.sum(axis=1, keepdims=True)
    chances *= 1 / total
    return chances, (best + np.log(total))[:, 0]


def mean_weights(chances: np.ndarray, known: Explanations, frequencies: np.ndarray) -> np.ndarray:
    """Sites x genotypes x rungs."""
    return (
        np.tensordot(chances[:, :-1], known.weights[:-1], 1)
        + chances[:, -1, None, None] * frequencies[:, None]
    ).astype(np.float32)
