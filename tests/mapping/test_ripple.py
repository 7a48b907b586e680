from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.fitting import best_map
from support import F6, INBRED, INBRED_M0, INBRED_MARKOV, for_models, high, oracle_logliks, population

from ril_exact import InputError, compare_orders, ripple, simulate


def undirected(order):
    return min(tuple(order), tuple(order)[::-1])


@pytest.mark.parametrize(
    ("count", "window"), [(1, 2), (2, 4), (3, 2), (3, 3), (4, 2), (4, 3), (5, 4), (5, 8), (6, 3), (7, 3)]
)
def test_each_order_within_the_window_is_listed_once(count, window):
    cross = population(INBRED_MARKOV, markers=count)
    names, width = tuple(cross.markers.index), min(window, count)
    expected = {
        undirected(names[:first] + middle + names[first + width :])
        for first in range(count - width + 1)
        for middle in permutations(names[first : first + width])
    }
    table = ripple(cross, INBRED_MARKOV, window=window)
    assert sorted(map(undirected, table["order"])) == sorted(expected)
    assert (table["order"][0], table["lod"][0], table["moved"][0]) == (names, 0, ())
    assert table["lod"][1:].is_monotonic_decreasing
    for order, moved in zip(table["order"][1:], table["moved"][1:], strict=True):
        changed = np.flatnonzero(np.array(order) != names)
        assert moved == order[changed[0] : changed[-1] + 1]


def test_lods_match_oracle_fits():
    model = high(INBRED_M0)
    cross = simulate(model, lines=30, markers=4, length_cm=30, missing=0.1, seed=0).cross

    def fitted(order):
        ordered = cross.subset(markers=order)
        cm, best = best_map(lambda cm: oracle_logliks(ordered, model, cm).sum(), 4)
        return cm[-1], best / np.log(10)

    table = ripple(cross, model, window=2)
    lengths, best = np.transpose([fitted(order) for order in table["order"]])
    assert_allclose(table["lod"], best - best[0], rtol=0, atol=1e-3)
    assert_allclose(table["length_cm"], lengths, rtol=0, atol=0.2)


@for_models(INBRED, F6)
def test_a_whole_chromosome_window_is_exhaustive_search(model):
    cross = simulate(model, lines=60, markers=5, length_cm=40, missing=0.2, seed=1).cross
    cross = cross.subset(markers=["m2", "m5", "m1", "m3", "m4"])
    table = ripple(cross, model, window=5)
    full = compare_orders(cross, table["order"][1:], model)
    assert len(table) == 60
    assert_allclose(table["lod"], full["lod"], rtol=0, atol=0.01)
    assert full["lod"].idxmax() == 1


@for_models(INBRED, F6)
def test_local_refits_are_close_to_full_ones(model):
    cross = simulate(model, lines=80, markers=14, length_cm=80, missing=0.1, seed=2).cross
    true = tuple(cross.markers.index)
    cross = cross.subset(markers=[*true[:6], true[7], true[6], *true[8:]])
    table = ripple(cross, model, window=3)
    full = compare_orders(cross, table["order"][1:], model)
    assert table["order"][1] == true
    assert table["lod"][1] == pytest.approx(full["lod"][1], abs=1e-3)
    assert (full["lod"] - table["lod"]).between(-1e-3, 0.02).all()
    assert table.head(4).equals(ripple(cross, model, window=3, top=3))


def test_markers_without_calls_change_no_lod():
    cross = population(INBRED, markers=4, length_cm=30)
    cross.calls[:, 1] = 0
    table = ripple(cross, INBRED)
    assert_allclose(table["lod"], compare_orders(cross, table["order"][1:], INBRED)["lod"], rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 1}, "window"),
        ({"window": 9}, "window"),
        ({"top": 0}, "top"),
        ({"chr": "7"}, "no chromosome"),
        ({"window": 8}, "smaller"),
        ({"window": 7}, "Give top"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ripple(population(INBRED, markers=150), INBRED, **options)
