"""Models as JSON files."""

import json
import math
from dataclasses import asdict, fields
from typing import Any

from .._support.messages import listed
from ..errors import InputError
from ..model import Model, checked_model
from .atomic import atomic_write
from .paths import FilePath, as_path

_FORMAT, _VERSIONS = "ril-exact model", (1, 2)
_ADDED_IN_2 = {"design": None, "map_function": "haldane"}  # with what version 1 means by their absence
_LARGEST = 1 << 20  # bytes


def model_fields(model: Model) -> dict[str, Any]:
    """JSON has no infinity, so a fully inbred generation is the text "inf"."""
    given = {name: value for name, value in asdict(model).items() if (name, value) not in _ADDED_IN_2.items()}
    return given | ({"generation": "inf"} if model.generation == math.inf else {})


def write_model(model: Model, path: FilePath) -> None:
    """Save a model as JSON, for `read_model` and `--model`."""
    given = model_fields(checked_model(model))
    # The lowest version that holds it, which earlier releases may read too.
    document = {"format": _FORMAT, "version": 2 if given.keys() & _ADDED_IN_2 else 1, **given}
    with atomic_write(path) as stream:
        stream.write(json.dumps(document, indent=2) + "\n")


def read_model(path: FilePath) -> Model:
    """Read a model that `write_model` or `ril-exact fit` saved. Parameters left out take their defaults."""
    remedy = "Give a file from `ril-exact fit -o` or write_model."
    try:
        with as_path(path).open("rb") as stream:
            document = json.loads(stream.read(_LARGEST))
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror}. {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}). {remedy}") from None
    if not isinstance(document, dict) or document.pop("format", None) != _FORMAT or "version" not in document:
        raise InputError(f"{path} is not a model. {remedy}")
    if (version := document.pop("version")) not in _VERSIONS:
        raise InputError(
            f"{path} has format version {version!r}, and this release reads 1 and 2. Upgrade ril-exact."
        )
    known = [field.name for field in fields(Model)]
    if unknown := [name for name in document if name not in known]:
        raise InputError(f"{path} has the unknown parameter {listed(unknown)}. Use {listed(known, 20)}.")
    try:
        return Model(**document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
