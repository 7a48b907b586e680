"""A trust at work: the evidence as it weighs it, and the forms that it takes for particular questions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._observation.evidence import evidence_of
from .._observation.site_faults import explanations, noise_for
from .._observation.weighed import Appearance, Weighed
from .._support.cells import cells_at
from ..cross import Cross, swapped_since_reading
from ..learned import NO_CALLS, is_faulty
from ..model import DEFAULT_ERROR_RATE, scheme_of
from ..trust import Trust
from .chromosome import Chromosome

_UNJUDGED_SITE = {"trusted": True, "reason": "", "swapped": False, "links_to": ""}
_UNJUDGED_LINE = {"trusted": True, "reason": "", "mixture": 0.0, "noise": 0.0, "same_as": ""}


def weighed(trust: Trust, chromosome: Chromosome) -> Chromosome:
    """For a trust of the chromosome's lines. Pseudomarkers have no evidence, so any weights will do."""
    at = trust.learned.sites.index.get_indexer(chromosome.markers)
    return replace(
        chromosome,
        evidence=Weighed(chromosome.evidence, trust.weights[at], trust.faults, trust.model),
        erratic=~trust.learned.lines["trusted"].to_numpy(),
        unlinked=bool(trust.is_unplaced[at[at >= 0]].any()),
    )


def unjudged(trust: Trust, cross: Cross) -> tuple[pd.Index, pd.Index]:
    """The lines, and the markers with any call, that the trust knows nothing of."""
    is_new = ~cross.markers.index.isin(trust.learned.sites.index)
    if is_new.any():
        is_new &= evidence_of(cross).typed()
    return cross.lines[~cross.lines.isin(trust.learned.lines.index)], cross.markers.index[is_new]


def completed(trust: Trust, cross: Cross) -> Trust:
    """For just the cross's lines and markers. Those that were never judged are taken as ordinary ones."""
    trust = trust.within(cross.lines, cross.markers)
    if len(trust.faults) < len(cross.lines):
        faults = np.zeros(len(cross.lines), int)
        faults[cross.lines.isin(trust.learned.lines.index)] = trust.faults
        lines = _with_rows(trust.learned.lines, cross.lines, _UNJUDGED_LINE)
        trust = replace(trust, learned=replace(trust.learned, lines=lines), faults=faults)
    if len(trust.weights) == len(cross.markers):
        return trust
    is_known = cross.markers.index.isin(trust.learned.sites.index)

    def spread(values: np.ndarray, other: object) -> np.ndarray:
        whole = np.empty((len(is_known), *values.shape[1:]), values.dtype)
        whole[is_known], whole[~is_known] = values, other
        return whole

    sites = _with_rows(trust.learned.sites, cross.markers.index, _UNJUDGED_SITE)
    sites.loc[~is_known & ~evidence_of(cross).typed(), ["trusted", "reason"]] = False, NO_CALLS
    return replace(
        trust,
        learned=replace(trust.learned, sites=sites.assign(**cross.markers[["chr", "cm"]])),
        weights=spread(trust.weights, _ordinary(trust)),
        error_rates=spread(trust.error_rates, trust.learned.error_rate),
        places=spread(trust.places, np.nan),
        fitted=spread(trust.fitted, np.nan),
        is_unplaced=spread(trust.is_unplaced, False),
    )


def _with_rows(table: pd.DataFrame, names: pd.Index, defaults: dict[str, object]) -> pd.DataFrame:
    filled = {name: table[name].reindex(names, fill_value=value) for name, value in defaults.items()}
    return table.reindex(names).assign(**filled)


def _plain(trust: Trust, error_rate: float) -> np.ndarray:
    return explanations(scheme_of(trust.model), trust.stray_heterozygotes).plain_weights(
        error_rate, np.zeros(1, bool)
    )


def _ordinary(trust: Trust) -> np.ndarray:
    return _plain(trust, max(trust.learned.error_rate - (trust.model.error_rate or 0), DEFAULT_ERROR_RATE))


def heard_anew(trust: Trust, sites: np.ndarray) -> Trust:
    """With the calls believed where `sites` is true, for a question about where they belong."""
    weights = np.where(sites[:, None, None], _ordinary(trust), trust.weights).astype(np.float32)
    return replace(trust, weights=weights, is_unplaced=np.zeros(len(sites), bool))


def at_error_rate(trust: Trust, error_rate: float) -> Trust:
    """With that rate, and no other fault, at the trusted sites and in the trusted lines."""
    sites, is_sound = trust.learned.sites, trust.learned.sites["trusted"].to_numpy(bool)
    rates = sites["error_rate"].mask(is_sound & sites["error_rate"].notna(), error_rate)
    return replace(
        trust,
        learned=replace(trust.learned, sites=sites.assign(error_rate=rates), error_rate=error_rate),
        weights=np.where(is_sound[:, None, None], _plain(trust, 0), trust.weights).astype(np.float32),
        error_rates=np.where(is_sound, 0, trust.error_rates),
        faults=trust.faults * ~trust.learned.lines["trusted"].to_numpy(bool),
        model=trust.model.replace(error_rate=error_rate),
    )


def after_imputation(trust: Trust, *, from_reads: bool) -> Trust:
    """For calls that are parents of origin. Those at a faulty site only repeat its neighbours'."""
    weights = np.broadcast_to(_ordinary(trust), trust.weights.shape) if from_reads else trust.weights
    weights, faulty = weights.astype(np.float32), is_faulty(trust.learned.sites)
    weights[faulty] = _ordinary(trust).mean(axis=1, keepdims=True)
    shows = np.broadcast_to(_ordinary(trust), trust.shows.shape).astype(np.float32)
    return replace(trust, weights=weights, shows=shows)


def appearance_of(trust: Trust, cross: Cross, threshold: float) -> Appearance:
    """For a trust of just the cross's lines and markers."""
    sites, stray = trust.learned.sites, explanations(scheme_of(trust.model), trust.stray_heterozygotes).stray
    faulty = is_faulty(sites)
    raw = evidence_of(cross).selected(
        lambda cells: cells_at(cells, np.arange(len(cells)), np.flatnonzero(faulty))
    )
    described = {
        "reason": sites["reason"].where(faulty, ""),
        "noise": noise_for(trust.error_rates, stray),
        "source": sites["links_to"].where(sites["links_to"] != "", sites.index),
        "swapped": swapped_since_reading(cross),
    }
    doubted = Weighed(raw, trust.shows, trust.faults, trust.model)
    return Appearance(pd.DataFrame(described), cross.lines, doubted, stray, threshold)
