"""From the rounds of learning to what an analysis needs: a cross on its map, and weighed evidence."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._support.memory import release_freed_memory
from ..._support.parallel import run_tasks
from ...chain.messages import padded
from ...cross import Cross, cells_at, chromosome_columns, swapped_since_reading, with_parents_swapped
from ...learned import Learned
from ...model import DEFAULT_ERROR_RATE, Model
from ...observation.evidence import evidence_of
from ...observation.trust import Appearance, Weighed
from ..chromosome import Chromosome
from ..smoothing import Smoothing, Track, steered_gaps
from .findings import Findings, findings_of, line_table, site_table
from .part import Population
from .rounds import run_rounds

_EXACT_STEPS = 3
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

    @property
    def sound_rows(self) -> np.ndarray:
        """The trusted lines, or all if none is."""
        trusted = self.learned.lines["trusted"].to_numpy()
        return np.flatnonzero(trusted | ~trusted.any())

    def of_lines(self, rows: np.ndarray) -> Trust:
        learned = replace(self.learned, lines=self.learned.lines.iloc[rows])
        return replace(self, learned=learned, faults=self.faults[rows])

    def of_markers(self, markers: pd.DataFrame) -> Trust:
        """For some of the markers, on a map on which each has been given its place."""
        at = self.learned.sites.index.get_indexer(markers.index)
        sites = self.learned.sites.iloc[at].assign(links_to="", **markers[["chr", "cm", "swapped"]])
        return replace(
            self, learned=replace(self.learned, sites=sites), weights=self.weights[at], unplaced=[]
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
    release_freed_memory()
    population, found, lines = outcome.population, findings_of(cross, outcome), line_table(cross, outcome)
    maps = {part.name: (part.gaps, part.spacing) for part in outcome.parts}
    del outcome
    release_freed_memory()
    cross = with_parents_swapped(cross, found.verdicts.swapped)
    sites = site_table(cross, found)
    rates = sites["error_rate"][sites["trusted"]].dropna()
    measured = float(rates.mean()) if len(rates) else DEFAULT_ERROR_RATE
    model = population.model.replace(error_rate=measured if given.error_rate is None else given.error_rate)
    trust = Trust(
        Learned(sites, lines, measured + (given.error_rate or 0)),
        found.verdicts.weights,
        population.faults,
        population.model,
        found.unplaced,
        _appearance(cross, population, found, sites),
    )
    sites["cm"] = _positions(cross, model, trust, population, maps, jobs, progress)
    release_freed_memory()
    return cross.replace(markers=cross.markers.assign(cm=sites["cm"])), model, trust


def _appearance(cross: Cross, population: Population, found: Findings, sites: pd.DataFrame) -> Appearance:
    doubted, stray = np.flatnonzero(~sites["trusted"]), population.known.stray
    raw = evidence_of(cross).selected(lambda cells: cells_at(cells, np.arange(len(cells)), doubted))
    described = {
        "reason": sites["reason"],
        "noise": found.verdicts.error_rate / (1 - stray[0]),
        "source": sites["links_to"].where(found.homes >= 0, sites.index),
        "swapped": swapped_since_reading(cross),
    }
    weighed = Weighed(raw, found.shows, population.faults, population.model)
    return Appearance(pd.DataFrame(described), cross.lines, weighed, stray)


def _positions(
    cross: Cross,
    model: Model,
    trust: Trust,
    population: Population,
    maps: dict[str, tuple[np.ndarray, np.ndarray]],
    jobs: int | None,
    progress: bool,
) -> np.ndarray:
    """The cross's own cM, and elsewhere what the model makes of the gaps and spacing in `maps`."""
    cm, columns = cross.markers["cm"].to_numpy(copy=True), chromosome_columns(cross)
    names = [name for name in maps if np.isnan(cm[columns[name]]).any()]
    tasks = ((trust.weighed(Chromosome.of(cross, name)), *maps[name]) for name in names)
    task = partial(_fitted_cm, model, population.smoothing, np.flatnonzero(population.sound_lines))
    if names:
        sizes = [len(columns[name]) for name in names]
        fitted = run_tasks(task, tasks, sizes, jobs=jobs, progress=progress, label="Fitting")
        cm[np.concatenate([columns[name] for name in names])] = np.concatenate(list(fitted))
    return cm


def _fitted_cm(
    model: Model, smoothing: Smoothing, rows: np.ndarray, task: tuple[Chromosome, np.ndarray, np.ndarray]
) -> np.ndarray:
    chromosome, gaps, spacing = task
    if chromosome.unlinked:
        return np.zeros(len(chromosome.markers))
    evidence = chromosome.evidence
    assert isinstance(evidence, Weighed)
    signals = evidence.signals(model)
    emissions = signals._replace(codes=signals.codes.take(rows, axis=1)).emissions_in_segments(
        evidence.weights
    )
    track = Track(emissions, padded(np.ones(len(rows))), spacing, chromosome.columns >= 0)
    gaps = steered_gaps(track, model, gaps, smoothing, _EXACT_STEPS)
    # Nothing is known of the distance beyond the last site that counts.
    counted = np.flatnonzero(chromosome.columns >= 0)
    inside = np.arange(len(gaps))
    gaps = gaps * ((inside >= counted[0]) & (inside < counted[-1])) if counted.size else 0 * gaps
    return np.round(100 * np.cumsum([0, *gaps]), _DECIMALS)
