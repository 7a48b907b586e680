"""Missing values and numbers as people and spreadsheets spell them."""

import re
from collections.abc import Sequence

import numpy as np

MISSING_MARKS = frozenset(
    ["", "-", "--", "\N{EN DASH}", "\N{EM DASH}", ".", "?", "NA", "N/A", "#N/A", "<NA>", "NAN", "NULL"]
)

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COMMA_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*")
_POINTS_ALONE = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+")
_SPACE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([\s']\d{3})+([.,]\d*)?")
# The minus sign, and the full-width forms that East Asian keyboards type.
_TYPOGRAPHY = {ord("\N{MINUS SIGN}"): "-"} | {ord(c) + 0xFEE0: c for c in "0123456789+-."}


class AmbiguousNumberError(ValueError):
    """The comma in the cell at `index` could mark decimals or thousands."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


def is_missing(cell: str) -> bool:
    return cell.upper() in MISSING_MARKS


def to_number(cell: str) -> float:
    """The finite number written with a decimal point in `cell`, or else NaN."""
    # float() alone would take the name 1_2 for twelve.
    return value if _NUMBER.fullmatch(cell) and abs(value := float(cell)) < np.inf else np.nan


def to_numbers(cells: Sequence[str]) -> np.ndarray:
    return np.fromiter(map(to_number, cells), float, len(cells))


def first_non_number(cells: Sequence[str], numbers: np.ndarray) -> int | None:
    """The index of the first cell that gave no number and is not marked as missing."""
    return next((i for i in np.flatnonzero(np.isnan(numbers)).tolist() if not is_missing(cells[i])), None)


def with_decimal_points(cells: Sequence[str], separator: str) -> list[str]:
    """The values of one quantity, respelled with decimal points and no grouping. Other text stays.

    The cells together decide what "1,234" means. Failing that, a table separated by semicolons
    has decimal commas, and any other raises AmbiguousNumberError.
    """
    plain = [_without_typography(cell) for cell in cells]
    if any(cell.count(".") > 1 and _POINTS_ALONE.fullmatch(cell) for cell in plain):
        plain = [cell.replace(".", "") if _POINTS_ALONE.fullmatch(cell) else cell for cell in plain]
    with_comma = [i for i, cell in enumerate(plain) if "," in cell]
    doubtful = [i for i in with_comma if _COMMA_GROUPED.fullmatch(plain[i]) and _is_decimal(plain[i])]
    commas_group = False
    if doubtful and not any(_is_decimal(plain[i]) for i in set(with_comma).difference(doubtful)):
        commas_group = any(("." in cell and cell != ".") or cell.count(",") > 1 for cell in plain)
        if not commas_group and separator != ";":
            raise AmbiguousNumberError(doubtful[0])
    for i in with_comma:
        cell = plain[i]
        if _COMMA_GROUPED.fullmatch(cell) and (commas_group or not _is_decimal(cell)):
            plain[i] = cell.replace(",", "")
        elif _is_decimal(cell):
            plain[i] = cell.replace(".", "").replace(",", ".")
    return [new if _NUMBER.fullmatch(new) else old for new, old in zip(plain, cells, strict=True)]


def _without_typography(cell: str) -> str:
    cell = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
    return re.sub(r"[\s']", "", cell) if _SPACE_GROUPED.fullmatch(cell) else cell


def _is_decimal(cell: str) -> bool:
    """Whether the cell is a number if its comma is a decimal mark."""
    return bool(_NUMBER.fullmatch(cell.replace(",", ".")) or _POINT_GROUPED.fullmatch(cell))


def are_numbers(cells: Sequence[str]) -> bool:
    """Whether some cell is a number, and every other is marked as missing."""
    spelled = with_decimal_points(cells, ";")
    numbers = to_numbers(spelled)
    return first_non_number(spelled, numbers) is None and not np.isnan(numbers).all()
