"""Notes on results that cannot be right, with the likely cause and the remedy."""

import numpy as np

from .._support.messages import listed, note
from ..cross import Cross, chromosome_columns, positions_of

_UNLINKED_CM = 100


def note_unlinked(cross: Cross) -> None:
    names = cross.markers.index
    breaks = [
        f"{names[columns[i]]} and {names[columns[i + 1]]} (chromosome {name})"
        for name, columns in chromosome_columns(cross).items()
        for i in np.flatnonzero(np.diff(positions_of(cross, name)) > _UNLINKED_CM)
    ]
    if breaks:
        note(
            f"Little or no linkage between {listed(breaks, 3)}: such a distance is arbitrary. "
            "Check those markers' chromosome and whether A and B are swapped."
        )
