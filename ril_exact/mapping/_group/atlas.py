"""The landmarks of all groups together, and where among them each marker belongs."""

from typing import NamedTuple

import numpy as np

from ..._linkage.groups import LinkageGroup
from ..._linkage.places import by_correlation, find_places
from ..._linkage.two_point import Doses, side_by_side
from .evidence import MarkerEvidence


class Homes(NamedTuple):
    """For each marker: the landmark that it matches best, and how well."""

    landmark: np.ndarray
    group: np.ndarray
    morgans: np.ndarray
    lod: np.ndarray
    correlation: np.ndarray


class Atlas:
    """With landmarks about `step` Morgans apart."""

    def __init__(self, evidence: MarkerEvidence, groups: list[LinkageGroup], step: float = 0.02) -> None:
        self.morgans_of, doses = zip(*(evidence.landmarks(group, step) for group in groups), strict=True)
        counts = list(map(len, self.morgans_of))
        self.group = np.repeat(np.arange(len(groups)), counts)
        self.morgans, self.doses = np.concatenate(self.morgans_of), Doses.joined(doses)
        self.lasts = np.cumsum(counts) - 1
        self.firsts = self.lasts - counts + 1

    def homes(self, doses: Doses, among: np.ndarray | None = None) -> Homes:
        """`among` narrows the choice to those landmarks."""
        among = np.arange(len(self.group)) if among is None else among
        best = among[
            find_places(by_correlation(doses.at, len(doses.spins), self.doses.at(among).patterns)).landmark
        ]
        return Homes(best, self.group[best], self.morgans[best], *side_by_side(doses, self.doses.at(best)))

    def nearest(self, group: np.ndarray, morgans: np.ndarray) -> np.ndarray:
        """The landmark at each of these places."""
        first, last = self.firsts[group], self.lasts[group]
        along = np.clip(morgans / np.maximum(self.morgans[last], 1e-9), 0, 1)
        return first + np.rint(along * (last - first)).astype(int)
