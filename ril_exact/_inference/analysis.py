"""The frame around every public analysis: what it takes from a cross, and what its result is given."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, TypeVar, cast

import pandas as pd

from .._support.checks import checked_seed
from .._support.messages import collected, recall, unless_several_families
from ..cross import Cross, stamped, with_origin
from ..errors import InputError
from ..findings import Finding
from ..model import Model, checked_model, is_stated, scheme_of
from ..population import Population, only_family_of, with_only_family
from ..provenance import Step, step_of
from .carried import model_with, taken_up
from .designs import check_skew, under_scheme, with_design
from .families.remarks import check_uniformity

Analysis = TypeVar("Analysis", bound=Callable[..., Any])


def analysis(function: Analysis, *, fits_model: bool = False, takes_population: bool = False) -> Analysis:
    """For a public function of a `cross` and a `model`."""
    parameters = signature(function)

    @wraps(function)
    def run(*positional: Any, **keywords: Any) -> Any:
        bound = parameters.bind(*positional, **keywords)
        bound.apply_defaults()
        arguments = dict(bound.arguments)
        is_random = "seed" in arguments and arguments.get("method", "draw") == "draw"
        if is_random:
            arguments["seed"] = checked_seed(arguments["seed"])
        given, seed = arguments.pop("cross"), arguments["seed"] if is_random else None
        if not isinstance(given, Population):
            return _on_cross(function, given, arguments, seed, fits_model)
        if (only := only_family_of(given)) is not None:
            return _on_only_family(function, given, only, arguments, seed, fits_model)
        if not takes_population:
            raise InputError(
                f"{function.__name__} takes one family, and this population has {len(given.families)}. "
                "Give it each cross from the population's `split`."
            )
        return _on_population(function, given, arguments, seed)

    return cast(Analysis, run)


def model_fitting(function: Analysis) -> Analysis:
    return analysis(function, fits_model=True)


def joint_analysis(function: Analysis) -> Analysis:
    """For one that takes a `Population` too."""
    return analysis(function, takes_population=True)


def _on_cross(
    function: Callable[..., Any], given: Any, arguments: dict[str, Any], seed: int | None, fits_model: bool
) -> Any:
    with collected() as own:
        cross, model = taken_up(given, arguments["model"], fits_model=fits_model)
        if cross.origin.alleles is not None:  # they would not follow the new calls
            cross = with_origin(cross, alleles=None, vcf=None, letters=None)
        standing = _standing(cross, model)
        with unless_several_families(standing):
            cross, settled = under_scheme(cross.replace(findings=()), model)
            result = function(cross, **arguments | {"model": settled})
    step = step_of(function.__name__, arguments | {"model": model}, seed=seed)
    is_guess = settled.generation is None and not fits_model
    return _finished(
        result, standing, own, lambda made: _handed_on(made, cross, result.model, step, is_guess)
    )


def _on_only_family(
    function: Callable[..., Any],
    population: Population,
    cross: Cross,
    arguments: dict[str, Any],
    seed: int | None,
    fits_model: bool,
) -> Any:
    """A pedigree of one family only names its parents and its scheme."""
    model, written = arguments["model"], population.pedigree["scheme"].iloc[0]
    if written and not is_stated(checked_model(model)):
        model = (model or model_with(cross, {})).replace(design=written, recurrent=model and model.recurrent)
    result = _on_cross(function, cross, arguments | {"model": model}, seed, fits_model)
    if isinstance(getattr(result, "founders", None), pd.Index):
        return replace(result, founders=population.founders.lines.rename("founder"))
    if not hasattr(result, "population"):
        return result
    population = with_only_family(population, getattr(result, "observed", None) or result.cross)
    with collected() as own:
        if result.learned is not None:
            check_uniformity(population, result.model, arguments["jobs"], arguments["progress"])
    return replace(result, population=population, findings=(*result.findings, *own))


def _on_population(
    function: Callable[..., Any], population: Population, arguments: dict[str, Any], seed: int | None
) -> Any:
    arguments = arguments | {"model": checked_model(arguments["model"])}
    with collected() as own:
        result = function(population, **arguments)
    steps = (*population.cross.provenance, step_of(function.__name__, arguments, seed=seed))
    return _finished(
        result, list(population.findings), own, lambda made: made.replace(provenance=steps, model=None)
    )


def _finished(
    result: Any, standing: list[Finding], own: list[Finding], handed_on: Callable[[Cross], Cross]
) -> Any:
    findings = tuple(dict.fromkeys([*standing, *own]))
    recall(standing)
    if isinstance(result, pd.DataFrame):
        result.attrs["findings"] = findings
        return result
    crosses = {name: handed_on(made) for name, made in vars(result).items() if isinstance(made, Cross)}
    return replace(result, findings=findings, **crosses)


def _standing(cross: Cross, model: Model) -> list[Finding]:
    """The findings of the reading that the model has not overruled. Any that it lacks are told."""
    is_skewed = scheme_of(with_design(cross, model)).favours_a_parent
    overruled = {"taken-as-backcross": is_stated(model), "skewed-alleles": is_skewed}
    standing = [finding for finding in cross.findings if not overruled.get(finding.code)]
    if not is_skewed and all(finding.code != "skewed-alleles" for finding in standing):
        check_skew(cross, "this cross")
    return standing


def _handed_on(cross: Cross, source: Cross, model: Model, step: Step, is_guess: bool) -> Cross:
    """With the analysis's `model`, unless the analysis has given the cross one of its own."""
    if cross.model is not None and cross.model is not source.model:
        model = cross.model.replace(
            design=model.design, generation=model.generation, recurrent=model.recurrent
        )
    # Learning may do better than a generation from the heterozygosity alone.
    if is_guess and cross.trust is None and scheme_of(model).has_generation:
        model = model.replace(generation=None)
    return stamped(cross.replace(model=model, provenance=(*source.provenance, step)))
