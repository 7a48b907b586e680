"""Delimited text as a stream of rows. Every table format reads through this module."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..._support.messages import counted, tell
from ...errors import InputError
from .values import is_missing, to_number

_SEPARATORS = "\t;,"  # The first wins a tie, since commas may be decimal marks.
_UNQUOTED = "\0"  # Joins the cells of a row that had quotes; text never holds it.
_PADDING = " \t\xa0"
_SAMPLE_LINES = 50
_SAMPLE_CHARACTERS = 4_000_000
_NEEDS_QUOTES = re.compile(r"""[,;\t\r\n"'#]""")  # R takes an apostrophe for a quote.

_FORMULA = re.compile(r"'*[=+@-]")

_Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True, slots=True)
class Row:
    """Cells kept as one string, so that a wide row need never be split.

    `number` is the line of the file on which the row starts. Quotes are gone from `text`,
    and no cell holds `separator`.
    """

    number: int
    text: str
    separator: str

    def __len__(self) -> int:
        return self.text.count(self.separator) + 1

    def cells(self) -> list[str]:
        """All cells, without padding."""
        return _cleaned(self.text.split(self.separator))

    def split(self, count: int) -> tuple[list[str], "Row"]:
        """The first `count` cells, and the others (at least one) as a row."""
        *first, rest = self.text.split(self.separator, count)
        return _cleaned(first), Row(self.number, rest, self.separator)

    def trimmed(self) -> "Row":
        """The row without its trailing empty cells."""
        return Row(self.number, self.text.rstrip(self.separator + _PADDING), self.separator)


