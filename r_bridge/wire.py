"""Messages to and from R, in R's own binary serialisation (version 2, native byte order).

Both rpy2 and reticulate can pass a raw vector, whatever they make of NumPy arrays, and R reads one
at the speed of a copy. Only lists and atomic vectors are covered; see "R Internals", section 1.8.
"""

import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

NA_INTEGER = -(2**31)

_SYMBOL, _PAIR, _CHAR, _LOGICAL, _INTEGER, _REAL, _STRING, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_RAW, _NULL, _REFERENCE = 24, 254, 255
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_LATIN1, _UTF8 = 1 << 14, 1 << 15
_HEADER = b"B\n" + struct.pack("=3i", 2, 0x040000, 0x020300)  # format, writer's R, oldest reader's R


class Vector(np.ndarray):
    """An R vector, with its `names` if it has any."""

    names: list[str] | None = None


class Raw(np.ndarray):
    """Bytes that travel as R's raw type, at a quarter of the size of its integers."""


class _Numbers(NamedTuple):
    values: np.ndarray
    kind: np.dtype


def decode(message: bytes | bytearray | memoryview) -> Any:
    """Named lists become dicts, other lists lists, and atomic vectors `Vector`s shaped by their `dim`."""
    if bytes(message[:6]) != _HEADER[:6]:
        raise ValueError("The message is not in R's native binary serialisation, version 2.")
    return _Reader(memoryview(message)[len(_HEADER) :]).item()


def encode(value: Any) -> bytearray:
    """Mappings become named lists, lists lists, tuples and arrays vectors, and None NULL."""
    pieces = [_HEADER, *_pieces(value)]
    sizes = [
        len(piece) if isinstance(piece, bytes) else piece.values.size * piece.kind.itemsize
        for piece in pieces
    ]
    message, at = bytearray(sum(sizes)), 0
    for piece, size in zip(pieces, sizes, strict=True):
        if isinstance(piece, bytes):
            message[at : at + size] = piece
        else:  # converted and laid out in a single copy
            np.ndarray(piece.values.shape, piece.kind, message, at, order="F")[...] = piece.values
        at += size
    return message


def named(values: Any, names: Any) -> Vector:
    vector = np.asarray(values).view(Vector)
    vector.names = list(names)
    return vector


class _Reader:
    def __init__(self, data: memoryview) -> None:
        self._data, self._at = data, 0
        self._symbols: list[str] = []

    def item(self) -> Any:
        flags = self._integer()
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        if kind == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        if kind == _SYMBOL:
            self._symbols.append(self.item())
            return self._symbols[-1]
        if kind == _PAIR:  # attributes: tag, value, the rest
            return {self.item(): self.item(), **(self.item() or {})}
        length = self._integer()
        if kind == _CHAR:
            return self._text(flags, length)
        value = self._contents(kind, length)
        attributes = self.item() if flags & _HAS_ATTRIBUTES else {}
        names = attributes["names"].tolist() if "names" in attributes else None
        if kind == _LIST:
            return value if names is None else dict(zip(names, value, strict=True))
        vector = value.reshape(attributes.get("dim", length), order="F").view(Vector)
        vector.names = names
        return vector

    def _contents(self, kind: int, length: int) -> Any:
        if kind == _LIST:
            return [self.item() for _ in range(length)]
        if kind == _STRING:
            return np.array([self._text(*struct.unpack("=2i", self._take(8))) for _ in range(length)], object)
        if kind == _REAL:
            return np.frombuffer(self._take(8 * length), np.float64)
        if kind not in (_INTEGER, _LOGICAL):
            raise ValueError(f"R objects of type {kind} cannot be passed; use numbers, text and lists.")
        values = np.frombuffer(self._take(4 * length), np.int32)
        return values.astype(bool) if kind == _LOGICAL and NA_INTEGER not in values else values

    def _text(self, flags: int, length: int) -> str | None:
        encoding = "latin-1" if flags & _LATIN1 else "utf-8"
        return None if length < 0 else str(self._take(length), encoding, "replace")

    def _integer(self) -> int:
        return int(struct.unpack("=i", self._take(4))[0])

    def _take(self, count: int) -> memoryview:
        self._at += count
        return self._data[self._at - count : self._at]


def _integers(*values: int) -> bytes:
    return struct.pack(f"={len(values)}i", *values)


def _text(text: str | None) -> bytes:
    if text is None:
        return _integers(_CHAR, -1)
    encoded = text.encode()
    return _integers(_CHAR | _UTF8, len(encoded)) + encoded


def _pieces(value: Any) -> Iterator[Any]:
    if value is None:
        yield _integers(_NULL)
        return
    attributes: dict[str, Any] = {}
    if isinstance(value, Mapping):
        attributes["names"], value = np.array(list(value), object), list(value.values())
    if isinstance(value, list):
        kind, length, contents = _LIST, len(value), [piece for item in value for piece in _pieces(item)]
    else:
        if getattr(value, "names", None) is not None:
            attributes["names"] = np.array(value.names, object)
        array = np.asarray(value)
        if array.ndim > 1:
            attributes["dim"] = array.shape
        length = array.size
        kind, contents = (_RAW, [_Numbers(array, array.dtype)]) if isinstance(value, Raw) else _atomic(array)
    yield _integers(kind | (_HAS_ATTRIBUTES if attributes else 0), length)
    yield from contents
    for name, attribute in attributes.items():
        yield _integers(_PAIR | _HAS_TAG, _SYMBOL) + _text(name)
        yield from _pieces(attribute)
    if attributes:
        yield _integers(_NULL)


def _atomic(array: np.ndarray) -> tuple[int, list[Any]]:
    if array.dtype.kind in "OU":
        return _STRING, [_text(text) for text in array.ravel("F").tolist()]
    kind = {"b": _LOGICAL, "i": _INTEGER, "u": _INTEGER, "f": _REAL}[array.dtype.kind]
    return kind, [_Numbers(array, np.dtype(np.float64 if kind == _REAL else np.int32))]
