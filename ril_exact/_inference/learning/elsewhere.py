"""Where in the genome a site belongs, if not where the file puts it, and what it then shows."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._hmm.markov.passes import normalised
from ..._linkage.places import by_correlation, find_places
from ..._linkage.two_point import Doses
from ..._observation.signals import PURE
from ..._observation.site_faults import FALSE, SOUND, site_logliks
from .chromosome_state import ChromosomeState, SharedParameters, explained, mean_weights

_STEP = 0.01  # Morgans between landmarks
_BREAK = 0.3  # Morgans; a wider gap parts two pieces, and keeps a site's own evidence out of a landmark
_SCREEN = 10  # sites between; with fewer, it gets through where they are missing
_SHORT_PIECE, _SAME_PLACE = 0.15, 0.8  # Morgans, and a correlation
_CLEAR_MATCH = 4.5  # standard errors


class Landmarks(NamedTuple):
    """Places a cM apart. `genotypes` are landmarks x 3 x lines; `support` counts each piece's sites."""

    chr: np.ndarray
    site: np.ndarray
    morgans: np.ndarray
    support: np.ndarray
    genotypes: np.ndarray
    patterns: np.ndarray  # landmarks x lines: standardised allele doses, for correlations


class Homes(NamedTuple):
    """For some `sites`: the best `landmark`, the log-likelihood there, and the weights that explain it."""

    sites: np.ndarray
    landmark: np.ndarray
    loglik: np.ndarray
    weights: np.ndarray


def landmarks_of(shared: SharedParameters, state: ChromosomeState) -> Landmarks:
    track, places = state.track(shared), state.places
    sites = np.flatnonzero(state.in_chain)
    pieces = _pieces(places[sites])
    chosen = np.unique(places[sites] // _STEP, return_index=True)[1]
    at = sites[chosen]
    ahead, behind = track.passes(state.gaps).messages(at)
    genotypes = normalised(ahead * behind * track.emissions[at])
    lines = shared.sound_lines[state.rows]
    patterns = _doses(shared, genotypes[..., : len(lines)], lines).patterns
    support = np.bincount(pieces)[pieces[chosen]]
    return Landmarks(
        np.full(len(at), state.name, object), at, places[at], support, genotypes.astype(np.float32), patterns
    )


def joined(parts: list[Landmarks]) -> Landmarks:
    return Landmarks(*map(np.concatenate, zip(*parts, strict=True)))


def homes_of(shared: SharedParameters, atlas: Landmarks, state: ChromosomeState) -> Homes:
    """For the sites that clearly match a landmark which they have had no hand in."""
    known, signals, places = shared.known, state.sound_signals(shared), state.places
    lines, is_own = shared.sound_lines[state.rows], atlas.chr == state.name
    in_chain, ranks = state.in_chain, np.cumsum(state.in_chain)
    spins = _doses(shared, normalised(signals.table[:, PURE]), True).spins

    def doses(span: slice) -> Doses:
        is_typed = signals.codes[span] > 0
        return Doses(spins[signals.codes[span]] * is_typed, is_typed.astype(np.float32))

    def veto(span: slice, fits: np.ndarray) -> None:
        between = abs(ranks[span, None] - ranks[atlas.site[is_own]])
        is_far = (abs(places[span, None] - atlas.morgans[is_own]) > _BREAK) & (between > _SCREEN)
        fits[:, is_own] *= np.where(in_chain[span, None], is_far, (between > 1) | state.in_block[span, None])

    if not len(patterns := atlas.patterns):
        return Homes(np.empty(0, int), np.empty(0, int), np.empty(0), state.verdicts.weights[:0])
    best, _, strength, _ = find_places(by_correlation(doses, len(places), patterns), veto)
    sites = np.flatnonzero(strength * np.sqrt(lines.sum()) > _CLEAR_MATCH)
    logliks = site_logliks(
        signals.at(sites), atlas.genotypes[best[sites]].astype(float), state.alone[sites], known
    )
    chances, loglik = explained(logliks, known.either_way(shared.prior))
    weights = mean_weights(chances, known, state.frequencies[sites])
    return Homes(sites, best[sites], loglik - np.log(len(patterns)), weights)


def with_homes(shared: SharedParameters, atlas: Landmarks, state: ChromosomeState) -> ChromosomeState:
    """Told how well its sites fit elsewhere, and without any loose piece that copies another place."""
    homes, elsewhere = homes_of(shared, atlas, state), np.full(len(state.alone), -np.inf)
    elsewhere[homes.sites] = homes.loglik
    in_block = state.in_block if state.has_map else state.in_block | _loose_pieces(shared, atlas, state)
    return replace(state, elsewhere=elsewhere, in_block=in_block)


def _loose_pieces(shared: SharedParameters, atlas: Landmarks, state: ChromosomeState) -> np.ndarray:
    """A block at a chromosome's end, or a whole scaffold, has no two flanks to be judged by."""
    patterns, sites = atlas.patterns, np.flatnonzero(state.in_chain)
    places, loose = state.places[sites], np.zeros(len(state.alone), bool)
    least = max(_SAME_PLACE, _CLEAR_MATCH / np.sqrt(shared.sound_lines[state.rows].sum()))
    for members in np.split(np.arange(len(sites)), np.flatnonzero(np.diff(_pieces(places))) + 1):
        own = (atlas.chr == state.name) & np.isin(atlas.site, sites[members])
        is_larger = atlas.support > 2 * len(members)
        if own.any() and is_larger.any() and np.ptp(places[members]) < _SHORT_PIECE:
            loose[sites[members]] = (
                np.median(abs(patterns[own] @ patterns.T)[:, is_larger].max(axis=1)) > least
            )
    return loose


def _pieces(places: np.ndarray) -> np.ndarray:
    return np.cumsum(np.diff(places, prepend=places[:1]) > _BREAK)


def _doses(shared: SharedParameters, genotypes: np.ndarray, counted: Any) -> Doses:
    spins = Doses.of(genotypes, shared.scheme).spins * counted
    return Doses(spins, np.broadcast_to(counted, spins.shape).astype(np.float32))


class Sources(NamedTuple):
    """For each site: the landmark that best tells what it shows, or -1 for its own place.

    `weights` are those of the sites that are doubted or have a landmark.
    """

    landmark: np.ndarray
    weights: np.ndarray


def sources_of(shared: SharedParameters, atlas: Landmarks, state: ChromosomeState) -> Sources:
    doubted = np.flatnonzero(state.verdicts.kind != SOUND)
    ahead, behind = state.track(shared).passes(state.gaps).messages(doubted)
    others = normalised(ahead * behind)
    logliks = site_logliks(
        state.sound_signals(shared).at(doubted), others, state.alone[doubted], shared.known
    )
    here = np.full(len(state.alone), np.inf)
    # The site is known to be faulty, so each kind of fault is as likely as a sound site.
    chances, here[doubted] = explained(logliks, shared.known.kinds_alike(shared.prior))
    is_fixed = state.verdicts.kind[doubted] == FALSE  # no fault, and as common as the parents are alike
    chances[is_fixed] = explained(logliks[is_fixed], shared.prior)[0]
    landmark, weights = np.full(len(here), -1), state.verdicts.weights.copy()
    weights[doubted] = mean_weights(chances, shared.known, state.frequencies[doubted])
    homes = homes_of(shared, atlas, state)
    better = homes.loglik > here[homes.sites]
    landmark[homes.sites[better]] = homes.landmark[better]
    weights[homes.sites[better]] = homes.weights[better]
    return Sources(landmark, weights[(state.verdicts.kind != SOUND) | (landmark >= 0)])
