import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import hadamard

from ril_exact import sd


@pytest.fixture(params=range(12))
def case(request):
    """Maps of 7 to 10 loci with intervals from 1e-4 to 100 cM, and an interference model."""
    rng = np.random.default_rng(request.param)
    maps = np.cumsum(10 ** rng.uniform(-4, 2, (2, rng.integers(7, 11))), axis=1)
    if request.param % 2:
        maps[1] = maps[0]
    return maps, [{}, {"m": 4, "p": 0.1}, {"m": 10}][request.param % 3]


def table(maps, model):
    return sd.probabilities(maps[0], male_cm=maps[1], **model).to_numpy().reshape((2,) * maps.shape[1])


def test_probabilities_are_positive_and_sum_to_one(case):
    found = table(*case)
    assert found.min() > 0
    assert found.sum() == pytest.approx(1, abs=1e-14)


def test_reversing_the_chromosome(case):
    maps, model = case
    assert_allclose(table(-maps[:, ::-1], model).T, table(maps, model), rtol=1e-12)


def test_swapping_the_sexes(case):
    maps, model = case
    assert_allclose(table(maps[::-1], model), table(maps, model), rtol=1e-14)


def test_summing_out_a_locus(case):
    maps, model = case
    full = table(maps, model)
    for locus in range(maps.shape[1]):
        assert_allclose(full.sum(axis=locus), table(np.delete(maps, locus, axis=1), model), rtol=1e-12)


def test_moments_are_the_expected_spin_products(case):
    maps, model = case
    found = sd.moments(maps[0], male_cm=maps[1], **model)
    assert_allclose(found, hadamard(len(found)) @ table(maps, model).ravel(), rtol=0, atol=1e-14)


def test_both_solvers_agree_on_sex_specific_maps():
    female, male = np.cumsum(np.random.default_rng(0).exponential(1, (2, 11)), axis=1)
    from_gametes = sd.probabilities(gametes=sd.stahl_gametes(female), male_gametes=sd.stahl_gametes(male))
    assert_allclose(sd.probabilities(female, male_cm=male), from_gametes, rtol=1e-12)


@pytest.mark.parametrize("m", [0, 3])
def test_tied_loci_copy_each_other(m):
    found = sd.probabilities([0, 0, 7, 7, 7, 20, 20], m=m)
    expected = sd.probabilities([0, 7, 20], m=m).rename(lambda g: 2 * g[0] + 3 * g[1] + 2 * g[2])
    assert_allclose(found, expected.reindex(found.index, fill_value=0), rtol=1e-14)


@pytest.mark.parametrize("m", [0, 3])
def test_unlinked_groups_are_independent(m):
    expected = np.kron(sd.probabilities(rf=[0.1], m=m), sd.probabilities(rf=[0.2, 0.03], m=m))
    assert_allclose(sd.probabilities(rf=[0.1, 0.5, 0.2, 0.03], m=m), expected, rtol=1e-12)


def test_fractions_under_interference_use_its_map_function():
    cm, model = [0, 4, 30, 95], {"m": 4, "p": 0.1}
    rf = [2 * sd.stahl_gametes(cm[i : i + 2], **model)["AB"] for i in range(3)]
    assert_allclose(sd.probabilities(rf=rf, **model), sd.probabilities(cm, **model), rtol=1e-12)


def test_probabilities_below_the_float_range_round_to_zero():
    found = sd.probabilities(rf=[1e-150] * 4)
    assert found["AAAAB"] == pytest.approx(1e-150, rel=1e-14, abs=0)
    assert found["AAABA"] == pytest.approx(3e-300, rel=1e-14, abs=0)
    assert_array_equal(found[["AABAB", "ABABA"]], 0)
    assert not np.signbit(found).any()
