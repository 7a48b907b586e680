"""Commands that describe a map, and take positions between it and the genome."""

from __future__ import annotations

import click

import ril_exact as rx

from .help import subcommand
from .options import chromosomes_option, cross_options, names, numbers
from .output import print_table
from .paths import output_option

_output = output_option("-o", "--output", help="Write the table here.  [default: standard output]")


@subcommand("map-summary", example="cross.csv")
@_output
@cross_options
@chromosomes_option
def map_summary(cross: rx.Cross, output: str | None) -> None:
    """Markers, bins, length and gaps of each chromosome, as papers print them."""
    print_table(rx.summarise_map(cross).reset_index(), output)


@subcommand(example="mapped.csv --chr 1 --cm 4,11")
@click.option("--chr", help="The chromosome: the map's for --cm, and the genome's for --mb.")
@click.option("--cm", metavar="START[,END]", callback=numbers, help="A position or an interval on the map.")
@click.option("--mb", metavar="START[,END]", callback=numbers, help="Or one in the genome.")
@_output
@cross_options
def interval(
    cross: rx.Cross, chr: str | None, cm: list[float] | None, mb: list[float] | None, output: str | None
) -> None:
    """Convert a QTL interval from cM to Mb, or back.

    With neither --cm nor --mb, it prints every marker's cM against its Mb.
    """
    if cm is None and mb is None:
        table = rx.physical_map(cross if chr is None else cross.subset(chr=names(chr) or chr)).reset_index()
    else:
        table = rx.convert_interval(cross, chr=chr, cm=cm, mb=mb)
    print_table(table, output)
