"""What all plots share."""

import re
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

INK, BLUE, ORANGE, GREEN, GREY = "#222222", "#0072b2", "#d55e00", "#009e73", "#999999"


def axes_or_new(ax: Axes | None, width: float = 7, height: float = 4) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here, since it needs a backend

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def printable(name: object) -> str:
    """An SVG cannot hold control characters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(name))


def name_ticks(axis: Any, places: Any, names: Any) -> None:
    """Label ticks with names from the user's file, which are never read as mathematics."""
    labels = [printable(name) for name in names]
    crowded = axis.axis_name == "x" and len(labels) * (max(map(len, labels), default=0) + 1) > 50
    size = "small" if len(labels) > 12 else None
    axis.set_ticks(places, labels, parse_math=False, rotation=90 * crowded, fontsize=size)


def end_to_end(ax: Axes, table: pd.DataFrame) -> pd.Series:
    """Lay the `chr` of a table with `cm` along the x axis, and give each row's place."""
    spans = table.groupby("chr", sort=False)["cm"].agg(["min", "max"])
    lengths = spans["max"] - spans["min"]
    space = 0.008 * lengths.sum() + 1
    starts = (lengths + space).cumsum() - lengths - space
    for start, length in list(zip(starts, lengths, strict=True))[1::2]:
        ax.axvspan(start - space / 2, start + length + space / 2, color="#f1f1f1", linewidth=0)
    name_ticks(ax.xaxis, starts + lengths / 2, spans.index)
    ax.set(xlabel="Chromosome", xlim=(-space, starts.iloc[-1] + lengths.iloc[-1] + space))
    return table["cm"] + table["chr"].map(starts - spans["min"])


def legend_above(ax: Axes, columns: int) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, fontsize="small")
