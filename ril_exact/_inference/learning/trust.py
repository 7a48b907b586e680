"""From the rounds of learning to what an analysis needs: a cross on its map, and weighed evidence."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._linkage.phase import with_phase_turned
from ..._support.memory import release_freed_memory
from ..._support.messages import tell
from ..._support.parallel import run_tasks
from ...cross import Cross, chromosome_columns
from ...learned import Learned
from ...model import DEFAULT_ERROR_RATE, Model, as_markov
from ...trust import Trust
from ..chromosome import Chromosome
from ..recurrent import in_phase
from ..regularising import regularised
from ..replicates import find_replicates
from ..smoothing import Smoothing, physical_spacings
from ..track import Track
from ..weighing import weighed
from .chromosome_state import sound_lines
from .rounds import run_rounds
from .verdicts import last_word, line_verdicts, site_table

_OPENING = 0.05  # Morgans added to a map to start from, since a gap that is closed could not open
_Maps = dict[str, tuple[np.ndarray, np.ndarray]]  # gaps and spacing, by chromosome
_DECIMALS = 4  # of a cM, which a VCF's Float holds


def learn(
    cross: Cross, given: Model, start: Model, jobs: int | None, progress: bool, *, is_rough: bool = False
) -> tuple[Cross, Model, Trust]:
    """The cross with A and B put right and cM where it had none, the completed model, and the trust.

    A map that `is_rough` is the Markov model's.
    """
    cross, recoded = in_phase(cross, start)
    outcome = run_rounds(cross, given, start, jobs, progress)
    release_freed_memory()
    shared, found = outcome.shared, last_word(cross, outcome)
    lines = line_verdicts(cross, shared.faults, outcome.line_gains, shared.scheme)
    maps = {state.name: (state.gaps, state.spacing) for state in outcome.states}
    del outcome
    release_freed_memory()
    cross = with_phase_turned(cross, found.verdicts.swapped, shared.scheme)
    sites = site_table(cross, found)
    sites["swapped"] |= recoded
    rates = sites["error_rate"][sites["trusted"]].dropna()
    measured = float(rates.mean()) if len(rates) else DEFAULT_ERROR_RATE
    model = shared.model.replace(error_rate=measured if given.error_rate is None else given.error_rate)
    trust = Trust(
        learned=Learned(sites, lines, measured + (given.error_rate or 0)),
        weights=found.verdicts.weights,
        shows=found.shows,
        error_rates=found.verdicts.error_rate,
        places=sites["cm"].to_numpy(),
        fitted=np.full(len(sites), np.nan),
        is_unplaced=sites["chr"].isin(found.unplaced).to_numpy(),
        faults=shared.faults,
        model=shared.model,
        stray_heterozygotes=shared.stray_heterozygotes,
        smoothing=tuple(shared.smoothing),
    )
    cm, columns = cross.markers["cm"].to_numpy(), chromosome_columns(cross)
    lacking = {name: own for name, own in maps.items() if np.isnan(cm[columns[name]]).any()}
    cm = _positions(cross, as_markov(model) if is_rough else model, trust, lacking, True, jobs, progress)
    release_freed_memory()
    fitted = np.where(sites["chr"].isin(list(lacking)), cm, np.nan)
    trust = replace(trust, places=cm, fitted=fitted).with_columns(cm=cm)
    cross = cross.replace(markers=cross.markers.assign(cm=cm))
    is_heard = sites["trusted"].to_numpy() & ~trust.is_unplaced
    learned = model.replace(error_rate=trust.learned.error_rate)
    replicates = find_replicates(cross, learned, lines["trusted"].to_numpy(), np.flatnonzero(is_heard))
    lines.loc[replicates.index, "same_as"] = replicates["same_as"].to_numpy(object)
    return cross, model, trust


def refitted(cross: Cross, model: Model, trust: Trust, jobs: int | None, progress: bool) -> Cross:
    """On a new map, under a `trust` of just its lines and markers. The one that was judged is the start."""
    cm, maps = np.empty(len(cross.markers)), {}
    for (name, columns), spacing in zip(
        chromosome_columns(cross).items(), physical_spacings(cross), strict=True
    ):
        if trust.is_imputed and not np.isnan(trust.fitted[columns]).all():
            cm[columns] = np.cumsum([0, *_gaps_in(trust.fitted[columns])]).round(_DECIMALS)
        else:
            opening = _OPENING * spacing / max(spacing.sum(), 1e-9)
            maps[name] = _gaps_in(trust.places[columns]) / 100 + opening, spacing
    cross = cross.replace(markers=cross.markers.assign(cm=cm))
    cm = _positions(cross, model, trust, maps, False, jobs, progress)
    if not trust.is_imputed:
        trust = replace(trust, fitted=cm)
    elif maps:
        tell(
            "map-of-imputed",
            "These calls are imputed, which hides some crossovers, so their map comes out short. Fit it to "
            "the calls as they were observed.",
        )
    else:
        tell("map-kept", "These calls are imputed, so the map that was fitted to the observed ones stands.")
    return cross.replace(markers=cross.markers.assign(cm=cm), trust=trust)


def _gaps_in(cm: np.ndarray) -> np.ndarray:
    """Either way along. A marker without a position lies midway."""
    return abs(np.diff(pd.Series(cm).interpolate(limit_direction="both").fillna(0)))


def _positions(
    cross: Cross, model: Model, trust: Trust, maps: _Maps, is_settled: bool, jobs: int | None, progress: bool
) -> np.ndarray:
    """What the model makes of `maps`, which learning may have settled. Other chromosomes keep their cM."""
    cm, columns = cross.markers["cm"].to_numpy(copy=True), [chromosome_columns(cross)[name] for name in maps]
    tasks = ((weighed(trust, Chromosome.of(cross, name)), *own) for name, own in maps.items())
    task = partial(_fitted_cm, model, Smoothing(*trust.smoothing), sound_lines(trust.faults), is_settled)
    if maps:
        fitted = run_tasks(
            task, tasks, list(map(len, columns)), jobs=jobs, progress=progress, label="Fitting"
        )
        cm[np.concatenate(columns)] = np.concatenate(list(fitted))
    return cm


def _fitted_cm(
    model: Model, smoothing: Smoothing, is_sound: np.ndarray, is_settled: bool, task: Any
) -> np.ndarray:
    chromosome, gaps, spacing = task
    if chromosome.unlinked:
        return np.zeros(len(chromosome.markers))
    gaps = regularised(
        Track.of(chromosome, model, spacing, np.flatnonzero(is_sound)),
        model,
        gaps,
        smoothing,
        is_settled=is_settled,
    )
    # Nothing is known of the distance beyond the last site that counts.
    counted = np.flatnonzero(chromosome.columns >= 0)
    inside = np.arange(len(gaps))
    gaps = gaps * ((inside >= counted[0]) & (inside < counted[-1])) if counted.size else 0 * gaps
    return np.round(100 * np.cumsum([0, *gaps]), _DECIMALS)
