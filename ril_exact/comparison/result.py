"""The outcome of a comparison of models, and its verdict in words."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._support.messages import counted
from .._support.notebook import Tabular
from ..findings import Finding
from ..model import Model, model_fields
from .fitting import ModelFit

LABELS = {
    "markov": "Markov",
    "haldane": "Exact, no interference",
    "exact": "Exact, fitted",
    "two_state": "Two-state (drops heterozygotes)",
    "baum_welch": "Baum-Welch HMM",
}
_JSON_VERSION = 1
_LEAST_GAIN = 0.5  # nats; less may be numerical error, however small its standard error


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """What `compare_models` found. The manual's page on comparing models explains each column.

    Attributes
    ----------
    models
        Rows "markov", "haldane" and "exact", all scored on the same observations.
    baselines
        Rows "two_state" and "baum_welch" where they apply, scored on masked calls alone.
    fitted
        The `Model` behind each row of `models`.
    fit
        The exact model's map, intervals and profile.
    chromosomes
        Each model's log-likelihood on each.
    calls, orders
        Where the exact and the Markov model disagree.
    hmmlearn_difference
        The largest difference of our Markov log-likelihoods and probabilities from hmmlearn's, on a
        sample of these data.
    """

    models: pd.DataFrame
    baselines: pd.DataFrame
    fitted: dict[str, Model]
    fit: ModelFit
    chromosomes: pd.DataFrame
    calibration: pd.DataFrame
    coincidence: pd.DataFrame
    calls: pd.DataFrame
    orders: pd.DataFrame
    masked_calls: int
    hmmlearn_difference: float
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    @property
    def verdict(self) -> str:
        """Whether the exact model matters for this population, in a few sentences."""
        exact, markov = self.models.loc["exact"], self.models.loc["markov"]
        lines, markers = self.fit.cross.calls.shape
        predicts = _direction(exact["heldout_gain"], exact["heldout_gain_se"], _LEAST_GAIN)
        imputes = _direction(exact["masked_gain"], exact["masked_gain_se"])
        if min(predicts, imputes) < 0:
            opening = (
                "The exact model does not help here: the Markov model does better on at least one count."
            )
        elif imputes and exact["masked_error"] < 0.9 * markov["masked_error"]:
            opening = "The exact model matters here."
        elif predicts or imputes:
            opening = "The exact model matters a little here."
        else:
            opening = "The exact model hardly matters here."
        how = ("no clearly better or worse than", "better than", "worse than")[predicts]
        sentences = [
            opening,
            f"It predicts held-out lines {how} the Markov model ({exact['heldout_gain']:+.1f} "
            f"± {exact['heldout_gain_se']:.1f} in log-likelihood, over {lines:,} lines).",
            f"It gets {exact['masked_error']:.2%} of masked calls wrong, against "
            f"{markov['masked_error']:.2%}, and gives a map of {exact['length_cm']:.0f} cM, "
            f"against {markov['length_cm']:.0f} of the Markov model's Haldane cM.",
            f"The two disagree on {len(self.calls):,} of {lines * markers:,} genotypes and on the order of "
            f"{counted(len(self.orders), 'pair')} of neighbouring markers.",
        ]
        if "two_state" in self.baselines.index:
            sentences.append(_on_heterozygotes(self.baselines.loc["two_state"]))
        return " ".join(sentences)

    def to_json(self) -> str:
        """Everything but the genotypes. A number that is not finite becomes null."""
        document = {
            "format": "ril-exact comparison",
            "version": _JSON_VERSION,
            "verdict": self.verdict,
            "models": {
                name: row | {"model": model_fields(self.fitted[name])}
                for name, row in self.models.to_dict("index").items()
            },
            "baselines": self.baselines.to_dict("index"),
            "parameters": self.fit.parameters.to_dict("index"),
            "chromosomes": self.chromosomes.to_dict("index"),
            **{
                name: getattr(self, name).to_dict("records")
                for name in ("calibration", "coincidence", "calls", "orders")
            },
            "masked_calls": self.masked_calls,
            "hmmlearn_difference": self.hmmlearn_difference,
            "findings": [finding.to_dict() for finding in self.findings],
        }
        return json.dumps(_finite(document), indent=2, allow_nan=False)

    def _shown(self) -> dict[str, Any]:
        return {"models": self.models, "baselines": self.baselines}


def _on_heterozygotes(two_state: pd.Series) -> str:
    """The Markov model differs from the two-state one in heterozygotes alone."""
    outcomes = (
        "which is much like the Markov model, so modelling them gains nothing measurable here",
        "which is fewer than the Markov model, so modelling them does not help here",
        "which is more than the Markov model; that gain comes from modelling them, not from exactness",
    )
    return (
        f"Dropping heterozygotes, as R/qtl's riself does, gets {two_state['masked_error']:.2%} wrong, "
        f"{outcomes[_direction(two_state['masked_gain'], two_state['masked_gain_se'])]}."
    )


def _direction(difference: float, standard_error: float, least: float = 0) -> int:
    """1 or -1 beyond two standard errors and `least`, else 0."""
    return int(math.copysign(1, difference)) if abs(difference) > max(2 * standard_error, least) else 0


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
