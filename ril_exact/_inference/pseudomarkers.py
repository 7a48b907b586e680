"""Untyped positions on a grid between and beyond the markers."""

import numpy as np
import pandas as pd

from .._support.cells import cells_at
from .._support.checks import number
from ..cross import Cross, chromosome_columns, columns_of, positions_of, soft_calls_of
from ..errors import InputError

_SAME_PLACE = 1e-9  # cM
_MOST_CELLS = 2e9


def check_grid(step: float, off_end: float) -> tuple[float, float]:
    return number("step", step, 0), number("off_end", off_end, 0)


def with_pseudomarkers(cross: Cross, step: float, off_end: float) -> tuple[Cross, pd.DataFrame]:
    """The cross with an untyped marker every `step` cM from each chromosome's first, and its map."""
    step, off_end = check_grid(step, off_end)
    positions = cross.markers[["chr", "cm"]].assign(pseudomarker=False).rename_axis("position")
    if not step and not off_end:
        return cross, positions
    maps = {name: positions_of(cross, name) for name in cross.chromosomes}
    if step and sum(np.ptp(cm) + 2 * off_end for cm in maps.values()) / step * len(cross.lines) > _MOST_CELLS:
        raise InputError(f"step={step:g} cM gives too many positions to hold. Use a larger step.")
    parts = []
    for name, cm in maps.items():
        grid = _grid(cm, step, off_end)
        names = [f"c{name}.loc{place:.12g}" for place in grid]
        added = pd.DataFrame({"chr": name, "cm": grid, "pseudomarker": True}, index=names)
        parts.append(
            pd.concat([positions.iloc[columns_of(cross, name)], added]).sort_values("cm", kind="stable")
        )
    positions = pd.concat(parts).rename_axis("position")
    real = ~positions["pseudomarker"].to_numpy(bool)
    columns = np.concatenate(list(chromosome_columns(cross).values()))

    def padded(cells: np.ndarray) -> np.ndarray:
        """A pseudomarker copies the first marker, to be blanked."""
        return cells_at(cells, np.arange(len(cells)), sources)

    sources, soft = np.zeros(len(positions), int), soft_calls_of(cross)
    sources[real] = columns
    return cross.replace(
        calls=padded(cross.calls) * real,
        likelihoods=None if soft is None else soft.selected(padded).without(~real),
        markers=positions,
    ), positions


def _grid(cm: np.ndarray, step: float, off_end: float) -> np.ndarray:
    if step:
        before, after = (int((length + _SAME_PLACE) / step) for length in (off_end, np.ptp(cm) + off_end))
        grid = np.round(cm[0] + step * np.arange(-before, after + 1), 9)
    else:
        grid = np.array([cm[0] - off_end, cm[-1] + off_end])
    return grid[np.searchsorted(cm, grid - _SAME_PLACE) == np.searchsorted(cm, grid + _SAME_PLACE, "right")]
