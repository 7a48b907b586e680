"""Commands that only read and write."""

from __future__ import annotations

import json

import click

import ril_exact as rx

from .help import subcommand
from .options import chromosomes_option, cross_options, population_options
from .output import print_table
from .results import cross_destination

_JSON_VERSION = 1


@subcommand(example="calls.vcf --parents P1,P2")
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@population_options
def info(cross: rx.Cross | rx.Population, as_json: bool) -> None:
    """Say what was understood of a file, and what looks suspicious."""
    import pandas as pd

    summary = rx.summarise(cross)
    if as_json:
        return click.echo(json.dumps({"version": _JSON_VERSION, **summary}, indent=2, ensure_ascii=False))
    del summary["findings"]  # they are on standard error
    steps = summary.pop("provenance")
    families, rows = summary.pop("families", {}), []
    for item, value in summary.items():
        if isinstance(value, dict):
            rows += [(item.removesuffix("s"), f"{name}: {reason}") for name, reason in value.items()]
        elif value is not None:
            rows.append((item, " ".join(value) if isinstance(value, list) else str(value)))
    for name, own in families.items():
        parents = f"{own['parent_a']} x {own['parent_b']}"
        words = [*[parents] * (parents != name), own["scheme"], f"{own['lines']} lines"]
        words += [f"{own['segregating']} segregating markers"] * (own["segregating"] is not None)
        rows.append(("family", f"{name}: {', '.join(filter(None, words))}"))
    for step in steps[:-1]:  # the last is this reading
        inputs = "".join(f", {name}" for name in step["inputs"])
        rows.append(("provenance", f"{step['call']} of ril-exact {step['version']}{inputs}"))
    print_table(pd.DataFrame(rows, columns=["item", "value"]))


@subcommand(example="calls.vcf --parents P1,P2 -o calls.csv")
@cross_options
@chromosomes_option
@cross_destination
def convert(cross: rx.Cross, output: str, keep_alleles: bool) -> None:
    """Write a file again as R/qtl csv, R/qtl2 zip or VCF."""
    rx.write_cross(cross, output, keep_alleles=keep_alleles)
