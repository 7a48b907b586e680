"""Positions and intervals, from the map to the genome and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._support.messages import counted, listed, tell
from ..cross import Cross
from ..errors import InputError
from ..mapping.orders import one_chromosome
from .collinearity import FOREIGN, IN_ORDER, LOCAL, MISPLACED, SAME_CM, Group, bin_numbers, groups_of

_UNITS, _OTHER = {"cm": "cM", "mb": "Mb"}, {"cm": "mb", "mb": "cm"}
_TOLERANCE = {"cm": SAME_CM / 2, "mb": 1e-9}
_DECIMALS = {"cm": 4, "mb": 6}
_DISPUTED = 1 / 3  # of the markers; more are no stray ones
_BLOCK = 3  # markers


def physical_map(cross: Cross) -> pd.DataFrame:
    """Each marker's `chr` and `cm` against its `genome_chr` and `mb`, with a `status` and `fitted_mb`.

    The status is "in order" for the most markers that the map and the genome have in one order, whichever
    way the group runs. Others are "locally out of order", as in an inversion, "misplaced", on an "other
    chromosome", or have "no base pairs". `fitted_mb` never turns back: it is the marker's own if that is in
    order, and otherwise lies between those of such neighbours.
    """
    tables = []
    for group in _with_base_pairs(cross):
        markers = group.markers
        fitted = np.full(len(markers), np.nan)
        if (is_in_order := (markers["status"] == IN_ORDER).to_numpy()).any():
            cm, mb = markers["cm"].to_numpy(), group.direction * markers["mb"].to_numpy()
            between = np.interp(cm, cm[is_in_order], np.sort(mb[is_in_order]))
            fitted = np.where(is_in_order, mb, between)
            order = np.lexsort((fitted, bin_numbers(cm)))
            markers, fitted = markers.iloc[order], group.direction * np.maximum.accumulate(fitted[order])
        tables.append(markers.assign(chr=group.name, fitted_mb=fitted.round(_DECIMALS["mb"])))
    return pd.concat(tables)[["chr", "cm", "genome_chr", "mb", "fitted_mb", "status"]].rename_axis("marker")


def convert_interval(
    cross: Cross,
    *,
    chr: Any = None,
    cm: float | Sequence[float] | None = None,
    mb: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Convert a position, or a start and an end, from `cm` to Mb or from `mb` to cM.

    `chr` is the map's name with `cm`, and the genome's with `mb`; where that fails, the other is tried. The
    table has a row for each linkage group concerned: `chr`, `start_cm`, `end_cm`, `genome_chr`, `start_mb`,
    `end_mb`, the number of `markers` inside, and the flanking markers `left` and `right` with their places.

    It interpolates between markers, bar the misplaced ones of `physical_map`. Where markers do not recombine
    or are locally out of order, the result is widened to hold them all. Nothing is extrapolated.
    """
    if (cm is None) == (mb is None):
        raise InputError("Give one of cm (--cm) and mb (--mb), such as 31,44.")
    unit = "cm" if mb is None else "mb"
    start, end = _bounds(cm if mb is None else mb, unit)
    groups = _named(cross, _with_base_pairs(cross), chr, unit)
    tolerance, ranges = _TOLERANCE[unit], [_range(group, unit) for group in groups]
    touched = [
        group
        for group, (low, high) in zip(groups, ranges, strict=True)
        if start <= high + tolerance and end >= low - tolerance
    ]
    if not touched:
        spans = (
            f"{group.name} ({low:g} to {high:g})" for group, (low, high) in zip(groups, ranges, strict=True)
        )
        raise InputError(
            f"{_in_words(start, end, unit)} is outside the markers of chromosome {listed(spans)}. Check the "
            "chromosome and the unit."
        )
    return pd.DataFrame([_converted(group, start, end, unit) for group in touched])


def _with_base_pairs(cross: Cross) -> list[Group]:
    groups = groups_of(cross)
    if all(group.genome_chr is None for group in groups):
        raise InputError(
            "The map has no base pairs. Give a table of marker, chr, cM and bp as map (--map FILE), or build "
            "the map from a file that has them."
        )
    return groups


def _bounds(given: Any, unit: str) -> tuple[float, float]:
    try:
        values = np.array(given, float, ndmin=1)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.shape not in ((1,), (2,)) or not np.isfinite(values).all():
        raise InputError(f"{unit} (--{unit}) must be one position, or a start and an end, not {given!r:.60}.")
    return float(values.min()), float(values.max())


