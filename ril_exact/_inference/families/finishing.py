"""The last word on one chromosome: its map under the exact model, and what its sites turned out to be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._genetics.map_functions import places_of
from ..._linkage.two_point import LN10
from ..._observation.site_faults import MISPLACED, NOISY, REASONS, SOUND, noise_for
from ...learned import NO_CALLS
from ...model import Model
from ..chromosome import Chromosome
from ..smoothing import SLOW, step_factors, stretches
from .inherited import inherited, segregates
from .rounds import soundness, without_blocks
from .state import ChromosomeFit, Hearing, Parameters
from .tracks import Tracks, tracks_of
from .uniformity import Region, regions_of
from .wrong_parents import comparisons

NOT_UNIFORM = "parent not uniform"
_NOISY_RATE = 0.1
_DENSE = 5e-4  # Morgans for each site, below which the two models give one map
_STEPS, _MOST_PASSES = 3, 3
_DECIMALS = 4  # of a cM, which a VCF's Float holds


class Finished(NamedTuple):
    """`sites`, the clear parents of origin in `calls`, and the `regions`' numbers are of every marker.

    `segregating` is markers x families, and `comparisons` is as that function gives it.
    """

    fit: ChromosomeFit
    sites: pd.DataFrame
    calls: np.ndarray
    segregating: np.ndarray
    regions: list[Region]
    comparisons: np.ndarray


def finished(shared: Parameters, model: Model, lines: pd.Index, fit: ChromosomeFit) -> Finished:
    fit, count, heard = without_blocks(shared, fit), len(fit.markers), fit.heard
    reasons, rates, lods = np.full(count, NO_CALLS, object), np.full(count, np.nan), np.zeros(count)
    segregating, regions = np.zeros((count, len(shared.pedigree.families)), bool), list[Region]()
    calls = np.zeros((len(lines), count), np.uint8)
    compared = np.zeros((2, len(shared.pedigree.families), 2, shared.pedigree.founders + 1), np.float32)
    if len(heard):
        found = (hearing := Hearing(shared, fit)).as_fitted(fit)
        places = pd.Series(100 * places_of(fit.gaps), fit.markers[heard])
        chromosome, sound = inherited(shared, fit, lines, places, found), soundness(found)
        if not fit.is_given:
            tracks = tracks_of(shared, fit, found.lines)
            fit = replace(fit, gaps=_exact_gaps(shared, model, chromosome, tracks, fit))
        calls[:, heard], segregating[heard] = chromosome.calls, segregates(found) > 0.5
        compared = comparisons(hearing, found, sound > 0.5)
        own = fit.noise / noise_for(1, shared.stray) + (shared.model.error_rate or 0)
        kinds = np.where(sound > 0.5, np.where(own > _NOISY_RATE, NOISY, SOUND), hearing.unlinked.kind)
        reasons[heard] = np.array(REASONS, object)[np.where(fit.in_block, MISPLACED, kinds)]
        rates[heard], lods[heard] = np.where(sound > 0.5, own, np.nan), np.clip(found.odds / LN10, -999, 999)
        for region in regions_of(found.pairs, fit.both, sound):
            regions.append(region._replace(sites=heard[region.sites]))
            reasons[heard[region.sites]] = NOT_UNIFORM
    table = {
        "chr": fit.name,
        "cm": (100 * fit.morgans).round(_DECIMALS),
        "trusted": reasons == "",
        "reason": reasons,
        "families": segregating.sum(axis=1),
        "error_rate": rates,
        "lod": lods.round(2),
    }
    return Finished(fit, pd.DataFrame(table, fit.markers), calls, segregating, regions, compared)


def _exact_gaps(
    shared: Parameters, model: Model, chromosome: Chromosome, tracks: Tracks, fit: ChromosomeFit
) -> np.ndarray:
    """An exact pass says by how much its steps differ from the Markov model's, which then go on alone."""
    gaps, informative = fit.gaps, np.flatnonzero(chromosome.calls.any(axis=0))
    if len(informative) < 2:
        return 0 * gaps
    if not model.markov and gaps.mean() > _DENSE:
        solver = chromosome.of_lines(np.flatnonzero(shared.pedigree.is_sound)).solver(model)
        for _ in range(_MOST_PASSES):
            exact = solver.run(lambda own, at=gaps: own.slopes(chromosome.columns, at).gradient)  # type: ignore[misc]
            ratios = step_factors(exact, tracks.exposure) / step_factors(
                tracks.gradient(gaps), tracks.exposure
            )
            before, gaps = gaps, tracks.fitted(gaps, shared.smoothing, _STEPS, ratios)
            if abs(stretches(gaps - before, fit.sound > 0.5)).max() < SLOW:
                break
    # Nothing is known of the distance beyond the last site that counts.
    inside = np.arange(len(gaps))
    return np.maximum(gaps * ((inside >= informative[0]) & (inside < informative[-1])), 1e-9)
