"""The `ril-exact` command: argument parsing and printing. Numerical libraries load inside commands."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from .. import __version__
from .._support.messages import logger
from ..errors import RilExactError
from . import building, files, genotypes, maps, models, r, recombination, theory
from .help import TaskGroup

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


@click.group(
    cls=TaskGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="ril-exact")
def _group() -> None:
    """Exact multi-locus likelihoods for recombinant inbred lines made by selfing.

    Tables go to standard output as CSV; messages go to standard error. `ril-exact COMMAND --help` has each
    command's options and an example.
    """


def _as_one_run(callback: Callable[..., Any]) -> Callable[..., Any]:
    """The command's files appear only when all of them, and its table, have been written."""

    @wraps(callback)
    def run(**options: Any) -> Any:
        from ..io.atomic import together

        with together():
            status = callback(**options)
            sys.stdout.flush()
        return status

    return run


for _module in (building, files, genotypes, maps, models, r, recombination, theory):
    for _command in _module.COMMANDS:
        if _command.callback is not None and _module is not r:  # `r` hands the process over
            _command.callback = _as_one_run(_command.callback)
        _group.add_command(_command)


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Exit status: 0 done, 1 bad input, 2 bad usage, 130 interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    if arguments is None:  # the process is ours
        # Collections while the libraries load, and again at exit, take a third of a short run.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    handler = logging.StreamHandler()
    logger.addHandler(handler)
    try:
        status = _run(arguments)
    finally:
        logger.removeHandler(handler)
    sys.exit(status)


def _run(arguments: list[str] | None) -> int:
    try:
        status = _group.main(arguments, prog_name="ril-exact", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except RilExactError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("Out of memory. Use fewer --jobs, a larger --step, or one chromosome at a time (--chr).")
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    except OSError as error:
        # Python flushes standard output again at exit, which would fail the same way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1 if isinstance(error, BrokenPipeError) else _fail(f"Could not finish writing: {error}.")
    return status if isinstance(status, int) else 0


def _fail(message: str) -> int:
    click.echo(f"Error: {message}", err=True)
    return 1
