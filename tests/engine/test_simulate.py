from math import inf

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracles import markov, master_equation
from support import (
    F3,
    F6,
    F6_MARKOV,
    INBRED,
    INBRED_M0,
    INBRED_MARKOV,
    assert_frequencies,
    for_models,
    marker_table,
    meioses_of,
    sequence_counts,
)

from ril_exact import InputError, Model, simulate

pytestmark = pytest.mark.slow

CM = [5, 25, 55]


@pytest.mark.parametrize("generation", [2, 3, 4, 6, inf])
def test_heterozygosity_halves_each_generation(generation):
    truth = simulate(Model(generation), lines=2000, markers=marker_table([0, 30]), seed=0).truth
    assert_frequencies(sequence_counts(truth.calls[:, 1:]), markov.prior(generation))


@for_models(INBRED_M0, INBRED, F3, Model(2, m=10, p=0), Model(2, m=0, sex_ratio=10))
@pytest.mark.long
def test_three_point_frequencies_match_the_master_equation(model):
    truth = simulate(model, lines=6000, markers=marker_table(CM), seed=1).truth
    assert_frequencies(sequence_counts(truth.calls), master_equation.genotype_table(CM, **meioses_of(model)))


@for_models(INBRED_MARKOV, F6_MARKOV)
def test_markov_lines_follow_the_markov_chain(model):
    truth = simulate(model, lines=10_000, markers=marker_table(CM), seed=1).truth
    assert_frequencies(sequence_counts(truth.calls), markov.genotype_table(CM, model.generation))


@pytest.mark.parametrize(("generation", "given_a"), [(inf, [0.9, 0, 0.1]), (3, [0.9, 0.05, 0.05])])
def test_error_and_missing_rates(generation, given_a):
    result = simulate(Model(generation, error_rate=0.1), lines=100, markers=500, missing=0.25, seed=2)
    for true_call in np.unique(result.truth.calls):
        counts = np.bincount(result.cross.calls[result.truth.calls == true_call], minlength=4)
        shares = np.array(given_a)
        shares[[0, true_call - 1]] = shares[[true_call - 1, 0]]
        assert_frequencies(counts, [0.25, *0.75 * shares])


def test_without_errors_or_gaps_the_cross_is_the_truth():
    result = simulate(F6.replace(error_rate=0), lines=20, seed=0)
    assert_array_equal(result.cross.calls, result.truth.calls)


def test_chromosomes_are_unlinked():
    truth = simulate(Model(2), lines=2000, markers=1, chromosomes=2, seed=0).truth
    assert_frequencies(sequence_counts(truth.calls), np.outer([1, 2, 1], [1, 2, 1]) / 16)


def test_even_map_and_default_generation():
    result = simulate(lines=4, markers=3, chromosomes=2, length_cm=50, seed=0)
    assert result.cross.calls.shape == (4, 6)
    assert result.cross.markers.to_dict("list") == {"chr": list("111222"), "cm": [0, 25, 50] * 2}
    assert result.model.generation == inf


@for_models(F6, F6_MARKOV)
def test_seeds(model):
    first, again, other, fresh, fresh_too = (
        simulate(model, lines=20, missing=0.1, seed=seed).cross.calls for seed in (0, 0, 1, None, None)
    )
    assert_array_equal(first, again)
    assert (first != other).any()
    assert (fresh != fresh_too).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lines": 0}, "lines must be"),
        ({"markers": 2.5}, "markers must be"),
        ({"chromosomes": 0}, "chromosomes must be"),
        ({"length_cm": -1}, "length_cm must be"),
        ({"missing": 1.5}, "missing must be"),
        ({"seed": -1}, "seed must be"),
        ({"markers": marker_table([0, 3e7])}, "cM, not bp"),
        ({"markers": marker_table([5, 1])}, "not sorted"),
    ],
)
def test_impossible_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**arguments)
