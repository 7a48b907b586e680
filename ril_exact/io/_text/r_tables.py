"""R's matrices and data frames, as columns and as rows of cells."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from .r_objects import RValue

Column = tuple[str, Any]


def is_table(saved: RValue) -> bool:
    return "data.frame" in saved.attribute("class") or (
        len(saved.attribute("dim")) == 2 and saved.values is not None
    )


def columns_of(saved: RValue, name: str = "") -> list[Column]:
    """Of a data frame, a matrix or a vector. A matrix pc within a frame gives pc.a and pc.b, as R prints."""
    if isinstance(saved.values, list) and "data.frame" in saved.attribute("class"):
        parts = list(zip(saved.attribute("names"), saved.values, strict=True))
        return [
            column for own, part in parts for column in columns_of(part, f"{name}.{own}" if name else own)
        ]
    values = _values(saved)
    if len(shape := saved.attribute("dim")) < 2:
        return [(name, values)]
    grid = values.reshape((shape[0], -1), order="F")
    if name and grid.shape[1] == 1:
        return [(name, grid[:, 0])]
    headings = saved.names_along(1) if len(shape) == 2 else []
    headings = headings or [str(i + 1) for i in range(grid.shape[1])]
    return [(f"{name}.{own}" if name else own, cells) for own, cells in zip(headings, grid.T, strict=True)]


def rows_of(saved: RValue) -> Iterator[list[Any]]:
    """With the names of the columns and of the rows, where it has them."""
    columns, is_frame = columns_of(saved), "data.frame" in saved.attribute("class")
    names = saved.attribute("row.names") if is_frame else saved.names_along(0)
    has_text = any(cells.dtype == object and len(set(cells)) > len(cells) / 2 > 2 for _, cells in columns[:1])
    # R keeps plain row numbers as NA and their count, and others are what is left of them after subsetting.
    if names and (isinstance(names[0], str) or not (np.ma.is_masked(names[0]) or has_text)):
        columns.insert(0, ("", names))
    header = [[name for name, _ in columns]] * bool(is_frame or saved.names_along(1))
    return chain(header, map(list, zip(*(cells for _, cells in columns), strict=False)))


def _values(saved: RValue) -> np.ndarray:
    if isinstance(saved.values, list):
        return np.array([value if isinstance(value, str) else None for value in saved.values], object)
    numbers = saved.numbers().ravel(order="F")
    if levels := saved.attribute("levels"):
        return np.array([None, *levels], object)[np.nan_to_num(numbers).astype(int)]
    return numbers
