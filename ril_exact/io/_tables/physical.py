"""Base pairs for the formats that give a marker one chromosome, for both its cM and its bp."""

import numpy as np

from ..._support.messages import counted, listed, tell
from ...cross import Cross, base_pairs, chromosome_columns, has_foreign_bp


def written_base_pairs(cross: Cross) -> np.ndarray:
    """A marker whose own are on another chromosome gets its neighbours'. NaN where unknown."""
    bp, is_foreign = base_pairs(cross).copy(), has_foreign_bp(cross)
    if not is_foreign.any():
        return bp
    for columns in chromosome_columns(cross).values():
        if (foreign := columns[is_foreign[columns]]).size:
            known = columns[~np.isnan(bp[columns])]
            bp[foreign] = np.interp(foreign, known, bp[known]).round()
    names = cross.markers.index[is_foreign]
    tell(
        "bp-interpolated",
        f"For {counted(len(names), 'marker')} with base pairs on another chromosome, those written lie "
        f"between the neighbours': {listed(names, 3)}.",
        markers=names,
    )
    return bp
