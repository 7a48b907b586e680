"""What is written for PLINK, TASSEL, JoinMap, MapChart, QTL IciMapping and R/qtl2."""

import csv
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from cyvcf2 import VCF
from nam_panel import nam_panel, write_panel
from raw_calls import raw_calls, write_vcf

import ril_exact as rx
from ril_exact.cross import with_origin, with_parents_swapped
from ril_exact.io.formats.exports import genotypes
from ril_exact.io.writing import paths_for

MARKOV = rx.Model(markov=True)
ODD = ["=1+1", "a b", "a_b", "a\tb", 'say "x"; y, z', "two\nrows", "<b>", "#1", "0", "group", "é", "!x"]
ODD += ["a_very_long_name_of_a_marker_0001", "a_very_much_longer_marker_0001"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(genotypes, "_CELLS_AT_ONCE", 500)


def bred(design="F4", lines=61, **options):
    model = rx.Model(design=design, markov=True, error_rate=0, **options)
    cross = rx.simulate(model, lines=lines, markers=7, chromosomes=2, length_cm=30, missing=0.1, seed=1).cross
    return cross.replace(markers=cross.markers.assign(bp=(1e5 + 3e5 * cross.markers["cm"]).astype(int)))


def copies(calls):
    return np.array([np.nan, 0, 1, 2, np.nan, np.nan])[calls]


def with_letters(cross, first="G", second="T"):
    return with_origin(cross, letters=pd.DataFrame({"first": first, "second": second}, cross.markers.index))


def table(path, separator=" "):
    return pd.read_csv(path, sep=separator, index_col=0, quoting=csv.QUOTE_NONE)


def in_vcf(path, lines):
    """Lines x sites of the copies of ALT, and each site's REF and ALT."""
    stream = VCF(path, gts012=True)
    sites = {f"{site.CHROM}_{site.POS}": (site.gt_types.copy(), (site.REF, *site.ALT)) for site in stream}
    counts = pd.DataFrame({name: own[0] for name, own in sites.items()}, stream.samples).replace(3, np.nan)
    return counts.loc[lines], pd.DataFrame([own[1] for own in sites.values()], sites, ["first", "second"])


@pytest.mark.parametrize(
    "name", ["x.bed", "x.ped", "x.raw", "x.hmp.txt", "x.dosage.csv", "x.dosage.tsv.gz", "x.loc"]
)
def test_it_reads_back(tmp_path, name):
    rx.write_cross(cross := bred(), path := tmp_path / name)
    assert set(tmp_path.iterdir()) == set(paths_for(path))
    back = rx.read_cross(path, map=tmp_path / "x.map" if name == "x.loc" else None)
    assert back.genotypes.equals(cross.genotypes)
    for column in {"x.hmp.txt": ["chr", "bp"], "x.loc": ["chr", "cm"]}.get(name, ["chr", "cm", "bp"]):
        assert (
            re.search("dosage|raw", name) or back.markers[column].tolist() == cross.markers[column].tolist()
        )


def test_plink_reads_its_files(tmp_path, plink):
    cross = bred().replace(lines=[*ODD, *map(str, range(len(ODD), 61))])
    cross = cross.replace(
        markers=cross.markers.set_axis(ODD), phenotypes=pd.DataFrame({"h": np.arange(61) / 4})
    )
    cross = with_letters(cross, ["G", "AT"] * 7, "A")
    for name in ("a.bed", "b.ped", "c.raw"):
        rx.write_cross(cross, tmp_path / name, keep_alleles=True)
    plink("--bfile a --allow-no-sex --keep-allele-order --recode A --out a")
    plink("--file b --allow-no-sex --a1-allele a.bim 5 2 --recode A --out b")
    ours = (tmp_path / "c.raw").read_text()
    assert (tmp_path / "a.raw").read_text() == (tmp_path / "b.raw").read_text() == ours
    read = table(tmp_path / "a.raw")
    np.testing.assert_array_equal(read.iloc[:, 5:], copies(cross.calls))
    assert read["PHENOTYPE"].tolist() == cross.phenotypes["h"].tolist() and read.index.is_unique


def assert_routes_agree(cross, folder, **options):
    """With the VCF that is written back. Gives its copies of ALT, and the expected ones."""
    rx.write_cross(cross, folder / "kept.vcf", keep_alleles=True, **options)
    expected, letters = in_vcf(folder / "kept.vcf", cross.lines)
    names = cross.markers.index
    expected, letters = (own.set_axis(names, axis=axis) for own, axis in ((expected, 1), (letters, 0)))
    cross = with_origin(cross, letters=letters, vcf=None)
    for name in ("x.ped", "x.hmp", "x.vcf", "x.dosage.csv"):
        rx.write_cross(cross, folder / name, keep_alleles=True, **options)
    np.testing.assert_array_equal(in_vcf(folder / "x.vcf", cross.lines)[0], expected)
    pairs = np.loadtxt(folder / "x.ped", str)[:, 6:].reshape(len(cross.lines), -1, 2)
    counts = np.where(
        pairs[..., 0] == "0", np.nan, (pairs == letters["second"].to_numpy(str)[:, None]).sum(2)
    )
    np.testing.assert_array_equal(counts, expected)
    hapmap = table(folder / "x.hmp", "\t").iloc[:, 10:]
    counts = [row.str.count(letters["second"][name]).mask(row == "NN") for name, row in hapmap.iterrows()]
    np.testing.assert_array_equal(np.transpose(counts), expected)
    return expected, table(folder / "x.dosage.csv", ",")


def test_real_alleles_are_those_of_the_vcf(tmp_path):
    write_vcf(tmp_path / "in.vcf", raw_calls(lines=60, sites=80, chromosomes=1, depth=2, faults=2))
    cross = rx.read_cross(tmp_path / "in.vcf", parents=["P1", "P2"])
    np.testing.assert_array_equal(*assert_routes_agree(cross, tmp_path))
    result = rx.impute(cross, MARKOV, posterior=True)
    assert len(result.cross.origin.swapped) and not result.learned.sites["trusted"].all()
    dosages = assert_routes_agree(result.cross, tmp_path, probabilities=result.posterior)[1]
    np.testing.assert_allclose(dosages, rx.allele_dosages(result), atol=6e-4)
    rx.write_cross(result.cross, tmp_path / "parents.dosage.tsv", probabilities=result.posterior)
    by_parent = table(tmp_path / "parents.dosage.tsv", "\t")
    np.testing.assert_allclose(by_parent, result.posterior.values @ [0, 1, 2], atol=6e-4)


def test_real_alleles_of_several_families(tmp_path):
    write_panel(tmp_path, panel := nam_panel(families=2, lines=12, sites=30, chromosomes=1, dense=1))
    result = rx.impute(rx.read_population(tmp_path / "nam.vcf", panel.pedigree), MARKOV, posterior=True)
    dosages = assert_routes_agree(result.cross, tmp_path)[1]
    np.testing.assert_allclose(dosages, rx.allele_dosages(result), atol=6e-4)


def test_a_new_vcf_has_the_genomes_places_and_the_parents(tmp_path, bcftools, notes):
    cross = with_letters(bred(), ["G"] * 13 + ["I"], ["T"] * 13 + ["D"])
    cross = with_origin(with_parents_swapped(cross, np.arange(14) % 3 == 0), parents=("P1", "P2"))
    moved = cross.replace(markers=cross.markers.assign(chr=["LG1"] * 8 + ["LG2"] * 6))
    rx.write_cross(moved, path := tmp_path / "x.vcf.bgz", keep_alleles=True)
    bcftools("index", path)
    text = bcftools("view", path, "--regions", "2:100000")
    assert "checked against a genome" in text and notes("1 marker whose alleles are not bases")
    assert text.splitlines()[-1].startswith("2\t100000\tm8\tG\tT\t.\t.\tCM=0;LG=LG1\tGT\t")
    assert rx.read_cross(path, parents=["P1", "P2"]).genotypes.equals(cross.genotypes.iloc[:, :13])


def test_hapmap_is_in_tassels_order_and_letters(tmp_path, notes):
    markers = pd.DataFrame({"chr": ["chr10", "chr2", "chr2", "1A"], "bp": [5, 9, 7, 3]}, list("wxyz"))
    cross = rx.Cross(calls=[[1, 2, 3, 1], [2, 4, 1, 3]], markers=markers)
    cross = with_letters(cross, ["A", "C", "AT", "AC"], ["G", "T", "A", "GT"])
    rx.write_cross(cross, tmp_path / "x.hmp.txt", keep_alleles=True)
    rows = table(tmp_path / "x.hmp.txt", "\t").iloc[:, [0, 2, -2, -1]].reset_index().to_numpy().tolist()
    assert rows == [["y", "+/-", 7, "--", "++"], ["x", "C/T", 9, "CT", "NN"], ["w", "A/G", 5, "AA", "AG"]]
    assert notes("no code for 1 dominant call") and notes("HapMap has no letters for: z")


def test_an_allele_that_is_not_known_is_never_half_written(tmp_path):
    cross = rx.Cross(calls=[[1, 1], [2, 3]], markers=pd.DataFrame({"chr": 1, "bp": [5, 9]}, list("xy")))
    rx.write_cross(with_letters(cross, "G", [None, "T"]), tmp_path / "x.ped", keep_alleles=True)
    assert (tmp_path / "x.ped").read_text() == "1 1 0 0 0 -9 G G G G\n2 2 0 0 0 -9 0 0 T T\n"


def bip_parts(path):
    parts = [
        [row.partition("!")[0].split() for row in part.splitlines()]
        for part in path.read_text().split("\n\n")
    ]
    return [[row for row in part if row] for part in parts]


@pytest.mark.parametrize(
    ("design", "recurrent", "popt", "number", "nearest"),
    [
        ("F2", None, "F2", 7, ""),
        ("F3", None, "RI3", 8, ""),
        ("F5", None, "RI5", 4, "QTL IciMapping"),
        ("dh", None, "DH1", 3, ""),
        ("F2DH", None, "RI99", 4, "JoinMap QTL IciMapping"),
        ("bc", "A", "BC1", 1, ""),
        ("bc", "B", "BC1", 2, ""),
        ("BC2F1", "B", "BCb2F0", 10, ""),
        ("BC2F2", "A", "BCa2F1", 15, ""),
        ("BC1F5", "B", "BCb1F4", 6, "QTL IciMapping"),
        ("BC1DH", "A", "BCa1F29", 17, "JoinMap"),
        ("BC3F3", "A", "BCa3F2", None, ""),
        ("IM4F8", None, "IM6F6", None, ""),
    ],
)
def test_each_design_is_declared(tmp_path, notes, design, recurrent, popt, number, nearest):
    rx.write_cross(cross := bred(design, recurrent=recurrent), tmp_path / "x.loc")
    assert f"popt = {popt}\n" in (tmp_path / "x.loc").read_text()
    assert np.array_equal(rx.read_cross(tmp_path / "x.loc").calls, cross.calls)
    if number is None:
        with pytest.raises(rx.InputError, match="no type near"):
            rx.write_cross(cross, tmp_path / "x.bip")
    else:
        rx.write_cross(cross, tmp_path / "x.bip")
        assert bip_parts(tmp_path / "x.bip")[0][1] == [str(number)]
    assert " ".join(note.split(" has")[0] for note in notes("has no type for")) == nearest


@pytest.fixture
def tiny():
    markers = pd.DataFrame({"chr": ["1A", "1A", "1B", "un"], "cm": [5e-8, 12.5, 0, None]}, list("wxyz"))
    phenotypes = pd.DataFrame({"plant height": [1.5, None], "plot": ["a", "b"]})
    return rx.Cross(calls=[[1, 2, 3, 1], [4, 5, 0, 1]], markers=markers, phenotypes=phenotypes, design="f2")


def test_icimapping(tmp_path, tiny, notes):
    rx.write_cross(tiny, tmp_path / "x.bip")
    assert [" / ".join(map(" ".join, part)) for part in bip_parts(tmp_path / "x.bip") if part] == [
        "1 / 7 / 1 / 2 / 1 / 2 / 2 / 1",
        "1A 2 / 1B 1",
        "w 1 0.00000005 / x 1 12.5 / y 2 0",
        "w 2 12 / x 1 10 / y 0 -1",
        "plant_height 1.5 -100.0",
    ]
    assert notes("lacks 1 marker: z") and notes("not written: plot")


def test_mapchart(tmp_path, tiny):
    rx.write_cross(tiny, path := tmp_path / "x.txt", format="mapchart")
    assert path.read_text() == "group 1A\nw 0.00000005\nx 12.5\n\ngroup 1B\ny 0\n\n"
    with pytest.raises(rx.InputError, match="needs a map in cM"):
        rx.write_cross(tiny.replace(markers=tiny.markers.assign(cm=np.nan)), tmp_path / "x.mct")


@pytest.mark.parametrize("name", ["x.bed", "x.hmp.txt", "x.loc", "x.dosage.csv", "x.dosage.tsv", "x.tsv"])
def test_odd_names_stay_text_and_distinct(tmp_path, notes, name):
    cross = bred(lines=len(ODD)).replace(lines=ODD)
    cross = cross.replace(markers=cross.markers.set_axis(ODD).assign(chr=["=a b"] * 7 + ["=a;b"] * 7))
    rx.write_cross(cross, path := tmp_path / name)
    options = {"genotypes": list("012")} if "dosage" in name else {}  # too few lines to tell
    back = rx.read_cross(path, map=tmp_path / "x.map" if name == "x.loc" else None, **options)
    is_quoted = name.endswith("sv")
    assert np.array_equal(back.calls, cross.calls) and bool(notes("Changed")) != is_quoted
    assert (back.lines.tolist() == ODD) == is_quoted and back.lines[2] == back.markers.index[2] == "a_b"
    assert "dosage" in name or len(back.chromosomes) == 2
    assert name != "x.loc" or max(map(len, back.markers.index)) == 20
    for file in set(tmp_path.iterdir()) - {tmp_path / "x.bed", tmp_path / "x.tsv.ril-exact"}:
        assert not re.search(r'(^|[\t,])"?=', file.read_text(), re.MULTILINE)


def test_a_set_appears_whole_or_not_at_all(tmp_path):
    (tmp_path / "x.fam").mkdir()
    with pytest.raises(rx.InputError, match=r"x\.fam"):
        rx.write_cross(bred(), tmp_path / "x.bed")
    far = bred().replace(markers=bred().markers.assign(bp=3e9))
    with pytest.raises(rx.InputError, match="positions up to"):
        rx.write_cross(far, tmp_path / "y.hmp")
    with pytest.raises(rx.InputError, match="several files"):
        rx.write_cross(bred(), "/dev/stdout", format="plink")
    assert [path.name for path in tmp_path.iterdir()] == ["x.fam"]


def test_joinmap_leaves_plinks_map(tmp_path):
    rx.write_cross(bred(), tmp_path / "x.ped")
    before = (tmp_path / "x.map").read_text()
    rx.write_cross(rx.read_cross(tmp_path / "x.ped"), tmp_path / "x.loc")
    assert (tmp_path / "x.map").read_text() == before
    assert (tmp_path / "x.loc.map").read_text().startswith("group 1")


@pytest.mark.parametrize(
    ("design", "recurrent", "kind"),
    [
        ("F2", None, "f2"),
        ("F4", None, "f2"),
        ("ril", None, "riself"),
        ("BC1F4", "B", "f2"),
        ("bc", "B", "bc"),
    ],
)
def test_a_bundle_of_undeclared_lines_reads_back_the_same(tmp_path, design, recurrent, kind):
    cross = bred(design, 200, recurrent=recurrent).replace(design=None, generation=None, model=None)
    rx.write_cross(cross, path := tmp_path / "x.zip")
    assert json.loads(zipfile.Path(path, "cross.json").read_text())["crosstype"] == kind
    back = rx.read_cross(path)
    assert back.genotypes.equals(cross.genotypes) and back.markers.to_dict() == cross.markers.to_dict()
    assert np.allclose(rx.loglik(back, MARKOV), rx.loglik(cross, MARKOV))
    assert "declared-design-doubted" not in [finding.code for finding in back.findings]


SCAN = """
options(warn = 2)
for (name in c(%s)) {
  cross <- qtl2::read_cross2(paste0(name, ".zip"))
  chances <- qtl2::calc_genoprob(cross, error_prob = 0.002, quiet = TRUE)
  scan <- qtl2::scan1(chances, cross$pheno)
  cat(name, cross$crosstype, rownames(scan)[which.max(scan)], "\n")
  write.csv(do.call(cbind, cross$geno), paste0(name, "_codes.csv"))
  write.csv(do.call(cbind, lapply(chances, function(own) own[, 1, ])), paste0(name, "_first.csv"))
}
"""


def test_rqtl2_keeps_every_call_and_finds_the_qtl(tmp_path, qtl2_rscript):
    crosses = {design: bred(design, 150) for design in ("F2", "F4", "F5", "ril", "dh")}
    crosses["bc"] = bred("bc", 150, recurrent="B")
    for name, cross in crosses.items():
        trait = copies(cross.calls[:, 9]) + np.random.default_rng(1).normal(0, 0.2, 150)
        rx.write_cross(cross.replace(phenotypes=pd.DataFrame({"trait": trait})), tmp_path / f"{name}.zip")
    printed = qtl2_rscript(SCAN % ", ".join(f'"{name}"' for name in crosses), tmp_path)
    kinds = ["f2", "f2", "f2", "riself", "dh", "bc"]
    assert [row.split() for row in printed.splitlines()] == [
        [*own, "m10"] for own in zip(crosses, kinds, strict=True)
    ]
    for (name, cross), kind in zip(crosses.items(), kinds, strict=True):
        calls = np.array({"f2": [0, 1, 2, 3], "bc": [0, 3, 2]}.get(kind, [0, 1, 3]))
        assert np.array_equal(calls[pd.read_csv(tmp_path / f"{name}_codes.csv", index_col=0)], cross.calls)
        ours = rx.genotype_probabilities(cross, MARKOV.replace(error_rate=0.002)).values[..., calls[1] - 1]
        assert abs(pd.read_csv(tmp_path / f"{name}_first.csv", index_col=0) - ours).to_numpy().mean() < 0.02
