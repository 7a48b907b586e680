"""Lines of text from a file, a sheet, a zip's member, R or pandas, so that one table reader serves all."""

import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd

from ..._support.messages import listed, tell, withheld
from ...errors import InputError
from .containers import Workbook, is_archive, is_saved_by_r, is_workbook, members, open_archive
from .r_objects import saved_objects
from .r_tables import is_table, rows_of
from .table import Table, join_cells
from .text import read_lines

Lines = Iterator[tuple[int, str]]


class Source:
    """Numbered lines that can be read once, with the first few open to view.

    A frame, of pandas or R, has a row for each line unless something says otherwise.
    """

    def __init__(self, name: Any, lines: Lines, *, is_frame: bool = False) -> None:
        self.name, self.is_frame = name, is_frame
        self.head, size = [], 0
        for number, text in islice(lines, 200):
            self.head.append((number, text))
            if (size := size + len(text)) > 1 << 22:
                break
        self.lines: Lines = chain(self.head, lines)
        self.prepared: Callable[[Table], Table] = lambda table: table

    def table(self, lines: Lines | None = None) -> Table:
        """Of all lines, or of those that a format has picked from them."""
        return self.prepared(Table(self.name, lines or self.lines))


@contextmanager
def open_source(
    given: Any, encoding: str | None, part: str | None, is_wanted: Callable[[Source], bool], option: str
) -> Iterator[Source]:
    """Of a workbook, a zip archive or R's objects, the part named, or else the only one that `is_wanted`."""
    if isinstance(given, pd.DataFrame):
        yield Source("The DataFrame", _frame_lines(given), is_frame=True)
    elif is_workbook(given):
        book = Workbook(given)
        parts = _Parts(given, "sheet", book.sheets, lambda name: nullcontext(sheet_source(book, name)))
        with parts.open(part, is_wanted, option) as source:
            yield source
    elif is_archive(given):
        with open_archive(given) as archive:
            parts = _Parts(
                given, "file", members(archive), lambda name: _text(zipfile.Path(archive, name), encoding)
            )
            with parts.open(part, is_wanted, option) as source:
                yield source
    elif is_saved_by_r(given):
        with _r_tables(given, encoding, part).open(part, is_wanted, option) as source:
            yield source
    else:
        with _text(given, encoding) as source:
            yield source


def sheet_source(book: Workbook, sheet: str) -> Source:
    return Source(f"{book.path}#{sheet}", _as_lines(book.rows(sheet)))


def chosen(path: Path, noun: str, names: list[str], fitting: list[str], option: str) -> str:
    """The only part that fits, or an error that lists them."""
    if len(fitting) != 1:
        raise InputError(
            f"Say which {noun} of {path} to read, with {option}: one of {listed(fitting or names, 20)}."
            if names
            else f"{path} holds no {noun}. Check that it was saved whole."
        )
    return fitting[0]


class _Parts:
    def __init__(
        self, path: Path, noun: str, names: list[str], opened: Callable[[str], AbstractContextManager[Source]]
    ) -> None:
        self._path, self._noun, self._names, self._opened = path, noun, names, opened

    def open(
        self, name: str | None, is_wanted: Callable[[Source], bool], option: str
    ) -> AbstractContextManager[Source]:
        if name is not None:
            fitting = [own for own in self._names if name in (own, own.rpartition("/")[2])]
        else:
            fitting = [own for own in self._names if len(self._names) == 1 or self._fits(own, is_wanted)]
        part = chosen(self._path, self._noun, self._names, fitting, option)
        if name is None and (others := [own for own in self._names if own != part]):
            tell(
                "part-not-read",
                f"{self._path}: reading the {self._noun} {part}, and not {listed(others)}. A map or "
                "phenotypes there can be given as FILE#NAME.",
            )
        return self._opened(part)

    def _fits(self, name: str, is_wanted: Callable[[Source], bool]) -> bool:
        try:
            with withheld(), self._opened(name) as source:
                return is_wanted(source)
        except InputError:
            return False


def _r_tables(path: Path, encoding: str | None, part: str | None) -> _Parts:
    """The one object of an .rds answers to any name."""
    objects = saved_objects(path, encoding)
    tables = {name or part or "": saved for name, saved in objects.items() if is_table(saved)}
    if not tables:
        raise InputError(
            f"{path} holds no cross of R/qtl or R/qtl2, and no matrix or data frame. In R, save one with "
            "saveRDS()."
        )

    def opened(name: str) -> AbstractContextManager[Source]:
        lines = _as_lines(enumerate(rows_of(tables[name]), 1))
        return nullcontext(Source(f"{path}#{name}" if name else path, lines, is_frame=True))

    return _Parts(path, "table", list(tables), opened)


@contextmanager
def _text(path: Any, encoding: str | None) -> Iterator[Source]:
    with closing(read_lines(path, encoding)) as lines:
        yield Source(path, lines)


def _frame_lines(frame: pd.DataFrame) -> Generator[tuple[int, str], None, None]:
    """A plain range is no index of names, and is left out."""
    named = not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None
    header = [frame.index.name] * named + list(frame.columns)
    return _as_lines(enumerate(chain([header], frame.itertuples(index=named, name=None)), 1))


def _as_lines(rows: Iterable[tuple[int, Iterable[Any]]]) -> Generator[tuple[int, str], None, None]:
    yield 0, "sep=,"
    for number, row in rows:
        yield number, join_cells(map(cell_text, row))


def cell_text(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return (
        str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).replace("\0", "")
    )