def _named(cross: Cross, groups: list[Group], chr: Any, unit: str) -> list[Group]:
    name = one_chromosome(cross, None) if chr is None else str(chr)
    on_map = [group for group in groups if group.name == name]
    in_genome = [group for group in groups if group.genome_chr == name]
    if unit == "cm" and not on_map and len(in_genome) > 1:
        raise InputError(
            f"Chromosome {name} is in the groups {listed(group.name for group in in_genome)}, each with its "
            "own cM. Give one of those as chr (--chr)."
        )
    if not (found := (on_map or in_genome) if unit == "cm" else (in_genome or on_map)):
        known = (own for group in groups for own in (group.name, group.genome_chr) if own)
        raise InputError(
            f"The map has no chromosome {name!r}; choose from {listed(dict.fromkeys(known), 40)}."
        )
    if not (found := [group for group in found if len(group.sound) > 1]):
        raise InputError(
            f"Chromosome {name} has under two markers with base pairs. Give more in a map (map, --map FILE)."
        )
    return found


def _range(group: Group, unit: str) -> tuple[float, float]:
    values = group.markers[unit][(group.markers["status"] != FOREIGN) | (unit == "cm")]
    return values.min(), values.max()


def _converted(group: Group, start: float, end: float, unit: str) -> dict[str, Any]:
    other, tolerance = _OTHER[unit], _TOLERANCE[unit]
    used = pd.concat([group.sound, _disputed_block(group, start, end, unit)])
    used = used.assign(rising=group.direction * used[other]).sort_values([unit, "rising"])
    x, y = used[unit].to_numpy(), used["rising"].to_numpy()
    if start < x[0] - tolerance or end > x[-1] + tolerance:
        tell(
            "estimate-at-limit",
            f"On chromosome {group.name}, markers with both positions reach only from {x[0]:g} to {x[-1]:g} "
            f"{_UNITS[unit]}. The conversion of {_in_words(start, end, unit)} stops there, and the true "
            "interval may go further.",
        )
    # The least of all after the start, and the most of all before the end, so that neither turns back.
    first, last = np.clip([start, end], x[0], x[-1])
    lowest = np.min(y[x >= first - tolerance], initial=np.interp(first, x, y))
    highest = np.max(y[x <= last + tolerance], initial=np.interp(last, x, y))
    bounds = {unit: (start, end), other: tuple(sorted(group.direction * np.array([lowest, highest])))}
    row: dict[str, Any] = {}
    for own, heading, name in (("cm", "chr", group.name), ("mb", "genome_chr", group.genome_chr)):
        first, last = np.round(bounds[own], _DECIMALS[own]) + 0.0
        row |= {heading: name, f"start_{own}": first, f"end_{own}": last}
    low, high = bounds["cm"]
    row["markers"] = int(group.markers["cm"].between(low - _TOLERANCE["cm"], high + _TOLERANCE["cm"]).sum())
    flanks = [
        used[(y <= lowest) & (x <= start + tolerance)].tail(1),
        used[(y >= highest) & (x >= end - tolerance)].head(1),
    ]
    for side, flank in zip(("left", "right"), flanks[:: group.direction if unit == "mb" else 1], strict=True):
        row[side] = next(iter(flank.index), None)
        row |= {f"{side}_{own}": round(flank[own].min(), _DECIMALS[own]) for own in _UNITS}
    return row


def _disputed_block(group: Group, start: float, end: float, unit: str) -> pd.DataFrame:
    """The misplaced markers at the interval, if they are too many to be strays. Warns of any such dispute."""
    markers = group.markers.dropna(subset="mb")
    markers = markers if unit == "cm" else markers[markers["status"] != FOREIGN]
    markers = markers.sort_values(unit, kind="stable")
    first, last = markers[unit].searchsorted(start), markers[unit].searchsorted(end, "right")
    near = markers.iloc[max(first - _BLOCK, 0) : last + _BLOCK]
    for judged, where in ((near, f"around {_in_words(start, end, unit)}"), (markers, "in all")):
        strays = judged[judged["status"].isin([MISPLACED, FOREIGN])]
        if len(strays) >= max(_BLOCK, _DISPUTED * len(judged)):
            block = strays[(strays["status"] == MISPLACED) & (judged is near)]
            tell(
                "assembly-conflict",
                f"On chromosome {group.name}, the map and the genome disagree about {len(strays):,} of "
                f"{counted(len(judged), 'marker')} {where}, such as {listed(strays.index[:3])}. The result "
                f"{'is widened to hold them' if len(block) else 'leaves them out'}, so plot cM against Mb "
                "before you rely on it.",
                markers=strays.index,
            )
            return block
    if len(turned := near.index[near["status"] == LOCAL]) > max(_BLOCK, len(near) / 2):
        tell(
            "assembly-conflict",
            f"Around {_in_words(start, end, unit)} on chromosome {group.name}, the genome has most markers "
            f"in another order, as in an inversion: {listed(turned, 3)}. The result holds them all.",
            markers=turned,
        )
    return markers[:0]


def _in_words(start: float, end: float, unit: str) -> str:
    return f"{start:g}{f' to {end:g}' * (end != start)} {_UNITS[unit]}"
