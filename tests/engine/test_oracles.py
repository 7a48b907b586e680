"""The oracles against published values and each other."""

from math import inf, log

import pytest
from numpy.testing import assert_allclose
from oracles import markov, master_equation, unreduced
from support import F3, F6_M0, for_models, meioses_of, oracle_logliks, population, positions, weights_of

TENTH = -50 * log(0.8)  # cM for r = 0.1


def test_master_equation_gives_bromans_three_locus_probabilities():
    table = master_equation.genotype_table([0, TENTH, 2 * TENTH], inf)
    found = table[0, 0, 0], table[0, 0, 2], table[0, 2, 0]
    assert_allclose(found, [0.3504901961, 0.0661764706, 0.0171568627], rtol=0, atol=1e-10)


@pytest.mark.parametrize("generation", [2, 3, 8, inf])
def test_two_locus_formulas_match_the_master_equation(generation):
    expected = master_equation.genotype_table([0, 17], generation)
    assert_allclose(markov.two_locus(17, generation), expected, rtol=0, atol=1e-14)


@for_models(F6_M0, F3, F3.replace(sex_ratio=3))
def test_unreduced_chain_matches_the_master_equation(model):
    cross = population(model, markers=5, dominant=0.2)
    found = unreduced.logliks(weights_of(cross, model), positions(cross), **meioses_of(model))
    assert_allclose(found, oracle_logliks(cross, model), rtol=0, atol=1e-11)
