"""What is learned from all chromosomes together: the lines' faults, the generation and the smoothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..._support.cells import cells_at
from ...chain.messages import line_logliks
from ...model import Model, generation_of, is_inbred
from ...observation.evidence import HardCalls
from ...observation.line_faults import LINE_FAULTS, fault_logliks, likeliest_faults
from ..smoothing import Smoothing, best_smoothing, enough, smoothing_scores
from .part import Part, Population

# Applies a function to each item, perhaps side by side.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_PRIOR_WEIGHT = 30  # sites' worth of the starting probabilities
_MOST_CELLS = 1_500_000  # of one chromosome, for judging lines and the generation
_LATEST_GENERATION = 12
_MISCALL_RATES = (0.0, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)
_STRAY_HETEROZYGOTES = (0.1, 1 / 3, 0.65, 0.9)
_SWEEPS = 2
_CLEAR_GAIN = 6.0  # nats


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
    sites = _thinned(part.with_own_reads(part.sound_sites), len(population.faults))
    if not sites.size:
        return np.zeros((1, 1))
    if len(part.rows) == len(population.faults):
        signals = part.signals.at(sites)
    else:
        signals = part.whole.selected(lambda cells: cells_at(cells, np.arange(len(cells)), sites)).signals(
            population.model
        )
    verdicts, gaps = part.verdicts, part.gaps_between(sites)
    return fault_logliks(
        signals,
        verdicts.weights[sites],
        verdicts.swapped[sites],
        gaps,
        population.model,
    )


def _thinned(sites: np.ndarray, lines: int) -> np.ndarray:
    return sites[:: max(1, -(-len(sites) // max(_MOST_CELLS // lines, 500)))]


def with_smoothing(population: Population, parts: list[Part], each: Mapper) -> Population:
    parts = [part for part in parts if not part.has_map]
    if not parts:
        return population
    return population._replace(
        smoothing=best_smoothing(each(partial(_smoothing_scores, population), _sample(parts)))
    )


def with_heterozygotes(population: Population, parts: list[Part], given: Model, each: Mapper) -> Population:
    """Climb to the likeliest generation, and to how heterozygotes are miscalled and called by mistake."""
    if is_inbred(population.model):
        return population
    model, sample = population.model, _sample(parts)
    may_miscall = (
        isinstance(parts[0].evidence, HardCalls) and not given.het_miscall_rate and not given.hets_blanked
    )
    choices: tuple[Sequence[float], ...] = (
        range(2, _LATEST_GENERATION + 1) if given.generation is None else [given.generation],
        _MISCALL_RATES if may_miscall else [given.het_miscall_rate],
        _STRAY_HETEROZYGOTES,
    )

    def at(point: tuple[float, ...]) -> Population:
        changed = model.replace(generation=point[0], het_miscall_rate=point[1])
        return population._replace(model=changed, stray_heterozygotes=point[2])

    @cache
    def score(point: tuple[float, ...]) -> float:
        return sum(each(partial(_plain_loglik, at(point)), sample))

    best: tuple[float, ...] = (generation_of(model), model.het_miscall_rate, population.stray_heterozygotes)
    for _ in range(_SWEEPS):
        for axis, values in enumerate(choices):
            top = best
            while score(step := max(_beside(top, axis, values), key=score)) > score(top):
                top = step
            best = top if score(top) > score(best) + _CLEAR_GAIN else best
    return at(best)


def _beside(point: tuple[float, ...], axis: int, values: Sequence[float]) -> list[tuple[float, ...]]:
    at = values.index(point[axis])
    return [(*point[:axis], other, *point[axis + 1 :]) for other in values[max(at - 1, 0) : at + 2]]


def _plain_loglik(population: Population, part: Part) -> float:
    """Without each site's own bias and error rate, which have taken up whatever the model lacked."""
    sites = _thinned(part.sound_sites, len(part.rows))
    if not sites.size:
        return 0.0
    if isinstance(part.evidence, HardCalls):
        part = replace(part, signals=part.evidence.signals(population.model))
    part = replace(part, signals=part.signals.at(sites))
    weights = population.known.plain_weights(
        part.verdicts.error_rate[sites].mean(), part.verdicts.swapped[sites]
    )
    emissions, chain = part.sound_signals(population).emissions(weights), population.chain
    return float(
        line_logliks(emissions, chain.frequencies, chain.matrices(part.gaps_between(sites))[0]).sum()
    )


def _smoothing_scores(population: Population, part: Part) -> dict[Smoothing, float]:
    return smoothing_scores(population.model, part.track(population), part.gaps.sum())


def _sample(parts: list[Part]) -> list[Part]:
    """Large chromosomes of mostly sound sites."""
    return enough(
        parts, lambda part: part.signals.codes.size, lambda part: part.in_chain.sum() / (len(part.alone) + 50)
    )
