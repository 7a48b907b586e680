"""Number the distinct rows of large arrays, so that work on them need be done once for each."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

_MOST_KEYS = 1 << 62


def distinct_rows(columns: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A number for each cell of these equally shaped arrays, and for each number one cell's flat index."""
    keys, count = np.zeros(1, np.intp), 1
    for column in columns:
        if column.dtype.kind == "f":  # by its bits, so that NaN equals itself
            column = column.view(f"i{column.itemsize}")
        low = int(column.min())
        width = int(column.max()) - low + 1
        if width > 1 << 32:
            (column, width), low = _renumbered(column, _MOST_KEYS), 0
        if count * width > _MOST_KEYS:
            keys, count = _renumbered(keys, count)
        keys = np.add(keys * width - low, column, dtype=np.intp)
        count *= width
    numbers, count = _renumbered(keys, count)
    examples = np.empty(count, np.intp)
    examples[numbers.ravel()] = np.arange(numbers.size)
    return numbers, examples


def _renumbered(keys: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    """From keys below `count` to as few numbers as there are distinct keys."""
    if count > 2 * keys.size:
        numbers, found = pd.factorize(keys.ravel())
        return numbers.reshape(keys.shape), len(found)
    is_used = np.zeros(count, bool)
    is_used[keys] = True
    numbers = np.cumsum(is_used) - 1
    return numbers.take(keys), int(numbers[-1]) + 1
