import pytest

from ril_exact import sd


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def pair_moment(r):
    return (1 - 2 * r) / (1 + 2 * r)


@pytest.mark.parametrize("r", [1e-200, 1e-12, 0.01, 0.3, 0.5])
@pytest.mark.parametrize(("m", "p"), [(0, 0), (4, 0.1), (20, 0)])
def test_haldane_waddington_holds_under_any_interference(r, m, p):
    assert sd.probabilities(rf=[r], m=m, p=p)["AB"] == close_to(r / (1 + 2 * r))


def test_two_loci_depend_on_the_mean_of_the_sexes():
    assert sd.moments(rf=[0.05], male_rf=[0.25])["11"] == close_to(pair_moment(0.15))


@pytest.mark.parametrize("rf", [(0.1, 0.1, 0.1), (0.02, 0.3, 0.11), (0.4, 1e-5, 0.25)])
def test_four_locus_equation_of_samal_and_martin(rf):
    r1, r2, r3 = rf
    outer = (1 - 2 * r1) * (1 - 2 * r3) / 2
    alike, differ = outer * ((1 - r2) ** 2 + r2**2), outer * 2 * r2 * (1 - r2)
    expected = (alike + differ * (pair_moment(r1) + pair_moment(r3))) / (1 - alike)
    found = sd.moments(rf=rf)
    assert found["1111"] == close_to(expected)
    assert found["1100"] == close_to(pair_moment(r1))
    assert found["0011"] == close_to(pair_moment(r3))


@pytest.mark.parametrize("r", [1e-9, 0.01, 0.05, 0.2])
@pytest.mark.parametrize("c", [0, 0.3, 1, 2])
def test_three_point_coincidence_of_broman(r, c):
    double = c * r * r
    half = [(1 - 2 * r + double) / 2, (r - double) / 2, double / 2, (r - double) / 2]
    coincidence = (2 + c + 4 * r - 4 * double) / (2 + 8 * r - 8 * double)
    expected = coincidence * (2 * r / (1 + 2 * r)) ** 2 / 2
    assert sd.probabilities(gametes=half + half[::-1])["ABA"] == close_to(expected)
    if c == 1:
        assert sd.probabilities(rf=[r, r])["ABA"] == close_to(expected)
