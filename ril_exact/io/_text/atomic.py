"""Output files that appear whole or not at all, alone or as the set that a run writes."""

import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..._support.checks import one_of
from ...errors import InputError
from .paths import FilePath, as_path


class _Change(NamedTuple):
    """`target` is where the name leads. Without a draft, it is to be removed."""

    name: Path
    target: Path
    draft: Path | None


@dataclass
class _Run:
    outer: "_Run | None"
    changes: list[_Change] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    actions: list[Callable[[], object]] = field(default_factory=list)


_run: ContextVar[_Run | None] = ContextVar("ril_exact_run", default=None)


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


def is_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, which is written directly."""
    return _descriptor(path) is not None or _is_special(path)


@contextmanager
def atomic_write(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block succeeds.

    `mode` is "w" (UTF-8, line ends as written) or "wb". Symbolic links are followed.
    Devices and pipes, which cannot be replaced, are written directly. Inside `together`, the file waits
    for the others.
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
            with _replacing(target) as draft, draft.open(mode.replace("w", "x"), **options) as stream:
                yield stream


@contextmanager
def together() -> Iterator[None]:
    """Put in place all that this thread writes in the block when it ends, or none of it if it fails.

    A block inside another leaves its files to the outer one, and takes back only its own if it fails.
    A broken pipe is no failure: a reader that left, as `head` does, still wants the files.
    """
    run = _Run(_run.get())
    token = _run.set(run)
    try:
        try:
            yield
        finally:
            _run.reset(token)
    except BrokenPipeError:
        _finish(run)
        raise
    except BaseException:
        _discard(run)
        raise
    _finish(run)


def remove_with_run(path: FilePath) -> None:
    """Remove the file, if there is one, when the run's files are put in place. A link is not followed.

    Of this and a write to the same name, the later holds. Outside `together`, it is removed at once.
    """
    name = _in_full(as_path(path))
    with _joined() as run:
        run.changes.append(_Change(name, name, None))


def make_folder(path: FilePath) -> None:
    """With any parents. Those that it made are removed again if the run fails."""
    folder = as_path(path).absolute()
    with _joined() as run, _explained(as_path(path)):
        for step in (*reversed(folder.parents), folder):
            if not step.is_dir():
                run.folders.append(step)
                step.mkdir(exist_ok=True)


def after_commit(action: Callable[[], object]) -> None:
    """Call `action` once the run's files are in place, and never if it fails: for saying what was written."""
    with _joined() as run:
        run.actions.append(action)


def drafts() -> dict[Path, Path]:
    """Each file that waits to be put in place, by its full name, and the draft that holds its bytes."""
    changes: list[_Change] = []
    run = _run.get()
    while run is not None:
        changes, run = run.changes + changes, run.outer
    latest = {change.name: change.draft for change in changes}
    return {name: draft for name, draft in latest.items() if draft is not None}


@contextmanager
def _joined() -> Iterator[_Run]:
    with together():
        run = _run.get()
        assert run is not None
        yield run


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    target = path.resolve()
    draft = _hidden(target)
    try:
        yield draft
        with suppress(OSError):  # No earlier file, or a file system without permissions.
            shutil.copymode(target, draft)
        with _joined() as run:
            run.changes.append(_Change(_in_full(path), target, draft))
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def _finish(run: _Run) -> None:
    if run.outer is not None:
        run.outer.changes += run.changes
        run.outer.folders += run.folders
        run.outer.actions += run.actions
        return
    try:
        _commit(run.changes)
    except BaseException:
        _discard(run)
        raise
    for action in run.actions:
        action()


def _discard(run: _Run) -> None:
    _remove([change.draft for change in run.changes if change.draft is not None])
    for folder in reversed(run.folders):
        with suppress(OSError):  # Someone else has put a file there.
            folder.rmdir()


def _commit(changes: list[_Change]) -> None:
    """Each earlier file is kept under a hidden name until the last new one is in place."""
    begun: list[tuple[_Change, Path]] = []
    try:
        for change in changes:
            begun.append((change, kept := _hidden(change.target)))
            _apply(change, kept)
    except BaseException:
        for change, kept in reversed(begun):
            with suppress(OSError):
                _undo(change, kept)
        raise
    _remove([kept for _, kept in begun])


def _apply(change: _Change, kept: Path) -> None:
    _, target, draft = change
    with _explained(change.name):
        if draft is None:
            if os.path.isfile(target):  # noqa: PTH113  Path.is_file raises for a name that is too long.
                target.rename(kept)
            return
        if target.is_file():
            try:
                kept.hardlink_to(target)  # so that the name is never without a file
            except OSError:
                target.rename(kept)
        draft.replace(target)


def _undo(change: _Change, kept: Path) -> None:
    """Goes by what is on disk, since an interrupt can come between any two steps."""
    if os.path.lexists(kept):
        kept.replace(change.target)
        kept.unlink(missing_ok=True)  # Renaming does nothing to two links of one file.
    elif change.draft is not None and not change.draft.exists():
        change.target.unlink()


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _hidden(target: Path) -> Path:
    # Not tempfile, whose files are private whatever the umask.
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")


def _in_full(path: Path) -> Path:
    return path.parent.resolve() / path.name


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
