"""Distances for markers in a given order."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._inference.analysis import joint_analysis
from .._inference.chromosome import Chromosome
from .._inference.families.prepared import (
    learned_in_order,
    prepare_families,
)
from .._inference.families.remarks import tell_fit
from .._inference.gaps import Fit, fit_chromosome, rescored
from .._inference.learning.trust import refitted
from .._inference.plausibility import check_fitted, note_unlinked
from .._inference.prepare import (
    Need,
    Prepared,
    as_trusted,
    is_judged,
    learned_from,
    model_under,
    physical_only,
    prepare,
)
from .._inference.regularising import smoothed
from .._inference.selection import FITTED, keeps_its_map, tell_selected
from .._inference.smoothing import physical_spacings
from .._inference.weighing import completed
from .._support.messages import tell
from .._support.notebook import Tabular
from ..cross import Cross, chromosome_columns
from ..findings import Finding
from ..learned import Learned
from ..model import Model, checked_model
from ..population import Population, on_map


@dataclass(frozen=True, eq=False)
class MapEstimate(Tabular):
    """The `cross` on its fitted map, and its `chromosomes` with `markers`, `length_cm` and `loglik`.

    `learned` says how far each site and line was trusted, and is None if all were believed. From a
    `Population`, the calls are parents of origin, and `population` is the one given on the shared map.
    """

    cross: Cross
    chromosomes: pd.DataFrame
    model: Model
    learned: Learned | None = field(default=None, kw_only=True)
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)
    population: Population | None = field(default=None, kw_only=True)

    @property
    def markers(self) -> pd.DataFrame:
        """Each marker's `chr` and `cm`."""
        return self.cross.markers

    def _title(self) -> str:
        return f"{type(self).__name__} of {self.cross!r}"

    def _shown(self) -> dict[str, Any]:
        return {"chromosomes": self.chromosomes, "markers": self.markers}


@joint_analysis
def estimate_map(
    cross: Cross | Population,
    model: Model | None = None,
    *,
    regularise: bool | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> MapEstimate:
    """Fit distances in meiotic cM, keeping the markers' order. Each chromosome starts at 0.

    The cross needs no positions. Markers with no calls are put between their neighbours.

    Parameters
    ----------
    regularise
        False gives the maximum-likelihood map, which believes every site and closes every gap that no
        line crossed. True gives one that predicts new lines, and learns what to trust as `impute` does.
        The default is True for a cross that has only base pairs, or that carries trust. Substitution and
        introgression lines keep the map that they have, unless this is given.
    """
    if isinstance(cross, Population):
        return _shared_map(cross, checked_model(model), regularise, jobs, progress)
    given = Prepared(cross, checked_model(model), None, jobs, progress)
    if regularise is None and keeps_its_map(cross):
        ready = prepare(cross, model, Need.TRUST, jobs, progress)
        return MapEstimate(
            ready.as_coded(ready.cross), chromosome_table(ready), ready.model, learned=ready.learned
        )
    tell_selected(cross, FITTED)
    if cross.trust is not None and (regularise or regularise is None):
        return _learned_map(given)
    if cross.trust is not None and cross.trust.learned.has_doubts:
        tell(
            "trust-not-used",
            "The maximum-likelihood map believes every call, also at doubtful sites and lines.",
        )
    cross = cross.replace(trust=None)
    if regularise is None:
        regularise = physical_only(cross) == cross.chromosomes
    if regularise and (given.model.error_rate is None or cross.markers["cm"].isna().all()):
        return _learned_map(given)
    ready = prepare(cross, model, Need.ORDER, jobs, progress)
    cross, model, task = ready.cross, ready.model, partial(fit_chromosome, ready.model)
    fits = [fit for _, fit in ready.each_chromosome(task, "Fitting")]
    if regularise:
        parts = [
            replace(ready.chromosome(name), cm=fit.cm)
            for name, fit in zip(cross.chromosomes, fits, strict=True)
        ]
        fits = [_as_fit(model, part) for part in smoothed(parts, physical_spacings(cross), model, jobs)[0]]
    estimate = map_estimate(cross, fits, model)
    check_fitted(estimate.cross, model)
    return replace(estimate, cross=ready.as_coded(estimate.cross))


def _shared_map(
    population: Population, model: Model, regularise: bool | None, jobs: int | None, progress: bool
) -> MapEstimate:
    population = on_map(population, population.markers.assign(cm=np.nan))
    if regularise or regularise is None:
        ready = learned_in_order(population, model, jobs, progress)
        tell_fit(ready.population, ready.fit, is_new=True)
        note_unlinked(ready.cross)
        table = chromosome_table(ready)
        return MapEstimate(
            ready.cross, table, ready.model, learned=ready.learned, population=ready.population
        )
    ready = prepare_families(population, model, Need.ORDER, jobs, progress)
    fits = [fit for _, fit in ready.each_chromosome(partial(fit_chromosome, ready.model), "Fitting")]
    estimate = map_estimate(ready.cross, fits, ready.model)
    note_unlinked(estimate.cross)
    return replace(estimate, population=on_map(population, estimate.markers))


def _learned_map(given: Prepared) -> MapEstimate:
    if (cross := given.cross).trust is not None and is_judged(cross):
        trust = completed(cross.trust, cross)
        cross = refitted(cross, model_under(trust, given.model), trust, given.jobs, given.progress)
        ready = as_trusted(replace(given, cross=cross))
    else:
        ready = learned_from(replace(given, cross=cross.replace(markers=cross.markers.assign(cm=np.nan))))
    table = chromosome_table(ready)
    note_unlinked(ready.cross)
    return MapEstimate(ready.cross, table, ready.model, learned=ready.learned)


def chromosome_table(ready: Prepared) -> pd.DataFrame:
    """As in a `MapEstimate`, for the map that the cross has."""
    fits = ready.each_chromosome(partial(_as_fit, ready.model), "Likelihood")
    return map_estimate(ready.cross, [fit for _, fit in fits], ready.model).chromosomes


def _as_fit(model: Model, chromosome: Chromosome) -> Fit:
    return rescored(model, chromosome, Fit(np.diff(chromosome.cm) / 100, np.nan))


def map_estimate(cross: Cross, fits: list[Fit], model: Model) -> MapEstimate:
    cm = np.empty(len(cross.markers))
    for columns, fit in zip(chromosome_columns(cross).values(), fits, strict=True):
        cm[columns] = fit.cm
    summary = pd.DataFrame(
        [(len(fit.gaps) + 1, fit.length_cm, fit.loglik) for fit in fits],
        index=pd.Index(cross.chromosomes, name="chr"),
        columns=["markers", "length_cm", "loglik"],
    )
    return MapEstimate(cross.replace(markers=cross.markers.assign(cm=cm)), summary, model)
