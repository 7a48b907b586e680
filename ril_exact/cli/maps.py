"""Commands that fit distances and compare orders."""

from __future__ import annotations

from typing import Any

import click

import ril_exact as rx

from .options import analysis, cross_output, names
from .output import joined, print_table

_one_chromosome = click.option("--chr", help="The chromosome, if the file has several.")


@click.command("map")
@cross_output
@analysis
def estimate_map(cross: rx.Cross, model: rx.Model, run: dict[str, Any], output: str) -> None:
    """Fit distances in meiotic cM, keeping the markers' order."""
    estimate = rx.estimate_map(cross, model, **run)
    rx.write_cross(estimate.cross, output)
    print_table(estimate.chromosomes.reset_index())


@click.command("compare-orders")
@_one_chromosome
@click.option(
    "--order",
    "orders",
    metavar="M1,M3,M2,...",
    multiple=True,
    required=True,
    help="All the chromosome's markers in another order. May be repeated.",
)
@analysis
def compare_orders(
    cross: rx.Cross, model: rx.Model, run: dict[str, Any], chr: str | None, orders: tuple[str, ...]
) -> None:
    """LOD and length of marker orders, against the file's own."""
    table = rx.compare_orders(cross, [names(order) for order in orders], model, chr=chr, **run)
    print_table(table.assign(order=table["order"].map(joined)))


COMMANDS = [estimate_map, compare_orders]
