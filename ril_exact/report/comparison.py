"""A comparison of models as one self-contained HTML page."""

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import __version__
from .._support.messages import quietly
from ..comparison.result import LABELS, Comparison
from ..cross import take
from ..errors import InputError
from ..imputation import impute
from ..io.atomic import atomic_write
from ..io.paths import FilePath
from ..model import describe_generation, error_rate_of, generation_of
from ..plots import comparison as plots
from ..plots.genotypes import plot_genotypes
from ..probabilities import error_lods

_SHOWN_LINES, _SHOWN_ROWS = 30, 15


def write_report(comparison: Comparison, path: FilePath, *, title: str = "this population") -> None:
    """Write the verdict, tables and plots of `compare_models` as one HTML file that needs nothing else."""
    if not isinstance(comparison, Comparison):
        raise InputError(f"write_report takes the result of compare_models, not {type(comparison).__name__}.")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(
        files(__package__).joinpath("comparison.html").read_text(encoding="utf-8")
    )
    opening, details = comparison.verdict.split(". ", 1)
    calls = comparison.calls.sort_values("exact_probability", ascending=False).head(_SHOWN_ROWS)
    page = template.render(
        title=title,
        version=__version__,
        opening=opening,
        details=details,
        comparison=comparison,
        labels=LABELS,
        generation=describe_generation(generation_of(comparison.fit.model)),
        rows=pd.concat([comparison.models, comparison.baselines]).to_dict("index"),
        calls=calls.to_dict("records"),
        orders=comparison.orders.head(_SHOWN_ROWS).to_dict("records"),
        gain=_picture(partial(plots.plot_likelihood_gain, comparison)),
        profile=_picture(partial(plots.plot_interference_profile, comparison.fit)),
        coincidence=_picture(partial(plots.plot_coincidence, comparison)),
        calibration=_picture(partial(plots.plot_calibration, comparison)),
        **_genotype_pictures(comparison),
    )
    with atomic_write(path) as stream:
        stream.write(page)


def _genotype_pictures(comparison: Comparison) -> dict[str, str]:
    """The longest chromosome, in the lines where imputation changes most."""
    fit = comparison.fit
    cross = fit.cross.subset(chr=fit.chromosomes["markers"].idxmax())
    with quietly(""):
        after = impute(cross, fit.model, correct=True, probability=False).cross
        rate = error_rate_of(fit.model)
        # Likely means more probably wrong than right.
        errors = error_lods(cross, fit.model) > np.log10((1 - rate) / rate) if rate else None
    changed = (after.calls != cross.calls).sum(axis=1) + (
        0 if errors is None else 5 * errors.to_numpy().sum(axis=1)
    )
    rows = np.sort(np.argsort(-changed, kind="stable")[:_SHOWN_LINES])
    return {
        name: _picture(partial(plot_genotypes, take(shown, rows=rows), marked=errors), height=5)
        for name, shown in (("before", cross), ("after", after))
    }


def _picture(plot: Callable[..., Any], height: float = 3.8) -> str:
    figure, stream = Figure(figsize=(6.2, height), layout="constrained"), io.BytesIO()
    plot(ax=figure.subplots())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(stream, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()
