"""The objects in a file that R saved, as plain values with their attributes. No R code is run."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from .containers import cut_short, unpacked
from .limits import check_archive

_CHUNK = 1 << 24


@dataclass(frozen=True)
class RValue:
    """`values` is an array, a list of text, a list of RValue, or None for anything else."""

    values: Any = None
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        values = self.attributes.get(name, RValue()).values
        return [] if values is None else list(values)

    def items(self) -> dict[str, "RValue"]:
        """Of a named list."""
        pairs = zip(
            self.attribute("names"), self.values if isinstance(self.values, list) else [], strict=False
        )
        return {name: value for name, value in pairs if isinstance(value, RValue)}

    def __getitem__(self, name: str) -> "RValue":
        return self.items().get(name, RValue())

    def numbers(self) -> np.ndarray:
        """With NaN for NA, and a matrix's shape."""
        numbers = np.ma.filled(np.ma.asarray(self.values).astype(float), np.nan)
        return numbers.reshape(self.attribute("dim") or -1, order="F")

    def bits(self) -> Any:
        """As they are stored, so that an integer which R takes for NA keeps its bits."""
        if isinstance(self.values, list):
            return self.values
        return np.ma.filled(self.values, -(2**31)).reshape(self.attribute("dim") or -1, order="F")

    def names_along(self, axis: int) -> list[str]:
        """Of a matrix."""
        names = self.attribute("dimnames")
        return list(names[axis].values or []) if names else []


def saved_objects(path: Path, encoding: str | None) -> dict[str, RValue]:
    """By name. The one object of an .rds has the name ""."""
    from rdata.parser import parse_data

    try:
        data = _whole(path)
        with warnings.catch_warnings(action="ignore"):
            parsed = parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
        reader = _Reader(encoding or parsed.extra.encoding or "utf-8")
        return reader.pairs(parsed.object) if data.startswith(b"RD") else {"": reader.value(parsed.object)}
    except (InputError, MemoryError):
        raise
    except Exception:  # the parser has no error class of its own
        raise InputError(
            f"{path} is damaged, or holds objects that cannot be read without R. In R, save the cross alone "
            "with saveRDS()."
        ) from None


def _whole(path: Path) -> bytes:
    data = bytearray()
    with unpacked(path) as stream:
        try:
            while chunk := stream.read(_CHUNK):
                data += chunk
                check_archive(path, len(data), path.stat().st_size)
        except EOFError:
            raise cut_short(path) from None
    return bytes(data)


class _Reader:
    """rdata's own conversion drops the attributes by which R/qtl knows a cross."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding

    def pairs(self, node: Any) -> dict[str, RValue]:
        found = {}
        while node is not None and node.info.type.name == "LIST":
            symbol = node.tag.referenced_object or node.tag
            found[self._text(symbol.value) or ""] = self.value(node.value[0])
            node = node.value[1]
        return found

    def value(self, node: Any) -> RValue:
        kind = node.info.type.name
        if kind in ("INT", "REAL", "LGL"):
            return RValue(node.value, self.pairs(node.attributes))
        if kind in ("STR", "VEC"):
            return RValue(
                list(map(self._text if kind == "STR" else self.value, node.value)),
                self.pairs(node.attributes),
            )
        return RValue()

    def _text(self, node: Any) -> Any:
        from rdata.parser import CharFlags

        if node.value is None:
            return None
        flags = node.info.gp
        encoding = (
            "utf-8" if flags & CharFlags.UTF8 else "latin-1" if flags & CharFlags.LATIN1 else self._encoding
        )
        try:
            return node.value.decode(encoding, "replace")
        except LookupError:
            return node.value.decode("utf-8", "replace")
