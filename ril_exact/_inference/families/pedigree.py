"""Each line's parents, scheme and standing, as the fit has them at one stage."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._genetics.scheme import Scheme


class Family(NamedTuple):
    """`parents` are numbers of founders. One past the last stands for an unknown parent."""

    parents: tuple[int, int]
    scheme: Scheme


class Members(NamedTuple):
    """For a kernel, with the lines in a pedigree's `order`. `spans` has each family's first and last + 1."""

    spans: np.ndarray
    parents: np.ndarray
    is_sound: np.ndarray
    noise: np.ndarray


@dataclass(frozen=True, eq=False)
class Pedigree:
    """The `families` that were stated come first, and keep their numbers.

    Only a line that `is_sound` shapes the map and the parents. `noise` is the share of a line's calls that
    have nothing to do with its parents.
    """

    founders: int
    families: tuple[Family, ...]
    family_of: np.ndarray
    is_sound: np.ndarray
    noise: np.ndarray

    @cached_property
    def schemes(self) -> list[Scheme]:
        return list(dict.fromkeys(family.scheme for family in self.families))

    @cached_property
    def _ranks(self) -> np.ndarray:
        """Each family's place when those of one scheme lie together."""
        numbers = [self.schemes.index(family.scheme) for family in self.families]
        return np.argsort(np.argsort(numbers, kind="stable"))

    @cached_property
    def order(self) -> np.ndarray:
        """The lines by scheme and by family."""
        return np.argsort(self._ranks[self.family_of], kind="stable")

    @cached_property
    def members(self) -> Members:
        ranks = self._ranks[self.family_of[self.order]]
        spans = np.column_stack([np.searchsorted(ranks, self._ranks, side) for side in ("left", "right")])
        parents = np.array([family.parents for family in self.families])
        return Members(spans, parents, self.is_sound[self.order], self.noise[self.order])

    @cached_property
    def groups(self) -> list[tuple[Scheme, slice]]:
        """Each scheme's lines in the `order`."""
        found = []
        for scheme in self.schemes:
            spans = self.members.spans[[family.scheme == scheme for family in self.families]]
            if spans.max() > spans.min():
                found.append((scheme, slice(spans.min(), spans.max())))
        return found

    @cached_property
    def main_scheme(self) -> Scheme:
        """That of most lines. One with all three genotypes comes before any other."""
        return max(self.groups, key=lambda own: (len(own[0].genotypes), own[1].stop - own[1].start))[0]

    @cached_property
    def line_schemes(self) -> np.ndarray:
        return np.array([family.scheme for family in self.families], object)[self.family_of]

    @cached_property
    def line_parents(self) -> np.ndarray:
        return self.members.parents[self.family_of]

    def by_family(self, values: np.ndarray) -> np.ndarray:
        """Sums over each family's sound lines, which are along the last axis and in the `order`."""
        totals = np.cumsum(values * self.members.is_sound, axis=-1, dtype=float)
        totals = np.concatenate([np.zeros((*totals.shape[:-1], 1)), totals], axis=-1)
        return totals[..., self.members.spans[:, 1]] - totals[..., self.members.spans[:, 0]]
