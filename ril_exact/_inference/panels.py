"""Lines that were typed on different sets of markers, as when an array and sequencing are merged."""

import numpy as np

from .._support.cells import evenly

_FEWEST_CALLS, _FEWEST_MEMBERS, _SAME_PANEL, _MOST_COMPARED = 10, 3, 0.75, 500
_MOST_LINES, _MOST_MARKERS = 300, 4000
_APART, _MANY_APART = 0.25, 0.1  # of the markers that two lines should share; of the pairs of lines


def on_a_panel(calls: np.ndarray, sparse: np.ndarray) -> np.ndarray:
    """Which of the `sparse` rows have their few calls where others do, and so were meant to have no more."""
    is_member = np.zeros(len(calls), bool)
    if len(rows := np.flatnonzero(sparse)) < _FEWEST_MEMBERS:
        return is_member
    typed = np.array([calls[row] > 0 for row in evenly(rows, _MOST_COMPARED)])
    columns = evenly(np.flatnonzero(typed.any(axis=0)), _MOST_MARKERS)
    typed = typed[:, columns].astype(np.float32)
    for part in np.array_split(rows, 1 + len(rows) // _MOST_COMPARED):
        own = (calls[np.ix_(part, columns)] > 0).astype(np.float32)
        shared = own @ typed.T
        either = own.sum(axis=1, keepdims=True) + typed.sum(axis=1) - shared
        is_member[part] = ((shared >= _SAME_PANEL * either) & (shared >= _FEWEST_CALLS)).sum(
            axis=1
        ) >= _FEWEST_MEMBERS
    return is_member


def has_separate_panels(calls: np.ndarray) -> bool:
    """Whether many lines have next to no marker in common, and too few have both sets to link them."""
    rows, columns = (
        evenly(np.arange(count), most)
        for count, most in zip(calls.shape, (_MOST_LINES, _MOST_MARKERS), strict=True)
    )
    typed = (calls[np.ix_(rows, columns)] > 0).astype(np.float32)
    counts = typed.sum(axis=1)
    expected = np.outer(counts, counts) / len(columns)
    can_tell = expected >= _FEWEST_CALLS / 2
    is_apart = can_tell & (typed @ typed.T < _APART * expected)
    return bool(is_apart.sum() > _MANY_APART * can_tell.sum())
