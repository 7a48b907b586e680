"""Pseudomarkers, the result's labels, and error LODs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    F3_M0,
    F6,
    F6_MARKOV,
    INBRED,
    INBRED_MARKOV,
    cross_of,
    for_models,
    oracle_posteriors,
    population,
    posteriors,
)

from ril_exact import InputError, error_lods, genotype_probabilities


@pytest.mark.parametrize(
    ("step", "off_end", "added"),
    [
        (0, 0, []),
        (5, 0, [8, 18]),
        (5, 6, [-2, 8, 18, 23]),
        (0, 4, [-1, 24]),
        (50, 0, []),
    ],
)
def test_grid_starts_at_the_first_marker_and_skips_markers(step, off_end, added):
    result = genotype_probabilities(cross_of(["AAB"], [3, 13, 20]), INBRED, step=step, off_end=off_end)
    table = result.positions
    assert list(table["cm"]) == sorted([3, 13, 20, *added])
    assert list(table.index[table["pseudomarker"]]) == [f"c1.loc{cm}" for cm in added]


def test_rounding_puts_no_pseudomarker_beside_a_marker():
    result = genotype_probabilities(cross_of(["AAB"], [0, 0.3, 0.7]), INBRED, step=0.1)
    assert_allclose(result.positions["cm"], np.arange(8) / 10)


def test_pseudomarkers_match_the_oracle_at_untyped_loci():
    found = genotype_probabilities(cross_of(["AH", "BD"], [0, 20]), F3_M0, step=10, off_end=10).values
    expected = oracle_posteriors(cross_of(["-A-H-", "-B-D-"], [-10, 0, 10, 20, 30]), F3_M0)
    assert_allclose(found, expected, rtol=0, atol=1e-9)


def test_pseudomarkers_leave_the_markers_of_interleaved_chromosomes_alone():
    cross = cross_of(["AHB-", "-BAA"], [0, 5, 22, 31], chr=list("2121"))
    plain, gridded = (genotype_probabilities(cross, F6, step=step, off_end=step) for step in (0, 3))
    for marker in cross.markers.index:
        assert_allclose(gridded.at(marker), plain.at(marker), rtol=0, atol=1e-10)


def test_long_table_agrees_with_the_array():
    result = genotype_probabilities(cross_of(["AB", "H-"], [0, 10]), F6, step=5)
    table = result.to_frame()
    assert list(table.columns) == ["line", "chr", "position", "cm", "AA", "AB", "BB"]
    assert list(table["cm"]) == [0, 5, 10] * 2
    row = table.set_index(["line", "position"]).loc[("L2", "c1.loc5"), ["AA", "AB", "BB"]]
    assert_array_equal(row, result.values[1, 1])
    with pytest.raises(InputError, match="Unknown position: m9"):
        result.at("m9")


def test_inbred_lines_are_never_heterozygous():
    values = posteriors(population(F6), INBRED)
    assert not values[..., 1].any()
    assert_allclose(values.sum(axis=2), 1, rtol=1e-12)


@for_models(F3_M0, F6_MARKOV, INBRED_MARKOV)
def test_error_lods_are_log_odds_ratios(model):
    cross = population(model, lines=60, markers=6, dominant=0.2)
    posterior = oracle_posteriors(cross, model)
    expected = np.full(cross.calls.shape, np.nan)
    for code, admitted in {1: [0], 2: [1], 3: [2], 4: [0, 1], 5: [1, 2]}.items():
        chances = posterior[cross.calls == code]
        right, wrong = chances[:, admitted].sum(axis=1), np.delete(chances, admitted, axis=1).sum(axis=1)
        expected[cross.calls == code] = np.log10(wrong / right * 99)
    assert_allclose(error_lods(cross, model), expected, rtol=0, atol=1e-7)


def test_error_lods_single_out_a_tight_double_crossover():
    lods = error_lods(cross_of(["AAABAAA", "AAABBBB"], np.arange(7) / 10), INBRED).stack()
    assert list(lods.index[lods > 4]) == [("L1", "m4")]


def test_calls_that_the_model_ignores_have_no_error_lod():
    lods = error_lods(cross_of(["A-HD"], [0, 1, 2, 3]), INBRED)
    assert list(lods.loc["L1"].isna()) == [False, True, True, False]


def test_error_lods_need_an_error_rate():
    with pytest.raises(InputError, match="positive error rate"):
        error_lods(cross_of(["AA"], [0, 1]), INBRED.replace(error_rate=0))
