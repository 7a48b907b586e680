"""The order in which the parents, the sites, the lines, the schemes and the map are learned."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from ..._genetics.scheme import Scheme
from ..._observation.evidence import HardCalls
from ..._support.parallel import counter, one_blas_thread, run_tasks
from ...model import scheme_of
from ..learning.shared import MISCALL_RATES, Mapper, climbed
from ..regularising import best_smoothing, enough, smoothing_scores
from ..smoothing import Smoothing
from .parentage import (
    Explanation,
    Thinned,
    contradictions,
    explanation_logliks,
    explanations_of,
    misfits,
    with_suspects,
    with_verdicts,
)
from .rounds import Given, first_fit, improved, with_phase
from .schemes import Stated, doubted_schemes, scheme_logliks, schemes_to_try, with_best_schemes
from .state import ChromosomeFit, Parameters
from .tracks import in_blocks, tracks_of

_FIRST_ROUNDS, _ROUNDS = 2, (2, 3, 3, 2)  # without a map, and then in each stage
_WORTH_A_THREAD = 40_000  # calls on a chromosome; with fewer, threads only wait for each other
_WELL_MEASURED = 20  # crossovers in the mean gap, beside which it matters little how many are shared
_LEAST_NOISE, _LEAST_FAULTY = 1e-4, 0.003


class Outcome(NamedTuple):
    """`verdicts` has each suspect line's explanation, and its gain in nats over being sound."""

    shared: Parameters
    fits: list[ChromosomeFit]
    verdicts: dict[int, tuple[Explanation, float]]
    doubted: dict[int, Scheme]


def run_stages(
    shared: Parameters, stated: list[Stated], chromosomes: list[Given], jobs: int | None, progress: bool
) -> Outcome:
    cells = np.mean([given.evidence.typed().sum() for given in chromosomes]) * len(shared.pedigree.order)
    jobs = jobs if cells > _WORTH_A_THREAD else 1
    with counter(progress, "Learning", "steps") as tick, one_blas_thread():

        def each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            results = run_tasks(function, items, [1] * len(items), jobs=jobs, progress=False, label="")
            return [(result, tick())[0] for result in results]

        fits, verdicts, doubted = each(partial(_started, shared), chromosomes), {}, {}
        learns_miscalls = (
            bool(shared.faulty)
            and isinstance(chromosomes[0].evidence, HardCalls)
            and not shared.model.het_miscall_rate
            and scheme_of(shared.model).has_generation
        )
        for stage, rounds in enumerate(_ROUNDS):
            if learns_miscalls and (not stage or shared.model.het_miscall_rate):
                shared = _with_miscalls(shared, fits, each)
            fits = each(partial(improved, shared, rounds, seeks_regions=stage > 0), fits)
            shared, typed = _with_rates(shared, fits), [fit for fit in fits if len(fit.heard)]
            if stage > 1 or not typed:
                continue
            schemes = schemes_to_try(stated, to_check=stage == 1)
            logliks, gains = map(_total, zip(*each(partial(_surveyed, shared, schemes), typed), strict=True))
            pedigree = with_best_schemes(shared.pedigree, stated, schemes, logliks)
            shared = shared._replace(pedigree=with_suspects(pedigree, gains) if shared.faulty else pedigree)
            if stage == 1:
                doubted = doubted_schemes(pedigree, stated, schemes, logliks)
                verdicts = _verdicts(shared, typed, each)
                pedigree = with_verdicts(shared.pedigree, {line: own for line, (own, _) in verdicts.items()})
                shared = _with_smoothing(shared._replace(pedigree=pedigree), typed, each)
        return Outcome(shared, fits, verdicts, doubted)


def _total(parts: Iterable[np.ndarray]) -> np.ndarray:
    return reduce(np.add, parts)


def _started(shared: Parameters, given: Given) -> ChromosomeFit:
    fit = first_fit(shared, given)
    fit = with_phase(shared, fit) if len(fit.heard) else fit
    return improved(shared, _FIRST_ROUNDS, fit, fits_map=False, seeks_regions=False)


