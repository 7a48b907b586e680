"""The alleles that a file's calls stand for."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...calls import SWAPPED
from ...cross import Cross, with_origin
from .parentage import is_unphased

_OF_PARENTS = ({"A", "B"}, {"1", "2"}, {"0", "1"})


def letters_of(
    markers: Iterable[str], first: Iterable[str | None], second: Iterable[str | None]
) -> pd.DataFrame:
    """As `Origin` has them. Both columns have the same categories, so that they can be compared."""
    columns = {"first": pd.Series(list(first), dtype=object), "second": pd.Series(list(second), dtype=object)}
    kind = pd.CategoricalDtype(sorted(pd.concat(columns).dropna().unique()))
    return pd.DataFrame(columns).astype(kind).set_axis(pd.Index(markers, name="marker"))


def with_letters(cross: Cross, first: Iterable[str | None], second: Iterable[str | None]) -> Cross:
    return with_origin(cross, letters=letters_of(cross.markers.index, first, second))


def design_alleles(markers: pd.Index) -> pd.DataFrame:
    """For an array, whose A and B are an assay's two alleles and not the parents'."""
    return letters_of(markers, "A" * len(markers), "B" * len(markers))


def could_name_parents(symbols: Iterable[str]) -> bool:
    return set(symbols) in _OF_PARENTS


def unless_by_parent(letters: pd.DataFrame, calls: np.ndarray) -> pd.DataFrame | None:
    """1 and 2, or A and B, stand for the parents unless linked markers say otherwise."""
    is_by_parent = could_name_parents(letters["first"].cat.categories) and not is_unphased(calls)
    return None if is_by_parent else letters


def exchanged(letters: pd.DataFrame, swapped: np.ndarray) -> pd.DataFrame:
    first, second = letters["first"], letters["second"]
    return letters.assign(first=first.mask(swapped, second), second=second.mask(swapped, first))


def exchange_calls(calls: np.ndarray, swapped: np.ndarray) -> None:
    """In place, for a reader that settles which allele is A before it makes a cross."""
    columns = np.flatnonzero(swapped)
    for row in calls:
        row[columns] = SWAPPED.take(row.take(columns))
