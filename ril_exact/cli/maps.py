"""Commands that fit distances and compare orders."""

from __future__ import annotations

from typing import Any

import click

import ril_exact as rx

from .help import subcommand
from .options import analysis, chromosomes_option, joint_analysis, names
from .output import joined, print_table
from .paths import cross_output
from .results import CrossOutput, Report, cross_destination, learned_reports

_one_chromosome = click.option("--chr", help="The chromosome, if the file has several.")


@subcommand("map", example="calls.vcf --parents P1,P2 -o mapped.csv")
@click.option(
    "--regularise/--no-regularise",
    default=None,
    help="Pass over faulty sites and leave no gap closed, or maximise the likelihood.  [default: on a file "
    "with only base pairs]",
)
@joint_analysis
@cross_destination
@learned_reports
def estimate_map(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    output: CrossOutput,
    report: Report,
    regularise: bool | None,
) -> None:
    """Fit distances in meiotic cM, keeping the markers' order."""
    estimate = rx.estimate_map(cross, model, regularise=regularise, **run)
    output.write(estimate.cross)
    print_table(estimate.chromosomes.reset_index())
    report(estimate)


@subcommand("compare-orders", example="cross.csv --chr 1 --order m1,m3,m2,m4")
@_one_chromosome
@click.option(
    "--order",
    "orders",
    metavar="M1,M3,M2,...",
    multiple=True,
    required=True,
    help="All the chromosome's markers in another order. May be repeated.",
)
@joint_analysis
def compare_orders(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    chr: str | None,
    orders: tuple[str, ...],
) -> None:
    """LOD and length of marker orders, against the file's own."""
    table = rx.compare_orders(cross, [names(order) for order in orders], model, chr=chr, **run)
    print_table(table.assign(order=table["order"].map(joined)))


@subcommand(example="cross.csv --chr 1 --window 3")
@_one_chromosome
@click.option("--window", default=4, show_default=True, help="Neighbouring markers to permute.")
@click.option("--top", default=20, show_default=True, help="Other orders to list; 0 for all.")
@analysis
def ripple(cross: rx.Cross, model: rx.Model, run: dict[str, Any], top: int, **options: Any) -> None:
    """Rank every order within a sliding window."""
    table = rx.ripple(cross, model, top=top or None, **options, **run)
    print_table(table.assign(order=table["order"].map(joined), moved=table["moved"].map(joined)))


@subcommand(example="cross.csv --chr 1")
@analysis
@chromosomes_option
def support(cross: rx.Cross, model: rx.Model, run: dict[str, Any]) -> None:
    """Each marker's LOD against its best other place."""
    print_table(rx.marker_support(cross, model, **run).reset_index())


@subcommand("drop-one", example="cross.csv --chr 1")
@analysis
@chromosomes_option
def drop_one(cross: rx.Cross, model: rx.Model, run: dict[str, Any]) -> None:
    """What leaving out each marker does to likelihood and length."""
    print_table(rx.drop_one_marker(cross, model, **run).reset_index())


@subcommand("try-positions", example="cross.csv --marker m2")
@click.option("--marker", required=True, help="The marker to try.")
@click.option("--chr", metavar="C[,C...]", help="Only these chromosomes.")
@analysis
def try_positions(
    cross: rx.Cross, model: rx.Model, run: dict[str, Any], marker: str, chr: str | None
) -> None:
    """A marker's LOD in every interval of the map."""
    print_table(rx.try_positions(cross, marker, model, chr=chr and names(chr), **run))


@subcommand(example="cross.csv --markers m2,m3 -o placed.csv")
@cross_output
@click.option("--markers", metavar="M1,M2,...", help="[default: those with no position or on chromosome un]")
@analysis
def place(cross: rx.Cross, model: rx.Model, run: dict[str, Any], output: str, markers: str | None) -> None:
    """Put new markers on the file's map, which stays as it is."""
    placement = rx.place_markers(cross, model, markers=markers and names(markers), **run)
    rx.write_cross(placement.cross, output)
    print_table(placement.markers.reset_index())
