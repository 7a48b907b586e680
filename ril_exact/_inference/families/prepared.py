"""A population made ready for an analysis, which then sees one cross of parents of origin."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._support.messages import listed, tell
from ...cross import Cross, chromosome_columns, columns_of, is_soft, positions_of
from ...learned import Learned, is_faulty
from ...model import Model
from ...population import Population, fit_of, on_map
from ..chromosome import Chromosome, Result
from ..prepare import Need, Prepared, physical_only, prepare, without_unmapped
from .alleles import Alleles
from .fit import JointFit, fit_population
from .inherited import inherited
from .remarks import tell_fit
from .state import ChromosomeFit, Parameters
from .unmapped import with_unmapped_placed

FAMILY = "family"  # the phenotype that names each line's


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedFamilies(Prepared):
    """`population` has the same markers and map as the cross had at first."""

    population: Population
    fit: JointFit

    @property
    def learned(self) -> Learned | None:
        return None if self.fit.believes else self.fit.learned

    def each_chromosome(
        self, function: Callable[[Chromosome], Result], label: str
    ) -> Iterator[tuple[np.ndarray, Result]]:
        return self.each_fit(partial(_on_chromosome, function), label)

    def each_fit(self, function: Callable[..., Result], label: str) -> Iterator[tuple[np.ndarray, Result]]:
        """For a function of the arguments of `inherited`, so that the large arrays are made where it runs."""
        columns = chromosome_columns(self.cross)
        tasks = (self._arguments(name, own) for name, own in columns.items())
        results = self.run(partial(_spread, function), tasks, list(map(len, columns.values())), label)
        return zip(columns.values(), results, strict=True)

    def chromosome(self, name: str, columns: np.ndarray | None = None) -> Chromosome:
        return inherited(*self._arguments(name, columns_of(self.cross, name) if columns is None else columns))

    def _arguments(
        self, name: str, columns: np.ndarray
    ) -> tuple[Parameters, ChromosomeFit, pd.Index, pd.Series]:
        return (
            self.fit.shared,
            self.fit.chromosomes[name],
            self.cross.lines,
            self.cross.markers["cm"].iloc[columns],
        )

    def sound_chromosome(self, name: str) -> Chromosome:
        """For questions of order: the sound lines, with every site heard wherever it may belong."""
        shared, fit, *rest = self._arguments(name, columns_of(self.cross, name))
        fit = fit.with_blocks or fit
        return inherited(shared._replace(faulty=0), fit, *rest).of_lines(
            np.flatnonzero(shared.pedigree.is_sound)
        )


def _spread(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
    return function(*arguments)


def _on_chromosome(function: Callable[[Chromosome], Result], *arguments: Any) -> Result:
    return function(inherited(*arguments))


def prepare_lines(
    lines: Cross | Population, model: Any, need: Need, jobs: int | None = None, progress: bool = False
) -> Prepared:
    """`prepare`, for an analysis that takes one family or several."""
    if isinstance(lines, Population):
        return prepare_families(lines, model, need, jobs, progress)
    return prepare(lines, model, need, jobs, progress)


def prepare_families(
    population: Population, model: Model, need: Need, jobs: int | None, progress: bool
) -> PreparedFamilies:
    """As for one family, calls are believed if no trust is needed or the error rate and map are given."""
    population = with_unmapped_placed(population) if need >= Need.MAP else population
    cross = without_unmapped(population.cross) if need >= Need.MAP else population.cross
    physical = physical_only(cross)
    for name in cross.chromosomes if need >= Need.MAP else ():
        if name not in physical:
            positions_of(cross, name)
    fit, is_new = fit_of(population), False
    believes = need < Need.TRUST or (not physical and model.error_rate is not None)
    if fit is None or model not in (fit.given, fit.model, Model()) or fit.believes > believes:
        if physical and need >= Need.MAP:
            tell("map-estimated", f"Estimating cM in physical order on chromosome {listed(physical)}.")
        markers = cross.markers if need >= Need.MAP else cross.markers.assign(cm=np.nan)
        population = on_map(population, markers)
        believes = believes and not (physical and need >= Need.MAP)
        fit, is_new = fit_population(population, model, believes, jobs, progress), True
    ready = as_fitted(population, fit, jobs, progress)
    tell_fit(ready.population, fit, is_new=is_new)
    return ready


def as_fitted(population: Population, fit: JointFit, jobs: int | None, progress: bool) -> PreparedFamilies:
    markers = population.markers.loc[fit.learned.sites.index].assign(cm=fit.learned.sites["cm"])
    population, cross = on_map(population, markers, fit), population.cross
    phenotypes = cross.phenotypes
    if FAMILY not in phenotypes:
        phenotypes = phenotypes.assign(**{FAMILY: fit.learned.lines["family"].replace("", np.nan)})
    sites = fit.learned.sites
    alleles = Alleles(
        lines=cross.lines,
        calls=cross.calls,
        reasons=sites["reason"].where(is_faulty(sites), ""),
        are_soft=is_soft(cross),
    )
    origins = Cross(
        calls=fit.calls,
        markers=markers,
        lines=cross.lines,
        phenotypes=phenotypes,
        provenance=cross.provenance,
        origin=replace(cross.origin, alleles=alleles, parents=None, segregation=None, clusters=None),
    )
    return PreparedFamilies(origins, fit.model, None, jobs, progress, population=population, fit=fit)


def learned_in_order(
    population: Population, model: Model, jobs: int | None, progress: bool
) -> PreparedFamilies:
    """With the markers as they stand, whether or not they have positions. It tells nothing."""
    return as_fitted(population, fit_population(population, model, False, jobs, progress), jobs, progress)
