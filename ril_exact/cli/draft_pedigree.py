"""The pedigree that is drafted for a file of several families which was given without one."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from .._support.messages import note
from .output import as_csv
from .streams import STDOUT

if TYPE_CHECKING:
    from ..cross import Cross
    from ..population import Population


def write_draft_pedigree(cross: Cross | Population, file: str, output: str | None) -> None:
    """Beside the output, or else in the working folder. An earlier draft may have been edited, and stays."""
    from ..cross import Cross

    if not isinstance(cross, Cross) or (draft := cross.draft_pedigree) is None:
        return
    folder, stem = Path("." if output in (None, STDOUT) else output).parent, Path(file).name.partition(".")[0]
    names = (folder / f"{stem}.draft_pedigree{f'_{number}' * (number > 1)}.csv" for number in count(1))
    text = as_csv(draft.reset_index())
    path = next(path for path in names if not path.exists() or _holds(path, text))
    try:
        path.write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        return note(f"Could not write the draft pedigree {path}: {error.strerror}.")
    note(f"Wrote the clusters as a draft: {path}. Put in the parents' names, and give it as --pedigree.")


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.stat().st_size == len(text.encode()) and path.read_bytes() == text.encode()
