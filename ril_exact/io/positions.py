"""Positions in the right unit, and markers in their order."""

import numpy as np

from .._support.messages import listed, note
from ..cross import Cross, chromosome_columns, reordered

_LONGEST_CM = 10_000  # no real map reaches it, and no chromosome has fewer base pairs


def with_units(cross: Cross, source: object, unit: str | None) -> Cross:
    """Readers put a plain position in `cm`. Move it to `bp` if that is what it is."""
    values = cross.markers["cm"]
    if unit is None and values.max() > _LONGEST_CM:
        unit = "bp"
        note(
            f"{source}: positions up to {values.max():,.0f} are taken as base pairs; positions "
            "(--positions cm) overrides that."
        )
    if unit in (None, "cm") or values.isna().all():
        return cross
    return cross.replace(markers=cross.markers.assign(cm=np.nan, bp=values * (1e6 if unit == "mb" else 1)))


def in_map_order(cross: Cross, source: object) -> Cross:
    """By cM, or by bp on a chromosome without cM. Ties and unknown positions keep the file's order."""
    order, moved = np.arange(len(cross.markers)), []
    cm, bp = cross.markers.reindex(columns=["cm", "bp"]).to_numpy(float).T
    for name, columns in chromosome_columns(cross).items():
        values = bp[columns] if np.isnan(cm[columns]).all() else cm[columns]
        known = columns[~np.isnan(values)]
        if (np.diff(values := values[~np.isnan(values)]) < 0).any():
            order[known] = known[np.argsort(values, kind="stable")]
            moved.append(name)
    if not moved:
        return cross
    note(f"{source}: sorted the markers of chromosome {listed(moved)} by position.")
    return reordered(
        cross, np.concatenate([order[columns] for columns in chromosome_columns(cross).values()])
    )
