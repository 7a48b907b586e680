"""Genetic positions for chromosomes that have only physical ones."""

from typing import Any

import numpy as np

from ._generation import settle
from ._messages import listed, note
from .cross import Cross
from .mapping.distances import estimate_map
from .model import Model


def settle_with_map(cross: Any, model: Any, jobs: int | None, progress: bool) -> tuple[Cross, Model]:
    """`settle`, and estimated cM for each chromosome that has none but is in physical order."""
    model = settle(cross, model)
    if "bp" not in cross.markers:
        return cross, model
    cm, bp = cross.markers["cm"].to_numpy(copy=True), cross.markers["bp"].to_numpy(float)
    names = [
        name
        for name, columns in cross._columns.items()
        if np.isnan(cm[columns]).all()
        and not np.isnan(bp[columns]).any()
        and (np.diff(bp[columns]) >= 0).all()
    ]
    if not names:
        return cross, model
    note(f"Estimating cM in physical order on chromosome {listed(names)}; `ril-exact map` would save them.")
    part = cross if len(names) == len(cross.chromosomes) else cross.subset(chr=names)
    estimate = estimate_map(part, model, jobs=jobs, progress=progress)
    cm[cross.markers["chr"].isin(names)] = estimate.markers["cm"]
    return cross.replace(markers=cross.markers.assign(cm=cm)), model
