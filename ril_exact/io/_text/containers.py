"""Files that hold several tables: workbooks and zip archives."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import InputError
from .limits import check_archive, check_size

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")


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
