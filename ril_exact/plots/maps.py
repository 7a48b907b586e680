"""Pictures of a map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._inference.designs import as_analysed
from .._linkage.two_point import Doses, recombinant_shares
from ..cross import (
    BP_CHR,
    Cross,
    check_cross,
    chromosome_columns,
    columns_of,
    file_base_pairs,
    positions_of,
    take,
)
from ..errors import InputError
from ..mapping.orders import one_chromosome
from .axes import BLUE, GREY, INK, ORANGE, axes_or_new, name_ticks, printable

_MOST_MARKERS = 1200  # about a figure's pixels
_ACROSS = 5


def plot_map(cross: Cross, *, ax: Axes | None = None) -> Axes:
    """Each chromosome as a bar, with a tick at each marker."""
    check_cross(cross)
    ax = axes_or_new(ax)
    for x, name in enumerate(cross.chromosomes):
        cm = np.unique(positions_of(cross, name))
        ax.vlines(x, cm[0], cm[-1], color=GREY)
        ax.hlines(cm, x - 0.25, x + 0.25, color=BLUE, linewidth=0.6)
    name_ticks(ax.xaxis, range(len(cross.chromosomes)), cross.chromosomes)
    ax.set(xlabel="Chromosome", ylabel="Position (cM)", xlim=(-0.7, len(cross.chromosomes) - 0.3))
    ax.yaxis.set_inverted(True)
    return ax


def plot_physical_map(cross: Cross, *, chr: Any = None, ax: Axes | None = None) -> Axes:
    """One chromosome's cM against Mb. A falling stretch is inverted, and a flat one rarely recombines.

    On a cross from `build_map`, markers in conflict with the file have their own colour, and those from
    another of its chromosomes are crosses at the left edge.
    """
    check_cross(cross)
    name = one_chromosome(cross, chr)
    columns, cm = columns_of(cross, name), positions_of(cross, name)
    mb, markers = file_base_pairs(cross)[columns] / 1e6, cross.markers.iloc[columns]
    if np.isnan(mb).all():
        raise InputError(f"Chromosome {name} has no base pairs. Give them in a map (map, --map FILE).")
    source = markers.get("file_chr", markers.get(BP_CHR, markers["chr"]))
    foreign = (source != source.mode().iloc[0]).to_numpy()
    changed = markers.reindex(columns=["conflict"], fill_value="")["conflict"].to_numpy() != ""
    ax = axes_or_new(ax)
    for shown, colour in ((~changed & ~foreign, BLUE), (changed & ~foreign, ORANGE)):
        ax.plot(mb[shown], cm[shown], ".", color=colour, markersize=3)
    ax.plot(np.zeros(foreign.sum()), cm[foreign], "x", color=INK, markersize=4)
    ax.set(xlabel="Mb", ylabel="cM")
    ax.set_title(printable(name), parse_math=False, fontsize="medium")
    return ax


def physical_maps(cross: Cross, width: float, *, least_across: int = 1) -> Figure | None:
    """A panel for each chromosome that has base pairs, if any has."""
    bp = file_base_pairs(cross)
    names = [name for name, columns in chromosome_columns(cross).items() if not np.isnan(bp[columns]).all()]
    if not names:
        return None
    across = max(min(len(names), _ACROSS), least_across)
    down = -(-len(names) // across)
    size = (width, 0.85 * down * width / across) if across > 3 else (width * min(across, 2) / 2, 3.5)
    figure = Figure(figsize=size, layout="constrained")
    for index, name in enumerate(names):
        plot_physical_map(cross, chr=name, ax=figure.add_subplot(down, across, index + 1))
    return figure


def plot_recombination(cross: Cross, *, ax: Axes | None = None) -> Axes:
    """The share of recombinant lines for pairs of markers, thinned evenly to at most 1200.

    A good order shows one dark band along the diagonal. Values well above a half show swapped alleles.
    """
    check_cross(cross)
    ax = axes_or_new(ax, 7, 6)
    stride = -(-len(cross.markers) // _MOST_MARKERS)
    parts = [columns[::stride] for columns in chromosome_columns(cross).values()]
    shown, scheme = as_analysed(take(cross, columns=np.concatenate(parts)))
    image = ax.imshow(
        recombinant_shares(Doses.of_calls(shown.calls, scheme), scheme),
        vmin=0,
        vmax=1,
        cmap="RdBu",
        origin="lower",
    )
    ax.figure.colorbar(image, ax=ax, label="Share of recombinant lines", shrink=0.8)
    bounds = np.cumsum([0, *map(len, parts)]) - 0.5
    for draw in (ax.hlines, ax.vlines):
        draw(bounds[1:-1], bounds[0], bounds[-1], color=GREY, linewidth=0.4)
    for axis in (ax.xaxis, ax.yaxis):
        name_ticks(axis, (bounds[1:] + bounds[:-1]) / 2, cross.chromosomes)
        axis.set_label_text("Chromosome")
    return ax
