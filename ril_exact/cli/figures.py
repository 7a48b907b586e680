"""The command that draws a cross."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import ril_exact as rx

from ..errors import InputError
from .help import subcommand
from .options import analysis, chromosomes_option, estimates_error_rate
from .paths import output_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("map", "physical", "recombination", "genotypes", "crossovers", "distortion", "segments")
_WIDTH, _PANELS_WIDTH = 9, 12  # inches


@estimates_error_rate
@subcommand(example="cross.csv --kind map -o map.svg")
@output_option(
    "-o", "--output", required=True, kind="figure", help="Where to write the figure: .png, .svg or .pdf."
)
@click.option(
    "--kind",
    type=click.Choice(_KINDS),
    default="map",
    metavar="NAME",
    help=f"{', '.join(_KINDS)}.  [default: map]",
)
@click.option("--seed", default=0, show_default=True, help="Of the random draws.")
@analysis
@chromosomes_option
def plot(cross: rx.Cross, model: rx.Model, run: dict[str, Any], output: str, kind: str, seed: int) -> None:
    """Draw the map, cM against Mb, linkage or genotypes, as PNG, SVG or PDF.

    Only crossovers, distortion and segments use the model.
    """
    from ..plots.figures import drawn, save_figure
    from ..plots.maps import physical_maps

    if kind == "physical":
        if (figure := physical_maps(cross, _PANELS_WIDTH)) is None:
            raise InputError("The cross has no base pairs. Give them in a map (--map FILE).")
    elif kind == "segments":
        figure = segments_figure(rx.find_donor_segments(cross, model, **run))
    elif kind == "crossovers":
        figure = drawn(
            partial(rx.plot_crossovers, rx.find_crossovers(cross, model, seed=seed, **run)), _WIDTH, 4
        )
    elif kind == "distortion":
        table = rx.segregation_distortion(cross, model, seed=seed, **run)
        figure = drawn(partial(rx.plot_distortion, table), _WIDTH, 4)
    else:
        figure = drawn(
            partial(getattr(rx, f"plot_{kind}"), cross), _WIDTH, 8 if kind == "recombination" else 6
        )
    save_figure(figure, output)


def segments_figure(result: rx.DonorSegments) -> Figure:
    from ..plots.figures import drawn
    from ..plots.segments import size_for

    return drawn(partial(rx.plot_donor_segments, result), *size_for(result))
