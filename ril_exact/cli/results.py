"""Options for where a cross, and what was learned of it, are written."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

import click

import ril_exact as rx

from .._support.messages import withheld
from .._support.names import WRITTEN_FORMATS
from ..errors import InputError
from .options import Command, stacked
from .output import print_table
from .paths import cross_output, output_option
from .streams import STDOUT, without_copy

Report = Callable[[Any], None]  # takes the result


def command_words() -> dict[str, Any]:
    """The running command's name, and the arguments that were typed."""
    from ..provenance import step_of

    context = click.get_current_context()
    typed = {
        name: value
        for name, value in context.params.items()
        if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT
    }
    if len(files := typed["file"]) == 1:
        typed["file"] = without_copy(files[0])
    return {"name": context.info_name, "arguments": step_of("", typed).options}


class CrossOutput(NamedTuple):
    """Where a command's cross goes, and how."""

    path: str
    format: str
    keep_alleles: bool

    def write(self, cross: rx.Cross, **options: Any) -> None:
        rx.write_cross(cross, self.path, format=self.format, keep_alleles=self.keep_alleles, **options)


def cross_destination(command: Command) -> Command:
    """Pass `output`, refusing before the work what could not be written."""

    @wraps(command)
    def run(
        cross: rx.Cross, output: str, output_format: str | None, keep_alleles: bool, **options: Any
    ) -> None:
        from ..io.writing import check_keepable, format_for
        from ..population import as_read

        kind = output_format or ("vcf" if keep_alleles and output == STDOUT else format_for(output))
        if keep_alleles:
            check_keepable(as_read(cross), kind)
        command(cross=cross, output=CrossOutput(output, kind, keep_alleles), **options)

    named = click.option(
        "--output-format",
        type=click.Choice(WRITTEN_FORMATS),
        metavar="NAME",
        help=f"For -o -, or a name without a known ending: {', '.join(WRITTEN_FORMATS)}.",
    )
    keep = click.option(
        "--keep-alleles",
        is_flag=True,
        help="Write the input's own alleles. A VCF gets its sites and samples back.",
    )
    return stacked(run, cross_output, named, keep)


def learned_reports(command: Command) -> Command:
    """Pass `report`, which writes the tables that were asked for."""

    @wraps(command)
    def run(site_report: str | None, line_report: str | None, **options: Any) -> None:
        def report(result: Any) -> None:
            if (path := site_report or line_report) is not None and result.learned is None:
                raise InputError(
                    f"Nothing was learned to write in {path}, since every call was believed. "
                    "Leave out --error-rate and --model, and give `map` --regularise."
                )
            if site_report is not None:
                print_table(result.learned.sites.reset_index(), site_report)
            if line_report is not None:
                has_lines = isinstance(result, rx.Imputation | rx.MapEstimate)
                source = (result,) if has_lines else (options["cross"], options["model"])
                with withheld():  # the command has told them
                    print_table(rx.line_table(*source, **options["run"]).reset_index(), line_report)

        command(report=report, **options)

    return stacked(
        run,
        output_option("--site-report", help="Also write how far each site was trusted, and why."),
        output_option("--line-report", help="Also write each line's coverage, crossovers and verdict."),
    )
