"""What is learned from all chromosomes together: the lines' faults, the generation and the smoothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model import Model, generation_of, is_inbred
from ...observation.evidence import HardCalls
from ...observation.line_faults import LINE_FAULTS, fault_logliks, likeliest_faults
from ...observation.site_faults import SOUND
from ..smoothing import best_smoothing, enough, smoothing_scores
from .part import Part, Population

# Applies a function to each item, perhaps side by side.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_PRIOR_WEIGHT = 30  # sites' worth of the starting probabilities
_MOST_CELLS = 1_500_000  # of one chromosome, for judging lines
_LATEST_GENERATION = 12
_MISCALL_RATES = (0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)
_CLEAR_GAIN = 3.0  # nats


def with_pooled_prior(population: Population, parts: list[Part]) -> Population:
    counts = sum(part.counts for part in parts) + _PRIOR_WEIGHT * population.known.prior
    return population._replace(prior=counts / counts.sum())


def with_line_faults(
    population: Population, parts: list[Part], each: Mapper
) -> tuple[Population, np.ndarray]:
    """Also gives each line's evidence against being sound, in nats."""
    logliks = np.zeros((len(LINE_FAULTS), len(population.faults))) + sum(
        each(partial(_line_scores, population), parts)
    )
    return population._replace(faults=likeliest_faults(logliks)), logliks[1:].max(axis=0) - logliks[0]


def _line_scores(population: Population, part: Part) -> np.ndarray:
    """Faults x lines, for all lines."""
    sites = np.flatnonzero(part.in_chain & (part.verdicts.kind == SOUND))
    sites = sites[:: max(1, -(-len(sites) // max(_MOST_CELLS // len(population.faults), 500)))]
    if not sites.size:
        return np.zeros((1, 1))
    if len(part.rows) == len(population.faults):
        signals = part.signals.at(sites)
    else:
        signals = part.whole.selected(lambda cells: cells.take(sites, axis=1)).signals(population.model)
    verdicts, gaps = part.verdicts, np.diff(np.cumsum([0, *part.gaps])[sites])
    return fault_logliks(
        signals,
        verdicts.weights[sites],
        verdicts.swapped[sites],
        gaps,
        generation_of(population.model),
        population.known.stray,
    )


def with_smoothing(population: Population, parts: list[Part], each: Mapper) -> Population:
    parts = [part for part in parts if not part.has_map]
    if not parts:
        return population
    return population._replace(
        smoothing=best_smoothing(each(partial(_smoothing_scores, population), _sample(parts)))
    )


def with_heterozygotes(population: Population, parts: list[Part], given: Model, each: Mapper) -> Population:
    """The likeliest generation and, for hard calls, rate of heterozygotes miscalled, unless they were given."""
    if is_inbred(population.model):
        return population
    sample, scores = _sample(parts), dict[Model, float]()
    choices: dict[str, Sequence[float]] = {}
    if isinstance(parts[0].evidence, HardCalls) and not given.het_miscall_rate and not given.hets_blanked:
        choices["het_miscall_rate"] = _MISCALL_RATES
    if given.generation is None:
        choices["generation"] = range(2, _LATEST_GENERATION + 1)

    def score(model: Model) -> float:
        if model not in scores:
            scores[model] = sum(each(partial(_loglik, population._replace(model=model)), sample))
        return scores[model]

    best = population.model
    while (step := max(_beside(best, choices), key=score, default=None)) and score(step) > score(
        best
    ) + _CLEAR_GAIN:
        best = step
    return population._replace(model=best)


def _beside(model: Model, choices: dict[str, Sequence[float]]) -> Iterable[Model]:
    for name, values in choices.items():
        at = values.index(getattr(model, name))
        for other in values[max(at - 1, 0) : at + 2]:
            if other != values[at]:
                yield model.replace(**{name: other})


def _loglik(population: Population, part: Part) -> float:
    if isinstance(part.evidence, HardCalls):
        part = replace(part, signals=part.evidence.signals(population.model))
    track = part.track(population)
    track.emissions[~part.in_chain] = 1
    return float(track.loglik(population.chain, part.gaps) @ track.weights)


def _smoothing_scores(population: Population, part: Part) -> Any:
    return smoothing_scores(generation_of(population.model), part.track(population), part.gaps.sum())


def _sample(parts: list[Part]) -> list[Part]:
    """Large chromosomes of mostly sound sites."""
    return enough(
        parts, lambda part: part.signals.codes.size, lambda part: part.in_chain.sum() / (len(part.alone) + 50)
    )
