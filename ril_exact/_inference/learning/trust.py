"""From the rounds of learning to what an analysis needs: a cross on its map, and weighed evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._support.parallel import run_tasks
from ...calls import MISSING, count_calls
from ...cross import Cross, chromosome_columns, swapped_since_reading, with_parents_swapped
from ...learned import Learned
from ...model import Model
from ...observation.evidence import evidence_of
from ...observation.line_faults import LINE_FAULTS
from ...observation.site_faults import MISPLACED, NOISY, PARALOGUE, REASONS, SOUND, UNLINKED
from ...observation.trust import Appearance, Weighed
from ..chromosome import Chromosome
from ..gaps import LN10
from ..smoothing import Smoothing, predictive_gaps
from .part import Verdicts
from .rounds import Outcome, run_rounds

_EXACT_STEPS = 3
_BLANK = 0.05  # of the median number of calls
_DECIMALS = 4  # of a cM, which a VCF's Float holds


@dataclass(frozen=True, eq=False)
class Trust:
    """`weights` are markers x genotypes x rungs. Chromosomes that are `unplaced` are mere lists of sites."""

    learned: Learned
    weights: np.ndarray
    faults: np.ndarray
    model: Model
    unplaced: list[str]
    appearance: Appearance

    def weighed(self, chromosome: Chromosome) -> Chromosome:
        """Pseudomarkers have no evidence, so any weights will do for them."""
        weights = self.weights[self.learned.sites.index.get_indexer(chromosome.markers)]
        return replace(
            chromosome,
            evidence=Weighed(chromosome.evidence, weights, self.faults, self.model),
            erratic=~self.learned.lines["trusted"].to_numpy(),
            unlinked=chromosome.name in self.unplaced,
        )

    def fill_unplaced(self, values: np.ndarray, names: pd.Index) -> None:
        """Along the first axis, give each unplaced site the values of the marker that it links to."""
        sites = self.learned.sites
        homes = sites["links_to"][sites["chr"].isin(self.unplaced) & (sites["links_to"] != "")]
        values[names.get_indexer(homes.index)] = values[names.get_indexer(homes)]


def learn(
    cross: Cross, given: Model, start: Model, jobs: int | None, progress: bool
) -> tuple[Cross, Model, Trust]:
    """The cross with A and B put right and cM where it had none, the completed model, and the trust."""
    outcome = run_rounds(cross, given, start, jobs, progress)
    population, columns = outcome.population, chromosome_columns(cross)
    order = np.argsort(np.concatenate(list(columns.values())))
    verdicts = Verdicts(*_in_order([part.verdicts for part in outcome.parts], order))
    landmark, shows = _in_order(outcome.sources, order)
    homes = np.array(
        [*(columns[name][site] for name, site in zip(outcome.atlas.chr, outcome.atlas.site, strict=True)), -1]
    )[landmark]
    kind = np.where(homes >= 0, MISPLACED, verdicts.kind)
    swapped = verdicts.swapped & (kind <= NOISY)
    weights, shows = (
        np.where(swapped[:, None, None], values[..., ::-1], values) for values in (verdicts.weights, shows)
    )
    unplaced = [
        part.name
        for part in outcome.parts
        if not part.has_map and _is_a_list(kind[columns[part.name]], homes[columns[part.name]])
    ]
    homeless = (
        cross.markers["chr"].isin(unplaced).to_numpy() & (homes < 0) & np.isin(kind, (UNLINKED, MISPLACED))
    )
    weights[homeless] = population.known.plain_weights(0.01, swapped[homeless])
    weights[kind == PARALOGUE] = shows[kind == PARALOGUE]  # once the map is settled, they are worth hearing

    cross = with_parents_swapped(cross, swapped)
    sites = _site_table(cross, verdicts, kind, swapped, homes)
    lines = _line_table(cross, outcome)
    is_measured = (kind == SOUND) & cross.calls.any(axis=0)
    measured = float(verdicts.error_rate[is_measured].mean()) if is_measured.any() else 1e-4
    model = population.model.replace(error_rate=measured if given.error_rate is None else given.error_rate)
    doubted = np.flatnonzero(kind != SOUND)
    raw = evidence_of(cross).selected(lambda cells: cells.take(doubted, axis=1))
    described = {
        "reason": sites["reason"],
        "noise": verdicts.error_rate / (1 - population.known.stray[0]),
        "source": sites["links_to"].where(homes >= 0, sites.index),
        "swapped": swapped_since_reading(cross),
    }
    appearance = Appearance(
        pd.DataFrame(described),
        cross.lines,
        Weighed(raw, shows[doubted], population.faults, population.model),
        population.known.stray,
    )
    learned = Learned(sites, lines, measured + (given.error_rate or 0))
    trust = Trust(
        learned,
        weights.astype(np.float32),
        population.faults,
        population.model,
        unplaced,
        appearance,
    )
    sites["cm"] = _positions(cross, model, trust, outcome, jobs, progress)
    return cross.replace(markers=cross.markers.assign(cm=sites["cm"])), model, trust


def _in_order(parts: Sequence[tuple[np.ndarray, ...]], order: np.ndarray) -> list[np.ndarray]:
    """Each field of the chromosomes' results, in the cross's order."""
    return [np.concatenate(field)[order] for field in zip(*parts, strict=True)]


def _is_a_list(kind: np.ndarray, homes: np.ndarray) -> bool:
    """Most sites of a chromosome such as "un" belong to other places."""
    return bool((homes >= 0).sum() > (kind <= NOISY).sum())


def _site_table(
    cross: Cross, verdicts: Verdicts, kind: np.ndarray, swapped: np.ndarray, homes: np.ndarray
) -> pd.DataFrame:
    in_chain = (kind <= NOISY) & cross.calls.any(axis=0)
    return cross.markers[["chr", "cm"]].assign(
        trusted=kind == SOUND,
        reason=np.array(REASONS)[kind],
        swapped=swapped,
        error_rate=np.where(in_chain, verdicts.error_rate, np.nan),
        balance=np.where(in_chain, np.where(swapped, 1 - verdicts.balance, verdicts.balance), np.nan),
        lod=verdicts.gain / LN10,
        links_to=np.where(homes >= 0, cross.markers.index[homes], ""),
    )


def _line_table(cross: Cross, outcome: Outcome) -> pd.DataFrame:
    faults = [LINE_FAULTS[number] for number in outcome.population.faults]
    typed = 1 - count_calls(cross.calls)[:, MISSING] / len(cross.markers)
    if cross.likelihoods is not None:  # GT may be masked
        typed = np.array([(row[:, 0] != row[:, 1]).mean() for row in cross.likelihoods])
    reasons = np.where(typed < _BLANK * np.median(typed), "blank", [fault.reason for fault in faults])
    table = {
        "trusted": reasons == "",
        "reason": reasons,
        "typed": typed,
        "mixture": [fault.mixture for fault in faults],
        "noise": [float(fault.noise) for fault in faults],
        "lod": outcome.line_gains / LN10,
    }
    return pd.DataFrame(table, cross.lines)


def _positions(
    cross: Cross, model: Model, trust: Trust, outcome: Outcome, jobs: int | None, progress: bool
) -> np.ndarray:
    """The cross's own cM, and where it has none those that the model in use gives."""
    cm, columns = cross.markers["cm"].to_numpy(copy=True), chromosome_columns(cross)
    parts = [part for part in outcome.parts if np.isnan(cm[columns[part.name]]).any()]
    rows = np.flatnonzero(outcome.population.sound_lines)
    tasks = ((trust.weighed(Chromosome.of(cross, part.name)), part.gaps, part.spacing) for part in parts)
    task = partial(_fitted_cm, model, outcome.population.smoothing, rows)
    sizes = [len(part.alone) for part in parts]
    for part, fitted in zip(
        parts,
        run_tasks(task, tasks, sizes, jobs=jobs, progress=progress, label="Fitting") if parts else (),
        strict=True,
    ):
        cm[columns[part.name]] = fitted
    return cm


def _fitted_cm(
    model: Model, smoothing: Smoothing, rows: np.ndarray, task: tuple[Chromosome, np.ndarray, np.ndarray]
) -> np.ndarray:
    chromosome, gaps, spacing = task
    if chromosome.unlinked:
        return np.zeros(len(chromosome.markers))
    gaps = predictive_gaps(chromosome.of_lines(rows), model, gaps, spacing, smoothing, _EXACT_STEPS)
    # Nothing is known of the distance beyond the last site that counts.
    counted = np.flatnonzero(chromosome.columns >= 0)
    inside = np.arange(len(gaps))
    gaps = gaps * ((inside >= counted[0]) & (inside < counted[-1])) if counted.size else 0 * gaps
    return np.round(100 * np.cumsum([0, *gaps]), _DECIMALS)
