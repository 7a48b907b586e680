"""A file's genotype cells, kept as written, a byte each, until their codes are understood."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from .._text.limits import check_size
from .._text.table import Row

_OVERFLOW = 255


def tidied(code: str) -> str:
    """A code whatever its padding, and a whole number however a spreadsheet wrote it."""
    code = " ".join(unicodedata.normalize("NFKC", code).split()).replace("\N{MINUS SIGN}", "-")
    whole = re.fullmatch(r"(-?\d+)[.,]0+", code)
    return whole[1] if whole else code


def folded(code: str) -> str:
    """Whatever its case too."""
    return tidied(code).upper()


class _Numbering(dict[str, int]):
    def __init__(self) -> None:
        self.codes: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        code = tidied(cell)
        if code not in self.codes:
            if len(self.codes) == _OVERFLOW:  # so many are no codes, and the first will be reported
                return _OVERFLOW
            self.codes[code] = len(self.codes)
        self[cell] = self.codes[code]
        return self[cell]


class Cells:
    """Rows of cells, one for each line or, if `by_marker`, for each marker."""

    def __init__(self, source: object, *, by_marker: bool) -> None:
        self.source, self.by_marker = source, by_marker
        self.row_numbers: list[int] = []
        self._numbering = _Numbering()
        self._by_byte = np.full(128, _OVERFLOW, np.uint8)
        self._bytes = bytearray()  # grows in place, where stacking rows would need the memory twice
        self._width = 0

    @property
    def codes(self) -> list[str]:
        """The distinct codes, tidied; `numbers` indexes them."""
        return list(self._numbering.codes)

    @property
    def numbers(self) -> np.ndarray:
        """As the file has them: rows x cells."""
        return np.frombuffer(self._bytes, np.uint8).reshape(-1, self._width)

    @property
    def by_line(self) -> np.ndarray:
        """Lines x markers."""
        return self.numbers.T if self.by_marker else self.numbers

    def add_row(self, row: Row) -> None:
        text, separator = row.text, row.separator
        if len(text) % 2 and text.isascii():  # perhaps one character a cell
            characters = np.frombuffer(text.encode(), np.uint8)
            codes, gaps = characters[::2], characters[1::2]
            if (gaps == ord(separator)).all() and (codes != ord(separator)).all():
                numbers = self._by_byte.take(codes)
                if numbers.max() == _OVERFLOW:
                    for byte in np.unique(codes):
                        self._by_byte[byte] = self._numbering[chr(byte)]
                    numbers = self._by_byte.take(codes)
                return self._append(numbers.tobytes(), row.number)
        return self.add(text.split(separator), row.number)

    def add(self, cells: Sequence[str], row_number: int) -> None:
        self._append(bytes(map(self._numbering.__getitem__, cells)), row_number)

    def counts(self) -> dict[str, int]:
        """How often each code occurs; on a large file, in an even sample of its rows."""
        numbers = self.numbers
        sample, counts = numbers[:: 1 + numbers.size // 4_000_000], np.zeros(256, int)
        for block in self._blocks(sample):
            counts += np.bincount(block.ravel(), minlength=256)
        return dict(zip(self.codes, counts.tolist(), strict=False))

    def first_of(self, codes: Sequence[str]) -> tuple[str, int, int]:
        """The first cell with one of these codes: that code, its line's index and its marker's."""
        wanted = np.isin(np.arange(256), [self._numbering.codes[code] for code in codes])
        row, cells = next((i, cells) for i, cells in enumerate(self.numbers) if wanted.take(cells).any())
        column = int(wanted.take(cells).argmax())
        return (
            (self.codes[cells[column]], column, row)
            if self.by_marker
            else (self.codes[cells[column]], row, column)
        )

    def check_all_kept(self) -> None:
        """For formats in which any symbol is an allele, so that no code is reported as unknown."""
        if len(self._numbering.codes) == _OVERFLOW:
            raise InputError(
                f"{self.source} has over {_OVERFLOW - 1} different calls, which is the limit. Check that "
                "they are calls, and give long alleles short names such as I and D."
            )

    def respell(self, spelled: Callable[[str], str]) -> None:
        """Give each code a new spelling, once all rows are in. Codes that then are alike become one."""
        numbering, table = _Numbering(), np.zeros(256, np.uint8)
        table[: len(self.codes)] = [numbering[spelled(code)] for code in self.codes]
        for block in self._blocks(self.numbers):
            block[:] = table.take(block)
        self._numbering = numbering

    def translated(self, call_of: Callable[[str], int]) -> np.ndarray:
        """Lines x markers. This uses the cells up."""
        table = np.array([call_of(code) for code in self.codes], np.uint8)
        numbers = self.numbers
        for block in self._blocks(numbers):
            block[:] = table.take(block)
        return np.ascontiguousarray(numbers.T) if self.by_marker else numbers

    def _blocks(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """NumPy widens indices to eight bytes, so it gets a few rows at a time."""
        height = 1 + 2**16 // self._width
        return (rows[first : first + height] for first in range(0, len(rows), height))

    def _append(self, numbers: bytes, row_number: int) -> None:
        self._bytes += numbers
        self._width = len(numbers)
        self.row_numbers.append(row_number)
        shape = len(self.row_numbers), self._width
        check_size(self.source, *(shape[::-1] if self.by_marker else shape))
