"""run.json: which files of a folder one run wrote, so that the next can clear away those and no others."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._support.messages import listed, tell
from .atomic import atomic_write, drafts, remove_with_run
from .paths import checksum

RECORD = "run.json"
_FORMAT, _VERSION = "ril-exact run", 1


def clear_earlier_run(folder: Path, usual_names: Iterable[str], coming: Iterable[str]) -> None:
    """Remove, with this run's files, those that only the earlier run wrote, and warn of any that must stay.

    Call it inside `together`. `usual_names` are all that such a run may write, and `coming` those that this
    one has yet to.
    """
    earlier, own = _listed_files(_read(folder / RECORD)), {*_waiting(folder), *coming, RECORD}
    left = []
    # From the folder's own listing, so that no name in a record can lead outside it.
    for name in sorted({path.name for path in folder.iterdir()} & {*earlier, *usual_names} - own):
        if name in earlier and _is_unchanged(folder / name, earlier[name]):
            remove_with_run(folder / name)
        else:
            left.append(name)
    if left:
        _warn_of_strangers(folder, left)
    if not may_record(folder):
        _warn_of_no_record(folder)


def record_run(folder: Path, **described: Any) -> list[str]:
    """Record the files that wait for `folder`, after the last write. Gives their names and the record's."""
    files = {name: checksum(draft) for name, draft in _waiting(folder).items()}
    if not may_record(folder):
        return list(files)
    document = {"format": _FORMAT, "version": _VERSION, **described, "files": files}
    with atomic_write(folder / RECORD) as stream:
        stream.write(json.dumps(document, indent=2) + "\n")
    return [*files, RECORD]


def _waiting(folder: Path) -> dict[str, Path]:
    return {path.name: draft for path, draft in drafts().items() if path.parent == folder.resolve()}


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


def _is_unchanged(path: Path, recorded: object) -> bool:
    try:
        return path.is_file() and not path.is_symlink() and checksum(path) == recorded
    except OSError:
        return False


def _warn_of_strangers(folder: Path, names: list[str]) -> None:
    tell(
        "other-files",
        f"{folder} also holds {listed(names)}, which this run did not write. What was edited, or "
        f"is not listed in an earlier {RECORD}, is never removed. Move it away, so that it is not taken for "
        "part of these results.",
    )


def _warn_of_no_record(folder: Path) -> None:
    tell(
        "other-files",
        f"{folder / RECORD} is not a record of ril-exact and was left, so this run's files are not "
        "recorded. Move it away, or give another folder.",
    )
