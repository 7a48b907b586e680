"""Maximum-likelihood interference, generation and error rates, jointly with the map."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._genetics.scheme import scheme_named
from .._hmm.exact.cache import BUILDING_CHAIN
from .._inference.analysis import model_fitting
from .._inference.chromosome import Chromosome
from .._inference.gaps import fit_chromosome, rescored
from .._inference.generation import has_heterozygotes
from .._inference.joint import refit_maps
from .._inference.plausibility import check_fitted
from .._inference.prepare import Need, Prepared, prepare
from .._inference.recurrent import in_phase
from .._inference.remarks import tell_trust
from .._inference.weighing import completed
from .._support.checks import one_of
from .._support.messages import listed, note, tell, withheld
from .._support.parallel import counter
from ..cross import Cross, as_names, soft_calls_of, take
from ..errors import InputError
from ..learned import is_faulty
from ..mapping.distances import MapEstimate, map_estimate
from ..model import Model, as_markov, checked_model, scheme_of
from ..probabilities import posterior
from .intervals import Interval, rate_interval, smooth_interval, whole_interval
from .surface import GENERATIONS, M_GRID, P_GRID, Surface, point_of

_START_RATES = {"error_rate": 0.003, "het_miscall_rate": 0.02}
_SPARE_SWITCHES = 9  # beyond twice the median, which puts a line out of reach of chance
_BLANKED_START = 6  # a generation


@dataclass(frozen=True, eq=False)
class ModelFit(MapEstimate):
    """A `MapEstimate` under the fitted `model`.

    Attributes
    ----------
    parameters
        For each one estimated: `estimate`, the 95% interval `low` to `high`, and a `remark` where the
        data cannot tell.
    profile
        The `loglik` at each `generation`, `m` and `p` tried.
    """

    parameters: pd.DataFrame
    profile: pd.DataFrame

    @property
    def loglik(self) -> float:
        return float(self.chromosomes["loglik"].sum())

    def _shown(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "chromosomes": self.chromosomes}


@model_fitting
def fit_model(
    cross: Cross,
    model: Model | None = None,
    *,
    fixed: Iterable[str] = (),
    het_miscalls: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> ModelFit:
    """Estimate m and p, and the generation and error rate if the model has none, with the markers in order.

    Parameters
    ----------
    fixed
        "m", "p" or both, to hold them at the model's values.
    het_miscalls
        Also estimate how often a heterozygote is called as a homozygote.
    """
    fit = fit_with_surface(screened(cross), model, fixed, het_miscalls, jobs, progress)[0]
    return replace(fit, cross=cross.replace(markers=fit.markers))


def screened(cross: Cross) -> Cross:
    """Without the lines, and the calls at the sites, that its trust doubts: one error rate must fit all."""
    if cross.trust is None or not cross.trust.learned.has_doubts:
        return cross.forget()
    trust = completed(cross.trust, cross)
    tell_trust(cross, trust, is_new=False)
    cross = take(cross.forget(), rows=trust.sound_rows)
    hidden, soft = np.broadcast_to(is_faulty(trust.learned.sites), cross.calls.shape), soft_calls_of(cross)
    return cross.replace(calls=cross.calls * ~hidden, likelihoods=soft and soft.without(hidden))


def fit_with_surface(
    cross: Cross,
    model: Model | None,
    fixed: Iterable[str],
    het_miscalls: bool,
    jobs: int | None,
    progress: bool,
) -> tuple[ModelFit, Surface]:
    given = checked_model(model)
    held = {one_of("fixed", name, ("m", "p")) for name in as_names(fixed)}
    if given.markov or ("m" in held and not given.m):
        held = {"m", "p"}
    start, rates, generations = _plan(cross, given, het_miscalls)
    phased = in_phase(cross, start)[0]
    ms, ps = ((given.m,) if "m" in held else M_GRID), ((given.p,) if "p" in held else P_GRID)
    with counter(progress, "Fitting", "models") as tick, withheld(BUILDING_CHAIN):
        if len(ms) * len(ps) > 1:
            note("Each model tried needs a chain; a first fit builds some dozens, and later fits reuse them.")
        surface = Surface(first_maps(phased, start, jobs), start, rates, jobs, tick)
        surface.explore_generations(generations)
        for _ in range(3):
            generation = surface.best.model.generation
            surface.explore_interference(ms, ps)
            surface.refine("m" not in held, "p" not in held)
            surface.explore_generations(generations)
            if surface.best.model.generation == generation:
                break
        parameters = _parameters(surface, generations, ms, ps, tick)
    # The search sets p to 0 wherever m is.
    chosen = surface.best.model.replace(p=given.p) if "p" in held else surface.best.model
    best = refit_maps(surface.best.chromosomes, chosen, 1e-6, jobs)
    fits = [
        rescored(best.model, chromosome, fit)
        for chromosome, fit in zip(best.chromosomes, best.fits, strict=True)
    ]
    estimate = map_estimate(cross, fits, best.model)
    check_fitted(phased.replace(markers=estimate.markers), best.model)
    for name, remark in parameters["remark"].items():
        if remark:
            tell("estimate-at-limit", f"{name}: {remark}.")
    return ModelFit(estimate.cross, estimate.chromosomes, best.model, parameters, surface.profile), surface


def first_maps(cross: Cross, model: Model, jobs: int | None) -> list[Chromosome]:
    """The chromosomes with distances from the quick Markov model, and their erratic lines marked."""
    task = partial(_with_fitted_map, as_markov(model))
    parts = [part for _, part in Prepared(cross, model, jobs=jobs).each_chromosome(task, "")]
    erratic = np.array([part.erratic for part in parts]).sum(axis=0)
    if erratic.any() and not model.markov:
        tell(
            "markov-stand-in",
            "These lines switch genotype far more often than the rest on some chromosomes, and there get the "
            f"Markov model in every model tried: {listed(cross.lines[erratic > 0])}.",
            lines=cross.lines[erratic > 0],
        )
    return parts


def _with_fitted_map(model: Model, chromosome: Chromosome) -> Chromosome:
    fitted = replace(chromosome, cm=fit_chromosome(model, chromosome).cm)
    switches = np.count_nonzero(np.diff(posterior(model, fitted).argmax(axis=1), axis=0), axis=0)
    return replace(fitted, erratic=switches > 2 * np.median(switches) + _SPARE_SWITCHES)


def _plan(cross: Cross, given: Model, het_miscalls: bool) -> tuple[Model, list[str], tuple[float, ...]]:
    """The model to start from, the rates to estimate, and the generations to choose from."""
    rates = ["error_rate"] * (given.error_rate is None) + ["het_miscall_rate"] * bool(het_miscalls)
    start = given.replace(**{name: getattr(given, name) or _START_RATES[name] for name in rates})
    generations: tuple[float, ...] = ()
    if given.generation is None and given.hets_blanked:
        start, generations = start.replace(generation=_BLANKED_START), GENERATIONS
    elif given.generation is None:
        # Heterozygous calls rule out full inbreeding, and their absence makes it the best of all.
        generations = GENERATIONS[:-1] if has_heterozygotes(cross) else GENERATIONS[-1:]
    with withheld("generation-estimated"):
        start = prepare(cross, start, Need.ORDER).model
    if het_miscalls and scheme_of(start).has_two_genotypes:
        raise InputError(
            "Fully inbred lines have no heterozygotes to miscall. Give a generation, or leave that out."
        )
    return start, rates + ["missing_rate"] * (given.hets_blanked and given.missing_rate is None), generations


def _parameters(
    surface: Surface,
    generations: tuple[float, ...],
    ms: tuple[int, ...],
    ps: tuple[float, ...],
    tick: Callable[[], object],
) -> pd.DataFrame:
    best = point_of(surface.best.model)
    table = surface.profile
    at_best = table[table["generation"] == best.generation]
    intervals: dict[str, Interval] = {}
    if len(generations) == 1:
        intervals["generation"] = Interval(math.inf, math.inf, False, False)
    elif generations:
        intervals["generation"] = whole_interval(
            table.groupby("generation")["loglik"].max().to_dict(), generations
        )
    if len(ms) > 1:
        intervals["m"] = whole_interval(at_best.groupby("m")["loglik"].max().to_dict(), ms)
    if len(ps) > 1:
        intervals["p"] = _p_interval(at_best, ps)
    for name in surface.rates:
        intervals[name] = rate_interval(surface.best, name, surface.rates, surface.jobs)
        tick()
    rows = {
        name: (getattr(surface.best.model, name), interval.low, interval.high, _remark(name, interval))
        for name, interval in intervals.items()
    }
    columns = ["estimate", "low", "high", "remark"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("parameter")


def _p_interval(table: pd.DataFrame, grid: tuple[float, ...]) -> Interval:
    interfering = table[table["m"] > 0]
    # No interference is the limit p = 1, and is as likely at any p.
    floor = table.loc[table["m"] == 0, "loglik"].max() if (table["m"] == 0).any() else -np.inf
    on_grid = interfering[
        interfering["p"].isin(grid) | (interfering["loglik"] == interfering["loglik"].max())
    ]
    profile = on_grid.groupby("p")["loglik"].max().clip(lower=floor).to_dict()
    if np.isfinite(floor):
        profile[1.0] = floor
    interval = smooth_interval(profile, (0.0, 1.0))
    return interval if interval.high != grid[-1] else interval._replace(high=1.0, open_high=True)


def _remark(name: str, interval: Interval) -> str:
    if name == "generation" and interval.low == math.inf:
        return "no heterozygotes are seen; if they were blanked, say so with hets_blanked (--hets-blanked)"
    if interval.open_low and interval.open_high:
        return "the data cannot tell"
    if name == "m" and interval.open_low:
        return "the data cannot tell whether there is interference"
    if interval.open_high:
        least = scheme_named(None, interval.low).name if name == "generation" else f"{interval.low:.2g}"
        return f"the data only show that it is at least {least}"
    return "the data cannot tell it from 0" if interval.open_low and name != "generation" else ""
