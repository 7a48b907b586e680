"""Plates, runs and arrays as one population, checked against the simulated truth."""

import re

import numpy as np
import pandas as pd
import pytest
from plates import array_table, bred, by_parent, finding, write_reads, wrong_share

import ril_exact as rx

PARENTS = ["P1", "P2"]
COPIES, SITES = bred()
FIRST, SECOND = COPIES.iloc[:32], COPIES.iloc[[0, 1, *range(32, 62)]]


def test_two_runs_add_their_reads(tmp_path):
    paths = [tmp_path / "a.vcf", tmp_path / "b.vcf"]
    first = write_reads(paths[0], COPIES, SITES, 0.5, 1)
    second = write_reads(paths[1], COPIES[::-1], SITES, 0.5, 2)[::-1]
    cross = rx.read_cross(paths, parents=PARENTS)
    total = np.where(SITES["is_turned"].to_numpy()[:, None], (first + second)[..., ::-1], first + second)[2:]
    assert cross.lines.tolist() == COPIES.index[2:].tolist()
    assert np.array_equal(cross.reads, total)
    shares = np.array([0.005, 0.5, 0.995])
    likelihoods = (1 - shares) ** total[..., :1] * shares ** total[..., 1:]
    assert np.allclose(cross.likelihoods, likelihoods / likelihoods.max(axis=2, keepdims=True), atol=1e-5)
    assert finding(cross, "samples-swapped") is None
    assert list(cross.provenance[-1].inputs) == ["a.vcf", "b.vcf"]


@pytest.mark.parametrize("parts", [(slice(0, 40), slice(25, 62)), (slice(None), slice(None))])
def test_a_file_in_parts_is_the_whole(parts):
    whole = rx.read_cross(array_table(COPIES, SITES), parents=PARENTS)
    first, second = COPIES.iloc[parts[0], ::2], COPIES.iloc[parts[1]]
    tables = [array_table(own, SITES) for own in (first, second, COPIES.iloc[parts[0], 1::2])]
    cross = rx.read_cross(tables, parents=PARENTS)
    assert cross.genotypes.equals(whole.genotypes)
    assert cross.likelihoods is None


@pytest.mark.parametrize(
    "second", [SECOND, SECOND.drop(PARENTS)], ids=["parents on both", "no sample shared"]
)
def test_strands_are_reconciled_also_at_a_t_and_c_g(second):
    flipped = SITES.index[np.random.default_rng(1).random(len(SITES)) < 0.5]
    assert (SITES["ref"] + SITES["alt"])[flipped].isin(["AT", "TA", "CG", "GC"]).sum() > 50
    cross = rx.read_cross([array_table(FIRST, SITES), array_table(second, SITES, flipped)], parents=PARENTS)
    assert cross.calls.shape == (60, len(SITES))
    assert cross.calls.all()
    assert wrong_share(cross, COPIES) == 0


def test_real_alleles_of_merged_files_are_written(tmp_path):
    write_reads(tmp_path / "a.vcf", FIRST, SITES, 30, 1)
    array_table(SECOND, SITES, SITES.index[::2]).to_csv(tmp_path / "b.csv", index=False)
    cross = rx.read_cross([tmp_path / "a.vcf", tmp_path / "b.csv"], parents=PARENTS)
    rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True)
    rows = [row.split("\t") for row in (tmp_path / "out.vcf").read_text().splitlines() if row[:2] != "##"]
    written = {row[2]: sorted(row[3 + int(n)] for n in row[-1][:3].split("/")) for row in rows[1:]}
    expected = array_table(COPIES.loc[[rows[0][-1]]], SITES).set_index("marker").iloc[:, -1].map(sorted)
    assert written == expected.to_dict()


def test_a_file_coded_by_parent_joins_one_of_alleles(tmp_path):
    rx.write_cross(by_parent(SECOND, SITES), tmp_path / "old.csv")
    array_table(FIRST, SITES).to_csv(tmp_path / "new.csv", index=False)
    for names in (["old.csv", "new.csv"], ["new.csv", "old.csv"]):
        cross = rx.read_cross([tmp_path / name for name in names], parents=PARENTS)
        assert cross.calls.shape == (60, len(SITES))
        assert wrong_share(cross, COPIES) == 0
        assert cross.markers["cm"].tolist() == SITES["cm"].tolist()


