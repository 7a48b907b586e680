"""What the R package's ordering functions ask for. Markers travel as numbers from 1, as in R."""

from typing import Any

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact.cross import chromosome_columns, columns_of

from .analyses import as_map, untied
from .columns import as_vector
from .request import Request, for_r

# `tryallpositions` tries a marker midway to a point this far beyond each end.
_BEYOND_CM = 10.0


@for_r
def ripple(request: Request) -> Any:
    table = rx.ripple(request.cross, request.model, **request.options, **request.run)
    names = request.cross.markers.index
    orders = np.array([names.get_indexer(list(order)) + 1 for order in table["order"]])
    # R/qtl turns each order so that the first marker comes before the last.
    backwards = orders.argmin(axis=1) > orders.argmax(axis=1)
    orders[backwards] = orders[backwards, ::-1]
    return np.column_stack([orders, table["lod"], table["length_cm"]])


@for_r
def order(request: Request) -> Any:
    cross = request.cross
    estimate = rx.order_markers(cross, request.model, **request.options, **request.run)
    return {
        name: own | {"order": _markers(cross, name).get_indexer(_markers(estimate.cross, name)) + 1}
        for name, own in as_map(estimate, request.start_of).items()
    }


@for_r
def drop_one(request: Request) -> Any:
    cross = request.cross
    table = rx.drop_one_marker(cross, request.model, **request.run)
    return {
        "pos": _fitted_positions(request, table),
        "LOD": table["lod"].to_numpy(),
        "Ldiff": table["shortening_cm"].to_numpy(),
    }


@for_r
def support(request: Request) -> Any:
    table = rx.marker_support(request.cross, request.model, **request.run)
    return {
        "pos": _fitted_positions(request, table),
        "lod": table["lod"].to_numpy(),
        **{side: as_vector(table[side]) for side in ("left", "right")},
    }


@for_r
def try_positions(request: Request) -> Any:
    cross, options = request.cross, request.options
    column = options["marker"] - 1
    names = [cross.chromosomes[number - 1] for number in np.atleast_1d(options["chr"])]
    others = {name: request.positions[np.setdiff1d(columns_of(cross, name), column)] for name in names}
    # A marker alone on its chromosome has nowhere else to go there.
    results: dict[str, Any] = {name: {"pos": 0.0, "lod": 0.0, "length": 0.0} for name in names}
    if tried := [name for name in names if others[name].size]:
        table = rx.try_positions(cross, cross.markers.index[column], request.model, chr=tried, **request.run)
        for name in tried:
            pos = _trial_positions(others[name], is_own=column in columns_of(cross, name))
            rows = table[table["chr"] == name].iloc[: len(pos)]
            results[name] = {
                "pos": pos,
                "lod": rows["lod"].to_numpy(),
                "length": rows["length_cm"].to_numpy(),
            }
    return results


def _trial_positions(cm: np.ndarray, is_own: bool) -> np.ndarray:
    """R/qtl's label for each interval of the cross's own map. A lone marker's two sides count as one."""
    if len(cm) == 1:
        return np.zeros(1) if is_own else cm + _BEYOND_CM
    bounds = np.concatenate([cm[:1] - _BEYOND_CM, cm, cm[-1:] + _BEYOND_CM])
    return (bounds[:-1] + bounds[1:]) / 2


def _markers(cross: rx.Cross, name: str) -> pd.Index:
    return cross.markers.index[columns_of(cross, name)]


def _fitted_positions(request: Request, table: pd.DataFrame) -> np.ndarray:
    cm, columns = table["cm"].to_numpy(), chromosome_columns(request.cross)
    return np.concatenate([request.start_of(name) + untied(cm[at]) for name, at in columns.items()])
