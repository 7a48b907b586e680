"""Graphical genotypes: a row for each line, with its donor segments along the genome."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..errors import InputError
from ..recombination.donor_segments import DonorSegments
from .axes import GREEN, ORANGE, axes_or_new, end_to_end, legend_above, name_ticks

_NAMED_LINES = 120
_WIDTH, _ROW, _MARGIN = 11, 0.13, 1.5  # inches


def size_for(result: DonorSegments) -> tuple[float, float]:
    """Width and height in inches."""
    return _WIDTH, _MARGIN + _ROW * float(np.clip(len(result.lines), 15, _NAMED_LINES))


def plot_donor_segments(result: DonorSegments, *, ax: Axes | None = None) -> Axes:
    """Graphical genotypes, from `find_donor_segments`. The lines are in the cross's order."""
    if not isinstance(result, DonorSegments):
        raise InputError(
            f"plot_donor_segments takes the result of find_donor_segments, not {type(result).__name__}."
        )
    ax, segments, chromosomes = axes_or_new(ax, *size_for(result)), result.segments, result.chromosomes
    ends = pd.concat(chromosomes[end].rename("cm").reset_index() for end in ("start_cm", "end_cm"))
    shifts = (end_to_end(ax, ends) - ends["cm"]).iloc[: len(chromosomes)].set_axis(chromosomes.index)
    left, right = (segments[end] + shifts[segments["chr"]].to_numpy() for end in ("start_cm", "end_cm"))
    rows = result.lines.index.get_indexer(segments["line"])
    top, bottom = rows - 0.4, rows + 0.4
    corners = np.transpose([[left, top], [right, top], [right, bottom], [left, bottom]], (2, 0, 1))
    is_heterozygous = (segments["genotype"] == "AB").to_numpy()
    for shown, colour, label in (
        (~is_heterozygous, ORANGE, "Donor"),
        (is_heterozygous, GREEN, "Heterozygous"),
    ):
        if shown.any():  # the edge keeps the shortest segment in sight
            ax.add_collection(PolyCollection(list(corners[shown]), color=colour, linewidth=0.3, label=label))
    ax.set(ylim=(len(result.lines) - 0.5, -0.5))
    if len(result.lines) <= _NAMED_LINES:
        name_ticks(ax.yaxis, range(len(result.lines)), result.lines.index)
        ax.tick_params(axis="y", labelsize="x-small", length=0)
    else:
        ax.set(ylabel="Lines, in the file's order")
    legend_above(ax, 2)
    return ax
