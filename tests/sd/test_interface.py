import numpy as np
import pandas as pd
import pytest

from ril_exact import sd
from ril_exact.errors import InputError

PAIR = [0.4, 0.1, 0.1, 0.4]


def test_labels():
    found = sd.probabilities([0, 1, 50])
    assert (found.name, found.index.name) == ("probability", "genotype")
    assert list(found.index) == ["AAA", "AAB", "ABA", "ABB", "BAA", "BAB", "BBA", "BBB"]
    assert found["AAB"] > 10 * found["ABB"]
    moments = sd.moments([0, 1, 50])
    assert (moments.name, moments.index.name) == ("moment", "loci")
    assert list(moments.index[moments != 0]) == ["000", "011", "101", "110"]


@pytest.mark.parametrize("arguments", [{"cm": [3]}, {"cm": [3], "m": 2}, {"rf": []}, {"rf": [], "m": 2}])
def test_one_locus(arguments):
    assert sd.probabilities(**arguments).to_dict() == {"A": 0.5, "B": 0.5}
    assert sd.moments(**arguments).to_dict() == {"0": 1, "1": 0}


def test_gamete_series_is_read_by_label():
    gametes = sd.stahl_gametes([0, 5, 30], m=2)
    assert sd.probabilities(gametes=gametes.sort_values()).equals(sd.probabilities([0, 5, 30], m=2))


def test_positions_may_be_a_series_of_markers():
    assert sd.probabilities(pd.Series({"m9": -5, "m1": 5})).equals(sd.probabilities((0, 10)))


@pytest.mark.parametrize(
    ("arguments", "most"),
    [
        ({"cm": range(sd.MAX_LOCI + 1)}, 22),
        ({"cm": range(10**9)}, 22),
        ({"rf": [0.1] * sd.MAX_LOCI}, 22),
        ({"rf": [0.1] * 20, "male_rf": [0.2] * 20}, 20),
        ({"cm": range(15), "m": 1}, 14),
        ({"gametes": np.full(2**15, 2.0**-15)}, 14),
    ],
)
@pytest.mark.parametrize("function", [sd.probabilities, sd.moments])
def test_too_many_loci_points_to_whole_chromosome_functions(function, arguments, most):
    with pytest.raises(InputError, match=rf"at most {most}\b.*loglik.*genotype_probabilities.*impute"):
        function(**arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give one of cm"),
        ({"male_cm": [0, 1]}, "With male_cm, that is the female"),
        ({"cm": [0, 1], "rf": [0.1]}, "cm and rf .* only one"),
        ({"cm": [0, 1], "male_cm": [0, 1], "male_rf": [0.1]}, "male_cm and male_rf"),
        ({"cm": []}, "cm is empty"),
        ({"cm": 5}, "cm must be a flat list"),
        ({"cm": "0,10"}, "cm must be a flat list"),
        ({"cm": {0, 10}}, "cm must be a flat list"),
        ({"cm": np.zeros((2, 2))}, "cm must be a flat list"),
        ({"cm": [0, "x"]}, r"cm\[1\] must be a number"),
        ({"cm": np.array([0, np.nan])}, r"cm\[1\] .* not nan"),
        ({"cm": [0, 10, 5]}, "10.0 at locus 2 to 5.0 at locus 3.*increasing"),
        ({"cm": [0, 1], "male_cm": [0, 1, 2]}, "cm and male_cm .* 2 and 3"),
        ({"rf": [0.1, 0.6]}, r"rf\[1\] must be a number from 0 to 0.5"),
        ({"rf": [0.1], "male_rf": [-0.1]}, r"male_rf\[0\]"),
        ({"cm": [0, 1], "m": 1.5}, "m must be a whole number"),
        ({"cm": [0, 1], "p": 2}, "p must be a number"),
        ({"gametes": PAIR, "m": 2}, "Leave out m and p"),
        ({"gametes": PAIR, "male_cm": [0, 1]}, "cannot be combined"),
        ({"cm": [0, 1], "male_gametes": PAIR}, "cannot be combined"),
        ({"gametes": PAIR, "male_gametes": [0.5, 0.5]}, "2 and 1"),
        ({"gametes": [0.3, 0.4, 0.3]}, "has 3 values"),
        ({"gametes": [0.6, -0.1, -0.1, 0.6]}, r"gametes\[AB\]"),
        ({"gametes": [0.4, 0.2, 0.2, 0.4]}, "sums to 1.2"),
        ({"gametes": [0.5, 0.1, 0.1, 0.3]}, "not symmetric.*AA has 0.5 but BB has 0.3"),
        ({"gametes": [0.5, 1e-20, 2e-20, 0.5]}, "not symmetric.*AB has"),
        ({"gametes": pd.Series(PAIR, index=["AA", "AB", "AB", "BB"])}, "lacks BA"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        sd.probabilities(**arguments)


@pytest.mark.parametrize(("cm", "m", "message"), [(range(15), 2, "at most 14"), ([0, 1], -1, "m must be")])
def test_stahl_gametes_checks_its_input(cm, m, message):
    with pytest.raises(InputError, match=message):
        sd.stahl_gametes(cm, m=m)