def test_our_own_files_keep_their_parents(tmp_path):
    for name, part, parents in (("a", FIRST, PARENTS), ("b", SECOND, PARENTS[::-1])):
        write_reads(tmp_path / "in.vcf", part, SITES, 30, 1)
        own = rx.read_cross(tmp_path / "in.vcf", parents=parents)
        rx.write_cross(own, tmp_path / f"{name}.vcf", keep_alleles=True)
    cross = rx.read_cross([tmp_path / "a.vcf", tmp_path / "b.vcf"])
    assert len(cross.lines) == 60
    assert wrong_share(cross, COPIES) < 0.2  # a stray read makes a heterozygous call
    assert np.mean(abs(cross.calls - 1.0 - COPIES.loc[cross.lines].to_numpy()) == 2) < 0.001


def test_codes_that_nothing_ties_together_get_a_warning():
    rng = np.random.default_rng(0)
    tables = [abs(own.drop(PARENTS) - 2 * (rng.random(len(SITES)) < 0.5)) for own in (FIRST, SECOND)]
    cross = rx.read_cross(tables, genotypes=["0", "1", "2"], map=SITES[["chr", "cm"]].reset_index())
    assert finding(cross, "phase-unsure").severity == "warning"


def test_other_alleles_at_one_place_stay_apart():
    other = SITES.assign(ref="A", alt="C")
    tables = [array_table(FIRST, SITES.assign(ref="A", alt="G")), array_table(SECOND, other).head(3)]
    tables[1].iloc[:2, 3:] = tables[1].iloc[:2, 3:].replace("C", "G", regex=True)
    cross = rx.read_cross(tables, parents=PARENTS)
    assert finding(cross, "alleles-unmatched").markers == (SITES.index[2],)
    assert len(cross.markers) == len(SITES) + 1


@pytest.mark.parametrize("errors", [(0.002, 0.1), (0.1, 0.002)])
def test_each_file_has_its_own_error_rate(errors):
    inbred, sites = bred("DH")
    tables = [array_table(inbred, sites, error=error, seed=seed) for seed, error in enumerate(errors)]
    cross = rx.read_cross(tables, parents=PARENTS)
    rates = [float(own) for own in re.findall(r"([\d.]+) in ", finding(cross, "error-rate-estimated").text)]
    assert rates == pytest.approx(errors, abs=0.01)
    assert cross.calls.all()
    assert np.median((cross.calls != inbred.loc[cross.lines, cross.markers.index] + 1).mean()) == 0


def test_chromosome_names_and_base_pairs_match_markers(tmp_path):
    second = array_table(SECOND, SITES).assign(marker=lambda own: "AX-" + own["marker"])
    second["chr"] = "Gm0" + second["chr"]
    cross = rx.read_cross([array_table(FIRST, SITES), second], parents=PARENTS)
    assert cross.markers.index.tolist() == SITES.index.tolist()
    assert cross.calls.all()
    dotted = [array_table(own, SITES).drop(columns="bp") for own in (FIRST, SECOND)]
    dotted = [own.assign(marker=f"SNP{sign}" + own["marker"]) for own, sign in zip(dotted, "-.", strict=True)]
    assert rx.read_cross(dotted, parents=PARENTS).calls.shape == (60, len(SITES))
    moved = array_table(SECOND, SITES.assign(bp=SITES["bp"] + 17))
    assert "assemblies" in finding(rx.read_cross([array_table(FIRST, SITES), moved]), "files-disagree").text


