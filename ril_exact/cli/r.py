"""The command that hands an R script to the plug-in."""

import os
import subprocess
import sys

import click

from .help import subcommand


@subcommand(
    context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False}, example="scan.R"
)
@click.argument("script", metavar="SCRIPT.R")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def r(script: str, arguments: tuple[str, ...]) -> int:
    """Run an R script with the exact_* functions, through rpy2."""
    # As a program, since the library imports nothing from the plug-in.
    program = [sys.executable, "-P", "-W", "ignore:rpy2", "-m", "r_bridge", script, *arguments]
    if os.name == "posix":
        os.execv(sys.executable, program)
    return subprocess.run(program, check=False).returncode
