"""Groups from the calls alone, on populations made to mislead."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency
from support import F6_MARKOV, INBRED, INBRED_MARKOV, sequenced_cross

from ril_exact import Model, build_map, simulate
from ril_exact._linkage.groups import LinkageGroup
from ril_exact._linkage.two_point import Doses, every_pair
from ril_exact.mapping._group.cutting import cut, without_strays
from ril_exact.mapping._group.evidence import MarkerEvidence
from ril_exact.mapping._group.growing import Growth

pytestmark = pytest.mark.slow


def with_markers(cross, **columns):
    markers = pd.concat([cross.markers, pd.DataFrame({"chr": "un"}, list(columns))])
    return cross.replace(calls=np.column_stack([cross.calls, *columns.values()]), markers=markers)


def groups(built):
    """The file's chromosomes in each group."""
    return sorted("".join(sorted(set(own))) for _, own in built.markers.groupby("chr")["file_chr"])


def group_of(columns, gap):
    return LinkageGroup(
        np.array(columns), np.broadcast_to(gap, len(columns) - 1), np.zeros(len(columns), bool)
    )


def test_association_is_the_g_test_and_pearsons_correlation():
    calls = simulate(Model(2), lines=80, markers=2, length_cm=20, seed=1).cross.calls.T
    spins = 2.0 - calls
    found = every_pair(*(Doses(spins[[i]], np.ones((1, 80))) for i in (0, 1)))
    table = [[np.sum((calls[0] == x) & (calls[1] == y)) for x in (1, 3)] for y in (1, 3)]
    assert found.lod == pytest.approx(
        chi2_contingency(table, False, "log-likelihood")[0] / np.log(100), rel=1e-4
    )
    assert found.correlation == pytest.approx(np.corrcoef(spins)[0, 1], rel=1e-4)


def test_at_low_coverage_tight_links_stay_tight_and_loose_ones_loose():
    truth = simulate(Model(2), lines=20_000, markers=5, length_cm=40, seed=1).truth
    doses = MarkerEvidence.of(sequenced_cross(truth, 0.7), Model(2)).doses
    found, true = every_pair(doses, doses).correlation[0, 1:], np.corrcoef(truth.calls.T)[0, 1:]
    assert np.corrcoef(doses.spins)[0, 1] < true[0] / 2
    assert found == pytest.approx(true, abs=0.08)


@pytest.mark.parametrize("loci", [(7, 22), (14, 15), (14, 22)], ids=["middles", "ends", "end and middle"])
@pytest.mark.parametrize("kind", ["dose", "blanked"])
def test_a_probe_that_reads_two_loci_joins_nothing(loci, kind):
    cross = simulate(F6_MARKOV, lines=200, markers=15, chromosomes=2, length_cm=70, seed=2).cross
    first, second = cross.calls[:, loci[0]], 4 - cross.calls[:, loci[1]]
    probe = np.where(first + second < 4, 1, 3) if kind == "dose" else first * (first == second)
    built = build_map(with_markers(cross, probe=probe), F6_MARKOV)
    kept = built.markers.drop("probe", errors="ignore")
    assert sorted(kept.groupby("chr")["file_chr"].agg("".join)) == ["1" * 15, "2" * 15]
    assert not kept["swapped"].any()
    assert built.chromosomes["length_cm"].max() < 85
    if kind == "dose":
        assert list(built.set_aside["name"]) == ["probe"]


def test_a_band_from_either_of_two_ends_is_cut_out_though_its_flanks_agree_by_chance():
    model = Model(design="dh", error_rate=0.01, markov=True)
    cross = simulate(
        model.replace(error_rate=0), lines=4000, markers=6, chromosomes=2, length_cm=50, seed=0
    ).cross
    # Some lines with unlike ends are left out, so that the ends' correlation is about 0.12.
    is_kept = (cross.calls[:, 5] == cross.calls[:, 6]) | (np.arange(4000) % 5 > 0)
    cross = cross.subset(lines=cross.lines[is_kept])
    evidence = MarkerEvidence.of(with_markers(cross, band=cross.calls[:, 5:7].max(axis=1)), model)
    pieces, bridges = cut(evidence, evidence.refitted(group_of([*range(6), 12, *range(6, 12)], 0.1))[0], 3)
    assert [list(piece.columns) for piece in pieces] == [list(range(6)), list(range(6, 12))]
    assert list(bridges) == [12]


