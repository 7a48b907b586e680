"""Commands that need no data."""

from __future__ import annotations

from typing import Any

import click

import ril_exact as rx

from .._support.messages import note
from .help import subcommand
from .options import model_options, numbers, seed_option, was_given
from .output import print_table
from .paths import check_outputs, output_option
from .streams import STDOUT


@subcommand(example="--cm 0,10,20")
@click.option("--cm", metavar="0,10,...", callback=numbers, help="Positions of the loci.")
@click.option("--rf", metavar="R1,R2,...", callback=numbers, help="Or recombination fractions between them.")
@click.option("--male-cm", metavar="0,10,...", callback=numbers, help="Male positions; --cm is then female.")
@click.option("--male-rf", metavar="R1,R2,...", callback=numbers, help="Or male recombination fractions.")
@click.option("--m", default=0, show_default=True, help="Strength of interference.")
@click.option("--p", default=0.0, show_default=True, help="Share of crossovers that escape it.")
def sd(**options: Any) -> None:
    """All genotype probabilities of inbred lines at a few loci."""
    print_table(rx.sd.probabilities(**options).reset_index())


@subcommand(example="--generation 6 --missing 0.2 --seed 1 -o simulated.csv")
@output_option("-o", "--output", kind="cross", help="Where to write the cross.  [default: standard output]")
@output_option("--truth", kind="cross", help="Also write the true genotypes.")
@click.option("--lines", default=200, show_default=True)
@click.option("--markers", default=50, show_default=True, help="On each chromosome, evenly spaced.")
@click.option("--chromosomes", default=1, show_default=True)
@click.option("--length-cm", default=100.0, show_default=True, help="Of each chromosome.")
@click.option("--missing", default=0.0, show_default=True, help="Probability of a missing call.")
@seed_option
@model_options
def simulate(model: rx.Model, output: str | None, truth: str | None, **options: Any) -> None:
    """Simulate lines by real meioses; fully inbred by default."""
    from ..model import scheme_of

    check_outputs()
    simulation = rx.simulate(model, **options)
    if was_given("design"):
        scheme = scheme_of(simulation.model)
        note(f"Simulated {scheme.name} lines: {scheme.steps.in_words(f'parent {scheme.recurrent}')}.")
    rx.write_cross(simulation.cross, output or STDOUT)
    if truth is not None:
        rx.write_cross(simulation.truth, truth)
