"""Lines of text from a text file, a workbook's sheet or a DataFrame, so that one table reader serves all."""

import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd

from .._support.messages import listed, note, quietly
from ..errors import InputError
from .limits import check_archive, check_size
from .paths import as_path
from .table import Table, join_cells
from .text import read_lines

Lines = Iterator[tuple[int, str]]
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


class Source:
    """Numbered lines that can be read once, with the first few open to view."""

    def __init__(self, name: Any, lines: Lines) -> None:
        self.name = name
        self.head, size = [], 0
        for number, text in islice(lines, 200):
            self.head.append((number, text))
            if (size := size + len(text)) > 1 << 22:
                break
        self.lines: Lines = chain(self.head, lines)

    def table(self) -> Table:
        return Table(self.name, self.lines)


@contextmanager
def open_source(
    given: Any, encoding: str | None, sheet: str | None, is_wanted: Callable[[Table], bool], option: str
) -> Iterator[Source]:
    """Of a workbook, the sheet named, also as FILE#SHEET, or else the only one that `is_wanted`."""
    if isinstance(given, pd.DataFrame):
        yield Source("The DataFrame", _frame_lines(given))
        return
    path = as_path(given)
    if not path.exists() and "#" in path.name:
        stem, sheet = path.name.rsplit("#", 1)
        path = path.parent / stem
    if is_workbook(path):
        yield _sheet(path, sheet, is_wanted, option)
    else:
        with closing(read_lines(path, encoding)) as lines:
            yield Source(path, lines)


def leading_bytes(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once, or for a file whose fault the reader will name."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(4096)
    except OSError:
        return b""


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError(f"{path} is a damaged workbook or zip archive. Copy or save it again.") from None
    with archive:
        check_archive(path, sum(member.file_size for member in archive.infolist()), path.stat().st_size)
        yield archive


def is_workbook(path: Path) -> bool:
    start = leading_bytes(path)
    if not start.startswith(b"PK"):
        return start.startswith(b"\xd0\xcf\x11\xe0")
    if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    with open_archive(path) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _sheet(path: Path, name: str | None, is_wanted: Callable[[Table], bool], option: str) -> Source:
    from python_calamine import CalamineWorkbook

    def source(sheet: str) -> Source:
        with _workbook_faults(path):
            cells = book.get_sheet_by_name(sheet)
            check_size(path, min(cells.height, cells.width), max(cells.height, cells.width))
            rows = cells.to_python(skip_empty_area=True)
        return Source(f"{path}#{sheet}", _as_lines(rows, 1 + (cells.start or (0, 0))[0]))

    def fits(sheet: str) -> bool:
        try:
            with quietly(""):
                return is_wanted(source(sheet).table())
        except InputError:
            return False

    with _workbook_faults(path), path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    sheets = book.sheet_names
    choices = (
        [name]
        if name in sheets
        else []
        if name
        else sheets
        if len(sheets) == 1
        else list(filter(fits, sheets))
    )
    if len(choices) != 1:
        raise InputError(
            f"Say which sheet of {path} to read, with {option}: one of {listed(choices or sheets, 20)}."
        )
    if name is None and len(sheets) > 1:
        note(f"{path}: reading the sheet {choices[0]}.")
    return source(choices[0])


@contextmanager
def _workbook_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as fault:  # a panic in the library's Rust is no Exception
        raise InputError(
            f"{path} is a damaged or protected workbook ({fault}). Save it again, or as CSV."
        ) from None


def _frame_lines(frame: pd.DataFrame) -> Generator[tuple[int, str], None, None]:
    """A plain range is no index of names, and is left out."""
    named = not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None
    header = [frame.index.name] * named + list(frame.columns)
    return _as_lines(chain([header], frame.itertuples(index=named, name=None)), 1)


def _as_lines(rows: Any, first: int) -> Generator[tuple[int, str], None, None]:
    yield 0, "sep=,"
    for number, row in enumerate(rows, first):
        yield number, join_cells(map(_text, row))


def _text(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return (
        str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).replace("\0", "")
    )
