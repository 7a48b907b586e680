"""What the R package's functions for fitting, comparing and reading models ask for."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact.cross import positions_of

from .analyses import untied
from .request import Request

_TABLES = ("models", "baselines", "chromosomes", "calibration", "coincidence", "calls", "orders")


def fit_model(request: Request) -> Any:
    options = request.options
    file = options.pop("file", None)
    fit = rx.fit_model(request.cross, request.model, fixed=_fixed(request), **options)
    if file is not None:
        rx.write_model(fit.model, file)
    return _fit(request, fit)


def compare_models(request: Request) -> Any:
    options = request.options
    file, html = options.pop("file", None), options.pop("html", None)
    result = rx.compare_models(request.cross, request.model, fixed=_fixed(request), **options)
    if file is not None:
        rx.write_model(result.fit.model, file)
    if html is not None:
        rx.write_report(result, html)
    return {
        "verdict": result.verdict,
        "tables": {name: _table(getattr(result, name)) for name in _TABLES},
        "fit": _fit(request, result.fit),
        "fitted": {name: _model(model) for name, model in result.fitted.items()},
        "masked_calls": result.masked_calls,
        "hmmlearn_difference": result.hmmlearn_difference,
    }


def read_model(request: Request) -> Any:
    return _model(rx.read_model(request.options["path"]))


def _fixed(request: Request) -> list[str]:
    return [name for name in ("m", "p") if request.fields["model"].get(name) is not None]


def _fit(request: Request, fit: rx.ModelFit) -> dict[str, Any]:
    return {
        "model": _model(fit.model),
        "parameters": _table(fit.parameters.astype(dict.fromkeys(("estimate", "low", "high"), float))),
        "profile": _table(fit.profile.astype(float)),
        "loglik": fit.loglik,
        "map": {
            name: {
                "cm": positions_of(request.cross, name)[0] + untied(positions_of(fit.cross, name)),
                "loglik": loglik,
            }
            for name, loglik in fit.chromosomes["loglik"].items()
        },
    }


def _model(model: rx.Model) -> dict[str, Any]:
    """Every number is a double, as it is when typed in R."""
    return {name: float(value) if type(value) is int else value for name, value in asdict(model).items()}


def _table(table: pd.DataFrame) -> dict[str, Any]:
    """A named index becomes the row names."""
    return {
        "columns": {name: column.to_numpy() for name, column in table.items()},
        "rows": None if table.index.name is None else np.array(table.index, object),
    }


MODELS: dict[str, Callable[[Request], Any]] = {
    "fit_model": fit_model,
    "compare_models": compare_models,
    "read_model": read_model,
}