def test_two_genetic_maps_are_joined_at_their_shared_markers(tmp_path):
    own = COPIES.iloc[:, :100]
    rx.write_cross(by_parent(own.iloc[:, ::3], SITES), tmp_path / "a.csv")
    rx.write_cross(by_parent(own, SITES.assign(cm=500 - 2 * SITES["cm"])), tmp_path / "b.csv")
    cross = rx.read_cross([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert cross.markers["cm"].to_numpy() == pytest.approx(SITES["cm"][:100].to_numpy())
    assert cross.markers.index.tolist() == own.columns.tolist()


@pytest.mark.parametrize("design", ["F6", "BC2S3"])
@pytest.mark.parametrize("shares_sites", [True, False])
def test_swaps_are_named_and_put_right_at_a_fifth_of_a_read(tmp_path, design, shares_sites):
    copies, sites = bred(design, chromosomes=10, sites=300)
    names = {"L3": "L17", "L17": "L3", "L20": "L21", "L21": "L22", "L22": "L20"}
    parts = (copies, copies) if shares_sites else (copies.iloc[:, ::2], copies.iloc[:, 1::2])
    first = write_reads(tmp_path / "a.vcf", parts[0], sites, 0.2, 1)
    second = write_reads(tmp_path / "b.vcf", parts[1], sites, 0.2, 2, copies.rename(index=names).index)
    cross = rx.read_cross([tmp_path / "a.vcf", tmp_path / "b.vcf"], parents=PARENTS)
    told = re.findall(r"(L\d+) of \S+ is (L\d+)", finding(cross, "samples-swapped").text)
    assert dict(told) == {written: true for true, written in names.items()}
    assert cross.lines.tolist() == copies.index[2:].tolist()
    kept = [own.columns.isin(cross.markers.index) for own in parts]
    totals = first[2:, kept[0]].sum(axis=(1, 2)) + second[2:, kept[1]].sum(axis=(1, 2))
    assert cross.reads.sum(axis=(1, 2)).tolist() == totals.tolist()


def test_a_stranger_is_kept_apart_and_most_files_decide():
    tables = [array_table(COPIES.iloc[:40].rename(index={"L38": "L1", "L1": "L38"}), SITES)]
    tables += [array_table(COPIES.iloc[:40], SITES), array_table(COPIES.iloc[:41].drop("L5"), SITES)]
    tables[2] = tables[2].rename(columns={"L39": "L5"})
    cross = rx.read_cross(tables, parents=PARENTS)
    (stranger,) = cross.lines.difference(COPIES.index)
    assert stranger.startswith("L5 (")
    assert wrong_share(cross.replace(lines=cross.lines.where(cross.lines != stranger, "L39")), COPIES) == 0


def test_parents_that_changed_wells_are_put_right():
    second = SECOND.rename(index={"P1": "P2", "P2": "P1"})
    cross = rx.read_cross([array_table(FIRST, SITES), array_table(second, SITES)], parents=PARENTS)
    assert set(finding(cross, "samples-swapped").lines) == {"P1", "P2"}
    assert wrong_share(cross, COPIES) == 0


def test_swaps_are_found_without_a_map_and_in_several_families():
    second = COPIES.rename(index={"L1": "L2", "L2": "L1"})
    tables = [array_table(own, SITES).drop(columns=["chr", "bp"]) for own in (COPIES, second)]
    assert wrong_share(rx.read_cross(tables, parents=PARENTS), COPIES) == 0
    pedigree = pd.DataFrame({"line": COPIES.index[2:], "parent_a": "P1", "parent_b": ["P2", "P3"] * 30})
    population = rx.read_population(tables, pedigree)
    assert set(finding(population, "samples-swapped").lines) == {"L1", "L2"}
    assert len(population.lines) == 60


@pytest.mark.parametrize("shares_lines", [True, False])
def test_disjoint_markers_give_each_chromosome_once(shares_lines):
    copies, sites = bred(lines=120, chromosomes=2, sites=60)
    first, second = (copies, copies) if shares_lines else (copies.iloc[:62], copies.drop(copies.index[2:62]))
    tables = [array_table(first.iloc[:, ::2], sites), array_table(second.iloc[:, 1::2], sites)]
    result = rx.build_map(rx.read_cross(tables, parents=PARENTS))
    assert result.chromosomes["length_cm"].to_numpy() == pytest.approx([120, 120], rel=0.2)
    assert result.cross.calls.shape == (120, 120)
    if not shares_lines:
        with pytest.raises(rx.InputError, match=r"separate sets of markers.*--map"):
            rx.build_map(rx.read_cross([own.drop(columns=["chr", "bp"]) for own in tables], parents=PARENTS))


def test_lines_on_a_small_panel_are_no_blank_wells():
    copies, sites = bred(chromosomes=2, sites=300)
    tables = [array_table(copies.iloc[:50], sites), array_table(copies.iloc[50:, ::25], sites)]
    result = rx.impute(rx.read_cross(tables, parents=PARENTS))
    assert result.learned.lines["trusted"].all()
    assert result.cross.calls.all()
    assert wrong_share(result.cross.subset(lines=copies.index[50:]), copies) < 0.1


def test_bad_lists_of_files(tmp_path):
    rx.write_cross(by_parent(FIRST, SITES), path := tmp_path / "a.csv")
    rx.write_cross(by_parent(SECOND, SITES).replace(design="BC1F5"), tmp_path / "b.csv")
    rx.write_cross(by_parent(FIRST, SITES).replace(design="BC2F5"), tmp_path / "c.csv")
    for paths, message in (
        ([], "empty list"),
        ([path, tmp_path / "." / "a.csv"], "a.csv is given twice"),
        ([tmp_path / "b.csv", tmp_path / "c.csv"], "different designs"),
    ):
        with pytest.raises(rx.InputError, match=message):
            rx.read_cross(paths)
