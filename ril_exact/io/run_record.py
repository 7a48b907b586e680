"""run.json: which files of a folder one run wrote, so that the next can clear away those and no others."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from .._support.messages import listed, note
from .atomic import after_commit, atomic_write, drafts, remove_with_run

RECORD = "run.json"
_FORMAT, _VERSION = "ril-exact run", 1


def record_run(folder: Path, usual_names: Iterable[str], **extra: Any) -> list[str]:
    """Record the files that wait for `folder`, and remove those that only the earlier run wrote.

    Call it inside `together`, after the last write. `usual_names` are all that such a run may write, and
    `extra` are further keys of the record. Gives the names of this run's files, the record among them.
    """
    place = folder.resolve()
    files = {path.name: _checksum(draft) for path, draft in drafts().items() if path.parent == place}
    earlier = _listed_files(_read(folder / RECORD))
    # From the folder's own listing, so that no name in a record can lead outside it.
    others = sorted({path.name for path in folder.iterdir()} & {*earlier, *usual_names} - {*files, RECORD})
    left = []
    for name in others:
        if name in earlier and _is_unchanged(folder / name, earlier[name]):
            remove_with_run(folder / name)
        else:
            left.append(name)
    if left:
        after_commit(partial(_warn_of_strangers, folder, left))
    if not may_record(folder):
        after_commit(partial(_warn_of_no_record, folder))
        return list(files)
    document = {"format": _FORMAT, "version": _VERSION, **extra, "files": files}
    with atomic_write(folder / RECORD) as stream:
        stream.write(json.dumps(document, indent=2) + "\n")
    return [*files, RECORD]


def may_record(folder: Path) -> bool:
    """The name is a common one, and another program's file must not be replaced."""
    return not (folder / RECORD).exists() or bool(_read(folder / RECORD))


def _read(path: Path) -> dict[str, Any]:
    """Empty unless it is a record of ours."""
    with suppress(OSError, ValueError, RecursionError):
        document = json.loads(path.read_bytes()) if path.is_file() else None
        if isinstance(document, dict) and document.get("format") == _FORMAT:
            return document
    return {}


def _listed_files(record: dict[str, Any]) -> dict[str, Any]:
    files = record.get("files")
    return files if record.get("version") == _VERSION and isinstance(files, dict) else {}


def _is_unchanged(path: Path, checksum: object) -> bool:
    try:
        return path.is_file() and not path.is_symlink() and _checksum(path) == checksum
    except OSError:
        return False


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _warn_of_strangers(folder: Path, names: list[str]) -> None:
    note(
        f"Warning: {folder} also holds {listed(names)}, which this run did not write. What was edited, or "
        f"is not listed in an earlier {RECORD}, is never removed. Move it away, so that it is not taken for "
        "part of these results."
    )


def _warn_of_no_record(folder: Path) -> None:
    note(
        f"Warning: {folder / RECORD} is not a record of ril-exact and was left, so this run's files are not "
        "recorded. Move it away, or give another folder."
    )
