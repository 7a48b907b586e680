"""The landmarks of all strands together, and where among them each marker belongs."""

from typing import NamedTuple

import numpy as np

from ..association import Doses, best_matches, side_by_side
from .strands import Landmarks, Panel, Strand


class Homes(NamedTuple):
    """For each marker: the landmark that it matches best, and how well."""

    landmark: np.ndarray
    strand: np.ndarray
    morgans: np.ndarray
    lod: np.ndarray
    correlation: np.ndarray


class Atlas:
    """With landmarks about `step` Morgans apart."""

    def __init__(self, panel: Panel, strands: list[Strand], step: float = 0.02) -> None:
        self.parts: list[Landmarks] = [panel.landmarks(strand, step) for strand in strands]
        counts = [len(part.morgans) for part in self.parts]
        self.strand = np.repeat(np.arange(len(strands)), counts)
        self.morgans = np.concatenate([part.morgans for part in self.parts])
        self.doses = Doses.joined(part.doses for part in self.parts)
        self.lasts = np.cumsum(counts) - 1
        self.firsts = self.lasts - counts + 1

    def homes(self, doses: Doses, among: np.ndarray | None = None) -> Homes:
        """`among` narrows the choice to those landmarks."""
        among = np.arange(len(self.strand)) if among is None else among
        best = among[best_matches(doses, self.doses.at(among))]
        return Homes(best, self.strand[best], self.morgans[best], *side_by_side(doses, self.doses.at(best)))

    def nearest(self, strand: np.ndarray, morgans: np.ndarray) -> np.ndarray:
        """The landmark at each of these places."""
        first, last = self.firsts[strand], self.lasts[strand]
        along = np.clip(morgans / np.maximum(self.morgans[last], 1e-9), 0, 1)
        return first + np.rint(along * (last - first)).astype(int)
