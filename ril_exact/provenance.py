"""How a cross came to be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np

from . import __version__
from .model import Model, model_fields

_WITHOUT_EFFECT = ("jobs", "progress", "probability", "posterior")  # on the cross


@dataclass(frozen=True)
class Step:
    """One reading or analysis in a cross's `provenance`.

    Attributes
    ----------
    call
        The function, such as "read_cross" or "build_map". A command or an R function calls one of these.
    version
        That of ril-exact.
    options
        The arguments that bear on the result, ready for JSON. The `model` is as it was before the data
        completed it.
    seed
        The one that was used, even if none was given. None for a step that draws nothing.
    inputs
        Each file that was read, by name, with its SHA-256 checksum. That of a pipe is None.
    """

    call: str
    version: str
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    inputs: Mapping[str, str | None] = field(default_factory=dict)


def step_of(call: str, arguments: Mapping[str, Any], **rest: Any) -> Step:
    options = {
        name: _plain(value)
        for name, value in arguments.items()
        if value is not None and name not in (*_WITHOUT_EFFECT, "seed")
    }
    return Step(call, __version__, options, **rest)


def _plain(value: Any) -> Any:
    if isinstance(value, Model):
        return model_fields(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, PurePath):
        return value.name
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, str | int | float):
        return value
    is_list = getattr(value, "ndim", 1) == 1 and hasattr(value, "__len__")
    return [_plain(item) for item in value] if is_list else f"a {type(value).__name__}"
