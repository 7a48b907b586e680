import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from support import (
    F6,
    INBRED,
    cross_of,
    each_kind_of_model,
    for_models,
    logliks,
    population,
    positions,
    with_map,
)

from ril_exact import InputError, place_markers, simulate
from ril_exact._inference.chromosome import Chromosome
from ril_exact._linkage.places import by_likelihood, find_places
from ril_exact.model import Model


def two_chromosomes(model=INBRED):
    return simulate(model, lines=100, markers=6, chromosomes=2, length_cm=50, missing=0.1, seed=0).cross


def gain_at(cross, framework, new, cm, model):
    """What the `new` markers add to the log-likelihood, when all are at `cm`."""
    places = np.append(cross.markers["cm"][framework], [cm] * len(new))
    order = np.argsort(places, kind="stable")
    joined = with_map(cross.subset(markers=np.array([*framework, *new])[order]), places[order])
    return logliks(joined, model).sum() - logliks(cross.subset(markers=framework), model).sum()


@pytest.mark.parametrize("lines", [3, 75])
@each_kind_of_model
def test_insertion_is_a_ratio_of_likelihoods(model, lines):
    cross = population(model, lines=lines, markers=6, length_cm=40, dominant=0.2)
    # Under the Markov model even a site with no calls matters, so the framework keeps them.
    framework, cm = cross.calls * np.array([1, 0, 1, 0, 0, 1]), positions(cross)
    before = logliks(cross_of(framework, cm), model).sum()
    solver = Chromosome.of(cross, "1").solver(model)
    posterior = solver.posterior(
        np.array([0, -1, 2, -1, -1, 5]), np.diff(positions(cross)) / 100, in_blocks=True
    )
    measure = by_likelihood(solver, np.array([[1, -1], [3, 4]]), posterior)
    found = find_places(measure, keeps_all=True).fits
    for row, new in zip(found, ([1], [3, 4]), strict=True):
        for site, gain in enumerate(row):
            at = [site] * len(new)
            joined = cross_of(
                np.insert(framework, at, cross.calls[:, new], axis=1), np.insert(cm, at, cm[site])
            )
            assert gain == pytest.approx(logliks(joined, model).sum() - before, abs=1e-6)


@for_models(INBRED, F6)
def test_markers_go_to_their_likeliest_position(model):
    cross, new = two_chromosomes(model), ["m1", "m4", "m12"]
    placed = place_markers(cross, model, markers=new)
    assert_frame_equal(placed.cross.markers.drop(new), cross.markers.drop(new))
    assert_frame_equal(placed.cross.genotypes, cross.genotypes)
    for name, row in placed.markers.iterrows():
        assert row["chr"] == cross.markers["chr"][name]
        assert row["lod_elsewhere"] < 3
        framework = cross.subset(chr=row["chr"]).markers.index.difference(new, sort=False)
        gain = gain_at(cross, framework, [name], row["cm"], model)
        alone = logliks(cross.subset(markers=[name]), model).sum()
        assert row["lod"] == pytest.approx((gain - alone) / np.log(10), abs=1e-5)
        others = [gain_at(cross, framework, [name], row["cm"] + step, model) for step in (-5, -0.25, 0.25, 5)]
        assert gain >= max(others)


def test_new_markers_are_found_and_unlinked_ones_named(notes):
    cross = two_chromosomes()
    cross.calls[:, 0] = np.random.default_rng(0).permutation(cross.calls[:, 0])
    cross.calls[:, 1] = 0
    markers = cross.markers.copy()
    markers.loc[["m1", "m2", "m4"], "chr"] = "un"
    markers.loc["m9", ["chr", "cm"]] = "1", np.nan
    placed = place_markers(cross.replace(markers=markers), INBRED)
    assert placed.markers["chr"].to_dict() == {"m1": "un", "m2": "un", "m4": "1", "m9": "2"}
    assert list(placed.markers["status"]) == ["unlinked"] * 2 + ["placed"] * 2
    assert list(placed.cross.markers.index) == [f"m{i}" for i in (*range(3, 13), 1, 2)]
    assert "m1" in notes("2 unlinked markers")[0]


def test_a_map_and_new_markers_are_both_needed():
    cross = two_chromosomes()
    unmapped = cross.replace(markers=cross.markers.assign(chr="un"))
    for given, markers in ((cross, None), (cross, cross.markers.index), (unmapped, None), (unmapped, ["m1"])):
        with pytest.raises(InputError, match="Give some markers a map"):
            place_markers(given, INBRED, markers=markers)
    with pytest.raises(InputError, match="not sorted"):
        place_markers(with_map(cross, -positions(cross)), INBRED, markers=["m1"])


@for_models(INBRED, F6, Model(design="bc", error_rate=0.01))
def test_a_marker_in_the_other_phase_gets_the_same_place(model, notes):
    cross, new = two_chromosomes(model), ["m3", "m10"]
    calls = cross.calls.copy()
    calls[:, 2] = np.array([0, 2, 1] if model.design else [0, 3, 2, 1])[calls[:, 2]]
    plain, turned = (place_markers(one, model, markers=new) for one in (cross, cross.replace(calls=calls)))
    assert_frame_equal(turned.markers, plain.markers.assign(swapped=[True, False]))
    assert_frame_equal(turned.cross.genotypes, plain.cross.genotypes)
    assert not plain.markers["swapped"].any() and notes("Exchanged A and B at 1 marker: m3")
