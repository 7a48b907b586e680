"""Whether the calls segregate as the design has them do."""

import numpy as np

from ..._genetics.scheme import F2, scheme_named
from ..._inference.segregation import check_skew
from ..._support.cells import sample_of
from ..._support.messages import tell
from ...calls import NOT_A, NOT_B, A, B, H
from ...cross import Cross, is_soft

_FEWEST_CALLS, _FEWEST_LINES = 12, 30
_STRAY, _COMMON, _FEW_FOR_AN_F2 = 0.02, 0.2, 0.35


def with_design(cross: Cross, source: object) -> Cross:
    """As a backcross if the calls allow nothing else. Warns where they contradict the design."""
    sample = sample_of(cross.calls)
    a, h, b, not_b, not_a = ((sample == call).sum(axis=1) for call in (A, H, B, NOT_B, NOT_A))
    is_hard, heterozygous = not is_soft(cross), h.sum() / max((a + h + b).sum(), 1)
    declared = scheme_named(cross.design)
    if not declared.favours_a_parent and is_hard and _lacks_a_homozygote(a, h, b):
        inbred = (
            " If the lines are inbred and H is the second parent, as R/qtl writes them, give genotypes "
            "(--genotypes A,H)."
        ) * (not b.any())
        tell(
            "taken-as-backcross",
            f"{source} has heterozygotes and only one homozygote, so it is taken as a backcross.{inbred}",
        )
        return cross.replace(design="bc")
    if declared == F2 and is_hard and heterozygous < _FEW_FOR_AN_F2 and np.median(a + h + b) >= _FEWEST_LINES:
        tell(
            "declared-design-doubted",
            f"{source} declares an F2, but {heterozygous:.0%} of its calls are heterozygous, so the "
            "generation is taken from that.",
        )
        cross = cross.replace(design="ril")
    if not declared.favours_a_parent:
        check_skew(cross, source)
    for letter, dominant, excluded in (("C", not_a, b), ("D", not_b, a)):
        beside = dominant[(a > dominant) & (b > dominant) & (excluded > 0)].sum()
        if not h.any() and 2 * beside > dominant.sum() >= _FEWEST_CALLS:
            tell(
                "heterozygote-code",
                f"{source} has {letter} beside both homozygotes and no H. It is read as a dominant "
                f"call; if it is the heterozygote, give genotypes (--genotypes A,{letter},B).",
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
