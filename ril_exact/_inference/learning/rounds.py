"""The order in which sites, lines and gaps are learned, on the quick Markov model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._support.parallel import counter, one_blas_thread, run_tasks
from ...cross import Cross, base_pairs, chromosome_columns
from ...model import Model, is_inbred
from ...observation.site_faults import explanations
from ..chromosome import Chromosome
from ..smoothing import Smoothing
from .elsewhere import Landmarks, Sources, joined, landmarks_of, sources_of, with_homes
from .part import Part, Population, improved, settled, updated
from .population import with_heterozygotes, with_line_faults, with_pooled_prior, with_smoothing
from .start import first_part

_ROUNDS = (2, 3, 4)  # at most, in each stage
_MOST_CELLS, _FEWEST_LINES = 4_000_000, 200  # on one chromosome; more lines tell little more of a site


class Outcome(NamedTuple):
    population: Population
    parts: list[Part]
    line_gains: np.ndarray
    atlas: Landmarks
    sources: list[Sources]


def run_rounds(cross: Cross, given: Model, start: Model, jobs: int | None, progress: bool) -> Outcome:
    """`start` is `given` with a first guess at the generation."""
    columns, lines = chromosome_columns(cross), len(cross.lines)
    count = min(lines, max(_FEWEST_LINES, _MOST_CELLS // max(map(len, columns.values()))))
    rows, bp = np.arange(count) * lines // count, base_pairs(cross)
    model = start.replace(error_rate=start.error_rate or 0)
    stray = 0 if is_inbred(model) else 1 / 3
    population = Population(model, np.zeros(lines, int), explanations(stray).prior, Smoothing(), stray)

    with counter(progress, "Learning", "steps") as tick, one_blas_thread():

        def run(function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
            for result in run_tasks(function, items, [1] * count, jobs=jobs, progress=False, label=""):
                tick()
                yield result

        def each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            return list(run(function, items, len(items)))

        def renew(function: Callable[[Part], Part]) -> None:
            """In place, so that the old parts need not all outlive the new."""
            for index, part in enumerate(run(function, parts, len(parts))):
                parts[index] = part

        chromosomes = ((Chromosome.of(cross, name), bp[at]) for name, at in columns.items())
        parts: list[Part] = list(run(partial(first_part, population, rows), chromosomes, len(columns)))
        for stage, rounds in enumerate(_ROUNDS):
            # Until mixed lines are known, their switches would pass for detours.
            renew(partial(settled, population, rounds, stage > 0))
            population = with_pooled_prior(population, parts)
            if stage == len(_ROUNDS) - 1:
                break
            # First, or lines with many miscalled heterozygotes would pass for mixed.
            before, population = population, with_heterozygotes(population, parts, given, each)
            if (population.model, population.stray_heterozygotes) != (
                before.model,
                before.stray_heterozygotes,
            ):
                renew(partial(_judged_anew, population))
            population, line_gains = with_line_faults(population, parts, each)
            if (population.faults != before.faults).any():
                renew(partial(updated, population))
            if stage:
                population = with_smoothing(population, parts, each)
            atlas = joined(each(partial(landmarks_of, population), parts))
            renew(partial(with_homes, population, atlas))
        atlas = joined(each(partial(landmarks_of, population), parts))
        return Outcome(
            population, parts, line_gains, atlas, each(partial(sources_of, population, atlas), parts)
        )


def _judged_anew(population: Population, part: Part) -> Part:
    return improved(population, updated(population, part), refits=False, seeks_blocks=False)
