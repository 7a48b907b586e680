"""Whole genotype sequences: random draws, and the most probable one."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import (
    F3,
    F6,
    F6_M0,
    F6_MARKOV,
    INBRED,
    INBRED_M0,
    INBRED_MARKOV,
    assert_frequencies,
    cross_of,
    error_limit,
    for_models,
    oracle_joint,
    population,
    sequence_counts,
)

from ril_exact import draw_genotypes, impute


@for_models(INBRED_M0, INBRED, F3, F6, INBRED_MARKOV, F6_MARKOV)
def test_draws_follow_the_joint_posterior(model):
    cross = cross_of(["A---B", "-H-D-", "ABA--", "-----"], [0, 12, 20, 45, 60])
    drawn = draw_genotypes(cross, model, draws=20_000, correct=True, seed=1).values
    for line, expected in zip(drawn, oracle_joint(cross, model), strict=True):
        assert_frequencies(sequence_counts(line.T), expected)


def test_imputed_draws_are_independent_between_lines_and_chromosomes():
    cross = cross_of(["A-BA-B"] * 4000, [0, 10, 20] * 2, chr=list("111222"))
    filled = impute(cross, F3, method="draw", seed=2).cross.calls
    middle = oracle_joint(cross_of(["A-B"], [0, 10, 20]), F3)[0].sum(axis=(0, 2))
    assert_frequencies(sequence_counts(filled[:, [1, 4]]), np.outer(middle, middle))


@for_models(INBRED_M0, F6_M0, INBRED, F3, F6, INBRED_MARKOV, F6_MARKOV)
@pytest.mark.parametrize("length_cm", [20, 150])
def test_best_sequence_equals_brute_force(model, length_cm):
    model = model.replace(error_rate=0.05)
    cross = population(model, lines=150, markers=6, length_cm=length_cm, missing=0.4, dominant=0.2)
    found = impute(cross, model, method="sequence", correct=True).cross.calls
    joint = oracle_joint(cross, model)
    chosen = joint[(np.arange(len(joint)), *(found.T - 1))]
    # Sequences can tie, so their probabilities are compared.
    assert np.log(joint.reshape(len(joint), -1).max(axis=1) / chosen).max() <= error_limit(model)


def test_draws_keep_observed_calls_unless_told_to_correct():
    cross = cross_of(["AABAA"], [0, 1, 2, 3, 4])
    kept, corrected = (
        draw_genotypes(cross, INBRED, draws=200, correct=correct, seed=0).values[0, 2]
        for correct in (False, True)
    )
    assert (kept == 3).all()
    assert (corrected == 1).mean() > 0.8


def test_draws_cover_pseudomarkers():
    result = draw_genotypes(cross_of(["AB", "BB"], [0, 10]), INBRED, draws=7, step=5, seed=0)
    assert result.values.shape == (2, 3, 7)
    assert list(result.positions.index) == ["m1", "c1.loc5", "m2"]
    assert set(result.values.ravel()) == {1, 3}


def test_draws_depend_on_the_seed():
    cross = population(F6, missing=0.8)
    first, again, other, fresh, fresh_too = (
        draw_genotypes(cross, F6, seed=seed).values for seed in (5, 5, 6, None, None)
    )
    assert_array_equal(first, again)
    assert (first != other).any()
    assert (fresh != fresh_too).any()
