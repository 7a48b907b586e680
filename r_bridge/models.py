"""What the R package's functions for fitting, comparing and reading models ask for."""

from typing import Any

import ril_exact as rx
from ril_exact._support.messages import as_told
from ril_exact.model import model_fields

from .analyses import as_map
from .columns import as_table
from .request import Request, for_r

_TABLES = ("models", "baselines", "chromosomes", "calibration", "coincidence", "calls", "orders")


@for_r
def fit_model(request: Request) -> Any:
    options = request.options
    file = options.pop("file", None)
    fit = rx.fit_model(request.cross, request.model_to_fit, fixed=_fixed(request), **options, **request.run)
    if file is not None:
        rx.write_model(fit.model, file)
    return _fit(request, fit)


@for_r
def compare_models(request: Request) -> Any:
    options = request.options
    file, html = options.pop("file", None), options.pop("html", None)
    result = rx.compare_models(
        request.cross, request.model_to_fit, fixed=_fixed(request), **options, **request.run
    )
    if file is not None:
        rx.write_model(result.fit.model, file)
    if html is not None:
        rx.write_report(as_told(result), html)
    return {
        "verdict": result.verdict,
        "tables": {name: as_table(getattr(result, name)) for name in _TABLES},
        "fit": _fit(request, result.fit),
        "fitted": {name: as_list(model) for name, model in result.fitted.items()},
        "masked_calls": result.masked_calls,
        "hmmlearn_difference": result.hmmlearn_difference,
    }


@for_r
def read_model(request: Request) -> Any:
    return as_list(rx.read_model(request.options["path"]))


def _fixed(request: Request) -> list[str]:
    return [name for name in ("m", "p") if request.fields["model"].get(name) is not None]


def _fit(request: Request, fit: rx.ModelFit) -> dict[str, Any]:
    return {
        "model": as_list(fit.model),
        "parameters": as_table(fit.parameters.astype(dict.fromkeys(("estimate", "low", "high"), float))),
        "profile": as_table(fit.profile.astype(float)),
        "loglik": fit.loglik,
        "map": as_map(fit, request.start_of),
    }


def as_list(model: rx.Model) -> dict[str, Any]:
    """Every number is a double, as it is when typed in R."""
    fields = model_fields(model) | {"generation": model.generation}  # R has Inf, which JSON lacks
    return {name: float(value) if type(value) is int else value for name, value in fields.items()}
