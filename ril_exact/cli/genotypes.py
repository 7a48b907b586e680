"""Commands that work on a given map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

import ril_exact as rx

from .._support.messages import as_told, counted, note
from .help import subcommand
from .options import analysis, chromosomes_option, estimates_error_rate, joint_analysis, seed_option
from .output import print_parts, print_table
from .paths import input_name, output_option
from .results import CrossOutput, Report, cross_destination, learned_reports

_ROWS_AT_ONCE = 500_000


@subcommand(example="cross.csv --error-rate 0.005")
@click.option("--per-line", is_flag=True, help="One row per line and chromosome.")
@joint_analysis
@chromosomes_option
def loglik(cross: rx.Cross | rx.Population, model: rx.Model, run: dict[str, Any], per_line: bool) -> None:
    """Natural-log likelihood on the file's map."""
    table = rx.loglik(cross, model, **run)
    print_table((table.stack() if per_line else table.sum()).rename("loglik").reset_index())


@estimates_error_rate
@subcommand(example="calls.vcf --parents P1,P2 --keep-alleles -o imputed.vcf.gz")
@click.option(
    "--method",
    type=click.Choice(["marginal", "sequence", "draw"]),
    default="marginal",
    show_default=True,
    help="The best call at each marker, the best whole chromosome, or a posterior draw.",
)
@click.option(
    "--threshold", default=0.0, help="Least probability for a new call.  [default: 0, fill every gap]"
)
@click.option(
    "--correct/--no-correct", default=None, help="Let observed calls change too.  [default: soft ones]"
)
@click.option("--fill-blanks", is_flag=True, help="Fill blank wells too, by a guess.")
@output_option("--probability", help="Also write each call's probability, as lines x markers.")
@output_option("--dosages", help="Also write the expected copies of ALT, as lines x markers.")
@output_option("--html", kind="report", help="Also write a report with plots.")
@seed_option
@joint_analysis
@cross_destination
@learned_reports
def impute(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    output: CrossOutput,
    report: Report,
    probability: str | None,
    dosages: str | None,
    html: str | None,
    **options: Any,
) -> None:
    """Fill missing genotypes, from raw calls or clean ones.

    It learns the error rate, the map and which sites and lines to trust, unless the file has cM and
    you give an error rate.
    """
    from ..imputation import COMPACT
    from ..io._text.atomic import after_commit
    from ..io.writing import takes_probabilities
    from .first_run import foreseeing

    has_chances = takes_probabilities(output.format, keep_alleles=output.keep_alleles)
    is_by_parent = has_chances and not output.keep_alleles
    posterior: Any = is_by_parent or (COMPACT if has_chances or dosages else False)
    with foreseeing(model, run["jobs"], rewrites=output.keep_alleles):
        result = rx.impute(
            cross, model, probability=probability is not None, posterior=posterior, **options, **run
        )
        output.write(result.cross, probabilities=result.posterior if has_chances else None, **run)
    if dosages is not None:
        print_table(
            rx.allele_dosages(result).astype(float).round(3).reset_index(allow_duplicates=True), dosages
        )
    if result.probability is not None:
        print_table(result.probability.reset_index(allow_duplicates=True), probability)
    if html is not None:
        rx.write_map_report(as_told(result), html, title=input_name(), **run)
    report(result)
    done = _changes(cross, result)
    after_commit(lambda: note(f"{done}: {output.path}"))


def _changes(given: rx.Cross | rx.Population, result: rx.Imputation) -> str:
    """In words. Calls change wholesale at the sites that were distrusted or turned."""
    import numpy as np

    from ..cross import swapped_since_reading
    from ..population import as_read

    cross, filled, gaps, left = as_read(given), result.cross.calls, 0, 0
    if result.population is not None and (alleles := result.cross.origin.alleles) is not None:
        cross, filled = result.population.cross, alleles.calls
    changed = np.zeros(len(cross.markers), int)
    for before, after in zip(cross.calls, filled, strict=True):
        gaps += int(np.count_nonzero(before == 0))
        left += int(np.count_nonzero(after == 0))
        changed += (before != after) & (before > 0)
    text = f"Filled {gaps - left:,} of {counted(gaps, 'gap')} and changed {counted(changed.sum(), 'call')}"
    if result.learned is not None:
        sites = result.learned.sites
        turned = swapped_since_reading(cross) != swapped_since_reading(result.cross)
        wholesale = changed[turned | cross.markers.index.isin(sites.index[~sites["trusted"]])].sum()
        text += f" ({wholesale:,} at sites that were distrusted or had A and B exchanged)" * bool(wholesale)
    return text


@estimates_error_rate
@subcommand(example="cross.csv --step 1 -o probabilities.csv")
@output_option("-o", "--output", help="Write the table here.  [default: standard output]")
@click.option("--step", default=0.0, help="cM between pseudomarkers.  [default: none]")
@click.option("--off-end", default=0.0, help="cM of pseudomarkers past the end markers.")
@joint_analysis
@chromosomes_option
@learned_reports
def probs(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    output: str | None,
    report: Report,
    **grid: Any,
) -> None:
    """Genotype probabilities at markers and pseudomarkers."""
    result = rx.genotype_probabilities(cross, model, **grid, **run)
    count = max(1, _ROWS_AT_ONCE // len(result.positions))
    batches = (slice(first, first + count) for first in range(0, len(result.lines), count))
    parts = (replace(result, values=result.values[rows], lines=result.lines[rows]) for rows in batches)
    print_parts((part.to_frame() for part in parts), output)
    report(result)


@subcommand("error-lods", example="cross.csv --error-rate 0.005")
@click.option("--cutoff", default=4.0, show_default=True, help="List calls whose error LOD is above this.")
@analysis
@chromosomes_option
def error_lods(cross: rx.Cross, model: rx.Model, run: dict[str, Any], cutoff: float) -> None:
    """Calls that are likely to be wrong, worst first."""
    import pandas as pd

    scored = rx.error_lods(cross, model, **run)
    lods = scored.to_numpy()
    rows, columns = (lods > cutoff).nonzero()
    markers = cross.markers.loc[scored.columns[columns]]
    table = {"line": cross.lines[rows], "chr": markers["chr"].array, "marker": markers.index}
    print_table(pd.DataFrame({**table, "lod": lods[rows, columns]}).sort_values("lod", ascending=False))


@subcommand("numerical-error", example="cross.csv --chr 1")
@analysis
@chromosomes_option
def numerical_error(cross: rx.Cross, model: rx.Model, run: dict[str, Any]) -> None:
    """Estimate the numerical error on these data."""
    print_table(rx.numerical_error(cross, model, **run).reset_index())
