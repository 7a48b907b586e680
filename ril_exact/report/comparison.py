"""A comparison of models as one self-contained HTML page."""

from functools import partial

import numpy as np
import pandas as pd

from .._support.messages import withheld
from ..comparison.result import LABELS, Comparison
from ..cross import take
from ..errors import InputError
from ..imputation import impute
from ..io._text.outputs import check_name
from ..io._text.paths import FilePath
from ..model import error_rate_of, scheme_of
from ..plots import comparison as plots
from ..plots.genotypes import plot_genotypes
from ..probabilities import error_lods
from .page import picture, write_page

_SHOWN_LINES, _SHOWN_ROWS = 30, 15


def write_report(comparison: Comparison, path: FilePath, *, title: str = "this population") -> None:
    """Write the verdict, tables and plots of `compare_models` as one HTML file that needs nothing else."""
    if not isinstance(comparison, Comparison):
        raise InputError(f"write_report takes the result of compare_models, not {type(comparison).__name__}.")
    check_name(path, "report")
    opening, details = comparison.verdict.split(". ", 1)
    calls = comparison.calls.sort_values("exact_probability", ascending=False).head(_SHOWN_ROWS)
    write_page(
        "comparison.html",
        path,
        title=title,
        opening=opening,
        details=details,
        comparison=comparison,
        labels=LABELS,
        generation=scheme_of(comparison.fit.model).name,
        rows=pd.concat([comparison.models, comparison.baselines]).to_dict("index"),
        calls=calls.to_dict("records"),
        orders=comparison.orders.head(_SHOWN_ROWS).to_dict("records"),
        gain=picture(partial(plots.plot_likelihood_gain, comparison)),
        profile=picture(partial(plots.plot_interference_profile, comparison.fit)),
        coincidence=picture(partial(plots.plot_coincidence, comparison)),
        calibration=picture(partial(plots.plot_calibration, comparison)),
        **_genotype_pictures(comparison),
    )


def _genotype_pictures(comparison: Comparison) -> dict[str, str]:
    """The longest chromosome, in the lines where imputation changes most."""
    fit = comparison.fit
    cross = fit.cross.subset(chr=fit.chromosomes["markers"].idxmax())
    with withheld():
        after = impute(cross, fit.model, correct=True, probability=False).cross
        rate = error_rate_of(fit.model)
        # Likely means more probably wrong than right.
        errors = error_lods(cross, fit.model) > np.log10((1 - rate) / rate) if rate else None
    changed = (after.calls != cross.calls).sum(axis=1) + (
        0 if errors is None else 5 * errors.to_numpy().sum(axis=1)
    )
    rows = np.sort(np.argsort(-changed, kind="stable")[:_SHOWN_LINES])
    return {
        name: picture(partial(plot_genotypes, take(shown, rows=rows), marked=errors), height=5)
        for name, shown in (("before", cross), ("after", after))
    }
