"""`-` as a file's name: standard input or standard output."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import click

STDOUT = "/dev/stdout"
_PREFIX, _NAME, _TAKEN = "ril-exact-input-", "standard input", "ril_exact.stdin"


def copy_of_stdin(context: click.Context) -> str:
    """A file, since archives cannot be read from a pipe and --keep-alleles reads its input twice."""
    if context.meta.get(_TAKEN) or sys.stdin is None or sys.stdin.isatty():
        raise click.UsageError("- reads one file from standard input. Pipe it in, and name any others.")
    context.meta[_TAKEN] = True
    folder = context.find_root().with_resource(tempfile.TemporaryDirectory(prefix=_PREFIX))
    with (path := Path(folder, _NAME)).open("wb") as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
    return str(path)


def without_copy(text: str) -> str:
    """A message that speaks of standard input, and not of its copy."""
    if _PREFIX not in text:
        return text
    return re.sub(re.escape(str(Path(tempfile.gettempdir(), _PREFIX))) + r"\w+[/\\]", "", text)