def _with_miscalls(shared: Parameters, fits: list[ChromosomeFit], each: Mapper) -> Parameters:
    """Calls from few reads show many heterozygotes as homozygotes, which would pass for crossovers."""
    if not (fits := _sample([fit for fit in fits if len(fit.heard)])):
        return shared

    def at(point: tuple[float, ...]) -> Parameters:
        return shared._replace(model=shared.model.replace(het_miscall_rate=point[0]))

    start, choices = (shared.model.het_miscall_rate,), [MISCALL_RATES]
    return at(climbed(start, choices, lambda point: sum(each(partial(_loglik, at(point)), fits))))


def _loglik(shared: Parameters, fit: ChromosomeFit) -> float:
    return sum(track.passes(fit.gaps).logliks() @ track.weights for track, _ in tracks_of(shared, fit).groups)


def _sample(fits: list[ChromosomeFit]) -> list[ChromosomeFit]:
    return enough(
        fits, lambda fit: fit.origins.size // 3, lambda fit: fit.sound.sum() / (len(fit.sound) + 50)
    )


def _with_rates(shared: Parameters, fits: list[ChromosomeFit]) -> Parameters:
    if not shared.faulty:
        return shared
    errors, typed = _total(fit.sound @ fit.errors for fit in fits)
    sound, noise = np.concatenate([fit.sound for fit in fits]), (errors + shared.noise) / (typed + 1)
    return shared._replace(
        noise=max(noise, _LEAST_NOISE),
        faulty=float(np.clip(((1 - sound).sum() + 1) / (len(sound) + 20), _LEAST_FAULTY, 0.5)),
    )


def _surveyed(shared: Parameters, schemes: list[Scheme], fit: ChromosomeFit) -> tuple[Any, Any]:
    thinned = Thinned(shared, fit)
    if not len(thinned.codes):
        return np.zeros((len(schemes), len(shared.pedigree.families))), misfits(thinned)
    return scheme_logliks(shared.pedigree, in_blocks(thinned.emissions)[:], thinned.gaps, schemes), misfits(
        thinned
    )


def _verdicts(
    shared: Parameters, fits: list[ChromosomeFit], each: Mapper
) -> dict[int, tuple[Explanation, float]]:
    if not (lines := np.flatnonzero(~shared.pedigree.is_sound)).size:
        return {}
    counts = _total(each(partial(_on_thinned, contradictions, shared, lines), fits))
    trials = [
        (line, explanation)
        for line, own in zip(lines.tolist(), counts, strict=True)
        for explanation in explanations_of(shared.pedigree, line, own)
    ]
    logliks = _total(each(partial(_on_thinned, explanation_logliks, shared, trials), fits))
    scores, of_line = logliks + [own.odds for _, own in trials], np.array([line for line, _ in trials])
    verdicts = {}
    for line in lines.tolist():
        own = np.flatnonzero(of_line == line)
        best = own[scores[own].argmax()]
        verdicts[line] = trials[best][1], float(logliks[best] - logliks[own[0]])
    return verdicts


def _on_thinned(
    function: Callable[[Thinned, Any], Any], shared: Parameters, argument: Any, fit: ChromosomeFit
) -> Any:
    return function(Thinned(shared, fit), argument)


def _with_smoothing(shared: Parameters, fits: list[ChromosomeFit], each: Mapper) -> Parameters:
    if not (fits := [fit for fit in fits if not fit.is_given and len(fit.heard) > 1]):
        return shared
    crossovers = shared.pedigree.is_sound.sum() * shared.pedigree.main_scheme.crossovers_per_morgan
    if crossovers * np.concatenate([fit.gaps for fit in fits]).mean() > _WELL_MEASURED:
        return shared
    return shared._replace(smoothing=best_smoothing(each(partial(_smoothing_scores, shared), _sample(fits))))


def _smoothing_scores(shared: Parameters, fit: ChromosomeFit) -> dict[Smoothing, float]:
    return smoothing_scores(tracks_of(shared, fit).as_one(), fit.gaps.sum())
