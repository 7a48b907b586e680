"""The alleles that the lines carry: each one's parent of origin, looked up in the parents."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._support.compile import Kernel
from ...calls import MISSING, H
from ...model import Model
from ...origin import ParentGenotypes
from ..chromosome import Chromosome
from .founders import expected_alleles, frequencies_of
from .state import STATED, ChromosomeFit, Hearing, Parameters, leaning_of
from .uniformity import UNIFORM, Region, with_plants_told_apart

WHOLE = np.iinfo(np.uint16).max  # stands for a probability of 1
_FINEST_CM, _COARSEST_CM, _BEYOND_CM = 0.05, 1.0, np.array([2, 5, 10, 15, 22, 30, 45, 60, 90])
_USUAL_BP_A_CM = 300_000  # where the markers span too little to tell
_LEAST = np.float32(1e-6)


class Knots(NamedTuple):
    """Places x lines x (AB, BB) `chances` of origin at rising `places`, and where some `bp` lie.

    That is `at` such a place and at `cm` on the map, which differ only where a block is misplaced.
    """

    chromosome: str
    places: np.ndarray
    chances: np.ndarray
    bp: np.ndarray
    at: np.ndarray
    cm: np.ndarray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alleles:
    """A and B are each marker's first and second allele. Its parts go by name.

    Attributes
    ----------
    calls, chances
        Lines x markers, and markers x lines x (AB, BB) in parts of WHOLE. Only an imputation has chances.
    reasons
        By marker: why it is distrusted, or "".
    are_soft
        Whether they were observed as reads or likelihoods.
    founders, parents
        Their names, and lines x 2 of their numbers. One past the last is an unknown parent.
    knots
        By chromosome of the VCF, for the sites that only the `parent_genotypes` have.
    """

    lines: pd.Index
    calls: np.ndarray
    reasons: pd.Series
    are_soft: bool
    chances: np.ndarray | None = None
    threshold: float = 0
    founders: pd.Index | None = None
    parents: np.ndarray | None = None
    parent_genotypes: ParentGenotypes | None = None
    knots: dict[str, Knots] | None = None


def as_parts(chances: np.ndarray) -> np.ndarray:
    """From sites x 3 x lines."""
    return np.ascontiguousarray((chances[:, 1:] * np.float32(WHOLE) + 0.5).astype(np.uint16).swapaxes(1, 2))


def as_chances(parts: np.ndarray) -> np.ndarray:
    """With all three along the last axis."""
    chances = np.empty((*parts.shape[:-1], 3), np.float32)
    chances[..., 1:] = parts / np.float32(WHOLE)
    chances[..., 0] = np.maximum(1 - chances[..., 1] - chances[..., 2], 0)
    return chances


def allele_chances(
    shared: Parameters, fit: ChromosomeFit, origins: np.ndarray, regions: list[Region]
) -> np.ndarray:
    """Markers x copies of the second allele x lines, from each marker's `origins` as the others have them.

    Where a file of the parents has a distrusted site, it stands in for the site's own evidence.
    """
    count, heard, order = len(fit.markers), fit.heard, shared.pedigree.order
    hearing = Hearing(shared, fit, np.arange(count))
    leaning = leaning_of(hearing.samples * (1 if hearing.stated is None else hearing.stated))
    noise = np.full(count, shared.noise)
    both = np.full((count, *fit.both.shape[1:]), UNIFORM, np.float32)
    if len(heard):
        leaning[heard], noise[heard] = fit.leaning, fit.noise
        both = fit.both[np.rint(np.interp(np.arange(count), heard, np.arange(len(heard)))).astype(int)]
    is_projected = np.zeros(count, bool) if fit.stated is None else (fit.stated != MISSING).any(axis=1)
    is_projected[heard[fit.sound > 0.5]] = False
    hearing.codes[is_projected], hearing.samples[is_projected] = 0, 1
    origins = origins.take(order, axis=2)
    expected = expected_alleles(leaning, np.diff(fit.morgans))
    verdicts = np.where(is_projected, -np.inf, 0)
    chances = hearing.judged(origins, noise, expected, both, verdicts, gives_alleles=True).lines
    for region in regions:
        lines = slice(*shared.pedigree.members.spans[region.family])
        seen = hearing.table[hearing.codes[region.sites, lines]]
        own = origins[region.sites, 2 * region.side, lines]
        chances[region.sites, :, lines] = with_plants_told_apart(chances[region.sites, :, lines], seen, own)
    return chances.take(np.argsort(order), axis=2)


def without_own_evidence(
    posterior: np.ndarray, chromosome: Chromosome, columns: np.ndarray, model: Model
) -> np.ndarray:
    """From sites x 3 x lines at those `columns`."""
    codes, table = chromosome.evidence.observations(model)
    origins, inverse = np.maximum(posterior, _LEAST), (1 / table).astype(np.float32)
    own = np.ascontiguousarray(codes[:, columns].T)
    for genotype in range(3):
        origins[:, genotype] *= inverse[:, genotype].take(own)
    origins *= 1 / (origins[:, :1] + origins[:, 1:2] + origins[:, 2:])
    return origins


def with_knots(cm: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """With untyped places in wide gaps and beyond the ends, and which places suffice to interpolate."""
    places = cm.to_numpy()
    grid = np.r_[
        places[0] - _BEYOND_CM, np.arange(places[0], places[-1], _COARSEST_CM), places[-1] + _BEYOND_CM
    ]
    grid = grid[
        np.searchsorted(places, grid - _COARSEST_CM / 2) == np.searchsorted(places, grid + _COARSEST_CM / 2)
    ]
    whole = pd.concat([cm, pd.Series(grid, [f"\0{number}" for number in range(len(grid))])]).sort_values(
        kind="stable"
    )
    return whole, np.unique(whole.to_numpy() // _FINEST_CM, return_index=True)[1]


def knots_of(
    chromosome: str, at: np.ndarray, places: np.ndarray, chances: np.ndarray, markers: pd.DataFrame
) -> Knots:
    """From the markers' places `at`, `bp` and `cm`. Beyond them, the mean rate holds."""
    bp, at, cm = (
        markers.assign(at=at).dropna().sort_values("bp", kind="stable")[["bp", "at", "cm"]].to_numpy(float).T
    )
    reach = np.ptp(bp) / np.ptp(at) if np.ptp(bp) and np.ptp(at) >= _COARSEST_CM else _USUAL_BP_A_CM
    beyond = np.copysign(_BEYOND_CM[-1], at[-1] - at[0])
    bp = np.r_[bp[0] - reach * abs(beyond), bp, bp[-1] + reach * abs(beyond)]
    at, cm = np.r_[at[0] - beyond, at, at[-1] + beyond], np.pad(cm, 1, "edge")
    return Knots(chromosome, places, chances, bp, at, cm)


