"""Whether the two parents' alleles are as even as selfing leaves them."""

import numpy as np

from .._support.cells import sample_of
from .._support.messages import tell
from ..calls import A, B
from ..cross import Cross

_FEWEST_LINES, _FEWEST_MARKERS = 30, 5
_SEGREGATING, _SKEWED = 0.95, 0.68  # the commoner homozygote's share


def skew_of(cross: Cross) -> float | None:
    """The commoner homozygote's share at the median marker that segregates, if it is far from a half."""
    sample = sample_of(cross.calls)
    a, b = ((sample == call).sum(axis=1) for call in (A, B))
    typed = a + b
    shares = np.maximum(a, b) / np.maximum(typed, 1)
    is_used = (typed >= _FEWEST_LINES) & (shares < _SEGREGATING)
    if is_used.sum() < _FEWEST_MARKERS:
        return None
    share = float(np.median(shares[is_used]))
    return share if share > max(_SKEWED, 0.5 + 1.5 / np.sqrt(np.median(typed[is_used]))) else None


def check_skew(cross: Cross, source: object) -> None:
    if (share := skew_of(cross)) is not None:
        tell(
            "skewed-alleles",
            f"In {source}, one parent gives {share:.0%} of the homozygous calls at a typical "
            "marker, where selfing gives half. For a first backcross, give design (--design bc). Lines "
            "selfed after a backcross are not modelled, and their distances will be wrong. Otherwise, "
            "segregation is strongly distorted or the calls are dominant.",
        )
