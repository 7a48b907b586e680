"""Whether a VCF that lacks its last line end was cut short, or only typed that way."""

import re
from collections import Counter
from collections.abc import Iterable

from ...._support.messages import tell
from ....errors import InputError

CELLS_TO_COMPARE = 20_000
_ENOUGH_CELLS = 10  # to show that a file never leaves out a cell's last fields, as VCF allows
_VALUE = re.compile(r"[^:,/|]+")
_UNFINISHED = re.compile(r"([:,/|]|[:,][-+]|[:,]-?[\d.]+[eE][-+]?)$")
_WHOLE_NUMBERS = ("AD", "DP", "PL")


def check_ending(place: str, row: str, width: int, earlier: Iterable[str]) -> None:
    """Raise InputError if the last `row` was cut, judging by some `earlier` ones. Warn if it may be."""
    cells = row.split("\t")
    if len(cells) > width:
        return
    if len(cells) < width:
        raise InputError(
            f"{place}: the file ends inside this row, after {len(cells):,} of {width:,} cells, so it was cut "
            "short. Copy or download it again."
        )
    last = cells[-1]
    if _is_cut(last, cells[8], _cells_like(cells, earlier)):
        raise InputError(
            f"{place}: the file ends inside its last cell, {last[-40:]!r}, so it was cut short. Copy or "
            "download it again. If it is whole, end that row with a line end."
        )
    if not _is_whole(last, cells[8], cells[4].count(",") + 2):
        tell(
            "maybe-cut",
            f"{place}: the file has no last line end, so it may have been cut short in the cell "
            f"{last[-40:]!r}. Copy or download it again. If it is whole, end that row with a line end.",
        )


def _cells_like(cells: list[str], earlier: Iterable[str]) -> list[str]:
    """The other samples' cells at sites with this FORMAT and as many alleles."""
    found = cells[9:-1]
    for row in earlier:
        other = row.split("\t")
        if other[8] == cells[8] and other[4].count(",") == cells[4].count(","):
            found += other[9:]
    return found


def _is_cut(cell: str, keys: str, others: list[str]) -> bool:
    """Whether it is the beginning of a cell like the others, and like none of them itself."""
    own, shapes = _shape(cell), Counter(map(_shape, others))
    if _UNFINISHED.search(cell):
        return own not in shapes or own.endswith("x")
    following = {shape[len(own)] for shape in shapes if shape.startswith(own) and shape != own}
    if own in shapes or not following or not cell.rpartition(":")[2].strip("./|"):
        return False
    return ":" not in following or (cell.count(":") < keys.count(":") and len(others) >= _ENOUGH_CELLS)


def _is_whole(cell: str, keys: str, alleles: int) -> bool:
    """Whether nothing could follow."""
    if cell.count(":") < keys.count(":"):
        return False
    key, values = keys.rpartition(":")[2], re.split("[,/|]", cell.rpartition(":")[2].lstrip("/|"))
    if key == "GT":
        return len(values) > 1 and alleles <= 10
    most = {"AD": alleles, "PL": alleles * (alleles + 1) // 2}.get(key, 1)
    return key in _WHOLE_NUMBERS and len(values) >= most and values[-1] in ("0", ".")


def _shape(cell: str) -> str:
    return _VALUE.sub("x", cell).replace("|", "/")
