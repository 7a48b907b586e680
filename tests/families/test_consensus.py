"""One map built for several families."""

import numpy as np
import pandas as pd
import pytest
from nam_panel import nam_panel, write_panel
from pages import Page
from scipy.stats import spearmanr

import ril_exact as rx
from ril_exact.cli import main


def as_table(panel, alleles):
    names = [*(f"P{number}" for number in range(len(panel.founders))), *panel.pedigree.index]
    return pd.DataFrame(
        np.vstack([2 * panel.founders, alleles]).T, panel.markers.index.rename("marker"), names
    )


def test_a_consensus_map_needs_no_genome(tmp_path):
    panel = nam_panel(5, 30, 45, 2, schemes=("F6", "DH"), dense=1)
    as_table(panel, panel.alleles).sample(frac=1, random_state=1).to_csv(tmp_path / "calls.csv")
    panel.pedigree.to_csv(tmp_path / "p.csv")
    with pytest.raises(SystemExit, match="0"):
        main(["build", f"{tmp_path}/calls.csv", "--pedigree", f"{tmp_path}/p.csv", "-o", f"{tmp_path}/map"])
    markers = pd.read_csv(tmp_path / "map" / "markers.csv", index_col=0).join(
        panel.markers.add_suffix("_true")
    )
    assert len(markers) >= 0.95 * (np.ptp(panel.founders, axis=0) > 0).sum()
    assert markers.groupby("chr")["chr_true"].nunique().tolist() == [1, 1]
    for _, own in markers.groupby("chr"):
        assert abs(spearmanr(own["cm"], own["cm_true"])[0]) > 0.99
        assert own["cm"].max() == pytest.approx(np.ptp(own["cm_true"]), rel=0.2)
    families = pd.read_csv(tmp_path / "map" / "families.csv")
    np.testing.assert_allclose(
        families["segregating"], (panel.founders[1:] != panel.founders[0]).sum(axis=1), atol=3
    )
    assert pd.read_csv(tmp_path / "map" / "disagreements.csv").empty
    assert "Map covered" in Page((tmp_path / "map" / "report.html").read_text()).text


def test_a_family_with_an_inversion_disagrees_with_the_map():
    """The first family cannot recombine between 20 and 70 cM."""
    panel = nam_panel(5, 50, 60, 1, schemes=["F6"], dense=1)
    origins, (first, last) = panel.origins[:50].copy(), np.searchsorted(panel.markers["cm"], [20, 70])
    origins[:, last:] = np.where(
        origins[:, [first]] == origins[:, [last]], origins[:, last:], 2 - origins[:, last:]
    )
    origins[:, first : last + 1] = origins[:, [first]]
    panel.founders[1] = 1 - panel.founders[0]
    alleles = np.vstack([(2 - origins) * panel.founders[0] + origins * panel.founders[1], panel.alleles[50:]])
    table = panel.markers[["chr", "bp"]].join(as_table(panel, alleles)).rename_axis("marker").reset_index()
    built = rx.build_map(rx.read_population(table, panel.pedigree), anchor=True)
    assert {*built.disagreements["family"]} == {"P0 x P1"}
    worst = built.disagreements.iloc[0]
    assert worst["family_cm"] < (worst["end_cm"] - worst["start_cm"]) / 3
    assert 5 < worst["start_cm"] < worst["end_cm"] < 75


def test_a_report_without_a_pedigree_does_not_blame_the_assembly(tmp_path):
    write_panel(tmp_path, nam_panel(3, 40, 80, 3, depth=6, schemes=["F6"], dense=1))
    result = rx.impute(rx.read_cross(tmp_path / "nam.vcf"), rx.Model(6))
    assert result.findings[0].code == "several-families"
    rx.write_map_report(result, tmp_path / "r.html")
    text = " ".join(Page((tmp_path / "r.html").read_text()).text)
    assert "give a pedigree" in text
    assert [word for word in ("assembly", "misplaced", "inverted", "reference genome") if word in text] == []
