import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse.csgraph import connected_components
from scipy.stats import chi2_contingency
from support import F6, INBRED, cross_of, sequenced_cross

from ril_exact import Cross, InputError, Model, build_map, simulate
from ril_exact._genetics.scheme import F2
from ril_exact._inference.screening import suspect_lines, suspect_markers
from ril_exact._linkage import groups as grouping
from ril_exact._linkage.two_point import Doses

pytestmark = pytest.mark.slow

EXCHANGED = np.array([0, 3, 2, 1, 5, 4], np.uint8)
SWAPPED = ["m2", "m15", "m16", "m60"]


@pytest.fixture(scope="module")
def truth():
    return simulate(F6, lines=90, markers=12, chromosomes=5, length_cm=60, missing=0.05, seed=0).cross


@pytest.fixture(scope="module")
def raw(truth):
    rng = np.random.default_rng(0)
    calls = pd.DataFrame(truth.calls.copy(), truth.lines, truth.markers.index)
    calls.loc["mother"], calls.loc["father"], calls.loc["hybrid"], calls.loc["failed"] = 1, 3, 2, 0
    calls.loc["twin"] = np.append(0, calls.loc["L1"].to_numpy()[1:])
    calls[SWAPPED] = EXCHANGED[calls[SWAPPED]]
    count = len(calls)
    calls = calls.assign(
        empty=0,
        fixed=1,
        paralogue=rng.choice([1, 2, 3], count, p=[0.1, 0.8, 0.1]),
        distorted=np.where(np.arange(count) < 3, 3, 1),
        stray=rng.choice([1, 3], count),
    )
    calls.loc["twin", "paralogue":] = calls.loc["L1", "paralogue":]
    calls = calls[rng.permutation(calls.columns)]
    markers = pd.DataFrame({"chr": "un"}, calls.columns)
    phenotypes = pd.DataFrame({"tag": calls.index})
    return Cross(calls=calls.to_numpy(int), markers=markers, lines=calls.index, phenotypes=phenotypes)


@pytest.fixture(scope="module")
def built(raw):
    return build_map(raw, Model())


def test_planted_faults_are_set_aside_and_nothing_else(built):
    expected = {
        ("line", "mother"): "looks like parent A",
        ("line", "father"): "looks like parent B",
        ("line", "hybrid"): "too heterozygous",
        ("line", "failed"): "too few calls",
        ("line", "twin"): "duplicate of L1",
        ("marker", "empty"): "too few calls",
        ("marker", "fixed"): "uninformative",
        ("marker", "paralogue"): "too heterozygous",
        ("marker", "distorted"): "very distorted",
        ("marker", "stray"): "unlinked",
    }
    reasons = built.set_aside.set_index(["kind", "name"])["reason"]
    assert reasons.str.split(":").str[0].to_dict() == expected


def test_calls_and_phenotypes_come_back_with_phases_put_right(built, truth):
    assert set(built.markers.index[built.markers["swapped"]]) == set(SWAPPED)
    assert built.cross.genotypes[truth.markers.index].equals(truth.genotypes)
    assert len(built.markers) == len(truth.markers)
    assert list(built.cross.phenotypes["tag"]) == list(truth.lines)


def test_groups_and_orders_are_the_true_ones(built, truth):
    assert built.cross.chromosomes == list("12345")
    assert built.model.generation == 6
    for _, group in built.markers.groupby("chr"):
        true = truth.markers.loc[group.index]
        assert true["chr"].nunique() == 1
        assert abs(true["cm"].corr(group["cm"], method="spearman")) > 0.98
    assert built.chromosomes["length_cm"].mean() == pytest.approx(60, rel=0.15)


def test_whatever_is_changed_is_noted(raw, notes):
    build_map(raw, INBRED.replace(markov=True), min_markers=12)
    said = " ".join(notes("Set aside") + notes("Exchanged"))
    for name in ("mother", "father", "hybrid", "failed", "twin", "empty", "fixed", "stray", *SWAPPED):
        assert name in said


@pytest.mark.parametrize("model", [Model(2, error_rate=0.01), F6, INBRED], ids=["F2", "F6", "inbred"])
def test_a_sound_population_passes_the_screen(model):
    cross = simulate(model, lines=150, markers=30, chromosomes=8, missing=0.3, seed=0).cross
    assert suspect_lines(cross, F2).empty
    assert suspect_markers(cross, F2).empty


@pytest.mark.parametrize(
    ("model", "lines", "length_cm"), [(INBRED, 30, 40), (INBRED, 200, 100), (F6, 100, 20)]
)
def test_on_a_short_map_ordinary_lines_are_not_taken_for_parents_or_duplicates(model, lines, length_cm):
    cross = simulate(model.replace(error_rate=0), lines=lines, markers=60, length_cm=length_cm, seed=1).cross
    assert (cross.calls == 1).all(axis=1).sum() > 3
    assert suspect_lines(cross, F2).empty


def test_codominant_markers_among_dominant_ones_are_not_too_heterozygous():
    cross = simulate(Model(2), lines=100, markers=30, seed=1).cross
    dominant = np.where(np.arange(30) % 3, np.choose(cross.calls, [0, 4, 4, 3]), cross.calls)
    assert suspect_markers(cross.replace(calls=dominant), F2).empty


def test_masked_calls_are_built_from_their_reads_and_stay_masked():
    seen = sequenced_cross(simulate(F6, lines=90, markers=12, chromosomes=2, length_cm=60, seed=0).truth, 4)
    masked = seen.replace(calls=0 * seen.calls, likelihoods=seen.likelihoods, reads=seen.reads)
    built = build_map(masked, Model(markov=True))
    assert list(built.chromosomes["markers"]) == [12, 12]
    assert not built.cross.calls.any()


@pytest.mark.parametrize("pairs_at_once", [1, 500, 10**6])
def test_groups_are_those_of_all_pairwise_tests(truth, pairs_at_once, monkeypatch):
    calls, flipped = truth.calls[:, :26:2], np.arange(13) % 6 == 1
    links = np.zeros((13, 13), bool)
    for i, j in zip(*np.triu_indices(13, 1), strict=True):
        table = [[np.sum((calls[:, i] == x) & (calls[:, j] == y)) for x in (1, 3)] for y in (1, 3)]
        links[i, j] = chi2_contingency(table, False, "log-likelihood")[0] / (2 * np.log(10)) >= 4
    spins = np.choose(np.where(flipped, EXCHANGED[calls], calls).T, [0, 1, 0, -1]).astype(np.float32)
    monkeypatch.setattr(grouping, "_PAIRS_AT_ONCE", pairs_at_once // 10)
    labels, swapped = grouping.linkage_groups(Doses(spins, (calls.T > 0).astype(np.float32)), 4, 0)
    assert_array_equal(labels, connected_components(links, directed=False)[1])
    assert_array_equal(swapped, flipped ^ flipped[np.unique(labels, return_index=True)[1]][labels])


def test_without_screening_everything_stays(truth):
    calls = np.column_stack([truth.calls[:, :4], np.zeros(90, int), np.ones(90, int)])
    built = build_map(cross_of(calls, np.zeros(6)), F6, screen=False, min_markers=1)
    assert built.set_aside.empty
    assert list(built.chromosomes["markers"]) == [4, 1, 1]
    assert list(built.markers["status"]) == ["placed"] * 4 + ["uninformative"] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [({"lod": 500}, "Every marker"), ({"lod": -1}, "lod"), ({"min_markers": 0}, "min_markers")],
)
def test_bad_requests_are_refused(truth, options, message):
    with pytest.raises(InputError, match=message):
        build_map(truth, F6, **options)
