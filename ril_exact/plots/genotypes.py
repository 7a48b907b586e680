"""A picture of a chromosome's calls."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._inference.chromosome import Chromosome
from ..cross import Cross, check_cross
from ..mapping.orders import one_chromosome
from .axes import INK, axes_or_new, name_ticks, printable

_CALLS = {
    "missing": "white",
    "AA": "#56b4e9",
    "AB": "#009e73",
    "BB": "#e69f00",
    "not BB": "#b5dcf5",
    "not AA": "#f5d999",
}
_NAMED_LINES = 40


def plot_genotypes(
    cross: Cross, *, chr: Any = None, marked: pd.DataFrame | None = None, ax: Axes | None = None
) -> Axes:
    """One chromosome's calls, lines x markers, with a cross on each that is true in `marked`.

    `marked` is labelled like the result of `error_lods`, as in `error_lods(cross) > 4`.
    """
    check_cross(cross)
    ax, chromosome = axes_or_new(ax), Chromosome.of(cross, one_chromosome(cross, chr))
    colours = ListedColormap(list(_CALLS.values()))
    ax.imshow(
        chromosome.calls,
        cmap=colours,
        vmin=-0.5,
        vmax=len(_CALLS) - 0.5,
        aspect="auto",
        interpolation="nearest",
    )
    present = [list(_CALLS.items())[code] for code in np.unique(chromosome.calls)]
    keys = [
        Line2D([], [], linestyle="", marker="s", color=colour, markeredgecolor=INK, label=name)
        for name, colour in present
    ]
    if marked is not None:
        rows, columns = marked.loc[chromosome.lines, chromosome.markers].to_numpy(bool).nonzero()
        keys += ax.plot(columns, rows, "x", color=INK, markersize=5, label="likely error")
    if len(chromosome.lines) <= _NAMED_LINES:
        name_ticks(ax.yaxis, range(len(chromosome.lines)), chromosome.lines)
        ax.tick_params(axis="y", labelsize="x-small")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.xaxis.set_major_formatter(lambda column, _: f"{column + 1:.0f}")
    ax.set_xlabel(f"Markers of chromosome {printable(chromosome.name)}, in order", parse_math=False)
    ax.legend(
        handles=keys,
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(keys),
        fontsize="small",
    )
    return ax
