"""What is learned from all chromosomes together: the lines' faults, the generation and the smoothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..._hmm.markov.chain import markov_chain_of
from ..._hmm.markov.passes import Passes
from ..._observation.evidence import HardCalls
from ..._observation.line_faults import LINE_FAULTS, fault_logliks, likeliest_faults
from ..._support.cells import cells_at
from ...model import Model
from ..regularising import best_smoothing, enough, smoothing_scores
from ..smoothing import Smoothing
from .chromosome_state import ChromosomeState, SharedParameters

# Applies a function to each item, perhaps side by side.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_PRIOR_WEIGHT = 30  # sites' worth of the starting probabilities
_MOST_CELLS = 1_500_000  # of one chromosome, for judging lines and the generation
_LATEST_GENERATION = 12
MISCALL_RATES = (0.0, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)
_STRAY_HETEROZYGOTES = (0.1, 1 / 3, 0.65, 0.9)
_SWEEPS = 2
_CLEAR_GAIN = 6.0  # nats


def with_pooled_prior(shared: SharedParameters, states: list[ChromosomeState]) -> SharedParameters:
    counts = sum(state.counts for state in states) + _PRIOR_WEIGHT * shared.known.prior
    return shared._replace(prior=counts / counts.sum())


def with_line_faults(
    shared: SharedParameters, states: list[ChromosomeState], each: Mapper
) -> tuple[SharedParameters, np.ndarray]:
    """Also gives each line's evidence against being sound, in nats."""
    logliks = np.zeros((len(LINE_FAULTS), len(shared.faults))) + sum(
        each(partial(_line_scores, shared), states)
    )
    return shared._replace(faults=likeliest_faults(logliks)), logliks[1:].max(axis=0) - logliks[0]


def _line_scores(shared: SharedParameters, state: ChromosomeState) -> np.ndarray:
    """Faults x lines, for all lines."""
    sites = _thinned(state.with_own_reads(state.sound_sites), len(shared.faults))
    if not sites.size:
        return np.zeros((1, 1))
    if len(state.rows) == len(shared.faults):
        signals = state.signals.at(sites)
    else:
        signals = state.whole.selected(lambda cells: cells_at(cells, np.arange(len(cells)), sites)).signals(
            shared.model
        )
    verdicts, gaps = state.verdicts, state.gaps_between(sites)
    return fault_logliks(signals, verdicts.weights[sites], verdicts.swapped[sites], gaps, shared.model)


def _thinned(sites: np.ndarray, lines: int) -> np.ndarray:
    return sites[:: max(1, -(-len(sites) // max(_MOST_CELLS // lines, 500)))]


def with_smoothing(shared: SharedParameters, states: list[ChromosomeState], each: Mapper) -> SharedParameters:
    states = [state for state in states if not state.has_map]
    if not states:
        return shared
    return shared._replace(
        smoothing=best_smoothing(each(partial(_smoothing_scores, shared), _sample(states)))
    )


def with_heterozygotes(
    shared: SharedParameters, states: list[ChromosomeState], given: Model, each: Mapper
) -> SharedParameters:
    """Climb to the likeliest generation, and to how heterozygotes are miscalled and called by mistake."""
    if shared.scheme.has_two_genotypes:
        return shared
    model, sample = shared.model, _sample(states)
    may_miscall = (
        isinstance(states[0].evidence, HardCalls) and not given.het_miscall_rate and not given.hets_blanked
    )
    choices: tuple[Sequence[float], ...] = (
        range(2, _LATEST_GENERATION + 1) if given.generation is None else [given.generation],
        MISCALL_RATES if may_miscall else [given.het_miscall_rate],
        _STRAY_HETEROZYGOTES,
    )

    def at(point: tuple[float, ...]) -> SharedParameters:
        changed = model.replace(generation=point[0], het_miscall_rate=point[1])
        return shared._replace(model=changed, stray_heterozygotes=point[2])

    start = shared.scheme.generation, model.het_miscall_rate, shared.stray_heterozygotes
    return at(climbed(start, choices, lambda point: sum(each(partial(_plain_loglik, at(point)), sample))))


def climbed(
    start: tuple[float, ...], choices: Sequence[Sequence[float]], loglik: Callable[[tuple[float, ...]], float]
) -> tuple[float, ...]:
    """Along one axis at a time, and only for a clear gain."""
    best, score = start, cache(loglik)
    for _ in range(_SWEEPS):
        for axis, values in enumerate(choices):
            top = best
            while score(step := max(_beside(top, axis, values), key=score)) > score(top):
                top = step
            best = top if score(top) > score(best) + _CLEAR_GAIN else best
    return best


def _beside(point: tuple[float, ...], axis: int, values: Sequence[float]) -> list[tuple[float, ...]]:
    at = values.index(point[axis])
    return [(*point[:axis], other, *point[axis + 1 :]) for other in values[max(at - 1, 0) : at + 2]]


def _plain_loglik(shared: SharedParameters, state: ChromosomeState) -> float:
    """Without each site's own bias and error rate, which have taken up whatever the model lacked."""
    sites = _thinned(state.sound_sites, len(state.rows))
    if not sites.size:
        return 0.0
    if isinstance(state.evidence, HardCalls):
        state = replace(state, signals=state.evidence.signals(shared.model))
    state = replace(state, signals=state.signals.at(sites))
    weights = shared.known.plain_weights(
        state.verdicts.error_rate[sites].mean(), state.verdicts.swapped[sites]
    )
    emissions = state.sound_signals(shared).emissions(weights)
    return float(Passes(emissions, markov_chain_of(shared.model), state.gaps_between(sites)).logliks().sum())


def _smoothing_scores(shared: SharedParameters, state: ChromosomeState) -> dict[Smoothing, float]:
    return smoothing_scores(state.track(shared), state.gaps.sum())


def _sample(states: list[ChromosomeState]) -> list[ChromosomeState]:
    """Large chromosomes of mostly sound sites."""
    return enough(
        states,
        lambda state: state.signals.codes.size,
        lambda state: state.in_chain.sum() / (len(state.alone) + 50),
    )
