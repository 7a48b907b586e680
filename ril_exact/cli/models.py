"""Commands that fit and compare models."""

from __future__ import annotations

from typing import Any

import click

import ril_exact as rx

from .._support.messages import note
from .help import subcommand
from .options import analysis, chromosomes_option, estimates_error_rate, was_given
from .output import print_table
from .paths import input_name, output_option

_het_miscalls = click.option(
    "--het-miscalls", is_flag=True, help="Also estimate how often a heterozygote is called as a homozygote."
)


def _fixed() -> list[str]:
    return [name for name in ("m", "p") if was_given(name) or was_given("model")]


@estimates_error_rate
@subcommand(example="cross.csv -o model.json")
@output_option("-o", "--output", kind="model", help="Save the fitted model as JSON, for --model.")
@output_option("--map-output", kind="cross", help="Also write the cross on its fitted map.")
@_het_miscalls
@analysis
@chromosomes_option
def fit(
    cross: rx.Cross,
    model: rx.Model,
    run: dict[str, Any],
    output: str | None,
    map_output: str | None,
    het_miscalls: bool,
) -> None:
    """Estimate interference, generation and error rates.

    They are fitted with the map, and get 95% intervals. A parameter that you give is held fixed.
    """
    result = rx.fit_model(cross, model, fixed=_fixed(), het_miscalls=het_miscalls, **run)
    if output is not None:
        rx.write_model(result.model, output)
    if map_output is not None:
        rx.write_cross(result.cross, map_output)
    note(f"Log-likelihood {result.loglik:.2f}; map length {result.chromosomes['length_cm'].sum():.1f} cM.")
    print_table(result.parameters.reset_index())


@estimates_error_rate
@subcommand(example="cross.csv --html report.html")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@output_option("--html", kind="report", help="Also write a report with plots.")
@click.option("--mask", default=0.1, show_default=True, help="Share of calls to hide and predict.")
@click.option("--baum-welch", is_flag=True, help="Add an HMM trained by hmmlearn as a baseline.")
@click.option("--seed", default=0, show_default=True, help="Chooses the masked calls and held-out lines.")
@_het_miscalls
@analysis
@chromosomes_option
def compare(
    cross: rx.Cross, model: rx.Model, run: dict[str, Any], as_json: bool, html: str | None, **options: Any
) -> None:
    """Does the exact model matter for this population?

    Fits the Markov model, the exact one without interference and the best exact one, and scores each.
    """
    import pandas as pd

    result = rx.compare_models(cross, model, fixed=_fixed(), **options, **run)
    if html is not None:
        rx.write_report(result, html, title=input_name())
    note(result.verdict)
    if as_json:
        click.echo(result.to_json())
    else:
        print_table(
            pd.concat([result.models, result.baselines]).astype({"parameters": "Int64"}).reset_index()
        )
