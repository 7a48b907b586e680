"""The final pass of an imputation: each line's parents of origin by the exact chain, then its alleles."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._hmm.solver import Solver
from ..._support.random import generator_for
from ...calls import ADMITS
from ...model import Model
from ...origin import ParentGenotypes
from ...population import parent_genotypes_of
from ..calling import called
from .alleles import Alleles, allele_chances, as_chances, as_parts, knots_of, with_knots, without_own_evidence
from .inherited import inherited
from .prepared import PreparedFamilies
from .state import ChromosomeFit, Parameters
from .uniformity import Region


class Wanted(NamedTuple):
    """As in `impute`. `posterior` keeps all three probabilities of each parent of origin."""

    method: str
    threshold: float
    correct: bool
    seed: int
    posterior: bool


class Filled(NamedTuple):
    """Lines x markers of parents of origin, and markers x 3 x lines of their `posterior` if it was wanted."""

    calls: np.ndarray
    posterior: np.ndarray
    alleles: Alleles


class _Part(NamedTuple):
    origins: np.ndarray
    posterior: np.ndarray
    chances: np.ndarray
    knots: tuple[np.ndarray, np.ndarray, np.ndarray]


def filled(ready: PreparedFamilies, wanted: Wanted) -> Filled:
    population, fit, file = ready.population, ready.fit, parent_genotypes_of(ready.population)
    observed, sites = population.cross.calls, fit.learned.sites
    origins, calls = np.empty_like(observed), np.empty_like(observed)
    chances = np.empty((*observed.shape[::-1], 2), np.uint16)
    posterior = np.empty((len(sites) * wanted.posterior, 3, len(observed)))
    knots, homes = {}, {} if file is None else _homes(file, sites)
    task = partial(_filled, ready.model, wanted, fit.regions, file is not None)
    for name, (columns, part) in zip(population.chromosomes, ready.each_fit(task, "Imputing"), strict=True):
        origins[:, columns], chances[columns] = part.origins.T, part.chances
        tile, seen = as_chances(part.chances).swapaxes(1, 2), observed[:, columns].T
        calls[:, columns] = called(tile, seen, correct=wanted.correct, threshold=wanted.threshold).T
        if wanted.posterior:
            posterior[columns] = part.posterior
        for written in (written for written, home in homes.items() if home == name):
            assert file is not None
            own = sites[["cm"]].iloc[columns].join(file.places["bp"][file.places["chr"] == written])
            knots[written] = knots_of(name, *part.knots, own)
    assert ready.cross.origin.alleles is not None
    alleles = replace(
        ready.cross.origin.alleles,
        calls=calls,
        chances=chances,
        threshold=wanted.threshold,
        founders=population.founders.lines,
        parents=fit.shared.pedigree.line_parents,
        parent_genotypes=file,
        knots=knots,
    )
    return Filled(origins, posterior, alleles)


def _homes(file: ParentGenotypes, sites: pd.DataFrame) -> dict[str, str]:
    """For each chromosome of the lines' VCF, the one of the map that has most of its markers."""
    counts = pd.crosstab(file.places["chr"].reindex(sites.index), sites["chr"].rename("home"))
    return dict(counts.idxmax(axis=1).items())


def _filled(
    model: Model,
    wanted: Wanted,
    regions: dict[str, list[Region]],
    projects: bool,
    shared: Parameters,
    fit: ChromosomeFit,
    lines: pd.Index,
    cm: pd.Series,
) -> _Part:
    solved = partial(_solved, model, wanted, regions[fit.name], projects, shared, lines)
    part = solved(fit, cm)
    if fit.with_blocks is None:
        return part
    cm = cm if fit.is_given else pd.Series(100 * fit.with_blocks.morgans, fit.markers)
    alleles = solved(fit.with_blocks, cm)
    return part._replace(chances=alleles.chances, knots=alleles.knots)


def _solved(
    model: Model,
    wanted: Wanted,
    regions: list[Region],
    projects: bool,
    shared: Parameters,
    lines: pd.Index,
    fit: ChromosomeFit,
    cm: pd.Series,
) -> _Part:
    places, knots = with_knots(cm) if projects else (cm, np.empty(0, int))
    chromosome, markers = inherited(shared, fit, lines, places), places.index.get_indexer(cm.index)

    def compute(solver: Solver) -> tuple[np.ndarray, np.ndarray | None]:
        posterior = np.empty((len(places), 3, len(lines)), np.float32)
        for rows, span, tile in solver.posterior_tiles(*chromosome.sites):
            posterior[span, :, rows] = tile
        if wanted.method == "draw":
            return posterior, solver.draws(*chromosome.sites, 1, generator_for(wanted.seed, fit.name))[0]
        return posterior, solver.best_sequences(*chromosome.sites).T if wanted.method == "sequence" else None

    posterior, path = chromosome.solve(model, compute)
    own = posterior[markers] if projects else posterior
    calls = called(own, threshold=wanted.threshold, proposed=None if path is None else path[markers])
    if path is None:
        origins = without_own_evidence(own, chromosome, markers, model)
    else:  # the alleles follow the one sequence
        posterior = ADMITS.astype(np.float32)[path].swapaxes(1, 2)
        origins = np.ascontiguousarray(posterior[markers])
    return _Part(
        calls,
        own if wanted.posterior else own[:0].copy(),
        as_parts(allele_chances(shared, fit, origins, regions)),
        (cm.to_numpy(), places.to_numpy()[knots], as_parts(posterior[knots])),
    )
