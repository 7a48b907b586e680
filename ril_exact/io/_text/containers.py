"""Files that hold several tables: workbooks, zip archives and what R saves."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...errors import InputError
from .limits import check_archive, check_size

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_PACKINGS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SAVED_BY_R = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n")


def unpacked(path: Path) -> Any:
    """A binary stream of the file, through gzip, bzip2 or xz."""
    start = leading_bytes(path)
    opener = next((opener for mark, opener in _PACKINGS.items() if start.startswith(mark)), None)
    return path.open("rb") if opener is None else opener(path)


def unpacked_start(path: Path) -> bytes:
    if start := leading_bytes(path):
        try:
            with suppress(OSError, zlib.error, lzma.LZMAError), unpacked(path) as stream:
                start = stream.read(32)
        except EOFError:
            if not start.startswith(b"\x1f\x8b"):  # Of gzip, the reader of text names the row.
                raise cut_short(path) from None
    return start


def is_saved_by_r(path: Path) -> bool:
    return bool(_SAVED_BY_R.match(unpacked_start(path)))


def leading_bytes(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once, or for a file whose fault the reader will name."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(4096)
    except OSError:
        return b""


def cut_short(path: Path) -> InputError:
    """For a compressed file whose decompressor asked for more."""
    return InputError(
        f"{path} is damaged: it stops after {path.stat().st_size:,} bytes, before the end of its compressed "
        "data. Copy or download it again."
    )


def is_archive(path: Path) -> bool:
    """Most workbooks are too."""
    return leading_bytes(path).startswith(_ZIP_MARKS)


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError(
            f"{path} is a damaged workbook or zip archive: the list of contents at its end is missing or "
            "unreadable, as when a file is cut short. Copy, download or save it again."
        ) from None
    with archive:
        check_archive(path, sum(member.file_size for member in archive.infolist()), path.stat().st_size)
        yield archive


def members(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, or what macOS adds."""
    return [
        name
        for name in archive.namelist()
        if not name.startswith("__MACOSX/") and not name.endswith(("/", ".DS_Store"))
    ]


def is_workbook(path: Path) -> bool:
    if not is_archive(path):
        return leading_bytes(path).startswith(b"\xd0\xcf\x11\xe0")
    with open_archive(path) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook

        self.path = path
        with self._faults(), path.open("rb") as stream:
            self._book = CalamineWorkbook.from_filelike(stream)
        self.sheets: list[str] = self._book.sheet_names

    def rows(self, sheet: str) -> list[tuple[int, list[Any]]]:
        """Each with its number in the sheet."""
        with self._faults():
            cells = self._book.get_sheet_by_name(sheet)
            check_size(self.path, min(cells.height, cells.width), max(cells.height, cells.width))
            return list(enumerate(cells.to_python(skip_empty_area=True), 1 + (cells.start or (0, 0))[0]))

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as fault:  # a panic in the library's Rust is no Exception
            raise InputError(
                f"{self.path} is a damaged or protected workbook ({fault}). Save it again, or as CSV."
            ) from None
