"""Output files that appear whole or not at all."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .._support.checks import one_of
from ..errors import InputError
from .paths import FilePath, as_path


def check_writable(path: FilePath) -> None:
    """Raise InputError now, before any long work, if `atomic_write` could not write to `path`."""
    target = as_path(path)
    if _descriptor(target) is not None:
        return
    with _explained(target):
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InputError(f"Cannot write {path}: it names a folder. Give a file name.")
        try:
            target.stat()
        except (FileNotFoundError, NotADirectoryError):
            pass
        else:
            if not os.access(target, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only. Choose another name.")
        if _is_special(target):
            return
        folder = target.resolve().parent
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {folder}. Create it first.")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"Cannot write {path}: the folder {folder} is read-only. Choose another.")


@contextmanager
def atomic_write(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block succeeds.

    `mode` is "w" (UTF-8, line ends as written) or "wb". Symbolic links are followed.
    Devices and pipes, which cannot be replaced, are written directly.
    """
    one_of("mode", mode, ("w", "wb"))
    check_writable(path)
    target = as_path(path)
    options: dict[str, Any] = {"encoding": "utf-8", "newline": ""} if mode == "w" else {}
    with _explained(target):
        if (descriptor := _descriptor(target)) is not None:
            # Opening /dev/stdout anew would truncate a file that the shell appends to.
            with os.fdopen(os.dup(descriptor), mode, **options) as stream:
                yield stream
        elif _is_special(target):
            with target.open(mode, **options) as stream:
                yield stream
        else:
            with (
                _replacing(target.resolve()) as draft,
                draft.open(mode.replace("w", "x"), **options) as stream,
            ):
                yield stream


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    # Not tempfile, whose files are private whatever the umask.
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield draft
        with suppress(OSError):  # No earlier file, or a file system without permissions.
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # The reader left, as `head` does: no fault of the input.
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. Choose another place."
        ) from error


def _is_special(target: Path) -> bool:
    return target.exists() and not target.is_file()


def _descriptor(target: Path) -> int | None:
    if numbered := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", str(target)):
        return int(numbered[1])
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(str(target))