class Table:
    """A header, and an iterator over the rows below it, each as wide as the header."""

    def __init__(self, path: object, lines: _Lines) -> None:
        self.path = path
        self._peeked: deque[Row] = deque()
        self._arranged: Callable[[Row], Row] = lambda row: row
        sample = _sample(lines)
        self.separator = _take_declared_separator(sample) or _commonest_separator(sample)
        if self.separator == " ":  # columns may be aligned with runs of spaces
            sample = [(number, _single_spaced(text)) for number, text in sample]
            lines = ((number, _single_spaced(text)) for number, text in lines)
        self._width = _usual_width(sample, self.separator)
        self._rows = self._parse(chain(sample, lines))
        self.header = self._find_header()
        # R's write.table gives the column of row names no heading.
        if len(self.header) == self._width - 1 and _lacks_corner(sample, self.header, self._width):
            self.header = Row(
                self.header.number, self.header.separator + self.header.text, self.header.separator
            )
        self._width = len(self.header)

    def __iter__(self) -> "Table":
        return self

    def __next__(self) -> Row:
        return self._peeked.popleft() if self._peeked else self._next_row()

    def peek(self, count: int) -> list[Row]:
        """Up to `count` of the rows to come, which stay to be read. Of very wide rows, fewer."""
        count = min(count, max(3, _SAMPLE_CHARACTERS // self._width))
        with suppress(StopIteration):
            while len(self._peeked) < count:
                self._peeked.append(self._next_row())
        return list(self._peeked)[:count]

    def columns(self, rows: int) -> list[tuple[str, ...]]:
        """The first cells of each column, below the header."""
        return list(zip(*(row.cells() for row in self.peek(rows)), strict=True)) or [()] * self._width

    def move_last_columns(self, count: int, to: int) -> None:
        """Put the last `count` columns before column `to`, in the header and in every row to come."""

        def moved(row: Row) -> Row:
            first, rest = row.text.split(row.separator, to)[:to], row.split(to)[1]
            middle, *last = rest.text.rsplit(row.separator, count)
            return Row(row.number, row.separator.join([*first, *last, middle]), row.separator)

        self.header, self._peeked, self._arranged = moved(self.header), deque(map(moved, self._peeked)), moved

    def set_headings(self, headings: Iterable[str], *, header_is_data: bool = False) -> None:
        if header_is_data:
            self._peeked.appendleft(self.header)
        self.header = row_of(self.header.number, headings)

    def _next_row(self) -> Row:
        return self._arranged(self._next_full_row())

    def _next_full_row(self) -> Row:
        row = next(self._rows)
        count = len(row)
        if count == self._width:
            return row
        trimmed = row.trimmed()
        if len(trimmed) <= self._width < count:
            return Row(row.number, trimmed.text + row.separator * (self._width - len(trimmed)), row.separator)
        first = row.cells()[0]
        raise self.error(
            row.number,
            f"this row{f' ({first:.40})' if first else ''} has {counted(count, 'cell')} but the header in "
            f"row {self.header.number} has {self._width:,}. Give it one cell per column, with - for a "
            f"missing value and quotes around any cell that holds {self.separator!r}.",
        )

    def error(self, number: int, message: str) -> InputError:
        """An error about the row with this number."""
        return InputError(f"{self.path}, row {number}: {message}")

    def _find_header(self) -> Row:
        titles = []
        for row in self._rows:
            header = row.trimmed()
            is_lone_cell = self._width > 2 and sum(map(bool, header.cells())) == 1
            if not is_lone_cell and 2 * len(header) > self._width:
                break
            titles.append(row.number)
        else:
            raise InputError(f"{self.path} is empty or holds no table. Check that it was saved whole.")
        if titles:
            tell(
                "cells-skipped",
                f"{self.path}: skipped {counted(len(titles), 'row')} above the header in row {row.number}.",
            )
        return header

    def _parse(self, lines: _Lines) -> Iterator[Row]:
        for number, text in lines:
            if self._is_comment(Row(number, text, self.separator)):
                continue
            if '"' in text:
                row = row_of(number, self._unquote(number, text, lines))
            else:
                row = Row(number, text, self.separator)
            if row.trimmed().text.strip():
                yield row

    def _is_comment(self, row: Row) -> bool:
        if not _starts_like_comment(row.text):
            return False
        filled = len(row.trimmed())
        if row.text.lstrip().startswith("# "):
            return filled == 1 or filled != self._width
        # "#12" is a fair name for a line, so what looks like a row is data, even if ragged.
        return filled == 1 or 2 * len(row) <= self._width

    def _unquote(self, number: int, text: str, following: _Lines) -> list[str]:
        unclosed = self.error(number, 'a quote (") is opened and not closed. Close or remove it.')

        def continued() -> Iterator[str]:
            yield text + "\n"
            for _, more in following:
                yield more + "\n"
            raise unclosed

        try:
            return next(csv.reader(continued(), delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            raise unclosed from None


def row_of(number: int, cells: Iterable[str]) -> Row:
    return Row(number, _UNQUOTED.join(cells), _UNQUOTED)


def table_of(path: object, rows: Iterable[tuple[int, Iterable[str]]]) -> Table:
    """From numbered rows of cells, the header first."""
    return Table(path, chain([(0, "sep=,")], ((number, join_cells(cells)) for number, cells in rows)))


def join_cells(cells: Iterable[str]) -> str:
    """Cells as comma-separated text, quoted where this reader or R's needs it."""
    return ",".join(
        '"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in map(as_text, cells)
    )


def as_text(cell: str) -> str:
    """With an apostrophe in front if a spreadsheet would take the cell for a formula. Reading removes it."""
    return f"'{cell}" if _FORMULA.match(cell) and not is_missing(cell) and np.isnan(to_number(cell)) else cell


def _cleaned(cells: list[str]) -> list[str]:
    return [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in map(str.strip, cells)]


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _starts_like_comment(text: str) -> bool:
    return text.lstrip(" ").startswith("#")


def _sample(lines: _Lines) -> list[tuple[int, str]]:
    sample, filled, size = [], 0, 0
    for number, text in lines:
        sample.append((number, text))
        filled += bool(text.strip(_SEPARATORS + _PADDING)) and not _starts_like_comment(text)
        size += len(text)
        if filled >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and filled > 4):
            break
    return sample


def _take_declared_separator(sample: list[tuple[int, str]]) -> str | None:
    """Remove and obey Excel's first line "sep=;"."""
    if sample and (declared := re.fullmatch(r'"?sep=([^"\w ])"?[,;\s]*', sample[0][1], re.IGNORECASE)):
        del sample[0]
        return declared[1]
    return None


def _outlines(sample: list[tuple[int, str]]) -> list[str]:
    """The lines that show the table's shape, with quoted text masked."""
    masked = (re.sub(r'"[^"]+"', "x", text.replace('""', "")) for _, text in sample)
    return [text for text in masked if not _starts_like_comment(text)]


def _commonest_separator(sample: list[tuple[int, str]]) -> str:
    # Tabs beside another separator are padding.
    text = "\n".join(_outlines(sample))
    counts = {separator: text.count(separator) for separator in _SEPARATORS}
    counts["\t"] -= text.count(",\t") + text.count(";\t") + text.count("\t,") + text.count("\t;")
    if any(counts.values()):
        return max(counts, key=counts.__getitem__)
    return "|" if text.count("|") > text.count(" ") else " " if re.search(r"\S +\S", text) else ","


def _lacks_corner(sample: list[tuple[int, str]], header: Row, width: int) -> bool:
    """Whether all rows are a cell wider than a header that does not end in an empty cell."""
    rows = [text for number, text in sample if number > header.number and text.strip()]
    own = next(text for number, text in sample if number == header.number) if rows else ""
    separator = next((mark for mark in (*_SEPARATORS, " ") if own.count(mark) == width - 2), None)
    return (
        len(rows) > 1 and separator is not None and all(text.count(separator) == width - 1 for text in rows)
    )


def _usual_width(sample: list[tuple[int, str]], separator: str) -> int:
    widths = sorted(len(Row(0, text, separator).trimmed()) for text in _outlines(sample))
    # The second widest, so that one overlong row is reported and not taken for the rule.
    return min(widths[-2:], default=1)
