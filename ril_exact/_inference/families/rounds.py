"""The start of a chromosome's fit, and the round that judges its sites, its founders and its gaps."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._linkage.phase import sites_to_swap
from ..._linkage.two_point import neighbour_links
from ..._observation.evidence import Evidence
from ..._observation.signals import PURE
from ...calls import from_likelihoods
from ..learning.misplaced_blocks import Jumps
from ..smoothing import SPARSE, WIDEST_GAP, spacing_of
from .founders import as_genotypes, expected_alleles
from .site_kernel import Judged
from .state import ChromosomeFit, Hearing, Parameters, leaning_of, packed
from .tracks import tracks_of
from .uniformity import UNIFORM, chances_of_both

_MORGANS, _WIDEST = 1.2, 0.4  # for a chromosome, and for a gap, before the calls are heard
_HOT = 4  # times the mean rate, as at the ends of a chromosome
_NARROWEST = 1e-7
_STEPS, _SEARCHES = 2, 2
_SHARED_CALLS = 150  # by which a site's error rate is drawn to that of all
_LEANS = 0.9


class Given(NamedTuple):
    """A chromosome as it was read. `founders` has a last one without evidence, for an unknown parent."""

    name: str
    markers: pd.Index
    evidence: Evidence
    founders: Evidence
    stated: np.ndarray | None
    cm: np.ndarray
    bp: np.ndarray


def first_fit(shared: Parameters, given: Given) -> ChromosomeFit:
    """Without linkage."""
    pedigree, signals = shared.pedigree, given.founders.signals(shared.model)
    heard, is_given = np.flatnonzero(given.evidence.typed()), not np.isnan(given.cm).any()
    layout = given.cm / 100 if is_given else np.append(0, np.cumsum(spacing_of(given.bp)))
    gaps = np.diff(layout[heard])
    if not is_given:
        # A site beyond a gap that starts too narrow would be distrusted before the gap could widen.
        hot = _HOT * _MORGANS * gaps / gaps.sum()
        gaps = np.maximum(_MORGANS * gaps**0.5 / (gaps**0.5).sum(), hot * (hot > SPARSE))
        gaps = np.minimum(gaps, _WIDEST)
    shares = np.array([scheme.shares for scheme in pedigree.line_schemes], np.float32).T
    even = np.full((len(heard), pedigree.founders + 1), 0.5)
    return ChromosomeFit(
        name=given.name,
        markers=given.markers,
        evidence=given.evidence,
        samples=signals.table[:, PURE].astype(np.float32)[signals.codes],
        stated=given.stated,
        heard=heard,
        layout=layout,
        is_given=is_given,
        gaps=np.clip(gaps, _NARROWEST, WIDEST_GAP),
        origins=np.broadcast_to(packed(shares), (len(heard), *shares.shape)),
        noise=np.full(len(heard), shared.noise),
        leaning=even,
        expected=even,
        both=np.full((len(heard), len(pedigree.families), 2), UNIFORM, np.float32),
        in_block=np.zeros(len(heard), bool),
        sound=np.ones(len(heard)),
        errors=np.zeros((len(heard), 2)),
    )


def with_phase(shared: Parameters, fit: ChromosomeFit) -> ChromosomeFit:
    """Where nothing tells which parent has which allele, neighbouring sites must agree on a first guess."""
    hearing, pedigree, expected = Hearing(shared, fit), shared.pedigree, fit.expected.copy()
    pairs = hearing.as_fitted(fit).pairs
    for (first, last), (one, other), own, family in zip(
        *pedigree.members[:2], pairs.swapaxes(0, 1), pedigree.families, strict=True
    ):
        sites = np.flatnonzero(own[:, 1] + own[:, 3] > 0.5)
        odds = np.log(own[sites, 1] / own[sites, 3])
        if 2 * (abs(odds) < 1).sum() > len(sites) > 1:
            calls = from_likelihoods(hearing.table[:, :3])[hearing.codes[sites, first:last]]
            swapped = sites_to_swap(neighbour_links(calls.T, family.scheme), odds + 1e-3)
            is_open = expected[sites, one] == 0.5
            expected[sites[is_open], one] = np.where(swapped, _LEANS, 1 - _LEANS)[is_open]
            expected[sites[is_open], other] = 1 - expected[sites[is_open], one]
    return replace(fit, expected=expected)


def improved(
    shared: Parameters, rounds: int, fit: ChromosomeFit, *, fits_map: bool = True, seeks_regions: bool = True
) -> ChromosomeFit:
    """The map must wait for the parents, and the search for regions that were not uniform for stray lines."""
    if not len(fit.heard):
        return fit
    hearing, pedigree = Hearing(shared, fit), shared.pedigree
    origins = hearing.origins()
    for _ in range(rounds):
        found = hearing.as_fitted(fit, origins)
        fit = _with_sites(hearing, fit, found)
        tracks, gaps = tracks_of(shared, fit, found.lines), fit.gaps
        if fits_map and not fit.is_given:
            gaps = tracks.fitted(gaps, shared.smoothing, _STEPS)
        fit, origins = replace(fit, gaps=gaps), tracks.others(gaps)
        if seeks_regions and shared.faulty:
            fit = replace(fit, both=chances_of_both(found.pairs, fit.both, fit.sound, gaps))
    return replace(fit, origins=packed(origins).take(np.argsort(pedigree.order), axis=2))


def without_blocks(shared: Parameters, fit: ChromosomeFit) -> ChromosomeFit:
    """With any blocks of sites that belong elsewhere out of the chain, and the map closed over them."""
    closed = fit
    for _ in range(_SEARCHES if shared.faulty else 0):
        if (is_sound := closed.sound > 0.5).sum() < 3:
            break
        track = tracks_of(shared, closed).as_one()
        jumps, in_block = Jumps(closed.gaps, track, is_sound), closed.in_block.copy()
        if not (sites := jumps.misplaced_blocks(fit.gaps if fit.is_given else None)).size:
            break
        in_block[sites] = True
        closed = replace(
            closed, in_block=in_block, gaps=fit.gaps if fit.is_given else jumps.gaps, with_blocks=fit
        )
        closed = improved(shared, 2, closed)
    return closed


def _with_sites(hearing: Hearing, fit: ChromosomeFit, found: Judged) -> ChromosomeFit:
    sound, shared = soundness(found), hearing.shared
    leaning = 0.5 + sound[:, None] * (leaning_of(found.founders / as_genotypes(fit.expected)) - 0.5)
    if hearing.stated is not None:
        leaning += (1 - sound[:, None]) * (leaning_of(hearing.stated) - 0.5)
    errors, typed = found.errors.T
    return replace(
        fit,
        sound=sound,
        errors=found.errors,
        noise=(errors + _SHARED_CALLS * shared.noise) / (typed + _SHARED_CALLS) * bool(shared.faulty),
        leaning=leaning,
        expected=expected_alleles(leaning, fit.gaps),
    )


def soundness(found: Judged) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-found.odds, 50)))
