"""Substitution and introgression lines, whose crossovers were chosen and so do not measure distance."""

import numpy as np

from .._support.messages import tell
from ..cross import Cross, base_pairs, chromosome_columns
from .segregation import segregation_of

_MOST_DONOR = 0.09  # between the shares after two and after three backcrosses
_MOST_CARRIERS = 8  # at a place; a set that tiles the genome needs one or two
_NOMINAL_CM = 120  # of an average chromosome
KEPT, NOMINAL, FITTED = (
    "So the given map is kept.",
    f"So cM are put in proportion to base pairs, {_NOMINAL_CM} to an average chromosome. For a genetic "
    "map, give map (--map FILE).",
    "So what is fitted here is no genetic map.",
)


def is_selected(cross: Cross) -> bool:
    """Whether few lines have the donor at any place, and the recurrent parent alone was named."""
    if len(cross.origin.parents or ()) != 1:
        return False
    return segregation_of(cross).donor_share < min(_MOST_DONOR, _MOST_CARRIERS / len(cross.lines))


def keeps_its_map(cross: Cross) -> bool:
    return is_selected(cross) and bool(cross.markers["cm"].notna().any())


def tell_selected(cross: Cross, outcome: str) -> None:
    """If they are."""
    if cross.origin.parents and is_selected(cross):
        tell(
            "selected-lines",
            f"These lines have {segregation_of(cross).donor_share:.1%} of a donor against "
            f"{cross.origin.parents[0]}, so they are taken as substitution or introgression lines. Such "
            f"lines are selected for their crossovers, which then do not measure distance. {outcome}",
        )


def with_nominal_map(cross: Cross, chromosomes: list[str]) -> Cross:
    """On those, which are in physical order."""
    cm, bp = cross.markers["cm"].to_numpy(copy=True), base_pairs(cross)
    parts = [chromosome_columns(cross)[name] for name in chromosomes]
    rate = _NOMINAL_CM / max(np.mean([np.ptp(bp[columns]) for columns in parts]), 1)
    for columns in parts:
        cm[columns] = (rate * (bp[columns] - bp[columns[0]])).round(4)
    return cross.replace(markers=cross.markers.assign(cm=cm))
