"""Evidence as weighed by what was learned of each site and each line."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..chain.kernels import Observations
from ..model import Model, generation_of
from .evidence import Evidence, Selector
from .line_faults import LINE_FAULTS, discounted, foreign
from .signals import PURE, Signals

APPEARANCE_KEY = "appearance"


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
        return self.raw.typed() & (self.weights[:, 0] != self.weights[:, 2]).any(axis=1)

    def signals(self, model: Model) -> Signals:
        return discounted(self.raw.signals(self.model), self.faults, generation_of(self.model))

    def observations(self, model: Model) -> Observations:
        signals, weights = self.signals(model), self.weights.astype(float)
        sites, lines = signals.codes.shape
        if len(signals.table) < lines:  # a row for each site and code is smaller than one for each cell
            table, within = signals.table @ weights.transpose(0, 2, 1), signals.codes.T
        else:
            table, within = (
                signals.emissions(weights).transpose(0, 2, 1),
                np.arange(lines, dtype=np.uint32)[:, None],
            )
        codes = np.add(within, np.arange(sites, dtype=np.uint32) * np.uint32(table.shape[1]), order="C")
        return Observations(codes, np.ascontiguousarray(table.reshape(-1, 3)))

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

    def of_trusted(self, origins: np.ndarray, markers: pd.Index, rows: np.ndarray) -> np.ndarray:
        """From sites x lines x 3 probabilities of origin, for the lines in `rows`."""
        of_line = np.array([fault.astray for fault in LINE_FAULTS])[self.doubted.faults[rows], None]
        of_site = self.sites.loc[markers, "noise"].to_numpy()[:, None, None]
        shown = (1 - of_site) * origins + of_site * self.stray[PURE]
        return (1 - of_line) * shown + of_line * foreign(generation_of(self.doubted.model))[PURE]

    def of_doubted(self, origins: np.ndarray, markers: pd.Index, rows: np.ndarray) -> np.ndarray:
        """The same from probabilities at these markers' sources, and from their own evidence."""
        columns = self.sites.index[self.sites["reason"] != ""].get_indexer(markers)
        weighed = self.doubted
        raw = weighed.raw.selected(lambda cells: cells[np.ix_(rows, columns)])
        noise = np.array([fault.noise for fault in LINE_FAULTS])[weighed.faults[rows], None]
        return raw.signals(weighed.model).shown(
            (1 - noise) * (origins @ weighed.weights[columns]) + noise * foreign(generation_of(weighed.model))
        )
