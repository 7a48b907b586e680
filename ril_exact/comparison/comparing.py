"""The Markov model, Samal and Martin's and the fitted exact model, side by side on one population."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.exact.cache import BUILDING_CHAIN
from .._inference.analysis import model_fitting
from .._inference.generation import has_heterozygotes
from .._inference.joint import Joint, fit_rates, refit_maps
from .._inference.smoothing import physical_spacings
from .._support.checks import checked_seed, number
from .._support.messages import tell, withheld
from .._support.parallel import counter
from ..cross import Cross, columns_of, take
from ..errors import InputError
from ..likelihood import loglik
from ..mapping.distances import estimate_map
from ..model import Model, as_markov, checked_model, error_rate_of, scheme_of
from ..probabilities import genotype_probabilities
from .coincidence import coincidence_table
from .disagreement import disagreements
from .fitting import fit_with_surface, screened
from .hmm import baum_welch_predictions, check_hmmlearn, has_hmmlearn, markov_hmm
from .result import Comparison
from .surface import GENERATIONS, Surface
from .validation import (
    FOLDS,
    MaskedScore,
    Predictor,
    choose_masks,
    expected_calls,
    held_out_loglik,
    masked_calls,
    score_masked,
    standard_error_of_sum,
)

_CHECKED_MARKERS, _CHECKED_LINES = 30, 50


@model_fitting
def compare_models(
    cross: Cross,
    model: Model | None = None,
    *,
    fixed: Iterable[str] = (),
    het_miscalls: bool = False,
    mask: float = 0.1,
    baum_welch: bool = False,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Fit each model with its own map and error rate, and score it on held-out lines and masked calls.

    `model`, `fixed` and `het_miscalls` are as in `fit_model`.

    Parameters
    ----------
    mask
        The share of calls that is hidden and then predicted.
    baum_welch
        Add an HMM trained by hmmlearn as a baseline.
    """
    cross = screened(cross)
    given, mask, seed = checked_model(model), number("mask", mask, 0.001, 0.9), checked_seed(seed)
    if baum_welch:
        check_hmmlearn()
    elif not has_hmmlearn():
        tell(
            "hmmlearn-absent", "hmmlearn is not installed, so the Markov results are not checked against it."
        )
    if given.markov:
        raise InputError("The comparison fits the Markov model anyway. Leave out markov (--markov).")
    if len(cross.lines) < 2 * FOLDS:
        raise InputError(
            f"Holding lines out takes at least {2 * FOLDS}, not {len(cross.lines)}. Use fit instead."
        )
    fit, surface = fit_with_surface(cross, given, fixed, het_miscalls, jobs, progress)
    rng = np.random.default_rng(seed)
    folds = rng.permutation(len(cross.lines)) % FOLDS
    masks = choose_masks(surface.best.chromosomes, mask, rng)
    actual = np.concatenate(
        [part.calls[hidden] for part, hidden in zip(surface.best.chromosomes, masks, strict=True)]
    )
    if not actual.size:
        raise InputError("No A, H or B call was masked. Raise mask (--mask), or check the genotype codes.")

    predictor = Predictor(physical_spacings(cross), jobs)
    joints, held_out, scores, rows = {}, {}, {}, {}
    generations = (
        ()
        if given.generation is not None or (scheme_of(fit.model).has_two_genotypes and not given.hets_blanked)
        else GENERATIONS
    )
    with (
        counter(progress, "Comparing", "steps") as tick,
        withheld(),  # the fit has told all that holds of the data
        withheld(BUILDING_CHAIN),
    ):
        for name, start in (
            ("markov", as_markov(fit.model)),
            ("haldane", fit.model.replace(m=0, p=0)),
            ("exact", None),
        ):
            own = (
                surface
                if start is None
                else Surface(surface.best.chromosomes, start, surface.rates, jobs, tick)
            )
            own.explore_generations(generations if given.hets_blanked else generations[:-1])
            joint = joints[name] = refit_maps(own.best.chromosomes, own.best.model, 1e-6, jobs)
            held_out[name] = held_out_loglik(list(own.points.values()), own.rates, folds, predictor)
            scores[name] = score_masked(expected_calls(joint, masks, own.rates, predictor), actual)
            shape = fit.parameters.index.drop(["m", "p"] if start else [], errors="ignore")
            rows[name] = _fit_columns(joint, len(shape)) | {"seconds": _seconds(cross, joint.model, jobs)}
            tick()
        scores |= _baseline_scores(cross, joints["markov"], masks, actual, baum_welch, seed, predictor)
        calls, orders = disagreements(joints["exact"], joints["markov"], jobs)
        fitted = {name: joint.model for name, joint in joints.items()}
        difference = _hmmlearn_difference(fit.cross, fitted["markov"]) if has_hmmlearn() else np.nan

    line_of = np.concatenate([hidden.nonzero()[0] for hidden in masks])
    masked = {
        name: _masked_columns(score, scores["markov"], line_of, len(folds)) for name, score in scores.items()
    }
    masked_columns = list(masked["markov"])
    for name, row in rows.items():
        row |= _held_out_columns(held_out[name], held_out["markov"]) | masked.pop(name)
    by_chromosome = {name: [part.loglik for part in joint.fits] for name, joint in joints.items()}
    calibration = pd.concat(
        {name: score.calibration for name, score in scores.items()}, names=["model", None]
    )
    return Comparison(
        models=pd.DataFrame.from_dict(rows, orient="index").rename_axis("model"),
        baselines=pd.DataFrame(list(masked.values()), list(masked), masked_columns, float).rename_axis(
            "model"
        ),
        fitted=fitted,
        fit=fit,
        chromosomes=pd.DataFrame(by_chromosome, index=fit.chromosomes.index),
        calibration=calibration.reset_index("model").reset_index(drop=True),
        coincidence=coincidence_table(joints["exact"].chromosomes, fitted),
        calls=calls,
        orders=orders,
        masked_calls=len(actual),
        hmmlearn_difference=difference,
    )


