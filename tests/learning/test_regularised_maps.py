"""Maps that predict new lines."""

import numpy as np
import pytest
from support import F6, INBRED, INBRED_MARKOV, marker_table

import ril_exact as rx


@pytest.fixture(scope="module")
def halves():
    """Sixty lines to fit and many to test, on markers that come in tight pairs."""
    cm = np.cumsum(np.tile([0.001, 1], 100))
    table = marker_table(cm).assign(bp=np.round(1e6 * cm))
    cross = rx.simulate(INBRED.replace(error_rate=0.001), lines=560, markers=table, missing=0.1, seed=1).cross
    return cross.subset(lines=cross.lines[:60]), cross.subset(lines=cross.lines[60:])


@pytest.mark.parametrize("model", [INBRED.replace(error_rate=0.001), INBRED_MARKOV.replace(error_rate=0.001)])
def test_held_out_lines_lose_little_against_the_true_map(halves, model):
    fitted, new = halves

    def loss(cross, regularise):
        markers = rx.estimate_map(cross, model, regularise=regularise).markers
        return rx.loglik(new, model).sum().sum() - rx.loglik(new.replace(markers=markers), model).sum().sum()

    without_bp = fitted.replace(markers=fitted.markers.drop(columns="bp"))
    assert loss(fitted, True) < loss(without_bp, True) < loss(fitted, False) / 2
    assert loss(fitted, True) < loss(fitted, False) / 8


def test_the_default_depends_on_what_positions_are_known(halves):
    cross = halves[0]
    physical = cross.replace(markers=cross.markers.assign(cm=np.nan))
    likeliest = rx.estimate_map(cross, INBRED)
    assert likeliest.learned is None and (np.diff(likeliest.markers["cm"]) == 0).mean() > 0.5
    assert rx.estimate_map(physical, INBRED).learned is not None
    plain = rx.estimate_map(physical, INBRED, regularise=False).chromosomes
    np.testing.assert_allclose(plain["loglik"], likeliest.chromosomes["loglik"], atol=0.01)
    assert rx.loglik(physical, INBRED).sum().sum() == pytest.approx(plain["loglik"].sum(), abs=1e-6)


def test_a_wide_gap_and_the_length_survive():
    cm = np.cumsum([*[0.5] * 60, 30, *[0.5] * 60])
    cross = rx.simulate(F6, lines=400, markers=marker_table(cm), seed=2).cross
    found = rx.estimate_map(cross, rx.Model(6), regularise=True).markers["cm"].to_numpy()
    assert found[60] - found[59] == pytest.approx(30, abs=6)
    assert found[-1] == pytest.approx(90, rel=0.1)
