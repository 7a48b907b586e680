"""The one function that R calls, through reticulate or through rpy2."""

import logging
import sys
import threading
import traceback
from contextlib import nullcontext, redirect_stderr
from typing import Any

import numpy as np

from ril_exact import Finding, RilExactError, __version__
from ril_exact._support.messages import collected, logger, withheld

from . import analyses, families, map_building, models, wire, workflow  # noqa: F401  (they make the entries)
from .request import ENTRIES, Request, plain
from .wording import in_r_terms


class _Notes(logging.Handler):
    """Keeps notes and findings for R to give as messages, since only R's own thread may call into R."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[Any] = []

    def emit(self, record: logging.LogRecord) -> None:
        finding = getattr(record, "finding", None)
        self.messages.append(in_r_terms(record.getMessage()) if finding is None else _for_r(finding))


def _for_r(finding: Finding) -> dict[str, Any]:
    subjects = {name: np.array(getattr(finding, name), object) for name in ("lines", "markers")}
    return finding.to_dict() | {"text": in_r_terms(finding.text), **subjects}


class _Console:
    """For progress bars. Python's stderr may be R's console, to which only R's own thread may write."""

    def __init__(self) -> None:
        self._stream, self._thread = sys.stderr, threading.get_ident()
        self._is_terminal = self._stream is sys.__stderr__

    def write(self, text: str) -> int:
        if self._is_terminal or threading.get_ident() == self._thread:
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._is_terminal or threading.get_ident() == self._thread:
            self._stream.flush()


def call(message: bytes | bytearray | memoryview) -> bytearray:
    """Answer a serialised request with a serialised list of `value`, `notes`, `findings` and `error`.

    The notes are what to show now. The findings include those of the cross's reading.

    Errors travel as values, because rpy2 only prints an exception raised in a callback.
    """
    notes = _Notes()
    logger.addHandler(notes)
    value = error = None
    findings: list[Finding] = []
    try:
        with redirect_stderr(_Console()), collected() as findings:
            value = _answer(wire.decode(message))
    except RilExactError as fault:
        error = in_r_terms(str(fault))
    except KeyboardInterrupt:
        error = "Interrupted."
    except MemoryError:
        error = "Out of memory. Use a larger step, fewer draws, or fewer chromosomes at a time."
    except Exception:
        error = f"ril-exact failed unexpectedly:\n{traceback.format_exc()}"
    finally:
        logger.removeHandler(notes)
    return wire.encode(
        {"value": value, "notes": notes.messages, "findings": [*map(_for_r, findings)], "error": error}
    )


def _answer(fields: dict[str, Any]) -> Any:
    entry, version = plain(fields["entry"]), plain(fields["version"])
    if entry == "version":
        return __version__
    if version != __version__:
        raise RilExactError(
            f"version mismatch: the R package is {version} and its Python side {__version__}."
        )
    request = Request(fields)
    # R sends those for a cross's type, of which it has a note of its own.
    with withheld("design-read") if request.has_plain_design else nullcontext():
        return ENTRIES[entry](request)
