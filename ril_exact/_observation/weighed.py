"""Evidence as weighed by what was learned of each site and each line."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._hmm.markov.passes import spans
from .._hmm.observations import Observations
from ..model import Model, scheme_of
from ..soft_calls import Selector
from .evidence import Evidence
from .line_faults import LINE_FAULTS, alien_shares, discounted, foreign
from .signals import PURE, Signals
from .site_faults import FALSE, REASONS, is_mute


@dataclass(frozen=True, eq=False)
class Weighed(Evidence):
    """`weights` are sites x genotypes x rungs and `faults` are numbers in LINE_FAULTS.

    They hold the errors, on top of those in `model`, so the model of an analysis adds none.
    """

    raw: Evidence
    weights: np.ndarray
    faults: np.ndarray
    model: Model

    def typed(self) -> np.ndarray:
        return self.raw.typed() & ~is_mute(self.weights)

    def signals(self, model: Model) -> Signals:
        return discounted(self.raw.signals(self.model), self.faults, scheme_of(self.model))

    def observations(self, model: Model) -> Observations:
        """With a row of the table for each distinct signal at each site."""
        signals, tables, first = self.signals(model), [], 0
        codes = np.empty(signals.codes.shape[::-1], np.uint32)
        for span in spans(*signals.codes.shape):
            distinct, counts, slots = signals.at(span).tallied()
            emissions = signals._replace(codes=distinct).emissions(self.weights[span])
            tables.append(emissions.transpose(0, 2, 1)[:, : counts.shape[1]][counts > 0])
            sizes = np.count_nonzero(counts, axis=1)
            slots += (first + np.cumsum(sizes) - sizes).astype(np.uint32)[:, None]
            codes[:, span], first = slots.T, first + sizes.sum()
        return Observations(codes, np.concatenate(tables))

    def _shows(self) -> np.ndarray:
        return self.weights

    def selected(self, select: Selector) -> Evidence:
        rows, columns = np.broadcast_arrays(*np.ogrid[: len(self.faults), : len(self.weights)])
        return Weighed(
            self.raw.selected(select),
            self.weights[select(columns)[0]],
            self.faults[select(rows)[:, 0]],
            self.model,
        )

    def without(self, hidden: np.ndarray) -> Evidence:
        return replace(self, raw=self.raw.without(hidden))


@dataclass(frozen=True, eq=False)
class Appearance:
    """How the genotype that a site shows follows from parents of origin.

    `sites` is indexed by marker, with `reason`, `noise`, `source` (the marker whose parent of origin it
    follows) and `swapped` (since reading, when this was learned). `doubted` has the evidence at the
    markers with a reason, and weights that apply to their sources.
    """

    sites: pd.DataFrame
    lines: pd.Index
    doubted: Weighed
    stray: np.ndarray  # the rungs that a site shows by mistake
    threshold: float = 0  # the least probability of a call

    def of_trusted(self, origins: np.ndarray, sites: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """From sites x lines x 3 probabilities of origin, for those rows of `sites` and `lines`."""
        of_line = np.array([fault.astray for fault in LINE_FAULTS])[self.doubted.faults[rows], None]
        of_site, flat = self._noise[sites, None], origins.reshape(len(sites), -1)
        shown = (1 - of_site) * flat + of_site * np.tile(self.stray[PURE], len(rows))
        if of_line.any():
            shown *= 1 - of_line.repeat(3)
            shown += (of_line * foreign(scheme_of(self.doubted.model))[PURE]).ravel()
        return shown.reshape(origins.shape)

    def of_doubted(self, origins: np.ndarray, sites: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The same from probabilities at these sites' sources, and from their own evidence."""
        columns, weighed, signals = self._doubted_columns[sites], self.doubted, self._doubted_signals
        expected = origins @ weighed.weights[columns].astype(float)
        if (fixed := self._is_fixed[columns]).any():
            expected[fixed] += self._alien[rows, None] * (expected[fixed, :, ::-1] - expected[fixed])
        noise = np.array([fault.noise for fault in LINE_FAULTS])[weighed.faults[rows], None]
        noisy = np.flatnonzero(noise)
        expected[:, noisy] += noise[noisy] * (foreign(scheme_of(weighed.model)) - expected[:, noisy])
        return signals._replace(codes=signals.codes[columns].take(rows, axis=1)).shown(expected)

    @cached_property
    def _noise(self) -> np.ndarray:
        return self.sites["noise"].to_numpy()

    @cached_property
    def _is_fixed(self) -> np.ndarray:
        reasons = self.sites["reason"].to_numpy(object)
        return reasons[reasons != ""] == REASONS[FALSE]

    @cached_property
    def _alien(self) -> np.ndarray:
        weighed, fixed = self.doubted, self._is_fixed
        signals = discounted(self._doubted_signals.at(fixed), weighed.faults, scheme_of(weighed.model))
        return alien_shares(signals, weighed.weights[fixed].mean(axis=1), weighed.faults)

    @cached_property
    def _doubted_columns(self) -> np.ndarray:
        return np.cumsum(self.sites["reason"].to_numpy(object) != "") - 1

    @cached_property
    def _doubted_signals(self) -> Signals:
        return self.doubted.raw.signals(self.doubted.model)
