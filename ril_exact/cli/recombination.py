"""Commands that use a finished map."""

from __future__ import annotations

from typing import Any

import click

import ril_exact as rx

from .._support.messages import counted, note
from .figures import segments_figure
from .help import subcommand
from .options import analysis, chromosomes_option, estimates_error_rate, joint_analysis
from .output import print_table, with_whole_base_pairs
from .paths import cross_output, output_option
from .results import Report, learned_reports

_seed = click.option("--seed", default=0, show_default=True, help="Of the random draws.")


@estimates_error_rate
@subcommand(example="calls.vcf --parents P1,P2 -o bins.csv")
@cross_output
@joint_analysis
@chromosomes_option
@learned_reports
def bins(
    cross: rx.Cross | rx.Population, model: rx.Model, run: dict[str, Any], output: str, report: Report
) -> None:
    """One marker for each stretch that no line recombines in, for R/qtl.

    It prints each bin's bounds.
    """
    result = rx.bin_map(cross, model, **run)
    rx.write_cross(result.cross, output)
    print_table(with_whole_base_pairs(result.bins.reset_index()))
    report(result)


@estimates_error_rate
@subcommand(example="cross.csv --breakpoints breakpoints.csv")
@output_option("--breakpoints", help="Also write each breakpoint with its 95% interval.")
@_seed
@joint_analysis
@chromosomes_option
@learned_reports
def crossovers(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    breakpoints: str | None,
    seed: int,
    report: Report,
) -> None:
    """The expected number of crossovers in each line, and where they are."""
    result = rx.find_crossovers(cross, model, seed=seed, **run)
    if breakpoints is not None:
        print_table(with_whole_base_pairs(result.breakpoints), breakpoints)
    table = result.counts.sum(axis=1).round(2).to_frame("crossovers")
    table["breakpoints"] = result.breakpoints["line"].value_counts().reindex(table.index, fill_value=0)
    table["trusted"] = True if result.learned is None else result.learned.lines["trusted"]
    print_table(table.reset_index())
    report(result)


@estimates_error_rate
@subcommand(example="cross.csv --shares lines.csv --plot genotypes.png")
@output_option("-o", "--output", help="Write the segments here.  [default: standard output]")
@output_option("--shares", help="Also write each line's share of the donor.")
@output_option("--coverage", help="Also write how much of each chromosome the lines cover.")
@output_option("--plot", kind="figure", help="Also draw graphical genotypes: .png, .svg or .pdf.")
@analysis
@chromosomes_option
@learned_reports
def segments(
    cross: rx.Cross,
    model: rx.Model,
    run: dict[str, Any],
    output: str | None,
    shares: str | None,
    coverage: str | None,
    plot: str | None,
    report: Report,
) -> None:
    """Each line's donor segments, as in substitution lines."""
    result = rx.find_donor_segments(cross, model, **run)
    for path, table in ((shares, result.lines), (coverage, result.chromosomes)):
        if path is not None:
            print_table(table.reset_index(), path)
    if plot is not None:
        from ..plots.figures import save_figure

        save_figure(segments_figure(result), plot)
    print_table(with_whole_base_pairs(result.segments), output)
    report(result)


@estimates_error_rate
@subcommand(example="cross.csv")
@_seed
@analysis
@chromosomes_option
def distortion(cross: rx.Cross, model: rx.Model, run: dict[str, Any], seed: int) -> None:
    """Each marker's genotype shares, and a test of segregation distortion."""
    table = rx.segregation_distortion(cross, model, seed=seed, **run)
    note(
        f"{counted(table['distorted'].sum(), 'marker')} above LOD {table.attrs['threshold']:.2f}, "
        "which chance reaches in 5% of genomes."
    )
    print_table(with_whole_base_pairs(table.reset_index()))
