"""Options for where a cross, and what was learned of it, are written."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import ril_exact as rx

from ..errors import InputError
from .options import Command, cross_output, output_option, stacked
from .output import print_table

Report = Callable[["rx.Learned | None"], None]


def command_words() -> dict[str, Any]:
    """The running command's name, and the arguments that were typed."""
    from ..provenance import step_of

    context = click.get_current_context()
    typed = {
        name: value
        for name, value in context.params.items()
        if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT
    }
    return {"name": context.info_name, "arguments": step_of("", typed).options}


def cross_destination(command: Command) -> Command:
    """Pass `output` and `keep_alleles`, refusing before the work what could not be written."""

    @wraps(command)
    def run(cross: rx.Cross, output: str, keep_alleles: bool, **options: Any) -> None:
        from ..io.writing import check_keepable, format_for
        from ..population import as_read

        kind = format_for(output)
        if keep_alleles:
            check_keepable(as_read(cross), kind)
        command(cross=cross, output=output, keep_alleles=keep_alleles, **options)

    keep = click.option(
        "--keep-alleles",
        is_flag=True,
        help="Write the input VCF back, with its own sites, samples and alleles.",
    )
    return stacked(run, cross_output, keep)


def learned_reports(command: Command) -> Command:
    """Pass `report`, which writes the tables that were asked for."""

    @wraps(command)
    def run(site_report: str | None, line_report: str | None, **options: Any) -> None:
        def report(learned: rx.Learned | None) -> None:
            for path, table in ((site_report, "sites"), (line_report, "lines")):
                if path is not None and learned is None:
                    raise InputError(
                        f"Nothing was learned to write in {path}, since every call was believed. "
                        "Leave out --error-rate and --model, and give `map` --regularise."
                    )
                if path is not None:
                    print_table(getattr(learned, table).reset_index(), path)

        command(report=report, **options)

    return stacked(
        run,
        output_option("--site-report", help="Also write how far each site was trusted, and why."),
        output_option("--line-report", help="Also write how far each line was trusted, and why."),
    )
