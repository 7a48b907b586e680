"""Crosses saved from R."""

import os
from pathlib import Path

from ril_exact import Cross, InputError

from . import embedded
from .conversion import from_r


def read_r_cross(path: str | os.PathLike[str], *, name: str | None = None) -> Cross:
    """Read an R/qtl cross from an .rds or .RData file. `name` chooses among several in an .RData file.

    R itself opens the file, so open only files that you would load in R.
    """
    source = Path(path).expanduser()
    if not source.is_file():
        raise InputError(f"There is no file {source}. Check the name and the folder.")
    return from_r(embedded.call("read_object", str(source), name or ""))
