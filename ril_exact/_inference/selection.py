"""Substitution and introgression lines, whose crossovers were chosen and so do not measure distance."""

from .._support.messages import tell
from ..cross import Cross
from .segregation import segregation_of

_MOST_DONOR = 0.09  # between the shares after two and after three backcrosses
_REASON = (
    "These lines have {share:.1%} of a donor against {parent}, so they are taken as substitution or "
    "introgression lines. Such lines are selected for their crossovers, which then do not measure distance."
)


def is_selected(cross: Cross) -> bool:
    """Whether the lines have little of a donor, and the recurrent parent alone was named."""
    return len(cross.origin.parents or ()) == 1 and segregation_of(cross).donor_share < _MOST_DONOR


def tell_selected(cross: Cross, *, keeps_map: bool) -> None:
    """If they are."""
    if is_selected(cross):
        assert cross.origin.parents is not None
        outcome = (
            "So the given map is kept."
            if keeps_map
            else "The cM fitted here serve to impute, but are no genetic map; give one with map (--map FILE)."
        )
        reason = _REASON.format(share=segregation_of(cross).donor_share, parent=cross.origin.parents[0])
        tell("selected-lines", f"{reason} {outcome}")
