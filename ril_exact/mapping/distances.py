"""Distances for markers in a given order."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .._inference.chromosome import each_chromosome
from .._inference.gaps import Fit, fit_chromosome
from .._inference.plausibility import note_unlinked
from .._inference.prepare import Need, prepare
from ..cross import Cross, chromosome_columns
from ..model import Model


@dataclass(frozen=True, eq=False)
class MapEstimate:
    """The `cross` on its fitted map, and its `chromosomes` with `markers`, `length_cm` and `loglik`."""

    cross: Cross
    chromosomes: pd.DataFrame
    model: Model

    @property
    def markers(self) -> pd.DataFrame:
        """Each marker's `chr` and `cm`."""
        return self.cross.markers


def estimate_map(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> MapEstimate:
    """Fit distances in meiotic cM, keeping the markers' order. Each chromosome starts at 0.

    The cross needs no positions. Markers with no calls are put between their neighbours.
    """
    model = prepare(cross, model, Need.ORDER).model
    task = partial(fit_chromosome, model)
    parts = each_chromosome(task, cross, jobs=jobs, progress=progress, label="Fitting", needs_map=False)
    estimate = map_estimate(cross, [fit for _, fit in parts], model)
    note_unlinked(estimate.cross)
    return estimate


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
