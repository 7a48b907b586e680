"""Pictures of what the exact model changes."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from ..comparison.result import LABELS
from ..comparison.surface import DROP
from .axes import BLUE, GREEN, GREY, INK, ORANGE, axes_or_new, legend_above, name_ticks

if TYPE_CHECKING:
    from ..comparison.fitting import ModelFit
    from ..comparison.result import Comparison

_COLOURS = {"markov": GREY, "haldane": ORANGE, "exact": BLUE, "two_state": GREEN, "baum_welch": "#cc79a7"}
_LEAST_CALLS = 20


def plot_likelihood_gain(comparison: "Comparison", *, ax: Axes | None = None) -> Axes:
    """Each chromosome's log-likelihood under the two exact models, less that under the Markov model."""
    ax, table = axes_or_new(ax), comparison.chromosomes
    places = np.arange(len(table))
    for offset, name in ((-0.2, "haldane"), (0.2, "exact")):
        ax.bar(places + offset, table[name] - table["markov"], 0.4, color=_COLOURS[name], label=LABELS[name])
    ax.axhline(0, color=INK, linewidth=0.8)
    name_ticks(ax.xaxis, places, table.index)
    ax.set(xlabel="Chromosome", ylabel="Log-likelihood gain on Markov")
    legend_above(ax, 2)
    return ax


def plot_interference_profile(fit: "ModelFit", *, ax: Axes | None = None) -> Axes:
    """The log-likelihood at each m, with p, error rates and map at their best."""
    ax = axes_or_new(ax)
    profile = fit.profile[fit.profile["generation"] == fit.model.generation].groupby("m")["loglik"].max()
    ax.plot(profile.index, profile - profile.max(), "o-", color=BLUE, label="Profile")
    ax.axhline(-DROP, color=GREY, linestyle="--", label="95% limit")
    ax.set_yscale("symlog", linthresh=5)
    ax.yaxis.set_major_locator(
        FixedLocator([0, *(-step * 10**power for power in range(6) for step in (1, 2, 5))])
    )
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set(
        xlabel="Strength of interference, m (0 is none)",
        ylabel="Log-likelihood less the best\n(logarithmic scale below -5)",
        xticks=profile.index,
    )
    ax.set_ylim(top=0.5)
    legend_above(ax, 2)
    return ax


def plot_coincidence(comparison: "Comparison", *, ax: Axes | None = None) -> Axes:
    """Observed three-point coincidence with two standard errors, and what each model expects."""
    ax, table = axes_or_new(ax), comparison.coincidence
    for name in comparison.fitted:
        ax.plot(table["cm"], table[name], ".-", color=_COLOURS[name], label=LABELS[name])
    ax.errorbar(table["cm"], table["observed"], 2 * table["se"], fmt="o", color=INK, label="Observed")
    if table.empty:
        ax.text(0.5, 0.5, "Too few evenly spaced triples of markers", ha="center", transform=ax.transAxes)
    ax.set(xlabel="Spacing of the three markers (cM)", ylabel="Coincidence")
    legend_above(ax, 2)
    return ax


def plot_calibration(comparison: "Comparison", *, ax: Axes | None = None) -> Axes:
    """How often masked calls were got right, against the probability stated, in groups of at least 20."""
    ax, table = axes_or_new(ax), comparison.calibration
    ax.plot([0.45, 1], [0.45, 1], color=INK, linewidth=0.8)
    for name, rows in table[table["calls"] >= _LEAST_CALLS].groupby("model", sort=False):
        ax.plot(
            rows["stated"], rows["achieved"], "o-", color=_COLOURS[name], label=LABELS[name], markersize=4
        )
    ax.set(xlabel="Stated probability of the best call", ylabel="Share that were right")
    legend_above(ax, 2)
    return ax
