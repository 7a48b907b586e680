"""What a caller may say about a file, where detection is not enough."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from .._support.checks import number, one_of, whole_number
from .._support.names import CHOICES, COLUMN_ROLES, FORMATS, MARKER_AXES, POSITION_UNITS
from ..errors import InputError
from ._text.paths import as_path


class _LeftOpen(tuple[str, ...]):
    __slots__ = ()


LEFT_OPEN = _LeftOpen()  # in the place of the parents: the reader's caller will orient the alleles


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read_cross`, checked. None means detect."""

    format: str | None = None
    map: Any = None
    phenotypes: Any = None
    genotypes: tuple[str, ...] | None = None
    missing_codes: tuple[str, ...] = ()
    parents: tuple[str, ...] | None = None
    markers_in: str | None = None
    positions: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    hard_calls: bool = False
    read_error_rate: float = 0.005
    masked_as_missing: bool = False
    columns: Mapping[str, str] | None = None
    rename: Any = None
    keep_lines: Any = None
    drop_lines: Any = None
    keep_markers: Any = None
    drop_markers: Any = None
    keep_chr: Any = None
    drop_chr: Any = None
    jobs: int | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        for name, choices in (
            ("format", FORMATS),
            ("markers_in", MARKER_AXES),
            ("positions", POSITION_UNITS),
        ):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        self._set_names("genotypes", (2, 3), "the codes for AA, AB and BB, or for AA and BB")
        if not isinstance(self.parents, _LeftOpen):
            meaning = "the samples that are parents A and B, or A alone, with + between the samples of one"
            self._set_names("parents", (1, 2), meaning)
        for name in CHOICES:
            self._set_items(name)
        self._set_names("missing_codes", range(200), "codes")
        if self.columns is not None:
            if not isinstance(self.columns, Mapping):
                raise InputError(
                    f'columns must map roles to headings, as {{"cm": "posi"}}, not {self.columns!r}.'
                )
            named = {
                one_of("A role in columns", str(k).lower(), COLUMN_ROLES): str(v)
                for k, v in self.columns.items()
            }
            object.__setattr__(self, "columns", named)
        number("read_error_rate", self.read_error_rate, 1e-9, 0.4)
        if self.jobs is not None:
            whole_number("jobs", self.jobs, 1)
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError):
            raise InputError(
                f"Unknown encoding {self.encoding!r}. Use a name such as utf-8 or cp1252."
            ) from None

    def _set_items(self, field: str) -> None:
        """Names, patterns and files."""
        if (given := getattr(self, field)) is None:
            return
        is_one = isinstance(given, str | PathLike) or not np.iterable(given)
        items = tuple(
            as_path(item) if isinstance(item, PathLike) else str(item)
            for item in ([given] if is_one else given)
        )
        object.__setattr__(self, field, items)

    def _set_names(self, field: str, counts: Any, meaning: str) -> None:
        given = getattr(self, field)
        if given is None:
            return
        parts = given.split(",") if isinstance(given, str) else given if np.iterable(given) else [given]
        names = tuple(str(name).strip() for name in parts)
        if len(set(names)) != len(names) or len(names) not in counts:
            raise InputError(f"{field} must list {meaning}, each once, not {given!r}.")
        object.__setattr__(self, field, names)
