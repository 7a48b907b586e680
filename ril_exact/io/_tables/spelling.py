"""How the source wrote its ids and numbers, so that a writer can give them back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...cross import Cross
from .._text.values import is_missing, to_number


@dataclass(frozen=True, kw_only=True)
class Spelling:
    """Cells as written. They are keyed by name, so they outlast subsetting and reordering.

    Attributes
    ----------
    id_name, id_place
        The id column's heading (None if lines were numbered) and its index among the phenotypes.
    phenotypes
        Phenotype name -> line name -> cell.
    positions
        Marker name -> cell.
    """

    id_name: str | None = "id"
    id_place: int = 0
    phenotypes: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    positions: Mapping[str, str] = field(default_factory=dict, repr=False)


def spelling_of(cross: Cross) -> Spelling:
    return cross.origin.spelling or Spelling()


def respell(values: pd.Series, written: Mapping[str, str]) -> list[str]:
    """Values as cells: as written where that still is the value, else at full precision."""
    return [
        _cell(value, written.get(name)) for name, value in zip(values.index, values.tolist(), strict=True)
    ]


def _cell(value: Any, written: str | None) -> str:
    if pd.isna(value) is True:
        return written if written is not None and is_missing(written) else "-"
    if isinstance(value, float):
        if written is not None and to_number(written) == value:
            return written
        return repr(float(value)).removesuffix(".0")
    return str(value)
