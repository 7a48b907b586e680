"""What all plots share."""

from typing import Any

from matplotlib.axes import Axes

INK, BLUE, ORANGE, GREEN, GREY = "#222222", "#0072b2", "#d55e00", "#009e73", "#999999"


def axes_or_new(ax: Axes | None, width: float = 7, height: float = 4) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here, since it needs a backend

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def name_ticks(axis: Any, places: Any, names: Any) -> None:
    """Label ticks with names from the user's file, which are never read as mathematics."""
    crowded = axis.axis_name == "x" and sum(len(str(name)) + 1 for name in names) > 60
    axis.set_ticks(places, [str(name) for name in names], parse_math=False, rotation=90 * crowded)
