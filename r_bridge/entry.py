"""The one function that R calls, through reticulate or through rpy2."""

import logging
import traceback
from typing import Any

import numpy as np

from ril_exact import RilExactError, __version__
from ril_exact._support.messages import logger

from . import wire
from .analyses import ANALYSES
from .map_building import MAP_BUILDING
from .models import MODELS
from .request import Request, plain


class _Notes(logging.Handler):
    """Keeps notes for R to give as messages, since only R's own thread may call into R."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def call(message: bytes | bytearray | memoryview) -> bytearray:
    """Answer a serialised request with a serialised list of `value`, `notes` and `error`.

    Errors travel as values, because rpy2 only prints an exception raised in a callback.
    """
    notes = _Notes()
    logger.addHandler(notes)
    value = error = None
    try:
        value = _answer(wire.decode(message))
    except RilExactError as fault:
        error = str(fault)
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
    return (ANALYSES | MAP_BUILDING | MODELS)[entry](Request(fields))
