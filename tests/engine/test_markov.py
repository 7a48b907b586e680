"""The adjacent-pair model against a textbook HMM."""

from math import inf

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    INBRED_MARKOV,
    cross_of,
    logliks,
    oracle_logliks,
    oracle_posteriors,
    population,
    posteriors,
)

from ril_exact import Model, genotype_probabilities


@pytest.mark.parametrize("generation", [2, 3, 6, 12, 30, inf])
@pytest.mark.parametrize("length_cm", [20, 200, 5000])
def test_matches_the_textbook_hmm(generation, length_cm):
    model = Model(generation, error_rate=0.01, markov=True)
    cross = population(model, markers=40, length_cm=length_cm, dominant=0.1)
    found, expected = logliks(cross, model), oracle_logliks(cross, model)
    assert_allclose(found, expected, rtol=0, atol=1e-9)
    assert_allclose(posteriors(cross, model), oracle_posteriors(cross, model), rtol=0, atol=1e-9)


def test_interference_and_accuracy_are_ignored():
    cross = population(INBRED_MARKOV)
    other = INBRED_MARKOV.replace(m=0, p=0.5, accuracy="high")
    assert_array_equal(logliks(cross, other), logliks(cross, INBRED_MARKOV))


@pytest.mark.parametrize(("step", "expected"), [(20, 0.0980), (5, 0.1172), (1, 0.1242), (0.1, 0.1260)])
def test_midpoint_probability_depends_on_the_step_as_in_rqtl(step, expected):
    result = genotype_probabilities(cross_of(["AA"], [0, 40]), INBRED_MARKOV.replace(error_rate=0), step=step)
    assert result.at("c1.loc20").loc["L1", "BB"] == pytest.approx(expected, abs=5e-5)
