"""Substitution lines with the recurrent parent alone typed."""

import numpy as np
import pandas as pd
import pytest
from exports import save

import ril_exact as rx

CM = np.arange(101)
# Line, chromosome, first and last cM, and copies of the donor's allele. Nothing covers 2 beyond 60 cM.
PLANTED = [(f"L{i + 1}", "1", 10 * i, 10 * i + 13, 2) for i in range(9)]
PLANTED += [(f"L{i + 10}", "2", 10 * i, 10 * i + 10, 2) for i in range(6)]
PLANTED += [("L1", "2", 20, 35, 1), ("=L16", "1", 85, 100, 2)]
LINES = [*(f"L{i + 1}" for i in range(15)), "=L16", "L17"]
MARKERS = pd.DataFrame({"chr": np.repeat(["1", "2"], 101), "cm": np.tile(CM, 2)})


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Allele doses. The parents are alike at every fifth marker, and a few calls are wrong."""
    rng, doses = np.random.default_rng(0), pd.DataFrame(0, MARKERS.index, ["Paragon", *LINES])
    for line, name, first, last, copies in PLANTED:
        doses.loc[(MARKERS["chr"] == name) & MARKERS["cm"].between(first, last), line] = copies
    doses[MARKERS["cm"] % 5 == 2] = 0
    doses.loc[[70, 190], "L3"] = 2
    doses = doses.mask(pd.Series(rng.random(202) < 0.5), 2 - doses, axis=0)
    table = pd.concat([MARKERS.assign(bp=1 + 10**6 * MARKERS["cm"]), doses], axis=1)
    rows = [["marker", *table], *([f"m{i}", *row] for i, row in enumerate(table.to_numpy().tolist()))]
    return save(tmp_path_factory.mktemp("cssl") / "cssl.csv", rows)


@pytest.fixture(scope="module")
def result(path):
    return rx.find_donor_segments(rx.read_cross(path, parents="Paragon"))


def test_each_segment_is_found_and_no_other(result):
    planted = sorted(PLANTED, key=lambda row: (LINES.index(row[0]), row[1]))
    found = result.segments
    assert found[["line", "chr"]].to_numpy().tolist() == [list(row[:2]) for row in planted]
    assert found["genotype"].tolist() == [("AB", "BB")[row[4] - 1] for row in planted]
    ends = np.array([row[2:4] for row in planted])
    np.testing.assert_allclose(found[["start_cm", "end_cm"]], ends, atol=1.6)
    np.testing.assert_allclose(found[["start_bp", "end_bp"]], 1e6 * ends, atol=1.6e6)


def test_shares_and_coverage(result):
    shares = result.lines["donor_share"]
    assert shares["L1"] == pytest.approx((13.5 + 16 / 2) / 200, abs=0.005) and shares["L17"] == 0
    assert result.chromosomes["covered"].tolist() == pytest.approx([1, 0.605], abs=0.015)
    assert result.covered == pytest.approx(0.8, abs=0.01)


def test_a_site_that_one_line_carries_is_sound(path, result):
    carriers = (rx.read_cross(path, parents="Paragon").calls > 1).sum(axis=0)
    assert (
        result.learned.sites["trusted"][carriers == 1].mean() > 0.95 and result.learned.lines["trusted"].all()
    )


def test_the_given_map_is_kept_unless_a_fit_is_asked_for(path, tmp_path):
    rx.write_cross(rx.read_cross(path, parents=["Paragon"]), tmp_path / "again.csv")
    cross = rx.read_cross(tmp_path / "again.csv")
    for regularise, is_kept in ((None, True), (False, False)):
        estimate = rx.estimate_map(cross, regularise=regularise)
        (told,) = (finding.text for finding in estimate.findings if finding.code == "selected-lines")
        assert estimate.markers["cm"].equals(cross.markers["cm"]) == is_kept == ("map is kept" in told)


def test_build_keeps_it_too(path):
    cross = rx.read_cross(path, parents="Paragon")
    built = rx.build_map(cross)
    assert built.markers[["chr", "cm"]].equals(cross.markers[["chr", "cm"]]) and built.set_aside.empty


def test_base_pairs_alone_give_the_same_segments(path, result):
    cross = rx.read_cross(path, parents="Paragon")
    physical = rx.find_donor_segments(cross.replace(markers=cross.markers.assign(cm=np.nan)))
    np.testing.assert_allclose(physical.segments["end_bp"], result.segments["end_bp"], atol=2e5)
    assert physical.chromosomes["end_cm"].tolist() == [120, 120]


def test_the_plot_has_each_segment_in_its_row(result):
    from matplotlib.figure import Figure

    ax = rx.plot_donor_segments(result, ax=Figure().subplots())
    donor, heterozygous = ax.collections
    assert len(donor.get_paths()) == len(PLANTED) - 1
    box = heterozygous.get_paths()[0].get_extents()
    assert (box.y0, box.width) == pytest.approx((-0.4, 16), abs=1) and box.x0 > 120
    assert [label.get_text() for label in ax.get_yticklabels()] == LINES


def test_a_population_without_a_donor_segment():
    cross = rx.Cross(calls=np.ones((3, 202), int), markers=MARKERS)
    result = rx.find_donor_segments(cross, rx.Model(design="BC4F3", error_rate=0.001, markov=True))
    assert result.segments.empty and result.covered == 0 and not result.lines.to_numpy().any()


@pytest.mark.real
def test_real_wheat_lines(shared):
    cross = rx.read_cross(shared / "data/wheat_cssl/NIAB_AB_CSSLs_Agenome_35kmap.csv", parents="Paragon")
    imputed = rx.impute(cross, correct=True).cross
    assert ((imputed.calls - 1) / 2).mean() < 0.12
    assert (imputed.calls == cross.calls)[cross.calls > 1].mean() > 0.7
    assert (rx.find_donor_segments(imputed).chromosomes.filter(like="A", axis=0)["covered"] > 0.85).all()
