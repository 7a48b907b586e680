"""The lines of a text file, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, cast

from ..._support.messages import tell
from ...errors import InputError
from .bgzf import EndWatcher, NoEndBlockError
from .limits import LONGEST_ROW, check_archive

_SAVE_AS_UTF8 = "Save it as CSV in UTF-8."
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\xfd7zXZ": "an xz archive",
    b"BZh9": "a bzip2 archive",
    b"%PDF": "a PDF document",
}
# UTF-32 first: its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_INVISIBLE = re.compile("[\ufeff\u200b]")


class Unended(str):
    """A last line that has no line end."""


def read_lines(path: Any, encoding: str | None = None) -> Generator[tuple[int, str], None, None]:
    """Each line's number and text, without its line end. Reads once, so pipes work too.

    `path` may also be a member of a zip archive.
    """
    rows = 0
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            packed = stream if stream.peek(2).startswith(b"\x1f\x8b") else None
            watcher = EndWatcher(stream)
            if packed:
                stream = stack.enter_context(gzip.GzipFile(fileobj=cast(Any, watcher), mode="rb"))
            try:
                encoding = encoding or _unicode_encoding(path, stream.peek(1024)[:1024])
            except InputError:
                stream.read(1024)  # A cut is the truer fault, if there is one so early.
                raise
            # Bytes that are not UTF-8 are let through, to be decoded when they turn up.
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            text = stack.enter_context(io.TextIOWrapper(stream, encoding, errors))
            for number, line in _cleaned(path, _limited(path, text, packed)):
                if isinstance(line, Unended):  # before a reader finds fault with half a row
                    watcher.check()
                yield number, line
                rows = number
            watcher.check()
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except NoEndBlockError:
        raise InputError(
            f"{path} is incomplete: it stops {_place(rows)}, without the block that ends a bgzipped file. "
            "Copy or download it again. If it is whole, unpack it with gunzip first."
        ) from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            f"{path} is a damaged or incomplete gzip file: it cannot be read {_place(rows)}. Copy, "
            "download or compress it again."
        ) from None
    except (zipfile.BadZipFile, RuntimeError, lzma.LZMAError):
        raise InputError(f"{path} is damaged or encrypted in its archive. Zip it again.") from None
    except UnicodeError:
        raise InputError(f"{path} is damaged or mixes text encodings. {_SAVE_AS_UTF8}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its name and permissions.") from None


def _place(rows: int) -> str:
    return f"after row {rows}" if rows else "in its first row"


def _limited(path: Any, text: io.TextIOWrapper, packed: Any) -> Iterator[str]:
    size, checked = 0, 0
    while line := text.readline(LONGEST_ROW):
        if len(line) == LONGEST_ROW:
            raise InputError(
                f"{path} has a row of over {LONGEST_ROW:,} characters, which is the limit. Check its "
                "line ends."
            )
        # A line costs as much time as some hundred characters, so empty ones count too.
        size += len(line) + 200 * (len(line) < 4)
        if packed and size > checked + (1 << 24) and packed.seekable():
            check_archive(path, checked := size, packed.tell())
        yield line


def _unicode_encoding(path: Path, start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if start.startswith(b"BCF\x02"):
        raise InputError(f"{path} is BCF, which is read only from a file of its own. Save it, or pipe VCF.")
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            raise InputError(f"{path} is {kind}, not text. {_SAVE_AS_UTF8}")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _CONTROL_BYTE.search(start):
        raise InputError(f"{path} is a binary file, not text. {_SAVE_AS_UTF8}")
    return "utf-8"


def _cleaned(path: Path, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    code_page = None
    utf8_characters = 0
    for number, line in enumerate(lines, 1):
        if "\0" in line:
            raise InputError(f"{path}, row {number}: this is binary data, not text. {_SAVE_AS_UTF8}")
        if not line.isascii():
            undecoded = len(_UNDECODED.findall(line))
            utf8_characters += len(_NON_ASCII.findall(line)) - undecoded
            if undecoded:
                # Legacy text is seldom valid UTF-8 by chance.
                if code_page is None and utf8_characters >= undecoded:
                    raise InputError(f"{path}, row {number}: text encodings are mixed. Retype its accents.")
                raw = line.encode("utf-8", "surrogateescape")
                code_page = code_page or _guess_code_page(path, number, raw)
                line = raw.decode(code_page)
            line = _INVISIBLE.sub("", line)
        text = line.rstrip("\n\x1a")  # DOS programs end a file with Ctrl-Z.
        yield number, text if len(text) < len(line) else Unended(text)


def _guess_code_page(path: Path, number: int, raw: bytes) -> str:
    words = b" ".join([word for word in re.split(rb"[,;\t\n]", raw) if not word.isascii()][:200])
    # A few accents are too little for statistics, and are most often Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
        code_page = "cp1252"
    else:
        from charset_normalizer import from_bytes

        if (best := from_bytes(words).best()) is None or best.encoding.startswith("utf"):
            raise InputError(f"{path}, row {number}: the text encoding is unknown. {_SAVE_AS_UTF8}")
        code_page = best.encoding
    tell(
        "encoding-assumed",
        f"{path} is not UTF-8 and was read as {code_page}, which gives {words.decode(code_page)[:40]!r} "
        f"in row {number}. If that is wrong, give encoding (--encoding).",
    )
    return code_page
