"""Pictures of a population's crossovers and segregation."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..errors import InputError
from ..model import Model, scheme_of
from ..recombination.crossovers import Crossovers
from .axes import BLUE, GREEN, GREY, INK, ORANGE, axes_or_new, end_to_end, legend_above, name_ticks


def plot_crossovers(crossovers: Crossovers, *, ax: Axes | None = None) -> Axes:
    """Each line's expected crossovers, from `find_crossovers`. Doubtful lines have their own colour."""
    if not isinstance(crossovers, Crossovers):
        raise InputError(
            f"plot_crossovers takes the result of find_crossovers, not {type(crossovers).__name__}."
        )
    ax, totals, learned = axes_or_new(ax), crossovers.counts.sum(axis=1).to_numpy(), crossovers.learned
    trusted = np.ones(len(totals), bool) if learned is None else learned.lines["trusted"].to_numpy()
    for shown, colour, label in ((trusted, BLUE, "Trusted"), (~trusted, ORANGE, "Doubtful")):
        if shown.any():
            ax.plot(1 + np.flatnonzero(shown), totals[shown], "o", color=colour, markersize=3.5, label=label)
    ax.axhline(np.median(totals), color=GREY, linestyle="--", label="Median")
    ax.set(
        xlabel="Lines, in the file's order", ylabel="Expected crossovers", ylim=(0, 1.1 * totals.max() + 1)
    )
    legend_above(ax, 3)
    return ax


def plot_distortion(distortion: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Each genotype's share along the genome, from `segregation_distortion`. Bars mark distortion."""
    if not {"chr", "cm", "AA", "AB", "BB", "distorted"} <= set(getattr(distortion, "columns", ())):
        raise InputError("plot_distortion takes the table that segregation_distortion gives.")
    ax = axes_or_new(ax)
    table = distortion.assign(x=end_to_end(ax, distortion))
    scheme = scheme_of(distortion.attrs.get("model") or Model())
    for genotype, colour in (("AA", BLUE), ("BB", ORANGE), ("AB", GREEN)):
        if not table[genotype].any():
            continue
        for index, (_, rows) in enumerate(table.groupby("chr", sort=False)):
            ax.plot(rows["x"], rows[genotype], color=colour, linewidth=1, label=None if index else genotype)
    for expected in np.unique(scheme.shares[scheme.extremes]):
        ax.axhline(expected, color=GREY, linestyle="--", linewidth=0.8)
    if len(marked := table["x"][table["distorted"]]):
        ax.plot(marked, np.full(len(marked), 0.98), "s", color=INK, markersize=3, label="Distorted")
    ax.set(ylabel="Share of lines", ylim=(0, 1))
    legend_above(ax, 4)
    return ax


def plot_family_coverage(
    markers: pd.DataFrame, segregating: pd.DataFrame, disagreements: pd.DataFrame, *, ax: Axes | None = None
) -> Axes:
    """A row for each column of `segregating`, which is markers x families."""
    ax, families = axes_or_new(ax), segregating.columns
    places = end_to_end(ax, markers)
    for row, family in enumerate(families):
        own = np.unique(places[segregating[family][markers.index]].round())
        ax.vlines(own, row - 0.3, row + 0.3, color=BLUE, linewidth=0.5)
    starts = (places - markers["cm"]).groupby(markers["chr"]).first()
    for own in disagreements[disagreements["family"].isin(families)].itertuples():
        left, row = starts[own.chr] + own.start_cm, families.get_loc(own.family)
        ax.barh(
            row, own.end_cm - own.start_cm, 0.9, left, color="none", edgecolor=ORANGE, linewidth=2, zorder=3
        )
    name_ticks(ax.yaxis, np.arange(len(families)), families)
    ax.set_ylim(len(families) - 0.4, -0.6)
    return ax
