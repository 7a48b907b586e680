"""One chromosome during learning, and the round that judges its sites and refits its gaps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._genetics.map_functions import places_of
from ..._genetics.scheme import Scheme
from ..._hmm.markov.chain import markov_chain_of
from ..._hmm.simd import padded
from ..._observation.evidence import Evidence, HardCalls
from ..._observation.line_faults import LINE_FAULTS, discounted
from ..._observation.signals import SHARES, Signals
from ..._observation.site_faults import (
    FALSE,
    MISPLACED,
    NOISY,
    REASONS,
    SOUND,
    UNLINKED,
    Explanations,
    explanations,
    is_mute,
    own_frequencies,
    site_logliks,
)
from ...model import Model, scheme_of
from ..smoothing import SPARSE, Smoothing
from ..track import Track
from .misplaced_blocks import Jumps

_NO_ALLELE = 0.05
_POOLED_WEIGHT = 100  # sites' worth of the whole genome's shares, beside a chromosome's own
_STEPS = 3
# Distrust overrules hard calls that would have been kept, so there it must be nearly sure.
_SOUND_IF_HARD, _SOUND_IF_SOFT, _SWAP_ODDS = 0.1, 0.4, 100
_FEWEST_LINES = 8  # that can speak against a site
_LEAST_LOG = -600.0  # smaller numbers underflow in products, which is slow
_SOME_CARRIERS, _BOTH_ALLELES = 6, 3.0  # lines expected, and nats over a site that does not segregate
_FEW_SITES, _FEW_MORGANS = 0.001, 0.03


class SharedParameters(NamedTuple):
    """What all chromosomes share. `faults` has each line's number in LINE_FAULTS."""

    model: Model
    faults: np.ndarray
    prior: np.ndarray
    smoothing: Smoothing
    stray_heterozygotes: float
    keeps_map: bool = False  # the lines were selected for their crossovers, so a given map stands

    @property
    def scheme(self) -> Scheme:
        return scheme_of(self.model)

    @property
    def known(self) -> Explanations:
        return explanations(self.scheme, self.stray_heterozygotes)

    @property
    def has_few_carriers(self) -> bool:
        """Whether a stretch of the donor may well be in no line."""
        return bool(len(self.faults) * (1 - self.scheme.shares.max()) < _SOME_CARRIERS)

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
class ChromosomeState:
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
        return (
            (self.verdicts.kind <= NOISY) & self.signals.codes.any(axis=1) & ~is_mute(self.verdicts.weights)
        )

    @property
    def sound_sites(self) -> np.ndarray:
        return np.flatnonzero(self.in_chain & (self.verdicts.kind == SOUND))

    @property
    def places(self) -> np.ndarray:
        return places_of(self.gaps)

    def with_own_reads(self, sites: np.ndarray) -> np.ndarray:
        """One for all those on the same reads, which are no second witness of a crossover or of a place."""
        if not self.signals.counts_reads or not sites.size:
            return sites
        codes = self.signals.codes[sites]
        return sites[np.append(True, (codes[1:] != codes[:-1]).any(axis=1))]

    def gaps_between(self, sites: np.ndarray) -> np.ndarray:
        return np.diff(self.places[sites])

    def line_signals(self, shared: SharedParameters) -> Signals:
        return discounted(self.signals, shared.faults[self.rows], shared.scheme)

    def sound_signals(self, shared: SharedParameters) -> Signals:
        signals = self.line_signals(shared)
        return signals._replace(codes=signals.codes * shared.sound_lines[self.rows])

    def track(self, shared: SharedParameters) -> Track:
        emissions = self.line_signals(shared).emissions_in_segments(self.verdicts.weights)
        weights = padded(shared.sound_lines[self.rows].astype(float))
        return Track(markov_chain_of(shared.model), emissions, weights, self.spacing, self.in_chain)


def updated(shared: SharedParameters, state: ChromosomeState) -> ChromosomeState:
    """After a change in the model or in the lines' faults."""
    if isinstance(state.evidence, HardCalls):
        state = replace(state, signals=state.evidence.signals(shared.model))
    frequencies, alone = own_frequencies(state.sound_signals(shared), shared.known.stray)
    return replace(state, frequencies=frequencies, alone=alone)


