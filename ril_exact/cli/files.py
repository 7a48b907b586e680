"""Commands that only read and write."""

from __future__ import annotations

import json
from itertools import islice

import click

import ril_exact as rx

from .._support.messages import listed
from .help import subcommand
from .options import chromosomes_option, cross_options, population_options
from .output import print_table
from .results import CrossOutput, cross_destination
from .streams import without_copy

_JSON_VERSION = 1
_ROWS, _FAMILIES = 5, 6  # of one kind, so that it all fits a screen


@subcommand(example="calls.vcf --parents P1,P2")
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@click.option(
    "--all", "lists_all", is_flag=True, help="List every suspicious line and marker, and every family."
)
@population_options
def info(cross: rx.Cross | rx.Population, as_json: bool, lists_all: bool) -> None:
    """Say what was understood of a file, and what looks suspicious."""
    import pandas as pd

    summary = rx.summarise(cross)
    if as_json:
        return click.echo(
            without_copy(json.dumps({"version": _JSON_VERSION, **summary}, indent=2, ensure_ascii=False))
        )
    del summary["findings"]  # they are on standard error
    steps = summary.pop("provenance")
    families, rows = summary.pop("families", {}), list[tuple[str, object]]()
    for item, value in summary.items():
        if isinstance(value, dict):
            each = [f"{name}: {reason}" for name, reason in value.items()]
            is_short = lists_all or len(each) <= _ROWS
            rows += [(item.removesuffix("s"), text) for text in each] if is_short else _by_cause(item, value)
        elif value is not None:
            rows.append((item, " ".join(value) if isinstance(value, list) else value))
    for name, own in islice(families.items(), None if lists_all else _FAMILIES):
        parents = f"{own['parent_a']} x {own['parent_b']}"
        words = [*[parents] * (parents != name), own["scheme"], f"{own['lines']} lines"]
        words += [f"{own['segregating']} segregating markers"] * (own["segregating"] is not None)
        rows.append(("family", f"{name}: {', '.join(filter(None, words))}"))
    if not lists_all and len(families) > _FAMILIES:
        rows.append(("families", f"{len(families) - _FAMILIES:,} more; --all lists them"))
    for step in steps[:-1]:  # the last is this reading
        inputs = "".join(f", {name}" for name in step["inputs"])
        rows.append(("provenance", f"{step['call']} of ril-exact {step['version']}{inputs}"))
    print_table(pd.DataFrame(rows, columns=["item", "value"], dtype=object))


def _by_cause(item: str, reasons: dict[str, str]) -> list[tuple[str, str]]:
    import pandas as pd

    from .._inference.screening import causes

    groups = sorted((kinds := causes(pd.Series(reasons))).groupby(kinds), key=lambda own: -len(own[1]))
    rows = [(item, f"{len(own):,} {cause}: {listed(own.index, 2)}") for cause, own in groups[:_ROWS]]
    return [*rows, (item, f"{len(reasons):,} in all; --all lists each")]


@subcommand(example="calls.vcf --parents P1,P2 -o calls.csv")
@cross_options
@chromosomes_option
@cross_destination
def convert(cross: rx.Cross, output: CrossOutput) -> None:
    """Write a file again for R/qtl, PLINK, MapChart or another program."""
    output.write(cross)
