"""The comparison's figures against direct recomputation, and its verdict and report."""

import json
import re
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd
import pytest
from comparison.oracle import best_fit, call_table, line_logliks
from pages import Page
from support import F6, F6_MARKOV, INBRED, INBRED_MARKOV, posteriors, with_map

from ril_exact import (
    Cross,
    InputError,
    Model,
    compare_models,
    estimate_map,
    fit_model,
    simulate,
    write_report,
)
from ril_exact._inference.chromosome import Chromosome
from ril_exact._inference.joint import refit_maps
from ril_exact._inference.regularising import smoothed
from ril_exact._inference.smoothing import physical_spacings
from ril_exact.comparison.coincidence import _expected, coincidence_table
from ril_exact.comparison.disagreement import disagreements
from ril_exact.comparison.validation import Predictor, choose_masks, expected_calls, score_masked

pytestmark = pytest.mark.slow

ROWS = ["markov", "haldane", "exact"]


def compared(cross, model=F6, **options):
    """Interference is held, since each value tried costs a chain."""
    return compare_models(cross, model, fixed=["m", "p"], **options)


def drawn(cross, share, seed=0):
    """The folds and the mask that a seed stands for."""
    rng = np.random.default_rng(seed)
    folds = rng.permutation(len(cross.lines)) % 5
    return folds, np.hstack(
        choose_masks([Chromosome.of(cross, name) for name in cross.chromosomes], share, rng)
    )


def predictive(cross, model, markov):
    """On the model's regularised map, with the smoothing that the Markov model chooses."""

    def parts(model):
        fitted = estimate_map(cross, model).cross
        return [Chromosome.of(fitted, name) for name in cross.chromosomes]

    spacings = physical_spacings(cross)
    smoothing = smoothed(parts(markov), spacings, markov, None)[1]
    return with_map(
        cross,
        np.concatenate([part.cm for part in smoothed(parts(model), spacings, model, None, smoothing)[0]]),
    )