def projected(
    knots: Knots, bp: np.ndarray, calls: np.ndarray, parents: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The cM of sites with these founders' `calls`, and sites x lines x 3 chances in the lines' `rows`.

    A founder that is uncalled or unknown has an allele as often as the others have it.
    """
    leaning = leaning_of(STATED[np.pad(calls, ((0, 0), (0, 1)))])
    common = frequencies_of(leaning)
    second = np.where(abs(leaning - 0.5) < 1e-6, common, leaning)
    second[:, :-1][calls == H] = 0.5
    count, chances = len(knots.places), np.empty((len(bp), len(rows), 3), np.float32)
    places = np.interp(np.interp(bp, knots.bp, knots.at), knots.places, np.arange(count))
    _project(knots.chances, np.minimum(places, count - 1 - 1e-9), second, parents, rows, chances)
    return np.interp(bp, knots.bp, knots.cm), chances


@Kernel
def _project(
    knots: np.ndarray,
    places: np.ndarray,
    second: np.ndarray,
    parents: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
) -> None:
    for site in range(len(places)):
        left = int(places[site])
        after = (places[site] - left) / WHOLE
        before = 1 / WHOLE - after
        for place, line in enumerate(rows):
            ab = before * knots[left, line, 0] + after * knots[left + 1, line, 0]
            bb = before * knots[left, line, 1] + after * knots[left + 1, line, 1]
            one, other = second[site, parents[line, 0]], second[site, parents[line, 1]]
            two = max(1 - ab - bb, 0) * one + ab * one * other + bb * other
            mixed = ab * (one + other - 2 * one * other)
            out[site, place, 0], out[site, place, 1], out[site, place, 2] = (
                max(1 - mixed - two, 0),
                mixed,
                two,
            )