def _fit_columns(joint: Joint, model_parameters: int) -> dict[str, Any]:
    return {
        "loglik": joint.loglik,
        "parameters": model_parameters + sum(len(fit.gaps) for fit in joint.fits),
        "length_cm": sum(fit.length_cm for fit in joint.fits),
        "error_rate": joint.model.error_rate,
    }


def _held_out_columns(own: np.ndarray, markov: np.ndarray) -> dict[str, float]:
    return {
        "heldout_loglik": own.sum(),
        "heldout_se": standard_error_of_sum(own),
        "heldout_gain": (own - markov).sum(),
        "heldout_gain_se": standard_error_of_sum(own - markov),
    }


def _masked_columns(
    own: MaskedScore, markov: MaskedScore, line_of: np.ndarray, lines: int
) -> dict[str, float]:
    saved = np.bincount(line_of, markov.wrong.astype(float) - own.wrong, lines) / len(line_of)
    return {
        "masked_error": own.wrong.mean(),
        "masked_gain": saved.sum(),
        "masked_gain_se": standard_error_of_sum(saved),
        "log_loss": own.loss.mean(),
        "calibration_error": own.calibration_error,
    }


def _baseline_scores(
    cross: Cross,
    markov: Joint,
    masks: list[np.ndarray],
    actual: np.ndarray,
    baum_welch: bool,
    seed: int,
    predictor: Predictor,
) -> dict[str, MaskedScore]:
    scores = {}
    if has_heterozygotes(cross) and not scheme_of(markov.model).has_two_genotypes:
        fixed = scheme_of(markov.model).fixed
        model = Model(np.inf, error_rate=max(error_rate_of(markov.model), 1e-4), markov=True)
        model = model if fixed.is_selfed else model.replace(design=fixed.design, recurrent=fixed.recurrent)
        two_state = fit_rates(markov.chromosomes, model, ["error_rate"], predictor.jobs)
        scores["two_state"] = score_masked(
            expected_calls(two_state, masks, ["error_rate"], predictor), actual
        )
    if baum_welch:
        calls = [part.calls for part in masked_calls(markov.chromosomes, masks)]
        predicted = baum_welch_predictions(calls, markov.model, seed)
        expected = np.concatenate([part[hidden] for part, hidden in zip(predicted, masks, strict=True)])
        scores["baum_welch"] = score_masked(expected, actual)
    return scores


def _seconds(cross: Cross, model: Model, jobs: int | None) -> float:
    """To fit the map and compute all genotype probabilities, with the chain already built."""
    started = time.perf_counter()
    genotype_probabilities(estimate_map(cross, model, regularise=False, jobs=jobs).cross, model, jobs=jobs)
    return time.perf_counter() - started


def _hmmlearn_difference(cross: Cross, model: Model) -> float:
    sample = take(
        cross,
        np.arange(len(cross.lines))[:_CHECKED_LINES],
        columns_of(cross, cross.chromosomes[0])[:_CHECKED_MARKERS],
    )
    # hmmlearn can be given hard calls only, and cannot tell an untyped marker from a blanked one.
    sample = Cross(calls=sample.calls, markers=sample.markers)
    model = model.replace(hets_blanked=False, missing_rate=None)
    export = markov_hmm(sample, model)
    logliks = export.loglik(sample.calls) - loglik(sample, model).iloc[:, 0].to_numpy()
    probabilities = export.probabilities(sample.calls) - genotype_probabilities(sample, model).values
    return float(max(abs(logliks).max(), abs(probabilities).max()))
