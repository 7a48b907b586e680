import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import F6, INBRED, cross_of, for_models, logliks

from ril_exact import InputError, drop_one_marker, estimate_map, marker_support, simulate, try_positions

LN10 = np.log(10)


def spaced(model=INBRED, **options):
    defaults = {"lines": 80, "markers": 6, "length_cm": 50, "missing": 0.1, "seed": 0}
    return simulate(model, **defaults | options).cross


def refitted(cross, order, model):
    """The log10 likelihood, length and positions of markers in this order."""
    fit = estimate_map(cross.subset(markers=order), model)
    return fit.chromosomes["loglik"].sum() / LN10, fit.chromosomes["length_cm"].sum(), fit.markers["cm"]


def alone(cross, marker, model):
    return logliks(cross.subset(markers=[marker]), model).sum() / LN10


def moved(names, marker):
    others = [name for name in names if name != marker]
    return [[*others[:slot], marker, *others[slot:]] for slot in range(len(names))]


@for_models(INBRED, F6)
def test_dropping_matches_full_refits(model):
    cross = spaced(model, markers=13, length_cm=80)
    names = cross.markers.index
    best, length, cm = refitted(cross, names, model)
    rest = [refitted(cross, names.drop(name), model) for name in names]
    lods = [fit[0] + alone(cross, name, model) - best for name, fit in zip(names, rest, strict=True)]
    table = drop_one_marker(cross, model)
    assert_allclose(table["cm"], cm, rtol=0, atol=0.02)
    assert_allclose(table["lod"], lods, rtol=0, atol=0.01)
    assert_allclose(table["shortening_cm"], [length - fit[1] for fit in rest], rtol=0, atol=0.2)


def test_only_a_stray_marker_is_better_dropped():
    cross = spaced()
    cross.calls[:, 2] = np.random.default_rng(0).permutation(cross.calls[:, 2])
    table = drop_one_marker(cross, INBRED)
    assert table["lod"].idxmax() == table["shortening_cm"].idxmax() == "m3"
    assert table["lod"]["m3"] > 3


@for_models(INBRED, F6)
def test_tried_positions_match_full_refits(model):
    cross = spaced(model, markers=11, length_cm=80)
    others = cross.markers.index.drop("m5")
    fits = [refitted(cross, order, model) for order in moved(cross.markers.index, "m5")]
    unlinked = refitted(cross, others, model)[0] + alone(cross, "m5", model)
    table = try_positions(cross, "m5", model)
    assert list(table["left"][1:]) == list(table["right"][:-1]) == list(others)
    assert table["lod"].idxmax() == 4
    assert_allclose(table["lod"], [fit[0] - unlinked for fit in fits], rtol=0, atol=0.01)
    assert table["length_cm"][4] == pytest.approx(fits[4][1], abs=0.2)
    for slot in (0, 4, 10):
        assert table["cm"][slot] == pytest.approx(fits[slot][2]["m5"] - fits[slot][2]["m1"], abs=0.5)


def test_a_marker_is_tried_on_other_chromosomes():
    cross = spaced(chromosomes=2)
    table = try_positions(cross, "m3", INBRED)
    assert list(table["chr"]) == ["1"] * 6 + ["2"] * 7
    assert table["lod"][6:].max() < 3 < table["lod"][2]
    assert_allclose(try_positions(cross, "m3", INBRED, chr=2)["lod"], table["lod"][6:])
    with pytest.raises(InputError, match="no other marker"):
        try_positions(cross.subset(markers=["m3"]), "m3", INBRED)


@pytest.mark.parametrize("order", [[1, 2, 3], [1, 2, 3, 4, 5, 6, 7], [1, 6, 2, 3, 4, 5, 7]], ids=str)
def test_support_matches_full_refits(order):
    names = [f"m{i}" for i in order]
    cross = spaced(markers=7, length_cm=60).subset(markers=names)
    table, own = marker_support(cross, INBRED), refitted(cross, names, INBRED)[0]
    for name in names:
        rivals = {tuple(o): refitted(cross, o, INBRED)[0] for o in moved(names, name) if o != names}
        best = max(rivals, key=rivals.get)
        assert table["lod"][name] == pytest.approx(own - rivals[best], abs=0.01)
        padded = ["", *best, ""]
        assert list(table.loc[name, ["left", "right"]].fillna("")) == padded[best.index(name) :: 2][:2]


def test_passing_a_tied_marker_is_no_other_place():
    cross = cross_of(spaced().calls[:, [0, 1, 2, 2, 3, 4]], np.zeros(6))
    fits = [refitted(cross, order, INBRED)[0] for order in moved(cross.markers.index, "m3")]
    own, tied, rivals = fits[2], fits[3], fits[:2] + fits[4:]
    assert own == pytest.approx(tied, abs=1e-3)
    assert_allclose(marker_support(cross, INBRED)["lod"][["m3", "m4"]], own - max(rivals), rtol=0, atol=0.01)


def test_two_bins_have_rivals_but_their_reversal_is_none():
    cross = cross_of(spaced().calls[:, [0, 0, 2]], np.zeros(3))
    lod = refitted(cross, ["m1", "m2", "m3"], INBRED)[0] - refitted(cross, ["m1", "m3", "m2"], INBRED)[0]
    assert_allclose(marker_support(cross, INBRED)["lod"], lod, rtol=0, atol=0.01)


def test_a_marker_without_calls_takes_nothing_from_its_neighbours():
    cross = spaced()
    cross.calls[:, 2] = 0
    typed = cross.subset(markers=cross.markers.index.drop("m3"))
    for question in (marker_support, drop_one_marker):
        lods = question(cross, INBRED)["lod"]
        assert_allclose(lods.drop("m3"), question(typed, INBRED)["lod"], rtol=0, atol=0.01)
    assert np.isnan(marker_support(cross, INBRED)["lod"]["m3"])


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_markers(count):
    cross = spaced().subset(markers=["m1", "m2"][:count])
    names = cross.markers.index
    linkage = refitted(cross, names, INBRED)[0] - sum(alone(cross, name, INBRED) for name in names)
    assert_allclose(drop_one_marker(cross, INBRED)["lod"], -linkage, rtol=0, atol=1e-3)
    assert marker_support(cross, INBRED)["lod"].isna().all()
    if count == 2:
        assert_allclose(try_positions(cross, "m1", INBRED)["lod"], [linkage] * 2, rtol=0, atol=1e-3)


def test_a_chromosome_without_calls():
    cross = cross_of(["----"] * 3, np.zeros(4))
    assert_allclose(drop_one_marker(cross, INBRED)["lod"], 0, atol=1e-9)
    assert_allclose(try_positions(cross, "m1", INBRED)["lod"], 0, atol=1e-9)
    assert marker_support(cross, INBRED)["lod"].isna().all()


@for_models(INBRED, F6)
def test_error_rate_zero(model):
    cross = spaced(model, lines=40, markers=7, length_cm=12)
    none, tiny = model.replace(error_rate=0), model.replace(error_rate=1e-12)
    for question in (drop_one_marker, marker_support):
        assert_allclose(question(cross, none)["lod"], question(cross, tiny)["lod"], rtol=0, atol=0.01)
