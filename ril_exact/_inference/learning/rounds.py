"""The order in which sites, lines and gaps are learned, on the quick Markov model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._observation.site_faults import STRAY_HETEROZYGOTES, explanations
from ..._support.parallel import counter, one_blas_thread, run_tasks
from ...cross import Cross, base_pairs, chromosome_columns
from ...model import Model, scheme_of
from ..chromosome import Chromosome
from ..selection import is_selected
from ..smoothing import Smoothing
from .chromosome_state import ChromosomeState, SharedParameters, improved, settled, updated
from .elsewhere import Landmarks, Sources, joined, landmarks_of, sources_of, with_homes
from .shared import with_heterozygotes, with_line_faults, with_pooled_prior, with_smoothing
from .start import first_state

_ROUNDS = (2, 3, 4)  # at most, in each stage
_MOST_CELLS, _FEWEST_LINES = 4_000_000, 200  # on one chromosome; more lines tell little more of a site


class Outcome(NamedTuple):
    shared: SharedParameters
    states: list[ChromosomeState]
    line_gains: np.ndarray
    atlas: Landmarks
    sources: list[Sources]


def run_rounds(cross: Cross, given: Model, start: Model, jobs: int | None, progress: bool) -> Outcome:
    """`start` is `given` with a first guess at the generation."""
    columns, lines = chromosome_columns(cross), len(cross.lines)
    count = min(lines, max(_FEWEST_LINES, _MOST_CELLS // max(map(len, columns.values()))))
    rows, bp = np.arange(count) * lines // count, base_pairs(cross)
    model = start.replace(error_rate=start.error_rate or 0)
    prior = explanations(scheme_of(model)).prior
    shared = SharedParameters(
        model, np.zeros(lines, int), prior, Smoothing(), STRAY_HETEROZYGOTES, is_selected(cross)
    )

    with counter(progress, "Learning", "steps") as tick, one_blas_thread():

        def run(function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
            for result in run_tasks(function, items, [1] * count, jobs=jobs, progress=False, label=""):
                tick()
                yield result

        def each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            return list(run(function, items, len(items)))

        def renew(function: Callable[[ChromosomeState], ChromosomeState]) -> None:
            """In place, so that the old states need not all outlive the new."""
            for index, state in enumerate(run(function, states, len(states))):
                states[index] = state

        chromosomes = ((Chromosome.of(cross, name), bp[at]) for name, at in columns.items())
        states: list[ChromosomeState] = list(
            run(partial(first_state, shared, rows), chromosomes, len(columns))
        )
        for stage, rounds in enumerate(_ROUNDS):
            # Until mixed lines are known, their switches would pass for misplaced blocks.
            renew(partial(settled, shared, rounds, stage > 0))
            shared = with_pooled_prior(shared, states)
            if stage == len(_ROUNDS) - 1:
                break
            # First, or lines with many miscalled heterozygotes would pass for mixed.
            before, shared = shared, with_heterozygotes(shared, states, given, each)
            if (shared.model, shared.stray_heterozygotes) != (before.model, before.stray_heterozygotes):
                renew(partial(_judged_anew, shared))
            shared, line_gains = with_line_faults(shared, states, each)
            if (shared.faults != before.faults).any():
                renew(partial(updated, shared))
            if stage:
                shared = with_smoothing(shared, states, each)
            atlas = joined(each(partial(landmarks_of, shared), states))
            renew(partial(with_homes, shared, atlas))
        atlas = joined(each(partial(landmarks_of, shared), states))
        return Outcome(shared, states, line_gains, atlas, each(partial(sources_of, shared, atlas), states))


def _judged_anew(shared: SharedParameters, state: ChromosomeState) -> ChromosomeState:
    return improved(shared, updated(shared, state), refits=False, seeks_blocks=False)