def strict(result):
    return json.loads(result.to_json(), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def cross():
    made = simulate(F6, lines=80, markers=12, chromosomes=2, length_cm=40, missing=0.25, seed=1).cross
    markers = made.markers.assign(chr=np.repeat(["$a_", "$\\nosuch$<b>"], 12)).rename(
        index="<script>{}$_$".format
    )
    return Cross(calls=made.calls, markers=markers, lines=[f"<script>{name}$_$" for name in made.lines])


@pytest.fixture(scope="module")
def result(cross):
    return compared(cross, mask=0.2, baum_welch=True)


def test_rows(result):
    assert result.fitted == {"markov": F6_MARKOV, "haldane": F6.replace(m=0, p=0), "exact": F6}
    assert list(result.models.index) == ROWS
    assert list(result.baselines.index) == ["two_state", "baum_welch"]
    assert not [column for column in result.baselines if "loglik" in column]
    assert result.hmmlearn_difference < 1e-8


@pytest.mark.parametrize("name", ROWS)
def test_columns_match_direct_recomputation(cross, result, name):
    model, row = result.fitted[name], result.models.loc[name]
    fit = estimate_map(cross, model).chromosomes
    np.testing.assert_allclose(result.chromosomes[name], fit["loglik"], rtol=0, atol=1e-3)
    assert row["loglik"] == pytest.approx(fit["loglik"].sum(), abs=1e-3)
    assert row["length_cm"] == pytest.approx(fit["length_cm"].sum(), abs=0.05)
    assert row["parameters"] == 22

    _, mask = drawn(cross, 0.2)
    hidden = predictive(cross.replace(calls=cross.calls * ~mask), model, result.fitted["markov"])
    expected, actual = posteriors(hidden, model)[mask] @ call_table(model)[1:].T, cross.calls[mask] - 1
    assert result.masked_calls == mask.sum() == pytest.approx(0.2 * np.count_nonzero(cross.calls), rel=0.15)
    assert row["masked_error"] == pytest.approx(np.mean(expected.argmax(axis=1) != actual))
    assert row["log_loss"] == pytest.approx(
        -np.log(expected[np.arange(len(actual)), actual]).mean(), abs=1e-3
    )
    assert row["masked_gain"] == pytest.approx(
        result.models.loc["markov", "masked_error"] - row["masked_error"]
    )


def test_held_out_lines_are_scored_by_a_fit_without_them():
    truth = Model(3, 0, 0, 0.04)
    cross = simulate(truth, lines=100, markers=4, length_cm=15, seed=2).cross
    result = compared(cross, truth.replace(error_rate=None))
    folds, by_line = drawn(cross, 0.1)[0], {name: np.empty(100) for name in ROWS[:2]}
    for name, values in by_line.items():
        for fold in range(5):
            _, cm, model = best_fit(cross.calls[folds != fold], result.fitted[name], ["error_rate"])
            training = with_map(cross.subset(lines=cross.lines[folds != fold]), cm)
            cm = predictive(training, model, model.replace(markov=True)).markers["cm"].to_numpy()
            values[folds == fold] = line_logliks(cross.calls[folds == fold], cm, model)
        row, gain = result.models.loc[name], values - by_line["markov"]
        assert row["heldout_loglik"] == pytest.approx(values.sum(), abs=0.2)
        assert row["heldout_loglik"] < row["loglik"] - 1
        assert row["heldout_se"] == pytest.approx(10 * values.std(ddof=1), rel=0.01)
        assert row["heldout_gain"] == pytest.approx(gain.sum(), abs=0.2)
        assert row["heldout_gain_se"] == pytest.approx(10 * gain.std(ddof=1), abs=0.05)


def test_only_the_exact_row_pays_for_interference(monkeypatch):
    for module in ("fitting", "surface"):
        monkeypatch.setattr(f"ril_exact.comparison.{module}.M_GRID", (0, 1))
    result = compare_models(simulate(INBRED, lines=30, markers=6, seed=3).cross, Model(inf, 1), fixed="p")
    assert result.models["parameters"].tolist() == [6, 6, 7]
    assert result.baselines.empty


def test_disagreeing_calls(cross, result):
    exact, markov = (posteriors(estimate_map(cross, model).cross, model) for model in (F6, F6_MARKOV))
    rows, columns = np.nonzero(exact.argmax(axis=2) != markov.argmax(axis=2))
    assert rows.size
    listed = result.calls.set_index(["line", "marker"])
    assert len(listed) == len(rows)
    listed = listed.loc[list(zip(cross.lines[rows], cross.markers.index[columns], strict=True))]
    for name, values in (("exact", exact[rows, columns]), ("markov", markov[rows, columns])):
        assert listed[name].tolist() == ["AHB"[i] for i in values.argmax(axis=1)]
        np.testing.assert_allclose(listed[f"{name}_probability"], values.max(axis=1), atol=2e-3)


def test_disagreeing_orders():
    """Real disagreements are rare, so the Markov model is given two markers the wrong way round."""
    right = simulate(F6, lines=100, markers=5, length_cm=30, seed=4).cross

    def fitted(model, order):
        return refit_maps([Chromosome.of(right.replace(calls=right.calls[:, order]), "1")], model, 1e-6, None)

    def swap_lods(model, order):
        swaps = [[*order[:i], order[i + 1], order[i], *order[i + 2 :]] for i in range(4)]
        return (
            np.array([fitted(model, one).loglik for one in swaps]) - fitted(model, order).loglik
        ) / np.log(10)

    exact, markov = (F6, [0, 1, 2, 3, 4]), (F6_MARKOV, [0, 2, 1, 3, 4])
    lods = np.column_stack([swap_lods(*exact), swap_lods(*markov)])
    opposed = np.flatnonzero(lods.prod(axis=1) < 0)
    orders = disagreements(fitted(*exact), fitted(*markov), None)[1]
    assert 1 in opposed
    assert orders[["left", "right"]].to_numpy().tolist() == [[f"m{i + 1}", f"m{i + 2}"] for i in opposed]
    np.testing.assert_allclose(orders[["exact_lod", "markov_lod"]], lods[opposed], rtol=0, atol=0.05)


def test_seed_decides_and_jobs_do_not(cross):
    one, two, other = (
        compared(cross, seed=seed, jobs=jobs).models.drop(columns="seconds")
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    pd.testing.assert_frame_equal(one, two)
    assert one["loglik"].equals(other["loglik"])
    assert (one[["heldout_loglik", "log_loss"]] != other[["heldout_loglik", "log_loss"]]).all(axis=None)


def test_blanked_files_never_predict_a_heterozygous_call():
    model = Model(3, 0, 0, 0.01, hets_blanked=True)
    cross = simulate(model, lines=200, markers=25, length_cm=50, missing=0.05, seed=5).cross
    result = compared(cross, model.replace(generation=None), mask=0.2)
    assert {fitted.generation for fitted in result.fitted.values()} == {3}
    assert result.baselines.empty
    assert result.hmmlearn_difference < 1e-8

    # A masked call is a gap that says nothing, and it was either A or B.
    _, mask = drawn(cross, 0.2)
    fit = fit_model(cross.replace(calls=cross.calls * ~mask), model.replace(markov=True))
    table = call_table(fit.model)
    expected = (
        posteriors(predictive(fit.cross, fit.model, fit.model), fit.model)[mask] / table[0] @ table[1:].T
    )
    chances = expected[np.arange(mask.sum()), cross.calls[mask] - 1] / expected.sum(axis=1)
    assert result.models.loc["markov", "log_loss"] == pytest.approx(-np.log(chances).mean(), abs=1e-3)


def test_error_rate_0_with_a_recombinant_that_only_a_held_out_line_has():
    model = F6.replace(error_rate=0)
    result = compared(simulate(model, lines=30, markers=20, length_cm=15, seed=3).cross, model)
    assert (result.models["error_rate"] == 0).all()
    assert np.isfinite(result.models["heldout_loglik"]).all()
    assert (result.models["heldout_loglik"] < result.models["loglik"]).all()
    assert strict(result)["hmmlearn_difference"] < 1e-8


def test_models_cannot_differ_on_lone_markers(tmp_path):
    model = INBRED
    result = compared(
        simulate(model, lines=40, markers=1, chromosomes=3, seed=7).cross, model, baum_welch=True, mask=0.5
    )
    assert result.verdict.startswith("The exact model hardly matters")
    assert result.models["masked_error"].nunique() == 1
    assert result.calls.empty and result.orders.empty and result.coincidence.empty
    write_report(result, tmp_path / "r.html")


def test_json(result):
    document = strict(result)
    assert list(document["models"]) == ROWS
    for name, row in document["models"].items():
        assert Model(**row.pop("model")) == result.fitted[name]
        assert row == result.models.loc[name].to_dict()
    assert (document["version"], document["verdict"]) == (1, result.verdict)
    assert document["baselines"]["two_state"]["log_loss"] is None  # it never expects a heterozygote
    assert document["calls"] == result.calls.to_dict("records")


@pytest.mark.parametrize(
    ("heldout", "masked", "opening", "how"),
    [
        (1.9, 0.0019, "hardly matters", "no clearly better"),
        (-1.9, -0.0019, "hardly matters", "no clearly better"),
        (2.1, 0, "matters a little", "lines better"),
        (0, 0.003, "matters a little", "no clearly better"),
        (9, 0.02, "matters here", "lines better"),
        (-2.1, 0.02, "does not help", "lines worse"),
        (9, -0.003, "does not help", "lines better"),
    ],
)
def test_verdict(result, heldout, masked, opening, how):
    models = result.models.assign(
        heldout_gain=heldout, heldout_gain_se=1, masked_gain=masked, masked_gain_se=0.001
    )
    models["masked_error"] = [0.1, 0.1, 0.1 - masked]
    verdict = replace(result, models=models).verdict
    assert verdict.startswith(f"The exact model {opening}")
    assert how in verdict
    assert "Haldane cM" in verdict


@pytest.mark.parametrize(
    ("gain", "finding"),
    [(-0.03, "comes from modelling them"), (-0.002, "gains nothing"), (0.03, "does not help")],
)
def test_heterozygotes_get_credit_only_for_a_clear_gain(result, gain, finding):
    verdict = replace(
        result, baselines=result.baselines.assign(masked_gain=gain, masked_gain_se=0.002)
    ).verdict
    assert finding in verdict
    assert ("not from exactness" in verdict) == (gain == -0.03)


def test_calibration_error_weighs_each_band_by_its_calls():
    expected = np.array([[0.65, 0.05, 0.3]] * 2 + [[0.03, 0, 0.97]] * 6)
    score = score_masked(expected, np.array([1, 2] + [3] * 6))
    assert score.wrong.tolist() == [False, True] + [False] * 6
    assert score.calibration_error == pytest.approx((2 * 0.15 + 6 * 0.03) / 8)


@pytest.mark.parametrize("r", [0.01, 0.05, 0.1, 0.2])
def test_expected_coincidence_is_bromans(r):
    cm = -50 * np.log(1 - 2 * r)
    broman = (3 + 4 * r - 4 * r**2) / (2 + 8 * r - 8 * r**2)
    assert _expected(Model(inf, 0, 0, 0, accuracy="high"), cm) == pytest.approx(broman, rel=1e-5)
    assert _expected(INBRED_MARKOV.replace(error_rate=0), cm) == pytest.approx(1, rel=1e-9)


def test_observed_coincidence_tells_the_true_model_from_the_markov_one():
    model = Model(inf, 0, 0, 0)
    cross = simulate(model, lines=3000, markers=41, missing=0.1, seed=8).cross
    table = coincidence_table([Chromosome.of(cross, "1")], {"true": model})
    assert len(table) == 7
    assert table["cm"][:2].tolist() == [2.5, 5]
    assert (abs(table["observed"] - table["true"]) < 3 * table["se"]).all()
    assert ((table["observed"] - 1) > 3 * table["se"])[:4].all()


def test_imputation_of_dense_f6_lines_beats_two_states_and_is_calibrated():
    model = F6.replace(error_rate=0.001)
    made = simulate(model, lines=300, markers=101, chromosomes=2, seed=9)
    parts = [Chromosome.of(made.cross, name) for name in made.cross.chromosomes]
    masks = choose_masks(parts, 0.3, np.random.default_rng(0))
    actual = np.concatenate([part.calls[mask] for part, mask in zip(parts, masks, strict=True)])
    predictor = Predictor(physical_spacings(made.cross), None)
    exact, two_state = (
        score_masked(
            expected_calls(refit_maps(parts, one, 1e-3, None), masks, ["error_rate"], predictor), actual
        )
        for one in (model, INBRED_MARKOV)
    )
    assert exact.wrong.mean() <= 0.55 * two_state.wrong.mean()
    assert exact.calibration_error < 0.01


def test_report_stands_alone_opens_with_the_verdict_and_keeps_names_as_text(result, tmp_path):
    write_report(result, tmp_path / "r.html", title="<script>$a_")
    source = (tmp_path / "r.html").read_text(encoding="utf-8")
    page = Page(source)
    assert [path.name for path in tmp_path.iterdir()] == ["r.html"]
    assert len(page.links) >= 6
    assert all(link.startswith("data:image/") for link in page.links)
    assert not re.search(r"url\(|@import", source)
    assert result.verdict in " ".join(page.text[:3])
    assert "script" not in page.tags
    assert "<script>$a_" in page.text[0]
    surest = result.calls.loc[result.calls["exact_probability"].idxmax()]
    assert set(surest[["line", "chr", "marker"]]) <= set(page.text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": F6_MARKOV}, "Leave out markov"),
        ({"mask": 1}, "mask must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments(cross, options, message):
    with pytest.raises(InputError, match=message):
        compared(cross, **options)


@pytest.mark.parametrize(
    ("lines", "missing", "message"), [(9, 0, "at least 10"), (10, 1, "No A, H or B call")]
)
def test_too_little_data(lines, missing, message):
    with pytest.raises(InputError, match=message):
        compared(
            simulate(F6, lines=lines, markers=3, missing=missing, seed=0).cross, F6.replace(error_rate=None)
        )
