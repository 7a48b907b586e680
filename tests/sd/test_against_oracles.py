import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sd.oracles import counted_stahl_gametes, independent_gametes, master_equation, rational_probabilities

from ril_exact import sd

TABLES = Path(__file__).resolve().parents[2].parent / "shared" / "reference" / "tables.json"


@pytest.mark.parametrize("loci", range(1, 7))
@pytest.mark.parametrize("sexes_differ", [False, True])
def test_no_interference_matches_master_equation(loci, sexes_differ):
    female, male = 0.5 * 10 ** np.random.default_rng(loci).uniform(-3, 0, (2, loci - 1))
    male = male if sexes_differ else female
    expected = master_equation(independent_gametes(female), independent_gametes(male))
    assert_allclose(sd.probabilities(rf=female, male_rf=male), expected, rtol=1e-12)


def test_intervals_closed_in_one_sex_or_both():
    female, male = [0, 0.1, 0, 0.5], [0.2, 0, 0, 0.5]
    expected = master_equation(independent_gametes(female), independent_gametes(male))
    assert_allclose(sd.probabilities(rf=female, male_rf=male), expected, rtol=1e-12)


@pytest.mark.parametrize("loci", range(1, 7))
def test_arbitrary_gametes_match_master_equation(loci):
    halves = np.random.default_rng(loci).dirichlet(np.full(2 ** (loci - 1), 0.3), size=2) / 2
    female, male = np.hstack([halves, halves[:, ::-1]])
    found = sd.probabilities(gametes=female, male_gametes=male)
    assert_allclose(found, master_equation(female, male), rtol=1e-12)


def test_distant_loci_that_never_recombine_give_exact_zeros():
    gametes = np.zeros(16)
    gametes[[0b0000, 0b1111]], gametes[[0b0101, 0b1010]] = 0.35, 0.15
    found = sd.probabilities(gametes=gametes)
    assert_allclose(found, master_equation(gametes, gametes), rtol=1e-12)
    assert (found == 0).sum() == 12
    assert not np.signbit(found).any()


def test_genotype_far_rarer_than_adjacent_pairs_suggest():
    half = np.array([0.4, 1e-70, 0.1, 0])
    gametes = np.concatenate([half, half[::-1]])
    expected = master_equation(gametes, gametes)
    assert 0 < expected.min() < 1e-69
    assert_allclose(sd.probabilities(gametes=gametes), expected, rtol=1e-12)


@pytest.mark.parametrize(("m", "p"), [(0, 0), (0, 0.4), (1, 0), (4, 0.1), (20, 0), (3, 1)])
@pytest.mark.parametrize("cm", [[0, 12, 30, 31, 110], [0, 0.01, 0.01, 0.03, 0.04]])
def test_stahl_model_matches_counted_events(cm, m, p):
    male_cm = [0.7 * position for position in cm]
    female, male = counted_stahl_gametes(cm, m, p), counted_stahl_gametes(male_cm, m, p)
    assert_allclose(sd.stahl_gametes(cm, m=m, p=p), female, rtol=1e-12)
    found = sd.probabilities(cm, male_cm=male_cm, m=m, p=p)
    assert_allclose(found, master_equation(female, male), rtol=1e-12)


def test_twelve_close_loci_match_rational_arithmetic():
    # Haldane's fraction for 0.5 cM to 11 digits, which keeps the exact denominators manageable.
    rf = Fraction(-np.expm1(-0.01) / 2).limit_denominator(10**7)
    expected = rational_probabilities(12, rf)
    cm = 0.5 * np.arange(12)
    assert expected.min() < 1e-19
    assert_allclose(sd.probabilities(cm), expected, rtol=1e-9)
    assert_allclose(sd.probabilities(rf=[float(rf)] * 11), expected, rtol=1e-14)
    assert_allclose(sd.probabilities(gametes=sd.stahl_gametes(cm)), expected, rtol=1e-9)


@pytest.mark.skipif(not TABLES.exists(), reason="the reference tables are not beside the repository")
def test_reference_tables():
    cases = json.loads(TABLES.read_text())
    assert cases
    for case in cases:
        found = sd.probabilities(case["female_cm"], male_cm=case["male_cm"], m=case["m"], p=case["p"])
        assert found.to_dict() == pytest.approx(case["probability"], rel=1e-9, abs=0)
