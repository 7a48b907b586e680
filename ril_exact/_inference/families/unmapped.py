"""Markers that a given map lacks. Many are fixed in every family, so only their base pairs can place them."""

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import BP_CHR, file_base_pairs
from ...population import Population, on_map


def with_unmapped_placed(population: Population) -> Population:
    """Each goes between its physical neighbours, or beside the nearer if the map has those apart."""
    markers, bp = population.markers.copy(), file_base_pairs(population.cross)
    homes, cm = markers.get(BP_CHR, markers["chr"]).to_numpy(object), markers["cm"].to_numpy(copy=True)
    names, is_mapped = markers["chr"].to_numpy(object, copy=True), ~np.isnan(cm)
    is_loose = ~is_mapped & ~np.isnan(bp) & np.isin(homes, homes[is_mapped & ~np.isnan(bp)])
    if not is_loose.any():
        return population
    for home in pd.unique(homes[is_loose]):
        known, loose = (
            np.flatnonzero(own & (homes == home) & ~np.isnan(bp)) for own in (is_mapped, is_loose)
        )
        known = known[np.argsort(bp[known], kind="stable")]
        ranks = np.interp(bp[loose], bp[known], np.arange(len(known)))
        left, right, nearer = (known[own(ranks).astype(int)] for own in (np.floor, np.ceil, np.rint))
        between = np.interp(ranks, np.arange(len(known)), cm[known]).round(4)
        names[loose], cm[loose] = names[nearer], np.where(names[left] == names[right], between, cm[nearer])
    tell(
        "markers-placed",
        f"Placed {counted(is_loose.sum(), 'marker')} that the map lacks by their base pairs: "
        f"{listed(markers.index[is_loose], 3)}.",
        markers=markers.index[is_loose],
    )
    order = np.lexsort((cm, pd.Index(population.chromosomes).get_indexer(names)))
    return on_map(population, markers.assign(chr=names, cm=cm).iloc[order])