def settled(
    shared: SharedParameters, rounds: int, seeks_blocks: bool, state: ChromosomeState
) -> ChromosomeState:
    """After that many rounds, or as soon as one changes next to nothing."""
    for _ in range(rounds):
        before, state = state, improved(shared, state, refits=True, seeks_blocks=seeks_blocks)
        moved = (state.in_chain != before.in_chain) | (
            state.verdicts.swapped != before.verdicts.swapped
        ) & state.in_chain
        if moved.mean() <= _FEW_SITES and abs(state.gaps.sum() - before.gaps.sum()) <= _FEW_MORGANS:
            break
    return state


def improved(
    shared: SharedParameters, state: ChromosomeState, refits: bool, seeks_blocks: bool
) -> ChromosomeState:
    track, gaps, in_block = state.track(shared), state.gaps, state.in_block
    if refits and not (shared.keeps_map and state.has_map):
        gaps = track.fitted(gaps, shared.smoothing, _STEPS)
    if seeks_blocks and not shared.keeps_map:  # a segment that one line has would pass for a block
        jumps, in_block = Jumps(gaps, track, state.in_chain), in_block.copy()
        in_block[jumps.misplaced_blocks(state.given)] = True
        if not state.has_map:
            in_block[jumps.islands(state.with_own_reads)] = True
        gaps = jumps.gaps
        if (found := in_block & (state.verdicts.kind <= NOISY)).any():
            weights = state.verdicts.weights.copy()
            weights[found] = state.frequencies[found, None]
            track = replace(state, verdicts=state.verdicts._replace(weights=weights)).track(shared)
    state, signals = replace(state, gaps=gaps, in_block=in_block), state.sound_signals(shared)
    segments = [
        _judged(shared, state, span, signals.at(span), others) for span, others in track.passes(gaps).others()
    ]
    fields = zip(*(verdicts for verdicts, _ in reversed(segments)), strict=True)
    counts = np.sum([counts for _, counts in segments], axis=0)
    return replace(state, verdicts=Verdicts(*map(np.concatenate, fields)), counts=counts)


def _judged(
    shared: SharedParameters, state: ChromosomeState, span: slice, signals: Signals, others: np.ndarray
) -> tuple[Verdicts, np.ndarray]:
    """For the sites in `span`. Also gives how many of them follow each explanation."""
    known = shared.known
    alone = state.alone[span]
    elsewhere = state.elsewhere[span]
    frequencies = state.frequencies[span]
    logliks = site_logliks(signals, others, alone, known)
    logliks[:, -1] = np.logaddexp(alone, elsewhere)
    chances, _ = explained(logliks, state.counts + _POOLED_WEIGHT * shared.prior)
    kinds = chances @ np.eye(len(REASONS))[known.kind]
    least = _SOUND_IF_HARD if isinstance(state.evidence, HardCalls) else _SOUND_IF_SOFT
    kind = np.where(
        (kinds[:, SOUND] > least) | (len(state.rows) < _FEWEST_LINES), SOUND, kinds.argmax(axis=1)
    )
    if state.gaps.sum() > SPARSE * len(state.gaps):  # its errors cannot be told from double crossovers
        kind[kind == NOISY] = SOUND
    doubted = np.flatnonzero((kind > NOISY) & (elsewhere > alone))
    kind[doubted[elsewhere[doubted] > logliks[doubted, :-1].max(axis=1)]] = MISPLACED
    kind[state.in_block[span]] = MISPLACED
    kind[(kind == UNLINKED) & (~shared.scheme.segregates(frequencies @ SHARES, _NO_ALLELE))] = FALSE
    counts = state.signals.codes[span].any(axis=1) @ chances
    linked = chances
    linked[:, known.kind > NOISY] = 0
    linked += 1e-200
    summed, turned, error_rate, balance = (
        linked @ np.column_stack([np.ones(len(known.kind)), known.swapped, known.error_rate, known.balance])
    ).T
    swapped = turned > _SWAP_ODDS * (linked @ ~known.swapped)
    linked[:, -1] = np.maximum(1 - summed, 0)
    weights = mean_weights(linked, known, frequencies)
    is_silent = kind > NOISY
    # Where the parents are alike, sites would vouch for each other that no line has the donor's stretch.
    if shared.scheme.is_uneven and not (shared.keeps_map or (state.has_map and shared.has_few_carriers)):
        linked_best, fixed_best = (
            logliks[:, of].max(axis=1) for of in (known.kind <= NOISY, known.kind == FALSE)
        )
        is_silent |= linked_best < fixed_best + _BOTH_ALLELES
    weights[is_silent] = frequencies[is_silent, None]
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
