from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import F6, INBRED, INBRED_MARKOV, cross_of, for_models, population, positions, with_map

from ril_exact import Model, compare_orders, estimate_map, loglik, order_markers, simulate

pytestmark = pytest.mark.slow


def shuffled(cross, seed=0):
    return cross.subset(markers=np.random.default_rng(seed).permutation(cross.markers.index))


def spaced(model=INBRED, **options):
    """So many lines and so few markers that the true order is the likeliest."""
    return simulate(model, **{"lines": 120, "markers": 6, "length_cm": 50, "seed": 0} | options).cross


def total(estimate):
    return estimate.chromosomes["loglik"].sum()


def in_either_direction(found, true):
    return list(found) in (list(true), list(true)[::-1])


@pytest.mark.parametrize(
    ("model", "missing", "seed"),
    [
        (INBRED, 0, 0),
        (INBRED, 0.3, 1),
        (INBRED.replace(error_rate=0.05), 0.5, 2),
        (INBRED.replace(error_rate=0.1), 0.3, 3),
        (INBRED.replace(error_rate=0.05), 0.6, 4),
        (F6.replace(error_rate=0.05), 0.4, 5),
    ],
)
def test_no_order_is_likelier(model, missing, seed):
    cross = population(model, lines=50, markers=5, length_cm=40, missing=missing, seed=seed)
    every = [order for order in permutations(cross.markers.index) if order[0] < order[-1]]
    best = compare_orders(cross, every, model)["loglik"].max()
    assert total(order_markers(cross, model)) == pytest.approx(best, abs=0.01)


@for_models(INBRED, F6)
def test_a_longer_chromosome_is_as_likely_as_the_truth_and_scored_exactly(model):
    cross = population(model, lines=80, markers=30, missing=0.3)
    found = order_markers(shuffled(cross), model)
    assert total(found) > total(estimate_map(cross, model)) - 1e-3
    assert total(found) == pytest.approx(loglik(found.cross, model).to_numpy().sum(), abs=1e-8)
    assert total(found) == pytest.approx(total(estimate_map(found.cross, model)), abs=0.01)
    assert_frame_equal(found.cross.genotypes[cross.markers.index], cross.genotypes)


def test_the_result_owes_nothing_to_the_files_order_positions_or_jobs():
    cross = spaced(lines=30, markers=5, chromosomes=2, length_cm=20, missing=0.4)
    model = INBRED.replace(error_rate=None)
    first = order_markers(cross, model, jobs=1)
    mixed = with_map(shuffled(cross), np.arange(10.0)[::-1])
    second = order_markers(mixed, model, jobs=2)
    assert second.model.error_rate == pytest.approx(first.model.error_rate, rel=1e-9)
    for name in cross.chromosomes:
        assert_frame_equal(second.cross.subset(chr=name).markers, first.cross.subset(chr=name).markers)
    assert_frame_equal(order_markers(cross, model, jobs=1).markers, first.markers, check_exact=True)


def test_the_error_rate_is_recovered(notes):
    made = simulate(INBRED.replace(error_rate=0.03), lines=150, markers=20, length_cm=50, seed=0)
    found = order_markers(made.cross, INBRED.replace(error_rate=None))
    assert found.model.error_rate == pytest.approx((made.cross.calls != made.truth.calls).mean(), rel=0.2)
    assert notes("Error rate estimated")


@pytest.mark.parametrize("rate", [0, 0.002])
@for_models(INBRED, F6)
def test_a_given_error_rate_is_kept(model, rate, notes):
    cross, given = population(model, markers=10, length_cm=20), model.replace(error_rate=rate)
    found = order_markers(cross, given)
    assert found.model == given
    assert not notes("Error rate estimated")
    assert total(found) > total(estimate_map(cross, given)) - 1e-3


def test_duplicates_share_a_bin():
    cross = cross_of(spaced().calls[:, [0, 1, 2, 2, 2, 3, 4, 5, 5]], np.zeros(9))
    markers = order_markers(cross, INBRED).markers
    assert markers.groupby("bin").groups.keys() == set(range(1, 7))
    bins = [sorted(group.index) for _, group in markers.groupby("bin")]
    assert bins == [["m1"], ["m2"], ["m3", "m4", "m5"], ["m6"], ["m7"], ["m8", "m9"]]
    assert (markers.groupby("bin")["cm"].nunique() == 1).all()


@pytest.mark.parametrize("direction", [1, -1])
def test_physical_positions_set_direction_and_break_ties(direction):
    cross = cross_of(spaced().calls[:, [0, 1, 2, 2, 2, 2, 3, 4]], np.zeros(8))
    bp = 1000.0 + direction * np.array([1, np.nan, 3, 4, 5, 6, 7, 8])
    found = order_markers(shuffled(cross.replace(markers=cross.markers.assign(bp=bp))), INBRED)
    assert list(found.markers.index) == list(cross.markers.index[::direction])
    assert_allclose(found.markers["bp"], bp[::direction])


@for_models(INBRED, INBRED.replace(error_rate=None))
def test_doubtful_markers_are_named_and_leave_the_rest_in_order(model, notes):
    good = spaced().calls
    noise = np.random.default_rng(0).choice([1, 3], len(good))
    calls = np.column_stack([good, noise, np.ones_like(noise), np.zeros_like(noise)])
    found = order_markers(cross_of(calls, np.zeros(9)), model).markers
    status = found["status"]
    assert list(status[["m7", "m8", "m9"]]) == ["unlinked", "uninformative", "uninformative"]
    assert in_either_direction(status.index[status == "placed"], [f"m{i}" for i in range(1, 7)])
    assert np.ptp(found["cm"][status == "placed"]) == pytest.approx(50, rel=0.3)
    assert "m7" in notes("1 unlinked marker")[0]
    assert notes("2 uninformative markers")


@pytest.mark.parametrize("rate", [None, 0, 0.01])
@pytest.mark.parametrize(
    "lines",
    [
        ["A", "B"],
        ["-", "-"],
        ["A", "A"],
        ["---", "---"],
        ["AB", "AB"],
        ["A-B", "A-B"],
        ["A-", "B-"],
        ["AA", "BB"],
        ["AA", "BB", "AB"],
        ["A-", "B-", "-A", "-B"],
        ["AAB", "BBB", "ABB", "AAA"],
        ["AHB"],
        ["AHA", "HAA", "HHB"],
    ],
    ids="/".join,
)
def test_tiny_chromosomes_keep_every_marker(lines, rate):
    cross = cross_of(lines * 3, np.zeros(len(lines[0])))
    found = order_markers(cross, INBRED.replace(error_rate=rate))
    assert sorted(found.markers.index) == list(cross.markers.index)
    assert positions(found.cross)[0] == 0
    assert total(found) == pytest.approx(total(estimate_map(found.cross, found.model)), abs=1e-3)


@for_models(Model(2, error_rate=0.01), F6, INBRED_MARKOV)
def test_generations_and_dominant_calls(model):
    cross = population(model, lines=100, markers=5, length_cm=40, dominant=0.3, seed=1)
    found = order_markers(shuffled(cross), model)
    assert total(found) > total(estimate_map(cross, model)) - 1e-3
    assert (found.markers["status"] == "placed").all()
