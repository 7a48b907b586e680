"""The embedded R, and calls into it. Importing this starts R."""

from contextlib import AbstractContextManager
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ril_exact.errors import InputError

from . import wire
from .versions import export_r_folders, remedy

export_r_folders()
try:
    from rpy2 import rinterface, robjects
    from rpy2.rinterface_lib.embedded import RRuntimeError
except Exception as fault:  # an rpy2 that does not fit R fails in many ways
    raise ImportError(remedy(fault)) from None

__all__ = ["RRuntimeError", "call", "from_words", "receive", "rinterface", "robjects", "send", "to_words"]


def call(function: str, *arguments: Any) -> Any:
    """Call a function of bridge.R. Its errors become InputErrors."""
    with _default_conversion():
        value, error = _functions()["attempt"](_functions()[function], *arguments)
    if len(error):
        raise InputError(error[0])
    return value


# Messages cross as integer vectors, since some rpy2 releases give no view of a raw one.
def to_words(message: bytearray) -> Any:
    message += bytes(-len(message) % 4)
    return rinterface.IntSexpVector.from_memoryview(memoryview(message).cast("i"))


def from_words(vector: Any) -> memoryview:
    return np.array(vector.memoryview()).data.cast("B")


def send(value: Any) -> Any:
    """A Python value, for `receive` in bridge.R."""
    return to_words(wire.encode(value))


def receive(vector: Any) -> Any:
    return wire.decode(from_words(vector))


def _default_conversion() -> AbstractContextManager[Any]:
    """Whatever converters the caller has switched on, and in any thread."""
    return robjects.conversion.localconverter(robjects.default_converter)


@cache
def _functions() -> Any:
    source = files("r_bridge").joinpath("bridge.R").read_text(encoding="utf-8")
    return robjects.r(f"local({{\n{source}\nenvironment()\n}}, new.env(parent = baseenv()))")
