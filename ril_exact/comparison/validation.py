"""How well a fitted model predicts what it has not seen: whole lines, and masked calls."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._inference.chromosome import Chromosome
from .._inference.joint import RATE_LIMITS, Joint, fit_rates
from .._inference.regularising import smoothed
from .._inference.smoothing import Smoothing
from .._observation.emissions import emission_table
from .._support.parallel import run_each
from ..calls import MISSING, A, B, H
from ..likelihood import line_logliks
from ..model import Model, error_rate_of, scheme_of
from ..probabilities import posterior

FOLDS = 5
_HOPELESS = 20.0  # nats behind the best model on all lines
_CONFIDENCE_EDGES = np.array([0, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1.001])


class MaskedScore(NamedTuple):
    """For each masked call: whether the model got it `wrong`, and its `loss`; and a calibration table."""

    wrong: np.ndarray
    loss: np.ndarray
    calibration: pd.DataFrame

    @property
    def calibration_error(self) -> float:
        """The mean gap between stated and achieved probability of being right."""
        table = self.calibration
        return float(np.average(abs(table["stated"] - table["achieved"]), weights=table["calls"]))


class Predictor:
    """Refits a model to part of the data, on a map that predicts. All models share a part's smoothing."""

    def __init__(self, spacings: list[np.ndarray], jobs: int | None) -> None:
        self._spacings, self.jobs = spacings, jobs
        self._smoothings: dict[object, Smoothing] = {}

    def fitted(
        self, part: object, chromosomes: list[Chromosome], model: Model, rates: list[str]
    ) -> tuple[list[Chromosome], Model]:
        joint = fit_rates(chromosomes, model, rates, self.jobs, is_rough=True)
        maps, self._smoothings[part] = smoothed(
            joint.chromosomes, self._spacings, joint.model, self.jobs, self._smoothings.get(part)
        )
        return maps, joint.model


def lines_loglik(chromosomes: list[Chromosome], model: Model, jobs: int | None) -> np.ndarray:
    """Each line's, over all chromosomes."""
    return np.sum(run_each(partial(line_logliks, model), chromosomes, jobs), axis=0)


def held_out_loglik(
    candidates: list[Joint], rates: list[str], folds: np.ndarray, predictor: Predictor
) -> np.ndarray:
    """Each line's log-likelihood under the candidate that the other folds prefer, refitted to them."""
    jobs, top = predictor.jobs, max(joint.loglik for joint in candidates)
    candidates = [joint for joint in candidates if joint.loglik > top - _HOPELESS]
    scores = np.array([lines_loglik(joint.chromosomes, joint.model, jobs) for joint in candidates])
    held_out = np.empty(len(folds))
    for fold in np.unique(folds):
        training, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        start = candidates[scores[:, training].sum(axis=1).argmax()]
        fitted, model = predictor.fitted(
            fold, [part.of_lines(training) for part in start.chromosomes], start.model, rates
        )
        unseen = [
            replace(part.of_lines(test), cm=own.cm)
            for part, own in zip(start.chromosomes, fitted, strict=True)
        ]
        # The training lines may show no error at all.
        error_rate = max(error_rate_of(model), RATE_LIMITS["error_rate"][0])
        held_out[test] = lines_loglik(unseen, model.replace(error_rate=error_rate), jobs)
    return held_out


def choose_masks(chromosomes: list[Chromosome], share: float, rng: np.random.Generator) -> list[np.ndarray]:
    return [
        (part.calls >= A) & (part.calls <= B) & (rng.random(part.calls.shape) < share) for part in chromosomes
    ]


def masked_calls(chromosomes: list[Chromosome], masks: list[np.ndarray]) -> list[Chromosome]:
    return [part.without_calls(mask) for part, mask in zip(chromosomes, masks, strict=True)]


def expected_calls(
    joint: Joint, masks: list[np.ndarray], rates: list[str], predictor: Predictor
) -> np.ndarray:
    """Masked calls x (A, H, B): what the model expects, after refitting it without them."""
    fitted, model = predictor.fitted("masked", masked_calls(joint.chromosomes, masks), joint.model, rates)
    parts = run_each(partial(posterior, model), fitted, predictor.jobs)
    genotypes = np.concatenate(
        [part.transpose(2, 0, 1)[mask] for part, mask in zip(parts, masks, strict=True)]
    )
    table = emission_table(model)
    table[A : B + 1] *= (scheme_of(model).shares > 0)[:, None]
    table[H] *= not model.hets_blanked
    # These calls were made, so whatever their being missing seemed to say is taken back.
    return genotypes / table[MISSING] @ table[[A, H, B]].T


def score_masked(expected: np.ndarray, actual: np.ndarray) -> MaskedScore:
    expected = expected / expected.sum(axis=1, keepdims=True)
    wrong, stated = A + expected.argmax(axis=1) != actual, expected.max(axis=1)
    with np.errstate(divide="ignore"):
        loss = -np.log(expected[np.arange(len(actual)), actual - A])
    groups = pd.DataFrame({"stated": stated, "achieved": ~wrong}).groupby(
        np.digitize(stated, _CONFIDENCE_EDGES)
    )
    return MaskedScore(wrong, loss, groups.mean().assign(calls=groups.size()).reset_index(drop=True))


def standard_error_of_sum(by_line: np.ndarray) -> float:
    return float(np.std(by_line, ddof=1) * np.sqrt(len(by_line)))
