"""Which markers of a linkage group lie in the genome's order, and which way the group runs."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._inference.gaps import MERGED
from ..cross import BP_CHR, UNPLACED, Cross, check_cross, chromosome_columns, file_base_pairs, has_foreign_bp
from ..errors import InputError

IN_ORDER, LOCAL, MISPLACED, FOREIGN, UNKNOWN = (
    "in order",
    "locally out of order",
    "misplaced",
    "other chromosome",
    "no base pairs",
)
SAME_CM: float = 100 * MERGED


class Group(NamedTuple):
    """The `markers` that have cM, in its order, with `cm`, `genome_chr`, `mb` and `status`.

    `direction` is -1 if Mb fall as cM rise.
    """

    name: str
    markers: pd.DataFrame
    direction: int

    @property
    def sound(self) -> pd.DataFrame:
        """The markers that a conversion goes by."""
        return self.markers[self.markers["status"].isin([IN_ORDER, LOCAL])]

    @property
    def genome_chr(self) -> str | None:
        return next(iter(self.sound["genome_chr"]), None)


def groups_of(cross: Cross) -> list[Group]:
    """Raises InputError if the cross has no map in cM."""
    check_cross(cross)
    mb = file_base_pairs(cross) / 1e6
    table = pd.DataFrame(
        {
            "cm": cross.markers["cm"],
            "genome_chr": cross.markers.get(BP_CHR, cross.markers["chr"]).mask(np.isnan(mb)),
            "mb": mb,
            "status": np.select([np.isnan(mb), has_foreign_bp(cross)], [UNKNOWN, FOREIGN], MISPLACED),
        }
    )
    groups = [
        _judged(name, own)
        for name, columns in chromosome_columns(cross).items()
        if len(own := table.iloc[columns].dropna(subset="cm").sort_values("cm", kind="stable"))
    ]
    if not groups:
        raise InputError(
            "The cross has no map in cM. Give the result of `ril-exact map` or `ril-exact build` "
            "(estimate_map, build_map)."
        )
    return groups


def bin_numbers(cm: np.ndarray) -> np.ndarray:
    """From 0, for positions that rise."""
    return np.cumsum(np.diff(cm, prepend=cm[:1]).round(9) >= SAME_CM)


def _judged(name: str, markers: pd.DataFrame) -> Group:
    status = markers["status"].to_numpy(object, copy=True)
    # Base pairs on the chromosome of unplaced markers are those of many scaffolds.
    status[(markers["genome_chr"] == UNPLACED).to_numpy(bool) & (name != UNPLACED)] = FOREIGN
    if not (own := np.flatnonzero(status == MISPLACED)).size:
        return Group(name, markers.assign(status=status), 1)
    bins, mb = bin_numbers(markers["cm"].to_numpy())[own], markers["mb"].to_numpy()[own]
    chains = {direction: _longest_chain(bins, direction * mb) for direction in (1, -1)}
    direction = max(chains, key=lambda direction: len(chains[direction]))
    status[own[_near_chain(bins, direction * mb, chains[direction])]] = LOCAL
    status[own[chains[direction]]] = IN_ORDER
    return Group(name, markers.assign(status=status), direction)


def _longest_chain(bins: np.ndarray, mb: np.ndarray) -> np.ndarray:
    """The most markers along which neither falls. Those of one bin may come in any order."""
    order, values = np.lexsort((mb, bins)).tolist(), mb.tolist()
    ends, lasts, before = list[float](), list[int](), [-1] * len(order)
    for marker in order:
        length = bisect_right(ends, values[marker])
        before[marker] = lasts[length - 1] if length else -1
        ends[length : length + 1], lasts[length : length + 1] = [values[marker]], [marker]
    chain = [lasts[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[::-1])


def _near_chain(bins: np.ndarray, mb: np.ndarray, chain: np.ndarray) -> np.ndarray:
    """Whether each marker would be in order but for the chain's nearest bin on either side.

    So are markers that changed places, and all those of an inversion, of which the chain has one bin.
    """
    own, starts = np.unique(bins[chain], return_index=True)
    lowest, highest = mb[chain][starts], mb[chain][np.append(starts[1:], len(chain)) - 1]
    before, after = np.searchsorted(own, bins) - 2, np.searchsorted(own, bins, "right") + 1
    low = np.where(before >= 0, highest[np.maximum(before, 0)], -np.inf)
    high = np.where(after < len(own), lowest[np.minimum(after, len(own) - 1)], np.inf)
    return (low <= mb) & (mb <= high)
