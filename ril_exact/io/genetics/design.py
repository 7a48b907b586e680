"""Whether the calls segregate as the design has them do."""

import numpy as np

from ..._support.messages import note
from ...calls import NOT_A, NOT_B, A, B, H
from ...cross import Cross, is_soft
from .pairs import sample_of

_FEWEST_CALLS, _FEWEST_LINES, _FEWEST_MARKERS = 12, 30, 5
_STRAY, _COMMON, _FEW_FOR_AN_F2 = 0.02, 0.2, 0.35
_SEGREGATING, _SKEWED = 0.95, 0.68  # the commoner homozygote's share


def with_design(cross: Cross, source: object) -> Cross:
    """As a backcross if the calls allow nothing else. Warns where they contradict the design."""
    sample = sample_of(cross.calls)
    a, h, b, not_b, not_a = ((sample == call).sum(axis=1) for call in (A, H, B, NOT_B, NOT_A))
    is_hard, heterozygous = not is_soft(cross), h.sum() / max((a + h + b).sum(), 1)
    if cross.design != "bc" and is_hard and _lacks_a_homozygote(a, h, b):
        inbred = (
            " If the lines are inbred and H is the second parent, as R/qtl writes them, give genotypes "
            "(--genotypes A,H)."
        ) * (not b.any())
        note(
            f"Warning: {source} has heterozygotes and only one homozygote, so it is taken as a "
            f"backcross.{inbred}"
        )
        return cross.replace(design="bc")
    if (
        cross.design == "f2"
        and is_hard
        and heterozygous < _FEW_FOR_AN_F2
        and np.median(a + h + b) >= _FEWEST_LINES
    ):
        note(
            f"{source} declares an F2, but {heterozygous:.0%} of its calls are heterozygous, so the "
            "generation is taken from that."
        )
        cross = cross.replace(design="ril")
    if cross.design != "bc" and (share := _commoner_share(a, b)) is not None:
        note(
            f"Warning: in {source}, one parent gives {share:.0%} of the homozygous calls at a typical "
            "marker, where selfing gives half. For a first backcross, give design (--design bc). Lines "
            "selfed after a backcross are not modelled, and their distances will be wrong. Otherwise, "
            "segregation is strongly distorted or the calls are dominant."
        )
    for letter, dominant, excluded in (("C", not_a, b), ("D", not_b, a)):
        beside = dominant[(a > dominant) & (b > dominant) & (excluded > 0)].sum()
        if not h.any() and 2 * beside > dominant.sum() >= _FEWEST_CALLS:
            note(
                f"Warning: {source} has {letter} beside both homozygotes and no H. It is read as a dominant "
                f"call; if it is the heterozygote, give genotypes (--genotypes A,{letter},B)."
            )
    return cross


def _lacks_a_homozygote(a: np.ndarray, h: np.ndarray, b: np.ndarray) -> bool:
    total = (a + h + b).sum()
    # Among few lines, a marker may lack one by chance, but not the whole file.
    is_many = np.median(a + h + b) >= _FEWEST_LINES
    rarer = np.minimum(a, b).sum() if is_many else min(a.sum(), b.sum())
    return bool(
        total >= _FEWEST_CALLS and rarer <= _STRAY * total and _COMMON < h.sum() / total < 1 - _COMMON
    )


def _commoner_share(a: np.ndarray, b: np.ndarray) -> float | None:
    """At the median marker that segregates, if it is far from a half."""
    typed = a + b
    shares = np.maximum(a, b) / np.maximum(typed, 1)
    is_used = (typed >= _FEWEST_LINES) & (shares < _SEGREGATING)
    if is_used.sum() < _FEWEST_MARKERS:
        return None
    share = float(np.median(shares[is_used]))
    return share if share > max(_SKEWED, 0.5 + 1.5 / np.sqrt(np.median(typed[is_used]))) else None
