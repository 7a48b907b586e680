"""One map for several families.

Their pooled parents of origin give the groups and a first order, and their joint likelihood the final order
and the distances.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._inference.chromosome import Chromosome
from ..._inference.designs import under_scheme
from ..._inference.families.fit import fit_population
from ..._inference.families.pooled import pooled
from ..._inference.families.prepared import PreparedFamilies, as_fitted
from ..._support.messages import withheld
from ...errors import InputError
from ...model import Model, is_stated
from ...population import Population, on_map
from ..ordering import is_informative, ordered
from .draft import MapDraft


@dataclass(frozen=True, eq=False, kw_only=True)
class _OnTrial(PreparedFamilies):
    def chromosome(self, name: str, columns: np.ndarray | None = None) -> Chromosome:
        return self.sound_chromosome(name)


def pooled_draft(
    population: Population,
    model: Model,
    anchor: bool,
    screen: bool,
    seed: int,
    jobs: int | None,
    progress: bool,
) -> MapDraft:
    """Without the markers that segregate in no family."""
    cross, schemes = pooled(population, model, is_ordered=anchor), population.families["scheme"].unique()
    if not (segregates := is_informative(cross.calls)).any():
        raise InputError(
            "At no marker can the alleles be traced to the parents. Give the parents' genotypes among the "
            "samples, or the markers' places with anchor (--anchor)."
        )
    # Where the families' schemes differ, none is that of their pool.
    design = schemes[0] if len(schemes) == 1 and schemes[0] and not is_stated(model) else model.design
    with withheld():
        cross, model = under_scheme(cross, model.replace(design=design, recurrent=None))
    draft = MapDraft(cross, model, screen, seed, jobs, progress)
    draft.set_aside("marker", pd.Series("not segregating: in no family", cross.markers.index[~segregates]))
    return draft


def joint_map(population: Population, model: Model, draft: MapDraft, *, reorders: bool) -> PreparedFamilies:
    """From the draft's order, with every line."""
    ready = _learned(population, model, draft.cross.markers, draft)
    if not reorders:
        return ready
    with withheld("markov-stand-in", "fit-unsettled"):
        found = ordered(_OnTrial(**vars(ready)), draft.seed, refines=True)
    return _learned(population, model, found.markers, draft)


def _learned(
    population: Population, model: Model, markers: pd.DataFrame, draft: MapDraft
) -> PreparedFamilies:
    """The markers' cM only space them."""
    spaced = on_map(population, markers[["chr"]].assign(cm=np.nan, bp=1e6 * markers["cm"]))
    fit = fit_population(spaced, model, False, draft.jobs, draft.progress)
    return as_fitted(on_map(population, markers), fit, draft.jobs, draft.progress)
