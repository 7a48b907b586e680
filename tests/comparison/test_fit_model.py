"""Fitted models against a general-purpose optimiser and against planted truth."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from comparison.oracle import DROP, best_fit, line_logliks
from support import F3_M0, F6_MARKOV, cross_of, logliks, positions

from ril_exact import InputError, Model, fit_model, simulate
from ril_exact.comparison.intervals import smooth_interval, whole_interval

pytestmark = pytest.mark.slow

MARKOV = Model(markov=True)


@pytest.fixture
def small_grids(monkeypatch):
    """Each point of a grid costs a chain."""
    for module in ("fitting", "surface"):
        monkeypatch.setattr(f"ril_exact.comparison.{module}.M_GRID", (0, 1, 2, 4))
        monkeypatch.setattr(f"ril_exact.comparison.{module}.P_GRID", (0.0, 0.1))


def covers(fit, name, truth):
    return fit.parameters.loc[name, "low"] <= truth <= fit.parameters.loc[name, "high"]


@pytest.mark.parametrize(
    ("truth", "rates"),
    [
        (Model(inf, error_rate=0.03, markov=True), ["error_rate"]),
        (F3_M0.replace(error_rate=0.04), ["error_rate"]),
        (Model(3, error_rate=0.03, markov=True, het_miscall_rate=0.2), ["error_rate", "het_miscall_rate"]),
        (Model(4, error_rate=0.03, markov=True, hets_blanked=True), ["error_rate", "missing_rate"]),
    ],
    ids=["inbred", "exact", "miscalls", "blanked"],
)
def test_maximum_and_interval_ends_match_a_generic_optimiser(truth, rates):
    cross = simulate(truth, lines=500, markers=5, length_cm=16, missing=0.1, seed=3).cross
    given = truth.replace(error_rate=None, het_miscall_rate=0)
    fit = fit_model(cross, given, fixed="m", het_miscalls="het_miscall_rate" in rates)
    top, cm, best = best_fit(cross.calls, fit.model, rates)
    assert list(fit.parameters.index) == rates
    assert fit.loglik == pytest.approx(top, abs=0.01)
    np.testing.assert_allclose(positions(fit.cross), cm, atol=0.15)
    for name, row in fit.parameters.iterrows():
        assert row["estimate"] == getattr(fit.model, name) == pytest.approx(getattr(best, name), rel=0.03)
        for end in row[["low", "high"]]:
            at_end = best_fit(cross.calls, best.replace(**{name: end}), [n for n in rates if n != name])[0]
            assert top - at_end == pytest.approx(DROP, abs=0.1)


@pytest.mark.parametrize("generation", [2, 4, 7])
def test_recovers_generation_and_error_rate(generation):
    truth = MARKOV.replace(generation=generation, error_rate=0.02)
    fit = fit_model(simulate(truth, lines=300, markers=30, chromosomes=3, missing=0.1, seed=4).cross, MARKOV)
    assert fit.parameters.loc["generation"].tolist() == [generation] * 3 + [""]
    assert covers(fit, "error_rate", 0.02)
    assert fit.model.error_rate == pytest.approx(0.02, rel=0.2)
    assert fit.loglik == pytest.approx(logliks(fit.cross, fit.model).sum(), abs=1e-8)


def test_miscalls_pass_for_a_later_generation_unless_estimated():
    truth = Model(4, error_rate=0.005, markov=True, het_miscall_rate=0.6)
    cross = simulate(truth, lines=300, markers=40, chromosomes=2, length_cm=60, seed=5).cross
    fit = fit_model(cross, MARKOV, het_miscalls=True)
    assert fit.model.generation == 4
    assert covers(fit, "het_miscall_rate", 0.6)
    assert fit.model.het_miscall_rate == pytest.approx(0.6, abs=0.04)
    assert fit_model(cross, MARKOV).loglik < fit.loglik - 100


@pytest.mark.parametrize("generation", [4, 7])
def test_recovers_the_generation_of_blanked_files(generation):
    truth = Model(generation, 0, 0, 0.005, hets_blanked=True)
    cross = simulate(truth, lines=300, markers=40, chromosomes=3, length_cm=80, missing=0.05, seed=6).cross
    fit = fit_model(cross, MARKOV.replace(hets_blanked=True))
    assert fit.model.generation == generation
    assert fit.model.missing_rate == pytest.approx(0.05, abs=0.005)
    unaware = fit_model(cross, MARKOV).parameters.loc["generation"]
    assert unaware["estimate"] == inf
    assert "--hets-blanked" in unaware["remark"]


@pytest.mark.parametrize(("m", "other"), [(0, 4), (4, 0)])
@pytest.mark.long
def test_tells_interference_from_none(small_grids, m, other):
    cross = simulate(Model(inf, m, 0.1, 0.002), lines=500, markers=21, chromosomes=5, seed=7).cross
    fit = fit_model(cross, fixed="p")
    assert covers(fit, "m", m)
    assert not covers(fit, "m", other)
    assert ("whether there is interference" in fit.parameters.loc["m", "remark"]) == (m == 0)
    assert fit.loglik == pytest.approx(fit.profile["loglik"].max(), abs=0.05)
    assert fit.model.p == 0.1


def test_says_when_the_data_cannot_tell(small_grids, notes):
    fit = fit_model(cross_of(["AAB", "BBB", "AAA", "BAA"], [0, 10, 20]))
    assert fit.parameters.loc["m", ["low", "high", "remark"]].tolist() == [0, 4, "the data cannot tell"]
    assert fit.parameters.loc["p", ["low", "high", "remark"]].tolist() == [0, 1, "the data cannot tell"]
    assert "cannot tell" in fit.parameters.loc["error_rate", "remark"]
    assert notes("m: the data cannot tell")


def test_lone_and_untyped_markers_and_no_map():
    cross = simulate(F3_M0, lines=80, markers=7, length_cm=30, seed=8).cross
    cross.calls[:, [2, 6]] = 0
    cross = cross.replace(markers=cross.markers.assign(chr=list("1111123"), cm=np.nan))
    fit = fit_model(cross, F3_M0.replace(error_rate=None), fixed="m")
    assert fit.chromosomes["length_cm"].tolist()[1:] == [0, 0]
    top = best_fit(cross.calls[:, [0, 1, 3, 4]], fit.model, [])[0]
    lone = line_logliks(cross.calls[:, [5]], [0], fit.model).sum()
    assert fit.chromosomes["loglik"].tolist() == pytest.approx([top, lone, 0], abs=1e-3)


def test_error_free_data():
    """One line has a tight double crossover, which the best fit takes for an error."""
    truth = F6_MARKOV.replace(error_rate=0)
    cross = simulate(truth, lines=60, markers=30, length_cm=20, seed=9).cross
    row = fit_model(cross, Model(6, markov=True)).parameters.loc["error_rate"]
    assert (row["low"], row["remark"]) == (0, "the data cannot tell it from 0")
    assert row["estimate"] < row["high"] < 0.005
    held = fit_model(cross, truth)
    assert held.model == truth
    assert held.parameters.empty
    assert held.loglik > logliks(cross, truth).sum()


def test_jobs_change_nothing():
    cross = simulate(F6_MARKOV, lines=50, markers=8, chromosomes=3, seed=10).cross
    pd.testing.assert_frame_equal(*(fit_model(cross, MARKOV, jobs=jobs).parameters for jobs in (1, 2)))


def test_interval_of_a_quadratic_profile():
    profile = {x: -(((x - 0.3) / 0.1) ** 2) / 2 for x in (0, 0.2, 0.3, 0.55, 1)}
    assert smooth_interval(profile, (0, 1)) == pytest.approx((0.104, 0.496, False, False), abs=1e-5)


def test_interval_of_whole_numbers_includes_those_not_ruled_out():
    assert whole_interval({0: -9, 1: -2, 2: -1.9, 4: 0, 8: -2}, (0, 8)) == (2, 7, False, False)
    assert whole_interval({0: -1, 4: 0, 8: -1}, (0, 8)) == (0, 8, True, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": ["q"]}, "one of m, p"),
        ({"het_miscalls": True}, "no heterozygotes"),
        ({"model": 6}, "a Model"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        fit_model(cross_of(["AB", "BB"], [0, 5]), **options)
