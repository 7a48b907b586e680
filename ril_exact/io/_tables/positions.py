"""Positions in the right unit, and markers in their order."""

import re

import numpy as np
import pandas as pd

from ..._inference.segregation import backcrosses_in, segregation_of
from ..._support.messages import listed, tell
from ...cross import Cross, chromosome_columns, reordered
from .markers import GENETIC, PHYSICAL, PLAIN
from .scale import cm_per_unit

LONGEST_CM = 10_000  # no real map reaches it, and no chromosome has fewer base pairs
_LONGEST_MORGANS = 6
# cM that the calls imply for one unit. Errors stretch a published map, and other designs halve the rate.
_TOO_SHORT, _FAR_TOO_SHORT, _TOO_LONG = 2.5, 3.0, 0.4
_NAMES = {"bp": "base pairs", "mb": "Mb"}


def with_units(cross: Cross, source: object, unit: str | None) -> Cross:
    """With `cm` and `bp` alone. `unit` is that of positions whose heading gives none, or else of `cm`."""
    given = {name: values for name, values in cross.markers.items() if name != "chr" and values.notna().any()}
    markers = cross.markers.drop(columns=[PLAIN, PHYSICAL, GENETIC], errors="ignore")
    if GENETIC in given:
        markers["cm"] = given["cm"] = _from_morgans(cross, given[GENETIC], source)
    column = next((name for name in (PLAIN, PHYSICAL, "cm") if name in given), None)
    if column is None or (column == "cm" and "bp" in given and unit in _NAMES):
        if unit is not None and (unit != "bp" or column):
            tell(
                "option-unused",
                f"{source} states the unit of its positions or has none, so positions (--positions) is not "
                "used.",
            )
        return cross.replace(markers=markers)
    values = given[column]
    if unit is None:
        is_physical = column == PHYSICAL or (column == PLAIN and "cm" in given)
        unit = _detected(cross, values, source, is_physical=is_physical, is_stated=column == "cm")
    if column == "cm":
        markers["cm"] = np.nan
    target = "cm" if unit == "cm" else "bp"
    if column != "cm" and target in given:
        tell(
            "unit-assumed",
            f"{source} has two columns of {_NAMES.get(unit, 'cM')}, and the one headed with its unit is "
            "used.",
        )
    else:
        markers[target] = np.round(values * 1e6) if unit == "mb" else values
    return cross.replace(markers=markers)


def as_base_pairs(physical: pd.Series) -> pd.Series:
    """R/qtl2 expects Mb, and people also give bp."""
    return (physical * (1 if physical.max() > LONGEST_CM else 1e6)).round()


def _detected(cross: Cross, values: pd.Series, source: object, *, is_physical: bool, is_stated: bool) -> str:
    def taken(unit: str, reason: str) -> str:
        tell(
            "unit-assumed",
            f"{source}: positions {reason} are taken as {_NAMES[unit]}; positions (--positions) overrides "
            "that.",
        )
        return unit

    if values.max() > LONGEST_CM:
        return taken("bp", f"up to {values.max():,.0f}")
    if unit := _unit_in_names(values):
        return taken(unit, "that repeat the numbers in the markers' names")
    if is_physical:
        is_whole = bool((values.dropna() % 1 == 0).all()) and values.max() > 1000
        return taken("bp" if is_whole else "mb", f"up to {values.max():,g}")
    rate = cm_per_unit(cross, values.to_numpy(float))
    if rate is None or _TOO_LONG < rate < _TOO_SHORT:
        return "cm"
    if rate <= _TOO_LONG and backcrosses_in(segregation_of(cross)):  # such lines are alike at any distance
        return "cm"
    if rate > _FAR_TOO_SHORT and not is_stated:
        return taken("mb", f"to each unit of which the calls give {rate:.1f} cM")
    tell(
        "unit-doubtful",
        f"The positions of {source} are read as cM, but the calls imply {rate:.2g} cM for each. If "
        "they are physical, give positions (--positions mb), and cM will be estimated in their order.",
    )
    return "cm"


def _unit_in_names(values: pd.Series) -> str | None:
    """Names such as S1_250000 hold base pairs, which a position of 0.25 repeats in Mb."""
    known = values.dropna()
    known = known[:: 1 + len(known) // 200]
    found = [re.search(r"\D(\d{4,12})$", name) for name in known.index]
    named = np.array([float(match[1]) if match else np.nan for match in found])
    for unit, scale in (("bp", 1), ("mb", 1e6)):
        is_same = abs(named / scale - known.to_numpy()) <= 0.005 * np.minimum(named / scale, 2)
        if len(known) > 2 and is_same.mean() > 0.9:
            return unit
    return None


def _from_morgans(cross: Cross, values: pd.Series, source: object) -> pd.Series:
    """PLINK's genetic positions may be in either unit."""
    rate = cm_per_unit(cross, values.to_numpy(float))
    if values.max() > _LONGEST_MORGANS or (rate is not None and rate < 10):
        return values
    tell("unit-assumed", f"{source}: genetic positions up to {values.max():g} are taken as Morgans.")
    return 100 * values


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
    tell("markers-sorted", f"{source}: sorted the markers of chromosome {listed(moved)} by position.")
    return reordered(
        cross, np.concatenate([order[columns] for columns in chromosome_columns(cross).values()])
    )
