"""File names as callers give them."""

import hashlib
import os
from pathlib import Path

from ...errors import InputError

FilePath = str | os.PathLike[str]


def as_path(given: FilePath) -> Path:
    """The path, with ~ expanded."""
    name = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"path must be a file name, not {given!r:.60}.")
    return Path(os.path.expanduser(name))  # noqa: PTH111  Path.expanduser rejects names like ~draft.csv.


def checksum(path: Path) -> str:
    """SHA-256, as `sha256sum` prints it."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def with_part(given: FilePath) -> tuple[Path, str | None]:
    """FILE#PART names a sheet, a zip's member or a saved R object."""
    path = as_path(given)
    file, mark, part = str(path).rpartition("#")
    return (Path(file), part) if mark and not path.exists() and Path(file).is_file() else (path, None)
