"""From raw calls to a map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._inference.prepare import Need, prepare
from .._support.checks import number, whole_number
from .._support.messages import counted, listed, note
from ..cross import Cross, check_cross, take, with_parents_swapped
from ..errors import InputError
from ..model import Model
from .distances import MapEstimate
from .grouping import default_lod, linkage_groups
from .ordering import order_markers, units_of
from .screening import suspect_lines, suspect_markers, suspect_parents


@dataclass(frozen=True, eq=False)
class Build(MapEstimate):
    """A `MapEstimate` whose markers also have `swapped`, and the lines and markers `set_aside`.

    That table has `kind` ("line" or "marker"), `name` and `reason`. `lod` is the grouping threshold used.
    """

    set_aside: pd.DataFrame
    lod: float


def build_map(
    cross: Cross,
    model: Model | None = None,
    *,
    lod: float | None = None,
    min_markers: int = 3,
    screen: bool = True,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Build:
    """Screen, group, phase and order markers, and fit their map. The cross's own map is not used.

    Parameters
    ----------
    lod
        Two-point LOD that joins markers in a group. By default, one that chance is unlikely to reach.
    min_markers
        Smaller groups are set aside as unlinked.
    screen
        Set aside parents, duplicate lines and bad markers.
    """
    check_cross(cross)
    min_markers = whole_number("min_markers", min_markers, 1)
    lod = None if lod is None else number("lod", lod, 0.1)
    aside: list[pd.DataFrame] = []
    if screen:
        cross = _without(cross, "line", suspect_lines(cross), aside)
        cross = _without(cross, "marker", suspect_markers(cross), aside)
    model = prepare(cross, model, Need.CALLS).model
    cross, lod = _grouped(cross, lod)
    sizes = cross.markers.groupby("chr")["chr"].transform("size")
    reasons = sizes[sizes < min_markers].map(lambda size: f"unlinked: in a group of {size} at LOD {lod:.3g}")
    cross = _without(cross, "marker", reasons, aside)
    if (swapped := cross.markers.index[cross.markers["swapped"]]).size:
        note(f"Exchanged A and B at {counted(len(swapped), 'marker')}: {listed(swapped)}.")
    if screen:  # swapped and unlinked markers can disguise a parent
        cross = _without(cross, "line", suspect_parents(cross), aside)
    note(f"{counted(len(cross.chromosomes), 'linkage group')} at LOD {lod:.3g}.")
    estimate = order_markers(cross, model, seed=seed, jobs=jobs, progress=progress)
    return Build(
        estimate.cross, estimate.chromosomes, estimate.model, pd.concat(aside, ignore_index=True), lod
    )


def _without(cross: Cross, kind: str, reasons: pd.Series, aside: list[pd.DataFrame]) -> Cross:
    names = cross.lines if kind == "line" else cross.markers.index
    aside.append(pd.DataFrame({"kind": kind, "name": reasons.index, "reason": reasons.to_numpy(object)}))
    if len(reasons) == len(names):
        raise InputError(
            f"Every {kind} would be set aside; {reasons.index[0]}, for one, is {reasons.iloc[0]!r}. "
            "Check the genotype codes, lower lod (--lod), or switch off screening (--no-screen)."
        )
    for cause, group in reasons.groupby(reasons.astype(str).str.replace(r"(:| of ).*", "", regex=True)):
        note(f"Set aside {counted(len(group), kind)} ({cause}): {listed(group.index)}.")
    kept = np.flatnonzero(~names.isin(reasons.index))
    return take(cross, rows=kept) if kind == "line" else take(cross, columns=kept)


def _grouped(cross: Cross, lod: float | None) -> tuple[Cross, float]:
    """With phases put right, and groups numbered from the largest."""
    unit_of = units_of(cross.calls)
    _, firsts, sizes = np.unique(unit_of, return_index=True, return_counts=True)
    lod = default_lod(len(firsts)) if lod is None else lod
    groups = linkage_groups(cross.calls[:, firsts], sizes, lod)
    labels, swapped = groups.labels[unit_of], groups.swapped[unit_of]
    numbers = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels] + 1
    markers = cross.markers.assign(chr=numbers, cm=np.nan, swapped=swapped)
    phased = with_parents_swapped(cross.replace(markers=markers), swapped)
    return take(phased, columns=np.argsort(numbers, kind="stable")), lod
