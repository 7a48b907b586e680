"""The one function that R calls, through reticulate or through rpy2."""

import logging
import sys
import threading
import traceback
from contextlib import redirect_stderr
from typing import Any

import numpy as np

from ril_exact import RilExactError, __version__
from ril_exact._support.messages import logger

from . import wire
from .analyses import ANALYSES
from .map_building import MAP_BUILDING
from .models import MODELS
from .request import Request, plain
from .wording import in_r_terms
from .workflow import WORKFLOW


class _Notes(logging.Handler):
    """Keeps notes for R to give as messages, since only R's own thread may call into R."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(in_r_terms(record.getMessage()))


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
    """Answer a serialised request with a serialised list of `value`, `notes` and `error`.

    Errors travel as values, because rpy2 only prints an exception raised in a callback.
    """
    notes = _Notes()
    logger.addHandler(notes)
    value = error = None
    try:
        with redirect_stderr(_Console()):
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
    return wire.encode({"value": value, "notes": np.array(notes.messages, object), "error": error})


def _answer(fields: dict[str, Any]) -> Any:
    entry, version = plain(fields["entry"]), plain(fields["version"])
    if entry == "version":
        return __version__
    if version != __version__:
        raise RilExactError(
            f"version mismatch: the R package is {version} and its Python side {__version__}."
        )
    return (ANALYSES | MAP_BUILDING | MODELS | WORKFLOW)[entry](Request(fields))
