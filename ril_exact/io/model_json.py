"""Models as JSON files."""

import json
from dataclasses import fields

from .._support.messages import listed
from ..errors import InputError
from ..model import OPTIONAL_FIELDS, Model, checked_model, model_fields, needs_scheme_notation
from ._text.atomic import atomic_write
from ._text.outputs import check_name
from ._text.paths import FilePath, as_path

_FORMAT, _VERSIONS = "ril-exact model", (1, 2, 3)
_LARGEST = 1 << 20  # bytes


def write_model(model: Model, path: FilePath) -> None:
    """Save a model as JSON, for `read_model` and `--model`."""
    check_name(path, "model")
    given = model_fields(model := checked_model(model))
    # The lowest version that holds it, which earlier releases may read too.
    version = 3 if needs_scheme_notation(model) else 2 if given.keys() & OPTIONAL_FIELDS else 1
    document = {"format": _FORMAT, "version": version, **given}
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
            f"{path} has format version {version!r}, and this release reads 1 to 3. Upgrade ril-exact."
        )
    known = [field.name for field in fields(Model)]
    if unknown := [name for name in document if name not in known]:
        raise InputError(f"{path} has the unknown parameter {listed(unknown)}. Use {listed(known, 20)}.")
    try:
        return Model(**document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
