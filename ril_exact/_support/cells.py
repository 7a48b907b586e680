"""Parts of arrays of lines x markers."""

import numpy as np

_MOST_LINES, _RUNS, _RUN = 250, 8, 125  # runs of markers, so that neighbours stay together


def cells_at(cells: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`cells[np.ix_(rows, columns)]`, several times faster, and laid out as `cells` is."""
    if not cells.strides[0]:  # one row that stands for all
        return np.broadcast_to(cells[0, columns], (len(rows), len(columns)))
    if cells.strides[0] < cells.strides[1]:
        return cells_at(cells.T, columns, rows).T
    out = np.empty((len(rows), len(columns)), cells.dtype)
    height = max(1, (1 << 20) // cells.shape[1])
    for first in range(0, len(rows), height):
        out[first : first + height] = cells[rows[first : first + height]].take(columns, axis=1)
    return out


def shared_cells(cells: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The same, but without a copy if they are all the cells as they stand. There may be none."""
    if not len(rows) or not len(columns):
        return np.empty((len(rows), len(columns)), cells.dtype)
    is_whole = all(
        np.array_equal(at, np.arange(n)) for at, n in zip((rows, columns), cells.shape, strict=True)
    )
    return cells if is_whole else cells_at(cells, rows, columns)


def sampled_markers(count: int) -> np.ndarray:
    if count <= _RUNS * _RUN:
        return np.arange(count)
    return (np.linspace(0, count - _RUN, _RUNS).astype(int)[:, None] + np.arange(_RUN)).ravel()


def sample_of(cells: np.ndarray) -> np.ndarray:
    """Markers x lines from lines x markers, few enough that the checks take no noticeable time."""
    return evenly(cells, _MOST_LINES)[:, sampled_markers(cells.shape[1])].T


def evenly(items: np.ndarray, most: int) -> np.ndarray:
    """At most so many, from all along them."""
    return items[:: max(1, -(-len(items) // most))]
