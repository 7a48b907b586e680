"""A chromosome of all families as the exact chain takes it: each line's evidence by parent of origin."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._hmm.observations import Observations
from ..._observation import signals
from ..._observation.evidence import Evidence
from ..._observation.signals import Signals
from ...calls import from_likelihoods
from ...model import Model
from ...soft_calls import Selector
from ..chromosome import Chromosome
from .rounds import soundness
from .site_kernel import Judged
from .state import ChromosomeFit, Hearing, Parameters

_FLAT, _CLEAR = 0.9995, 0.1  # the least of a cell's likelihoods over its greatest


@dataclass(frozen=True, eq=False)
class Inherited(Evidence):
    """It holds every error and every doubt about the parents, so the model of an analysis adds none."""

    codes: np.ndarray
    table: np.ndarray

    def typed(self) -> np.ndarray:
        return self.codes.max(axis=0, initial=0) > 0

    def observations(self, model: Model) -> Observations:
        return Observations(np.ascontiguousarray(self.codes), self.table)

    def signals(self, model: Model) -> Signals:
        return signals.of_genotypes(self.codes, self.table)

    def selected(self, select: Selector) -> Evidence:
        return replace(self, codes=select(self.codes))

    def without(self, hidden: np.ndarray) -> Evidence:
        return replace(self, codes=self.codes * ~hidden)


def segregates(found: Judged) -> np.ndarray:
    """Sites x families: the chance that the site is sound and the parents gave different alleles."""
    return soundness(found)[:, None] * (1 - found.pairs[..., 0] - found.pairs[..., 4] - found.pairs[..., 9])


def inherited(
    shared: Parameters, fit: ChromosomeFit, lines: pd.Index, cm: pd.Series, found: Judged | None = None
) -> Chromosome:
    """At the markers and pseudomarkers that index `cm`. Its calls are the parents of origin that are clear.

    A site that is fixed in a family adds nothing to the likelihood there, as if it were left out.
    """
    pedigree = shared.pedigree
    codes, table = np.zeros((len(lines), len(cm)), np.uint32), np.ones((1, 3))
    if len(fit.heard):
        found = found or Hearing(shared, fit).as_fitted(fit)
        columns, (aa, ab, bb) = cm.index.get_indexer(fit.markers[fit.heard]), found.lines.swapaxes(0, 1)
        top = np.maximum(np.maximum(aa, ab), bb)
        sites, places = np.nonzero(
            (np.minimum(np.minimum(aa, ab), bb) < _FLAT * top) & (columns >= 0)[:, None]
        )
        rows = pedigree.order[places]
        scales = np.where(segregates(found)[sites, pedigree.family_of[rows]] > 0.5, 1, top[sites, places])
        table = np.vstack([table, found.lines[sites, :, places] / scales[:, None]])
        codes[rows, columns[sites]] = np.arange(1, len(table))
    calls = from_likelihoods(table) * (table.min(axis=1) < _CLEAR * table.max(axis=1))
    return Chromosome(
        fit.name,
        calls.take(codes),
        lines,
        cm.index,
        cm.to_numpy(),
        Inherited(codes, table),
        erratic=pedigree.noise > 0.05,
        schemes=pedigree.line_schemes,
    )
