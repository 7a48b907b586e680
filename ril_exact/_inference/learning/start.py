"""Where learning starts: every site that segregates is in the chain, but too weakly to open a gap."""

import numpy as np

from ..._genetics.scheme import Scheme
from ..._linkage.phase import phase_counts, sites_to_swap
from ..._linkage.two_point import Doses, gap_for, neighbour_links, recombinants
from ..._observation.signals import SHARES
from ..._observation.site_faults import SOUND, UNLINKED, own_frequencies
from ..chromosome import Chromosome
from ..smoothing import SPARSE, WIDEST_GAP, spacing_of
from .chromosome_state import ChromosomeState, SharedParameters, Verdicts, improved

_ERROR_RATE, _SPARSE_ERROR_RATE = 0.1, 0.005
_RAREST_ALLELE = 0.1
_MORGANS, _WIDEST = 1.2, 0.1  # for a chromosome, and for a gap, before the calls are heard
_REACH, _SPREAD = 3, 5.0  # sites, and the widest first gap over the median one


def first_state(
    shared: SharedParameters, rows: np.ndarray, data: tuple[Chromosome, np.ndarray]
) -> ChromosomeState:
    """From a chromosome and its base pairs, judged once on the lines in `rows`."""
    whole, bp = data
    chromosome = whole if len(rows) == len(whole.lines) else whole.of_lines(rows)
    known, signals = shared.known, chromosome.evidence.signals(shared.model)
    frequencies, alone = own_frequencies(signals, known.stray)
    segregates = shared.scheme.segregates(frequencies @ SHARES, _RAREST_ALLELE)
    swapped = _out_of_phase(chromosome.calls, shared.scheme, segregates)
    has_map = (np.diff(chromosome.cm) >= 0).all() and np.ptp(chromosome.cm) > 0
    given = np.clip(np.diff(chromosome.cm) / 100, 1e-5, WIDEST_GAP) if has_map else None
    spacing, zeros = spacing_of(chromosome.cm if has_map else bp), np.zeros(len(alone))
    gaps = _first_gaps(chromosome.calls, shared.scheme, segregates, spacing) if given is None else given
    # Among sparse markers an error looks like two crossovers, and a high first rate would never come down.
    is_sparse = gaps.sum() > SPARSE * segregates.sum()
    weights = known.plain_weights(_SPARSE_ERROR_RATE if is_sparse else _ERROR_RATE, swapped)
    weights[~segregates] = frequencies[~segregates, None]
    state = ChromosomeState(
        name=chromosome.name,
        whole=whole.evidence,
        evidence=chromosome.evidence,
        signals=signals,
        rows=rows,
        spacing=spacing,
        gaps=gaps,
        frequencies=frequencies,
        alone=alone,
        elsewhere=zeros - np.inf,
        in_block=zeros > 0,
        verdicts=Verdicts(np.where(segregates, SOUND, UNLINKED), swapped, zeros, zeros, weights, zeros),
        counts=0 * known.prior,
        given=given,
    )
    return improved(shared, state, refits=False, seeks_blocks=False)


def _out_of_phase(calls: np.ndarray, scheme: Scheme, segregates: np.ndarray) -> np.ndarray:
    """Blocks of swapped sites vouch for each other, so they are turned before any site is judged."""
    links, swapped = neighbour_links(calls[:, segregates], scheme), np.zeros(len(segregates), bool)
    against, clear = phase_counts(links)
    if against:
        odds = max(np.log((clear - against + 1) / against), 0.01)
        swapped[segregates] = sites_to_swap(links, np.full(len(links), odds))
    return swapped


def _first_gaps(calls: np.ndarray, scheme: Scheme, segregates: np.ndarray, spacing: np.ndarray) -> np.ndarray:
    """An even map, widened where markers are sparse: else their crossovers would pass for errors."""
    gaps = np.minimum(_MORGANS * spacing**0.5 / (spacing**0.5).sum(), _WIDEST)
    sites = np.flatnonzero(segregates)
    if len(sites) < 2:
        return gaps
    doses = Doses.of_calls(calls[:, sites], scheme)
    # The closest pair of sites that spans a gap, so that no single junk site can widen it.
    seen = np.full(len(sites) - 1, np.inf)
    for offset in range(1, min(_REACH + 1, len(sites))):
        differing, typed = recombinants(doses, scheme, offset)
        distances = gap_for(np.minimum(differing, typed - differing) / (typed + 1))
        for shift in range(offset):
            spanned = seen[shift : shift + len(distances)]
            np.minimum(spanned, distances, out=spanned)
    seen = np.minimum(seen, _SPREAD * np.median(seen)) * (np.median(seen) > _WIDEST / 4)
    even = np.diff(np.cumsum([0, *gaps])[sites])
    gaps[sites[0] : sites[-1]] *= np.repeat(np.maximum(seen / even, 1), np.diff(sites))
    return gaps
