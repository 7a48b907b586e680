"""What holds whatever the data, to rounding."""

from itertools import product
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import (
    F3,
    F6,
    INBRED,
    INBRED_M0,
    cross_of,
    each_kind_of_model,
    for_models,
    logliks,
    population,
    positions,
    posteriors,
)

from ril_exact import loglik

each_seed = pytest.mark.parametrize("seed", range(3))


def assert_same(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-9)


@each_kind_of_model
@pytest.mark.parametrize("error_rate", [0, 0.03])
def test_probabilities_of_all_sequences_sum_to_one(model, error_rate):
    alphabet = (1, 3) if model.generation == inf else (1, 2, 3)
    cross = cross_of(list(product(alphabet, repeat=6)), [0, 7, 19, 25, 60, 71])
    assert np.exp(logliks(cross, model.replace(error_rate=error_rate))).sum() == pytest.approx(1, abs=1e-10)


@each_kind_of_model
@each_seed
def test_reversing_changes_nothing(model, seed):
    cross = population(model, dominant=0.1, seed=seed)
    turned = cross_of(cross.calls[:, ::-1], -positions(cross)[::-1])
    assert_same(logliks(turned, model), logliks(cross, model))
    assert_same(posteriors(turned, model)[:, ::-1], posteriors(cross, model))


@each_kind_of_model
@each_seed
def test_swapping_the_parents_changes_nothing(model, seed):
    cross = population(model, dominant=0.1, seed=seed)
    swapped = cross.replace(calls=np.array([0, 3, 2, 1, 5, 4])[cross.calls])
    assert_same(logliks(swapped, model), logliks(cross, model))
    assert_same(posteriors(swapped, model)[..., ::-1], posteriors(cross, model))


@for_models(INBRED, INBRED_M0, F3, F6)
@each_seed
def test_untyped_markers_change_nothing(model, seed):
    cross = population(model, seed=seed)
    untyped = [0, 5, 6, 13, 19]
    calls = cross.calls.copy()
    calls[:, untyped] = 0
    blanked, without = cross.replace(calls=calls), cross.subset(markers=cross.markers.index.delete(untyped))
    assert_same(logliks(blanked, model), logliks(without, model))
    assert_same(np.delete(posteriors(blanked, model), untyped, axis=1), posteriors(without, model))


@for_models(F3, F6)
def test_posteriors_are_ratios_of_likelihoods(model):
    model = model.replace(error_rate=0)
    cross = population(model)
    calls = cross.calls.copy()
    by_call = []
    for code in range(4):
        calls[:, 8] = code
        by_call.append(logliks(cross.replace(calls=calls.copy()), model))
    calls[:, 8] = 0
    assert_same(posteriors(cross.replace(calls=calls), model)[:, 8].T, np.exp(by_call[1:] - by_call[0]))


@each_kind_of_model
@pytest.mark.parametrize("count", [1, 15, 16, 17, 33])
def test_a_line_does_not_depend_on_the_others(model, count):
    cross = population(model, lines=48)
    few = cross.subset(lines=cross.lines[-count:])
    assert_same(logliks(few, model), logliks(cross, model)[-count:])
    assert_same(posteriors(few, model), posteriors(cross, model)[-count:])


def test_loglik_is_labelled_by_line_and_chromosome():
    cross = cross_of(["AABB", "ABAA"], [0, 0, 10, 30], chr=["X", "2", "X", "2"])
    table = loglik(cross, INBRED)
    assert list(table.index) == ["L1", "L2"]
    assert list(table.columns) == ["X", "2"]
    assert table.attrs["model"] == INBRED
    assert_same(table["2"], logliks(cross_of(["AB", "BA"], [0, 30]), INBRED))
