"""The one step, before every analysis, that completes the model and the map from the data."""

from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._support.messages import listed, note
from ..cross import Cross, chromosome_columns
from ..model import Model
from .chromosome import each_chromosome
from .gaps import fit_chromosome
from .generation import settle
from .plausibility import note_unlinked


class Need(Enum):
    """What an analysis takes from the cross, besides its calls."""

    CALLS = auto()
    ORDER = auto()
    MAP = auto()


class Prepared(NamedTuple):
    cross: Cross
    model: Model


def prepare(cross: Any, model: Any, need: Need, jobs: int | None = None, progress: bool = False) -> Prepared:
    model = settle(cross, model)
    if need is Need.MAP and (names := physical_only(cross)):
        cross = _with_likeliest_map(cross, model, names, jobs, progress)
    return Prepared(cross, model)


def physical_only(cross: Cross) -> list[str]:
    """The chromosomes that have no cM but are in physical order."""
    cm, bp = cross.markers.reindex(columns=["cm", "bp"]).to_numpy(float).T
    return [
        name
        for name, columns in chromosome_columns(cross).items()
        if np.isnan(cm[columns]).all()
        and not np.isnan(bp[columns]).any()
        and (np.diff(bp[columns]) >= 0).all()
    ]


def _with_likeliest_map(
    cross: Cross, model: Model, names: list[str], jobs: int | None, progress: bool
) -> Cross:
    note(f"Estimating cM in physical order on chromosome {listed(names)}; `ril-exact map` would save them.")
    part = cross if len(names) == len(cross.chromosomes) else cross.subset(chr=names)
    cm, wanted = cross.markers["cm"].to_numpy(copy=True), np.flatnonzero(cross.markers["chr"].isin(names))
    task = partial(fit_chromosome, model)
    for columns, fit in each_chromosome(
        task, part, jobs=jobs, progress=progress, label="Fitting", needs_map=False
    ):
        cm[wanted[columns]] = fit.cm
    note_unlinked(part.replace(markers=part.markers.assign(cm=cm[wanted])))
    return cross.replace(markers=cross.markers.assign(cm=cm))
