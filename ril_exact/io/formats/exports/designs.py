"""The scheme that a file declares, for the formats that declare one."""

from typing import NamedTuple

import numpy as np

from ...._genetics.scheme import F2, Scheme
from ...._inference.designs import under_scheme
from ...._inference.generation import likely_scheme
from ...._support.messages import tell, withheld
from ....calls import MISSING, A, B, H, count_calls
from ....cross import Cross, with_calls
from ....model import Model, is_stated, scheme_of
from .genotypes import tell_lost_calls


class Declared(NamedTuple):
    """The `cross` with its calls as the `scheme` reads them, and the `design` that an analysis would take."""

    cross: Cross
    scheme: Scheme
    design: str


def declared(cross: Cross) -> Declared:
    """By the cross's model, else its own design, else its calls. These also tell an open generation."""
    carried = cross.model or Model()
    with withheld():
        read, model = under_scheme(cross, carried if is_stated(carried) else Model())
    scheme = F2 if cross.design == "f2" and not is_stated(model) else scheme_of(model)
    return Declared(
        cross if read.calls is cross.calls else with_calls(cross, read.calls),
        scheme if model.generation else likely_scheme(read, scheme),
        scheme.design,
    )


def tell_nearest(cross: Cross, program: str, scheme: Scheme, written: str, *, is_exact: bool) -> None:
    if cross.origin.alleles is not None:
        tell(
            "nearest-type",
            f"{program} takes one family, so it will take these for one {written} population. A and B are "
            "each line's own parents.",
        )
    elif not is_exact:
        tell(
            "nearest-type",
            f"{program} has no type for {scheme.name} lines, so the file declares the nearest, {written}. "
            "Distances that it estimates will differ from the true ones.",
        )


def codes_for(cross: Cross, scheme: Scheme, words: list[str], program: str) -> list[str]:
    """The `words` for each call, but that of a missing one where the `scheme` has no such call."""
    if not scheme.has_two_genotypes:
        return words
    counts, kept = count_calls(cross.calls).sum(axis=0), [MISSING, *A + scheme.genotypes]
    third = A + scheme.third
    tell_lost_calls(int(counts[third]), "heterozygous" if third == H else "homozygous", program)
    tell_lost_calls(int(counts[B + 1 :].sum()), "dominant", program)
    return [str(word) for word in np.where(np.isin(np.arange(len(words)), kept), words, words[MISSING])]
