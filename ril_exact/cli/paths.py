"""The files that a command reads and writes, and what is checked of them before any work."""

from collections.abc import Callable, Sequence
from os.path import isfile
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from .streams import STDOUT, copy_of_stdin

_READS, _WRITES = "ril_exact.reads", "ril_exact.writes"


def read_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    path = copy_of_stdin(context) if path == "-" else path
    if path is not None:
        context.meta.setdefault(_READS, []).append(path)
    return path


def read_paths(context: click.Context, parameter: click.Parameter, paths: Sequence[str]) -> list[Any]:
    return [read_path(context, parameter, path) for path in paths]


def names_or_paths(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> list[Any]:
    return [read_path(context, parameter, item) if item == "-" or isfile(item) else item for item in items]  # noqa: PTH113


def output_option(
    *flags: str, help: str, required: bool = False, kind: str = "table"
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """`kind` is one of those of `check_name`."""

    def noted(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
        path = STDOUT if path == "-" else path
        if path is not None:
            context.meta.setdefault(_WRITES, []).append((path, kind))
        return path

    return click.option(*flags, metavar="FILE", required=required, callback=noted, help=help)


cross_output = output_option(
    "-o",
    "--output",
    required=True,
    kind="cross",
    help="Where to write the cross. The ending gives the format: .csv, .zip, .vcf.gz, .bed, .ped, .hmp.txt, "
    ".dosage.csv, .mct, .loc or .bip.",
)


def check_outputs(more: Sequence[str] = ()) -> None:
    """Refuse, before any work, an output that cannot be written or would replace a file of this run."""
    from ..io._destination import destination
    from ..io._text.atomic import check_writable
    from ..io._text.outputs import check_name
    from ..io._text.paths import with_part

    context, paths = click.get_current_context(), list(more)
    for path, kind in context.meta.get(_WRITES, []):
        if kind == "cross":
            check_writable(path)
            paths += map(str, destination(path, context.params.get("output_format")).paths)
        else:
            paths.append(path)
    if paths.count(STDOUT) > 1:
        raise InputError("Only one output can go to standard output. Name a file for the others.")
    taken = [with_part(path)[0].resolve() for path in context.meta.get(_READS, [])]
    for path in paths:
        check_writable(path)
        target = Path(path).resolve()
        if target in taken and (target.is_file() or not target.exists()):
            raise InputError(f"{path} is already an input or output of this command. Choose another name.")
        taken.append(target)
    for path, kind in context.meta.get(_WRITES, []):
        if kind != "cross":
            check_name(path, kind)


def stdout_is_taken() -> bool:
    """By a file that the command was told to write there."""
    context = click.get_current_context(silent=True)
    return context is not None and any(path == STDOUT for path, _ in context.meta.get(_WRITES, []))


def input_name() -> str:
    """For a title."""
    return " + ".join(Path(path).name for path in click.get_current_context().params["file"])