@pytest.mark.parametrize(
    ("loci", "survival", "least"), [((5, 16), 0, 0.4), ((10, 11), 0.25, 0.3)], ids=["middles", "ends"]
)
@pytest.mark.long
def test_selection_on_two_chromosomes_does_not_fuse_them(loci, survival, least):
    cross = simulate(INBRED, lines=800, markers=11, chromosomes=2, length_cm=80, seed=3).cross
    lethal = (cross.calls[:, loci] == [1, 3]).all(axis=1) & (np.arange(800) >= 800 * survival)
    cross = cross.subset(lines=cross.lines[~lethal])
    assert np.corrcoef(cross.calls[:, loci].T)[0, 1] > least
    assert groups(build_map(cross, INBRED_MARKOV)) == ["1", "2"]


@pytest.mark.parametrize(("gap", "expected"), [(22, ["1", "2"]), (120, ["1", "1", "2"])])
def test_fragments_are_joined_only_across_a_gap_that_linkage_spans(gap, expected, notes):
    cm = np.arange(0, 40, 2.0)
    markers = pd.DataFrame({"chr": np.repeat([1, 1, 2], 20), "cm": [*cm, *(cm + 38 + gap), *cm]})
    cross = simulate(INBRED, lines=200, markers=markers, seed=4).cross
    assert groups(build_map(cross, INBRED_MARKOV)) == expected
    assert len(notes("do not join the parts of chromosome 1")) == len(expected) - 2


def test_a_sparse_map_is_grown_marker_by_marker():
    cross = simulate(INBRED, lines=300, markers=6, chromosomes=3, seed=5).cross
    built = build_map(cross, INBRED_MARKOV)
    assert groups(built) == ["1", "2", "3"]
    for _, own in built.markers.groupby("chr"):
        assert abs(cross.markers["cm"][own.index].diff().dropna()).tolist() == [20] * 5


def test_chromosomes_of_the_file_that_share_a_group_are_named(notes):
    cross = simulate(INBRED, lines=100, markers=30, length_cm=60, seed=6).cross
    built = build_map(cross.replace(markers=cross.markers.assign(chr=["a"] * 20 + ["b"] * 10)), INBRED_MARKOV)
    assert built.chromosomes[["file_chr", "agreement"]].to_numpy().tolist() == [["a", 0.667]]
    assert notes("share group 1 (a, b)")


def test_noisy_markers_add_no_length():
    cross = simulate(INBRED, lines=150, markers=50, chromosomes=2, seed=7).cross
    wrong = np.random.default_rng(7).random(cross.calls.shape) < 0.2
    noisy = {
        f"noisy{i}": np.where(wrong, 4 - cross.calls, cross.calls)[:, i] for i in (12, 20, 33, 62, 75, 88)
    }
    clean, built = build_map(cross, INBRED_MARKOV), build_map(with_markers(cross, **noisy), INBRED_MARKOV)
    assert set(built.set_aside["name"]) - set(clean.set_aside["name"]) == set(noisy)
    assert built.chromosomes["length_cm"].sum() == pytest.approx(
        clean.chromosomes["length_cm"].sum(), rel=0.03
    )


@pytest.mark.long
def test_half_a_read_a_site_is_enough_to_group_and_order():
    truth = simulate(Model(6), lines=130, markers=250, chromosomes=2, length_cm=60, seed=8).truth
    built = build_map(sequenced_cross(truth, 0.5), Model(markov=True))
    assert groups(built) == ["1", "2"]
    assert len(built.markers) > 0.97 * 500
    assert built.chromosomes["length_cm"].mean() == pytest.approx(60, rel=0.15)
    for _, own in built.markers.groupby("chr"):
        assert abs(own["cm"].corr(truth.markers["cm"])) > 0.99


def test_a_group_is_cut_between_chromosomes_and_loses_a_stray_end():
    cross = simulate(INBRED, lines=150, markers=20, chromosomes=2, length_cm=57, seed=9).cross
    evidence = MarkerEvidence.of(cross, INBRED)
    pieces, bridges = cut(evidence, evidence.refitted(group_of(range(40), 0.03))[0], 3)
    assert [piece.columns.tolist() for piece in pieces] == [list(range(20)), list(range(20, 40))]
    assert not bridges.size
    group, strays = without_strays(
        evidence, evidence.refitted(group_of([*range(9), *range(10, 20), 9], 0.03))[0]
    )
    assert (strays.tolist(), len(group.columns)) == ([9], 19)


def test_an_end_that_was_folded_to_hold_a_stray_is_put_straight():
    cross = simulate(INBRED, lines=200, markers=40, length_cm=78, seed=9).cross
    evidence = MarkerEvidence.of(cross, INBRED)
    folded = [30, *range(11, -1, -1), *range(12, 30), *range(31, 40)]
    growth = Growth(evidence, cross, np.arange(40), INBRED, None, 0)
    (group,) = growth._checked(evidence.refitted(group_of(folded, 0.02))[0])
    assert group.columns.tolist() == [*range(30), *range(31, 40)]
