"""Whether the calls segregate as the design has them do."""

import numpy as np

from ..._genetics.scheme import AB, F2, scheme_named
from ..._inference.designs import check_skew
from ..._inference.segregation import backcrosses_in, segregation_of
from ..._support.cells import sample_of
from ..._support.messages import tell
from ...calls import NOT_A, NOT_B, A, B, H
from ...cross import Cross, is_soft

_FEWEST_CALLS, _FEWEST_LINES = 12, 30
_TOO_MANY = 2.5  # times the heterozygotes of a declared generation
_STRAY, _COMMON, _FEW_FOR_AN_F2 = 0.02, 0.2, 0.35


def with_checked_design(cross: Cross, source: object) -> Cross:
    """As a backcross if the calls allow nothing else. Warns where they contradict the design."""
    sample = sample_of(cross.calls)
    a, h, b, not_b, not_a = ((sample == call).sum(axis=1) for call in (A, H, B, NOT_B, NOT_A))
    is_hard, heterozygous = not is_soft(cross), h.sum() / max((a + h + b).sum(), 1)
    declared = scheme_named(cross.design, cross.generation)
    backcrosses = backcrosses_in(cross.origin.segregation or segregation_of(cross))
    if not declared.favours_a_parent and is_hard and _lacks_a_homozygote(a, h, b, backcrosses):
        inbred = (
            " If the lines are inbred and H is the second parent, as R/qtl writes them, give genotypes "
            "(--genotypes A,H)."
        ) * (not b.any())
        taken = scheme_named(f"BC{max(backcrosses, 1)}F1")
        tell(
            "taken-as-backcross",
            f"{source} has heterozygotes and only one homozygote, so it is taken as a backcross"
            f"{f' ({taken.name})' * taken.is_uneven}.{inbred}",
        )
        return cross.replace(design=taken.design)
    is_off = declared == F2 and heterozygous < _FEW_FOR_AN_F2
    is_off |= bool(cross.generation and heterozygous > _TOO_MANY * declared.shares[AB] + _STRAY)
    if is_off and is_hard and np.median(a + h + b) >= _FEWEST_LINES:
        tell(
            "declared-design-doubted",
            f"{source} declares an {declared.name}, but {heterozygous:.0%} of its calls are heterozygous, "
            "so the generation is taken from that.",
        )
        cross = cross.replace(design="ril", generation=None)
    if cross.design is not None and not declared.favours_a_parent:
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


def _lacks_a_homozygote(a: np.ndarray, h: np.ndarray, b: np.ndarray, backcrosses: int) -> bool:
    total = (a + h + b).sum()
    # Among few lines, a marker may lack one by chance, but not the whole file.
    is_many = np.median(a + h + b) >= _FEWEST_LINES
    rarer = np.minimum(a, b).sum() if is_many else min(a.sum(), b.sum())
    fewer = 0.5 ** max(backcrosses - 1, 0)
    return bool(
        total >= _FEWEST_CALLS
        and rarer <= _STRAY * fewer * total
        and _COMMON * fewer < h.sum() / total < 1 - _COMMON
    )
