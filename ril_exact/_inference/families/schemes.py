"""Each family's crossing scheme, from how well its lines fit the schemes that it may have."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._genetics.scheme import Scheme, scheme_named
from ..._hmm.markov.passes import line_logliks
from .pedigree import Pedigree

_MOST_BACKCROSSES = 4
_GENERATIONS = (2, 3, 4, 5, 6, 8, math.inf)
_FIRST_GENERATION = 5
_OWN_SCHEME, _BACKCROSS, _TO_SECOND = 0.02, 0.3, 0.1  # prior odds against a scheme that another family has
_CLEAR = 12.0  # nats by which the data must overrule the convention that the first parent is recurrent
_FAR_BETTER = 25.0  # nats, and as many again for each hundred lines


class Stated(NamedTuple):
    """A family's scheme as far as it is known. That of lines selfed without a count `is_open`."""

    scheme: Scheme | None
    is_open: bool = False
    has_recurrent: bool = False

    @property
    def first_guess(self) -> Scheme:
        scheme = self.scheme or scheme_named("ril")
        return scheme.at_generation(_FIRST_GENERATION) if self.is_open or self.scheme is None else scheme

    @property
    def choices(self) -> list[Scheme]:
        if self.scheme is None:
            return _USUAL
        turns = self.scheme.favours_a_parent and not self.has_recurrent
        schemes = [replace(self.scheme, recurrent=own) for own in "AB"] if turns else [self.scheme]
        return [own.at_generation(t) for own in schemes for t in _GENERATIONS] if self.is_open else schemes


_USUAL = [scheme_named("ril", generation) for generation in _GENERATIONS] + [
    scheme_named(f"BC{count}{'RIL' if generation == math.inf else f'F{generation}'}", None, recurrent)
    for count in range(1, _MOST_BACKCROSSES + 1)
    for generation in (1, *_GENERATIONS)
    for recurrent in "AB"
]


def schemes_to_try(stated: Sequence[Stated], *, to_check: bool) -> list[Scheme]:
    """A stated scheme is checked against a few that are far from it."""
    checks = [scheme for scheme in _USUAL if scheme.generation in (2, 5) and scheme.steps.backcrosses < 3]
    return list(dict.fromkeys([scheme for own in stated for scheme in own.choices] + checks * to_check))


def scheme_logliks(
    pedigree: Pedigree, emissions: np.ndarray, gaps: np.ndarray, schemes: list[Scheme]
) -> np.ndarray:
    """Schemes x families."""
    logliks = [line_logliks(emissions, scheme.shares, scheme.transitions(gaps)[0]) for scheme in schemes]
    return pedigree.by_family(np.array(logliks)[:, : len(pedigree.order)])


def with_best_schemes(
    pedigree: Pedigree, stated: Sequence[Stated], schemes: list[Scheme], logliks: np.ndarray
) -> Pedigree:
    """A small family cannot tell F5 from F6, so it takes the others' scheme unless its lines object."""
    scores = np.full((len(stated), len(schemes)), -np.inf)
    for family, own in enumerate(stated):
        for scheme in own.choices:
            at = schemes.index(scheme)
            against = np.log(_TO_SECOND) if own.scheme is None else -_CLEAR
            scores[family, at] = logliks[at, family] + against * (scheme.recurrent == "B")
    odds = _OWN_SCHEME * _BACKCROSS ** np.array([scheme.steps.backcrosses for scheme in schemes])
    chosen = (scores + np.log(odds)).argmax(axis=1)
    for family in [*range(len(stated))] * 3:
        others = np.bincount(np.delete(chosen, family), minlength=len(schemes))
        chosen[family] = (scores[family] + np.log(odds + others)).argmax()
    settled = [own._replace(scheme=schemes[at]) for own, at in zip(pedigree.families, chosen, strict=False)]
    return replace(pedigree, families=(*settled, *pedigree.families[len(settled) :]))


def doubted_schemes(
    pedigree: Pedigree, stated: Sequence[Stated], schemes: list[Scheme], logliks: np.ndarray
) -> dict[int, Scheme]:
    """By family, any scheme that fits far better than the stated one."""
    sizes, found = np.bincount(pedigree.family_of, minlength=len(stated)), {}
    for family, own in enumerate(stated):
        used, best = pedigree.families[family].scheme, schemes[int(logliks[:, family].argmax())]
        gain = logliks[:, family].max() - logliks[schemes.index(used), family]
        is_far = (
            best.steps.backcrosses != used.steps.backcrosses or abs(best.shares[1] - used.shares[1]) > 0.15
        )
        if own.scheme is not None and is_far and gain > _FAR_BETTER * (1 + sizes[family] / 100):
            found[family] = best
    return found
