"""The genotypes that a cross's sites show, which at a distrusted site are not its parents of origin."""

from typing import Any

import numpy as np

from ....calls import ADMITS, A
from ....cross import Cross, swapped_since_reading
from .writer import places_in


class Shown:
    """For each marker: whether it `is_known`, why it is doubted, and if it was `swapped` since reading."""

    def __init__(self, cross: Cross, probabilities: Any) -> None:
        names = cross.markers.index
        self._calls = cross.calls
        self._probabilities = probabilities
        self._at = places_in(probabilities, cross)
        self._appearance = cross.origin.appearance
        self.has_chances, self.swapped = self._at is not None, swapped_since_reading(cross)
        self.is_known = ~names.isin(cross.origin.unreported) & (self._at is None or self._at >= 0)
        self.reasons = np.full(len(names), "", object)
        if self._appearance is not None:
            known = self._appearance.sites
            self._sites = known.index.get_indexer(names)
            self._rows = self._appearance.lines.get_indexer(cross.lines)
            self.is_known &= self._sites >= 0  # one without a position was passed over
            self.reasons = known["reason"].to_numpy(object)[self._sites]
            self._sources = names.get_indexer(known["source"])[self._sites]
            self._turned = known["swapped"].to_numpy()[self._sites] != self.swapped

    def at(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sites x lines of the parents of origin, the calls shown and their three probabilities."""
        calls, chances = self._calls.take(columns, axis=1).T, self._origins(columns)
        if self._appearance is None or not columns.size:
            return calls, calls, chances
        shown, chances = calls.copy(), self._appearance.of_trusted(chances, self._sites[columns], self._rows)
        if (is_doubted := self.reasons[columns] != "").any():
            doubted = columns[is_doubted]
            guesses = self._appearance.of_doubted(
                self._origins(self._sources[doubted]), self._sites[doubted], self._rows
            )
            guesses[self._turned[doubted]] = guesses[self._turned[doubted], :, ::-1]
            best = np.maximum(np.maximum(guesses[..., 0], guesses[..., 1]), guesses[..., 2])
            shown[is_doubted] = (A + guesses.argmax(axis=2)) * (best >= self._appearance.threshold)
            chances[is_doubted] = guesses
        return calls, shown, chances

    def _origins(self, columns: np.ndarray) -> np.ndarray:
        """Sites x lines x 3 probabilities, from the calls if there are no others; even ones for column -1."""
        if self._at is not None:
            values = np.ascontiguousarray(self._probabilities.values[:, self._at[columns]].swapaxes(0, 1))
        else:
            values = (ADMITS / ADMITS.sum(axis=1, keepdims=True))[self._calls[:, columns].T]
        values[columns < 0] = 1 / 3
        return values
