import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.fitting import best_map
from pandas.testing import assert_frame_equal
from support import F3_M0, F6, INBRED, INBRED_M0, for_models, high, marker_table, oracle_logliks, with_map

from ril_exact import InputError, compare_orders, estimate_map, simulate

TRUE = ["m1", "m2", "m3", "m4"]
WRONG = [["m1", "m3", "m2", "m4"], ["m4", "m3", "m1", "m2"]]


def four_markers(model):
    return simulate(model, lines=80, markers=marker_table([0, 8, 18, 30]), missing=0.1, seed=0).cross


def oracle_fit(cross, model):
    cm, best = best_map(lambda cm: oracle_logliks(cross, model, cm).sum(), len(cross.markers))
    return cm[-1], best


@for_models(high(INBRED_M0), F3_M0)
def test_lods_match_oracle_fits(model):
    cross = four_markers(model)
    table = compare_orders(cross, WRONG, model)
    assert list(table["order"]) == [tuple(order) for order in (TRUE, *WRONG)]
    for prefix, scored in (("", model), ("markov_", model.replace(markov=True))):
        lengths, best = np.transpose([oracle_fit(cross.subset(markers=o), scored) for o in (TRUE, *WRONG)])
        assert_allclose(table[f"{prefix}loglik"], best, rtol=0, atol=1e-4)
        assert_allclose(table[f"{prefix}lod"], (best - best[0]) / np.log(10), rtol=0, atol=1e-4)
        assert_allclose(table[f"{prefix}length_cm"], lengths, rtol=0, atol=0.05)


@for_models(INBRED, F6)
def test_an_order_and_its_reverse_score_the_same(model):
    table = compare_orders(four_markers(model), [TRUE[::-1], WRONG[0], WRONG[0][::-1]], model)
    for column in ("lod", "markov_lod"):
        assert table[column][0] == table[column][1] == 0
        assert table[column][2] == table[column][3] < 0


@for_models(INBRED, F6)
def test_the_true_order_beats_a_wrong_one(model):
    cross = four_markers(model)
    table = compare_orders(cross.subset(markers=WRONG[0]), [TRUE], model)
    assert table["lod"][1] > 3
    assert table["loglik"][1] == pytest.approx(
        estimate_map(cross, model).chromosomes["loglik"]["1"], abs=1e-4
    )


def test_positions_and_jobs_do_not_matter():
    cross = four_markers(F6)
    found = compare_orders(with_map(cross, np.nan), iter(WRONG), F6, jobs=2)
    assert_frame_equal(found, compare_orders(cross, WRONG, F6, jobs=1), check_exact=True)


def test_moving_an_untyped_marker_scores_zero():
    cross = four_markers(INBRED)
    cross = cross.replace(calls=cross.calls * np.array([1, 0, 1, 1]))
    table = compare_orders(cross, [["m1", "m3", "m4", "m2"]], INBRED)
    assert table["lod"][1] == pytest.approx(0, abs=1e-6)


def test_one_of_several_chromosomes_must_be_chosen():
    cross = simulate(INBRED, lines=40, markers=3, chromosomes=2, length_cm=30, seed=0).cross
    orders = [["m5", "m4", "m6"]]
    expected = compare_orders(cross.subset(chr=2), orders, INBRED)
    assert_frame_equal(compare_orders(cross, orders, INBRED, chr=2), expected)
    with pytest.raises(InputError, match="Say which chromosome"):
        compare_orders(cross, orders, INBRED)
    with pytest.raises(InputError, match="no chromosome '3'"):
        compare_orders(cross, orders, INBRED, chr=3)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        (TRUE, "list of lists"),
        ([1, 2, 3, 4], "list of lists"),
        ([TRUE, ["m1", "m2", "m3", "m9"]], "Order 2 .* not on that chromosome: m9"),
        ([["m1", "m2", "m2", "m4"]], "Order 1 .* repeats: m2"),
        ([["m1", "m4"]], "leaves out: m2, m3"),
        ([[]], "leaves out: m1"),
    ],
)
def test_bad_orders(orders, message):
    with pytest.raises(InputError, match=message):
        compare_orders(four_markers(INBRED), orders, INBRED)
