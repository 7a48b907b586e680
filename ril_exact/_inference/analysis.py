"""The frame around every public analysis: what it takes from a cross, and what its result is given."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, TypeVar, cast

import pandas as pd

from .._support.checks import checked_seed
from .._support.messages import collected, recall
from ..cross import Cross, stamped
from ..findings import Finding
from ..model import Model, is_stated, scheme_of
from ..provenance import Step, step_of
from .carried import taken_up
from .designs import check_skew, under_scheme, with_design

Analysis = TypeVar("Analysis", bound=Callable[..., Any])


def analysis(function: Analysis, *, fits_model: bool = False) -> Analysis:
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
        with collected() as own:
            cross, model = taken_up(arguments.pop("cross"), arguments["model"], fits_model=fits_model)
            standing = _standing(cross, model)
            arguments["model"] = model
            cross, settled = under_scheme(cross.replace(findings=()), model)
            result = function(cross, **arguments | {"model": settled})
        findings = tuple(dict.fromkeys([*standing, *own]))
        recall(standing)
        if isinstance(result, pd.DataFrame):
            result.attrs["findings"] = findings
            return result
        step = step_of(function.__name__, arguments, seed=arguments["seed"] if is_random else None)
        is_guess = settled.generation is None and not fits_model
        crosses = {
            name: _handed_on(own_cross, cross, result.model, step, is_guess)
            for name, own_cross in vars(result).items()
            if isinstance(own_cross, Cross)
        }
        return replace(result, findings=findings, **crosses)

    return cast(Analysis, run)


def model_fitting(function: Analysis) -> Analysis:
    return analysis(function, fits_model=True)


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
