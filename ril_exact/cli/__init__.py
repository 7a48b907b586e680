"""The `ril-exact` command: argument parsing and printing. Numerical libraries load inside commands."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import click

from .. import __version__
from .._support.memory import is_out_of_memory
from .._support.messages import collected, logger
from ..errors import RilExactError
from . import (  # noqa: F401  (the commands)
    building,
    figures,
    files,
    genotypes,
    map_tables,
    maps,
    models,
    r,
    recombination,
    theory,
)
from .help import COMMANDS, TaskGroup
from .low_memory import fit_within_limit, jobs_within_limit, out_of_memory
from .signals import signals_as_interrupts
from .streams import without_copy

_OBJECTS_BETWEEN_COLLECTIONS = 500_000
_SWITCH_SECONDS = 5e-4  # that a thread may wait for the GIL after each short kernel


@click.group(
    cls=TaskGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="ril-exact")
def _group() -> None:
    """Exact multi-locus likelihoods for recombinant inbred and backcross-derived lines.

    Tables go to standard output, as CSV unless that is a terminal; messages go to standard error. Several
    genotype files are read as one population, and - is standard input or output.
    `ril-exact COMMAND --help` has each
    command's options and an example.
    """


def _as_one_run(callback: Callable[..., Any]) -> Callable[..., Any]:
    """The command's files appear only when all of them, and its table, have been written."""

    @wraps(callback)
    def run(**options: Any) -> Any:
        context = click.get_current_context()
        if options.get("jobs"):
            options["jobs"] = context.params["jobs"] = jobs_within_limit(options["jobs"])
        context.ensure_object(dict).update(options)  # for advice, if memory runs out
        from ..io._text.atomic import together

        with together(), collected():
            status = callback(**options)
            sys.stdout.flush()
        return status

    return run


for _command in COMMANDS:
    if _command.callback is not None and _command is not r.r:  # `r` hands the process over
        _command.callback = _as_one_run(_command.callback)
    _group.add_command(_command)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_copy(super().format(record))


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Exit status: 0 done, 1 bad input, 2 bad usage, 128 + the signal that stopped it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    if arguments is None:  # the process is ours
        # Collections while the libraries load, and again at exit, take a third of a short run.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
        # BLAS's idle threads would otherwise spin after each product, on the cores that ours need.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
        sys.setswitchinterval(_SWITCH_SECONDS)
        fit_within_limit()
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logger.addHandler(handler)
    try:
        status = _run(arguments)
    finally:
        logger.removeHandler(handler)
    sys.exit(status)


def _run(arguments: list[str] | None) -> int:
    options: dict[str, Any] = {}
    received: list[signal.Signals] = []
    try:
        with signals_as_interrupts() as received:
            status = _group.main(arguments, prog_name="ril-exact", standalone_mode=False, obj=options)
            sys.stdout.flush()
    except BaseException as error:
        if received:  # whatever a library, or a terminal that has gone, made of the interrupt
            return _stopped(received[0])
        return _explain(error, options)
    return status if isinstance(status, int) else 0


def _explain(error: BaseException, options: dict[str, Any]) -> int:
    """Gives the exit status, or raises the error again if it is none that we expect."""
    if isinstance(error, click.ClickException):
        error.show()
        return error.exit_code
    if isinstance(error, click.Abort | KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    if not isinstance(error, SystemExit) and is_out_of_memory(error):
        return _fail(out_of_memory(options))
    if isinstance(error, RilExactError):
        return _fail(str(error))
    if isinstance(error, OSError):
        # Python flushes standard output again at exit, which would fail the same way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1 if isinstance(error, BrokenPipeError) else _fail(f"Could not finish writing: {error}.")
    raise error


def _stopped(cause: signal.Signals) -> int:
    with suppress(OSError):
        click.echo(f"Stopped by {cause.name}.", err=True)
    return 128 + cause


def _fail(message: str) -> int:
    click.echo(f"Error: {without_copy(message)}", err=True)
    return 1
