"""One fit for many families, against the truth of a simulation and against plainer calculations."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from nam_panel import nam_panel, write_panel
from raw_calls import sequenced

import ril_exact as rx
from ril_exact._inference.families import site_kernel
from ril_exact._inference.families.pedigree import Members


def codes_of(result):
    return {finding.code: finding for finding in result.findings}


def with_lines(panel, rows, alleles, depth=2.0):
    """Those lines carry other alleles, and are read anew."""
    panel = panel._replace(alleles=panel.alleles.copy(), reads=panel.reads.copy())
    panel.alleles[rows] = alleles
    reads = sequenced(panel.alleles[rows][:, panel.typed] / 2, depth, np.random.default_rng(0))
    panel.reads[len(panel.founders) + np.array(rows)] = reads
    return panel


def test_the_parents_alleles_are_those_of_a_sum_over_all_possibilities():
    rng, parents = np.random.default_rng(0), np.array([[0, 1], [0, 2], [2, 3]])
    table = np.vstack([np.ones(4), rng.uniform(0.02, 1, (9, 4))])
    origins, priors = rng.dirichlet(np.ones(3), 9), rng.dirichlet(np.ones(3), 4)
    nothing = np.zeros((1, 3))
    sites = site_kernel.Sites(
        np.arange(1, 10, dtype=np.uint32)[None],
        table,
        np.ascontiguousarray(origins.T[None], np.float32),
        np.zeros(1),
        priors[None],
        np.zeros((1, 3, 2), np.float32),
        nothing - np.inf,
        np.full((1, 3, 3), 1 / 3, np.float32),
        np.zeros(1),
        np.full(1, 0.5),
    )
    found = site_kernel.judge(
        sites, Members(np.array([[0, 3], [3, 6], [6, 9]]), parents, np.ones(9, bool), np.zeros(9))
    )

    # What a founder with 0, 1 or 2 copies gives a family: the first allele, the second, or both.
    other, both = site_kernel._OTHER_PLANT, site_kernel._BOTH_IF_HETEROZYGOUS
    gifts = np.array([[1 - other, other, 0], [(1 - both) / 2, (1 - both) / 2, both], [other, 1 - other, 0]])
    alleles = ([0], [1], [0, 1])

    def line_given(line, first, second):
        pairs = product(alleles[first], alleles[second])
        return np.mean([origins[line] @ table[1 + line, [2 * a, a + b, 2 * b]] for a, b in pairs])

    by_gift = [
        np.array(
            [
                [np.prod([line_given(3 * family + k, a, b) for k in range(3)]) for b in range(3)]
                for a in range(3)
            ]
        )
        for family in range(3)
    ]
    joint = np.empty((3,) * 4)
    for copies in product(range(3), repeat=4):
        families = [
            gifts[copies[a]] @ own @ gifts[copies[b]] for (a, b), own in zip(parents, by_gift, strict=True)
        ]
        joint[copies] = priors[range(4), copies].prod() * np.prod(families)
    expected = [
        np.moveaxis(joint, founder, 0).reshape(3, -1).sum(axis=1) / joint.sum() for founder in range(4)
    ]
    np.testing.assert_allclose(
        found.founders[0] / found.founders[0].sum(axis=1, keepdims=True), expected, rtol=1e-5
    )
    assert found.odds[0] == pytest.approx(np.log(joint.sum()), abs=1e-5)


def test_with_known_parents_each_family_has_its_own_exact_likelihood(panel):
    at, names = panel.typed[::10], [f"P{number}" for number in range(7)]
    markers, calls = panel.markers.iloc[at], np.vstack([2 * panel.founders, panel.alleles])[:, at]
    table = pd.DataFrame(calls.T, markers.index, [*names, *panel.pedigree.index])
    table = markers[["chr", "cm"]].join(table).rename_axis("marker").reset_index()
    joint = rx.loglik(
        rx.read_population(table, panel.pedigree, genotypes=["0", "1", "2"]), rx.Model(error_rate=0.002)
    )
    for (parent, scheme), own in panel.pedigree.groupby(["parent_b", "scheme"]):
        differs = (panel.founders[0] != panel.founders[names.index(parent)])[at]
        origins = panel.origins[panel.pedigree.index.isin(own.index)][:, at[differs]]
        cross = rx.Cross(calls=origins + 1, markers=markers[differs], lines=own.index)
        alone = rx.loglik(cross, rx.Model(design=scheme, error_rate=0.002))
        np.testing.assert_allclose(joint.loc[own.index], alone, atol=0.05)
        assert (
            abs(alone - rx.loglik(cross, rx.Model(design=scheme, error_rate=0.002, markov=True))).max(
                axis=None
            )
            > 0.1
        )


def test_the_alleles_and_the_map_are_right(panel, imputed):
    dosages, truth = rx.allele_dosages(imputed).to_numpy(), panel.alleles[:, panel.typed]
    assert (np.rint(dosages) != truth).mean() < 0.01
    assert imputed.cross.markers.groupby("chr")["cm"].max().sum() == pytest.approx(200, rel=0.15)
    posterior, origins = imputed.posterior.values, panel.origins[:, panel.typed]
    assert (imputed.cross.calls - 1 == origins).mean() == pytest.approx(
        posterior.max(axis=2).mean(), abs=0.015
    )


def test_hard_calls_of_thin_reads_do_not_stretch_the_map(folder):
    """At 1x, three quarters of the heterozygotes that are read show only one allele."""
    estimate = rx.estimate_map(
        rx.read_population(folder / "nam.vcf", folder / "pedigree.csv", hard_calls=True)
    )
    assert estimate.chromosomes["length_cm"].sum() == pytest.approx(200, rel=0.15)
    assert estimate.model.het_miscall_rate == pytest.approx(0.76, abs=0.12)


def test_markers_that_a_map_lacks_are_placed_by_their_base_pairs(panel, folder):
    markers = panel.markers.iloc[panel.typed]
    given = markers.iloc[::5].replace({"chr": {"1": "b", "2": "a"}}).rename_axis("marker")
    result = rx.impute(rx.read_population(folder / "nam.vcf", panel.pedigree, map=given.reset_index()))
    placed = result.cross.markers.loc[markers.index]
    assert list(placed["chr"]) == ["b"] * 300 + ["a"] * 300
    assert abs(placed["cm"] - markers["cm"]).median() < 0.05
    assert (np.rint(rx.allele_dosages(result)[markers.index]) != panel.alleles[:, panel.typed]).mean(
        axis=None
    ) < 0.01


def test_a_site_that_is_fixed_in_a_family_keeps_its_allele_there(panel, imputed):
    is_fixed = (panel.founders[1:] == panel.founders[0]).repeat(24, axis=0)[:, panel.typed]
    wrong = np.rint(rx.allele_dosages(imputed).to_numpy()) != panel.alleles[:, panel.typed]
    assert wrong[is_fixed].mean() < 0.003
    assert imputed.learned.sites["trusted"].mean() > 0.98


def test_exactly_the_stray_is_named_with_its_parents(imputed):
    lines = imputed.learned.lines
    assert lines["reason"][~lines["trusted"]].to_dict() == {"L1": "other family"}
    assert list(lines.loc["L1", ["parent_b", "family", "stated_family"]]) == ["P1", "P0 x P1", "P0 x P3"]
    assert codes_of(imputed)["other-family"].lines == ("L1",)


def test_selfs_and_outcrosses_are_named(refit):
    panel = nam_panel(5, 20, 60, 8, depth=3, schemes=["F6"], dense=1)
    founders = panel.founders
    result, _ = refit(
        with_lines(panel, [0, 30, 50], [2 * founders[0], 2 * founders[2], founders[3] + founders[5]])
    )
    lines = result.learned.lines
    assert lines["reason"][~lines["trusted"]].to_dict() == {"L1": "self", "L31": "self", "L51": "outcross"}
    assert list(lines["parent_b"][["L1", "L31"]]) == ["P0", "P2"]


def test_a_whole_family_with_the_wrong_parent_is_noticed(panel, refit, imputed):
    reads = panel.reads.copy()
    reads[[1, 2]] = reads[[2, 1]]
    text = codes_of(refit(panel._replace(reads=reads))[0])["parents-doubtful"].text
    assert re.search(r"P1 in family P0 x P1 \(\d+% of sites, where P2 fits\)", text)
    assert "parents-doubtful" not in codes_of(imputed)


def test_untyped_parents_and_schemes_are_inferred(panel, refit):
    reads = panel.reads.copy()
    reads[:3] = 0
    result, wrong = refit(panel._replace(reads=reads), panel.pedigree.drop(columns="scheme"))
    assert codes_of(result)["parent-untyped"].lines == ("P0", "P1", "P2")
    assert wrong.mean() < 0.015
    schemes = result.population.families["scheme"]
    assert {*schemes.iloc[::2]} <= {"F5", "F6", "F8"}
    assert {*schemes.iloc[1::2]} <= {"F8", "RIL"}


@pytest.mark.parametrize("families", [1, 6])
def test_a_parent_that_was_not_uniform_is_noticed(panel, refit, families):
    markers, rows = panel.markers, list(range(0, 24, 2))
    region = ((markers["chr"] == "1") & markers["cm"].between(10, 45)).to_numpy()
    plant = panel.founders[1] ^ (region & (np.random.default_rng(1).random(len(region)) < 0.5))
    panel = with_lines(
        panel, rows, (2 - panel.origins[rows]) * panel.founders[0] + panel.origins[rows] * plant, 4
    )
    count = 24 * families
    result, wrong = refit(panel._replace(alleles=panel.alleles[:count]), panel.pedigree[:count])
    finding = codes_of(result)["parent-not-uniform"]
    assert "P1 in family P0 x P1" in finding.text
    assert region[markers.index.get_indexer(finding.markers)].mean() > 0.9
    if families > 1:
        assert wrong[:24, region[panel.typed]].mean() < 0.04
        assert not result.learned.sites["trusted"][list(finding.markers)].any()


def test_a_misplaced_block_leaves_the_map_and_keeps_its_alleles(panel, refit):
    reads, alleles = panel.reads.copy(), panel.alleles.copy()
    reads[:, 140:160], alleles[:, panel.typed[140:160]] = reads[:, 440:460], alleles[:, panel.typed[440:460]]
    result, wrong = refit(panel._replace(reads=reads, alleles=alleles))
    assert (result.learned.sites["reason"].iloc[140:160] == "misplaced").mean() > 0.6
    assert result.cross.markers.groupby("chr")["cm"].max()["1"] < 120
    assert wrong[:, 140:160].mean() < 0.03


def test_a_pedigree_of_one_family_is_the_same_as_its_parents(panel, tmp_path):
    one = panel._replace(
        founders=panel.founders[:2], reads=panel.reads[[0, 1, *range(7, 31)]], pedigree=panel.pedigree[:24]
    )
    write_panel(tmp_path, one)
    path = tmp_path / "nam.vcf"
    ours = rx.impute(rx.read_population(path, tmp_path / "pedigree.csv"))
    theirs = rx.impute(rx.read_cross(path, parents=["P0", "P1"]), rx.Model(design="F6"))
    for name, result in (("ours.vcf", ours), ("theirs.vcf", theirs)):
        rx.write_cross(result.cross, tmp_path / name, keep_alleles=True)
    assert (tmp_path / "ours.vcf").read_text() == (tmp_path / "theirs.vcf").read_text()
    pd.testing.assert_frame_equal(ours.probability, theirs.probability)
    assert list(rx.founder_probabilities(ours.population).founders) == ["P0", "P1"]


def test_every_verb_has_the_same_map_and_origins(panel, population, imputed):
    fitted, cm = imputed.population, imputed.cross.markers["cm"]
    pd.testing.assert_series_equal(rx.estimate_map(population, jobs=1).markers["cm"], cm)
    np.testing.assert_allclose(rx.genotype_probabilities(fitted).values, imputed.posterior.values, atol=1e-6)
    truth = (np.diff(panel.origins.reshape(len(panel.origins), 2, -1)) != 0).sum(axis=(1, 2))
    counts = rx.find_crossovers(fitted).counts.sum(axis=1).to_numpy()
    for scheme in ("F6", "DH"):
        own = (panel.pedigree["scheme"] == scheme).to_numpy()
        assert counts[own].mean() == pytest.approx(truth[own].mean(), rel=0.15)
    assert 30 < len(rx.bin_map(fitted).bins) < len(cm)
    crosses = fitted.split(imputed.cross)
    assert "L1" in crosses["P0 x P1"].lines
    assert [crosses[f"P0 x P{number}"].design for number in range(1, 7)] == ["ril", "dh"] * 3


def test_founder_probabilities_follow_the_true_parents(panel, imputed):
    at_markers = rx.founder_probabilities(imputed.population, step=0)
    assert list(at_markers.founders) == ["P0", "P3", "P1", "P2", "P4", "P5", "P6"]
    own = at_markers.founders.get_indexer(panel.pedigree["parent_b"])
    np.testing.assert_allclose(
        at_markers.values[np.arange(len(own)), :, own], imputed.posterior.values @ [0, 0.5, 1], atol=1e-5
    )
    grid = rx.founder_probabilities(imputed.population, step=5)
    np.testing.assert_allclose(grid.values.sum(axis=2), 1, atol=1e-6)
    np.testing.assert_allclose(grid.positions.groupby("chr")["cm"].diff().dropna(), 5)
    np.testing.assert_allclose(grid.at(first := grid.positions.index[0]), at_markers.at(first), atol=1e-4)


def test_orders_are_compared_over_all_families(imputed):
    sites = imputed.learned.sites
    names = list(sites.index[(sites["chr"] == "1") & (sites["families"] > 2)][::8])
    exchanged = [names[0], *names[1:8][::-1], *names[8:]]
    table = rx.compare_orders(imputed.population.subset(markers=names), [exchanged])
    assert table["lod"].iloc[1] < -5


def test_a_verb_of_one_family_says_so(population):
    with pytest.raises(rx.InputError, match=r"takes one family.*split"):
        rx.ripple(population)


def test_an_analysis_of_the_origins_cannot_write_stale_alleles(imputed, tmp_path):
    again = rx.impute(imputed.observed, rx.Model(6, error_rate=0.01))
    with pytest.raises(rx.InputError, match="keep_alleles"):
        rx.write_cross(again.cross, tmp_path / "out.vcf", keep_alleles=True)
