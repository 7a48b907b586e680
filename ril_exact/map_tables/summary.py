"""The table of a map that papers print."""

import numpy as np
import pandas as pd

from .._support.messages import counted, listed, tell
from ..cross import Cross
from .collinearity import Group, bin_numbers, groups_of

_DECIMALS = 4


def summarise_map(cross: Cross) -> pd.DataFrame:
    """For each chromosome and for "all": `markers`, `bins`, `length_cm`, `mean_gap_cm` and `largest_gap_cm`.

    A bin is the markers at one position, and the gaps are those between bins. If the cross has base pairs,
    `span_mb` and `cm_per_mb` follow. These leave out the markers that `physical_map` finds misplaced.
    """
    groups = groups_of(cross)
    if (unplaced := cross.markers.index[cross.markers["cm"].isna()]).size:
        tell(
            "no-position",
            f"The summary leaves out {counted(len(unplaced), 'marker')} without cM: {listed(unplaced, 3)}.",
            markers=unplaced,
        )
    own = pd.DataFrame(map(_totals, groups), [group.name for group in groups])
    whole = own.sum(min_count=1).to_frame("all").T.assign(largest_gap_cm=own["largest_gap_cm"].max())
    table = pd.concat([own, whole]).astype({"markers": int, "bins": int}).rename_axis("chr")
    table.insert(3, "mean_gap_cm", table["length_cm"] / table.pop("gaps").replace(0, np.nan))
    table["cm_per_mb"] = table.pop("span_cm") / table["span_mb"].replace(0, np.nan)
    if table["span_mb"].isna().all():
        table = table.drop(columns=["span_mb", "cm_per_mb"])
    return table.round(_DECIMALS)


def _totals(group: Group) -> dict[str, float]:
    cm, sound = group.markers["cm"].to_numpy(), group.sound
    gaps = int(bin_numbers(cm)[-1])
    return {
        "markers": len(cm),
        "bins": gaps + 1,
        "length_cm": cm[-1] - cm[0],
        "largest_gap_cm": np.diff(cm).max() if gaps else np.nan,
        "span_mb": sound["mb"].max() - sound["mb"].min(),
        "span_cm": sound["cm"].max() - sound["cm"].min(),
        "gaps": gaps,
    }
