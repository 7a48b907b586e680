"""Models, maps and options that cannot be used."""

from math import inf, nan

import numpy as np
import pytest
from support import INBRED_MARKOV, cross_of, logliks

from ril_exact import (
    InputError,
    Model,
    draw_genotypes,
    error_lods,
    estimate_map,
    genotype_probabilities,
    impute,
    loglik,
    numerical_error,
)

NEED_A_MAP = [loglik, numerical_error, genotype_probabilities, error_lods, impute, draw_genotypes]
IMPOSSIBLE = {
    "generation": [1, 31, 2.5, nan, -inf, "F6", True],
    "m": [-1, 21, 1.5, None],
    "p": [-0.1, 1.1, nan],
    "error_rate": [-0.01, 0.5, 1, nan, "0.01"],
    "sex_ratio": [0, -1, inf],
    "accuracy": ["best", None],
    "markov": ["yes", None],
}


@pytest.mark.parametrize(("name", "value"), [(k, v) for k, values in IMPOSSIBLE.items() for v in values])
def test_impossible_parameters_are_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must be"):
        Model(**{name: value})


def test_markov_model_has_no_sex_ratio():
    with pytest.raises(InputError, match="one map for both sexes"):
        Model(markov=True, sex_ratio=2)


def test_equivalent_spellings_give_equal_models():
    assert Model("inf") == Model(np.inf) == Model(inf)
    assert Model(6.0, m=np.int64(2)) == Model(6, m=2)


def test_a_vanishing_error_rate_is_floored_as_in_rqtl():
    found = logliks(cross_of(["AB"], [0, 0]), INBRED_MARKOV.replace(error_rate=1e-320))
    assert found == pytest.approx([np.log(1e-50)])


@pytest.mark.parametrize("analysis", NEED_A_MAP)
@pytest.mark.parametrize(
    ("cm", "message"),
    [
        ([0, 9, 4], "chromosome 7 is not sorted: m3 at 4 cM follows m2 at 9 cM"),
        ([nan] * 3, "no cM position for m1, m2, m3.*estimate_map"),
    ],
)
def test_unusable_maps(analysis, cm, message):
    with pytest.raises(InputError, match=message):
        analysis(cross_of(["AAB"], cm, chr="7"), INBRED_MARKOV)


@pytest.mark.parametrize("analysis", [*NEED_A_MAP, estimate_map])
def test_arguments_that_every_analysis_takes(analysis):
    cross = cross_of(["AB"], [0, 10])
    with pytest.raises(InputError, match="Expected a Cross, not str"):
        analysis("cross.csv")
    with pytest.raises(InputError, match="model must be a Model"):
        analysis(cross, 6)
    with pytest.raises(InputError, match="jobs must be"):
        analysis(cross, INBRED_MARKOV, jobs=0)


@pytest.mark.parametrize(
    ("analysis", "options", "message"),
    [
        (impute, {"method": "viterbi"}, "method must be one of marginal, sequence, draw"),
        (impute, {"threshold": 95}, "threshold must be"),
        (impute, {"seed": 0.5}, "seed must be"),
        (draw_genotypes, {"draws": 0}, "draws must be"),
        (draw_genotypes, {"draws": 10**12}, "too many"),
        (genotype_probabilities, {"step": -1}, "step must be"),
        (genotype_probabilities, {"step": 1e-12}, "too many positions"),
        (genotype_probabilities, {"off_end": inf}, "off_end must be"),
    ],
)
def test_impossible_options(analysis, options, message):
    with pytest.raises(InputError, match=message):
        analysis(cross_of(["AB"], [0, 10]), INBRED_MARKOV, **options)
