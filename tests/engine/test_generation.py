"""Taking the generation from the data."""

from math import inf

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import F6, INBRED, cross_of, logliks, population

from ril_exact import Model, loglik, simulate


def inferred(cross):
    return loglik(cross, Model(markov=True)).attrs["model"].generation


def genome(generation):
    return simulate(Model(generation), lines=150, markers=10, chromosomes=5, missing=0.3, seed=0).cross


@pytest.mark.parametrize("generation", [2, 3, 5, 7, inf])
def test_generation_is_recovered(generation):
    assert inferred(genome(generation)) == generation


@pytest.mark.parametrize("generation", [2, 3])
@pytest.mark.parametrize("dominant", [slice(None, None, 2), slice(None)], ids=["half", "all"])
def test_dominant_markers_do_not_hide_heterozygotes(generation, dominant):
    cross = genome(generation)
    calls = cross.calls.copy()
    calls[:, dominant] = np.array([0, 4, 4, 3])[calls[:, dominant]]
    assert inferred(cross.replace(calls=calls)) == generation


@pytest.mark.parametrize(("line", "generation"), [("HHHH", 2), ("H" + "A" * 20_000, 12), ("----", inf)])
def test_extreme_shares_give_a_usable_generation(line, generation):
    assert inferred(cross_of([line], np.arange(len(line)))) == generation


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("AHBB--", "Generation taken as F3: 25% of calls are heterozygous."),
        ("AABB--", "Generation taken as fully inbred: no call is heterozygous."),
    ],
)
def test_the_guess_is_noted(line, message, notes):
    inferred(cross_of([line], np.arange(6)))
    assert notes("Generation") == [f"{message} To overrule it, give design (--design)."]


def test_a_given_generation_is_kept_without_a_note(notes):
    assert loglik(genome(2), F6).attrs["model"] == F6
    assert not notes("Generation")


def test_the_default_model():
    cross = population(INBRED)
    assert_array_equal(logliks(cross, None), logliks(cross, Model(inf, m=4, p=0.1, error_rate=1e-4)))


def test_an_inbred_model_treats_heterozygotes_as_missing(notes):
    with_hets, blanked = (cross_of([line], [0, 5, 9, 20]) for line in ("AHHB", "A--B"))
    assert logliks(with_hets, INBRED) == pytest.approx(logliks(blanked, INBRED), abs=1e-12)
    assert len(notes("leaves out 2 heterozygous calls")) == 1
