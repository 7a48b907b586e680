"""What is written back agrees with itself: no field is left that a new call makes false."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from vcf_files import COPIES, SAMPLES, SITES, family_vcf, told

import ril_exact as rx
from ril_exact.cross import with_origin
from ril_exact.io._codes.parents import by_parents
from ril_exact.io._options import ReadOptions
from ril_exact.io._text.headings import NamedColumns
from ril_exact.io.formats.readers import read_any

MODEL = rx.Model(generation=5, markov=True)
STALE = {"PS": 7, "PGT": "0|1", "PID": "7_A_C", "DS": 0, "HDS": [0, 0], "PP": [0, 9, 99], "GP": [1, 0, 0]}
STATISTICS = "AC=1;AN=2;AF=0.5;DP=9;MLEAC=1;MLEAF=0.5;ExcessHet=3;InbreedingCoeff=0;HWE=1;NS=1;DR2=0;AC_Het=1"


def records(path):
    """Each one's INFO, and its samples' fields by their names."""
    rows = [row.split("\t") for row in path.read_text().splitlines() if not row.startswith("##")]
    return [
        (
            dict(item.partition("=")[::2] for item in row[7].split(";")),
            {
                name: dict(zip(row[8].split(":"), cell.split(":"), strict=False))
                for name, cell in zip(rows[0][9:], row[9:], strict=True)
            },
        )
        for row in rows[1:]
    ]


def copies_of_p2(path):
    found = [
        [cell["GT"].split("/").count(str(b)) for cell in cells.values()]
        for (_, cells), (*_, b) in zip(records(path), SITES, strict=True)
    ]
    return np.transpose(found)


@pytest.fixture
def written(tmp_path, bcftools):
    def write(cross, *, imputes=True):
        result = rx.impute(cross, MODEL, posterior=True) if imputes else None
        cross, probabilities = (result.cross, result.posterior) if imputes else (cross, None)
        rx.write_cross(cross, path := tmp_path / "out.vcf", probabilities=probabilities, keep_alleles=True)
        bcftools("view", "-Ou", "-o", tmp_path / "out.bcf", path)
        return path

    return write


def with_stale_fields(path):
    """L9, which is all P1's, has a wrong call at the third site that failed its filter, and so has P2."""

    def change(cell, sample, site):
        is_wrong = site == 2 and sample in (1, 10)
        return cell | STALE | {"FT": "PASS"} | ({"GT": "0/1", "FT": "low"} if is_wrong else {})

    path.write_text(family_vcf(path, change).read_text().replace("\t.\tGT", f"\t{STATISTICS}\tGT"))
    return path


@pytest.mark.parametrize("is_population", [False, True])
def test_an_imputed_file_has_no_stale_field(tmp_path, written, bcftools, notes, is_population):
    source = with_stale_fields(tmp_path / "in.vcf")
    if is_population:
        pedigree = pd.DataFrame(
            {"line": SAMPLES[2:], "parent_a": "P1", "parent_b": "P2", "family": [1, 2] * 12}
        )
        result = rx.impute(rx.read_population(source, pedigree), MODEL)
        path = written(result.cross, imputes=False)
    else:
        path = written(rx.read_cross(source, parents="P1,P2"))
    assert_array_equal(copies_of_p2(path)[2:], COPIES[2:])
    for (info, cells), (_, old) in zip(records(path), records(source), strict=True):
        assert {*info} - {"CM", "PA", "PB"} == {"AC", "AN", "AF", "DP"}
        alleles = "/".join(cell["GT"] for cell in cells.values()).split("/")
        assert (info["AC"].split(",")[0], info["AN"]) == (
            str(alleles.count("1")),
            str(52 - alleles.count(".")),
        )
        for name in SAMPLES[2:]:
            cell = cells[name]
            assert list(cell) == ["GT", "GP", "DS", "AD", "DP", "PL"]
            assert (cell["AD"], cell["PL"]) == (old[name]["AD"], old[name]["PL"])
            assert float(cell["DS"].split(",")[0]) == pytest.approx(cell["GT"].count("1"), abs=0.1)
    assert records(path)[2][1]["P2"]["GT"] == ("./." if is_population else "1/1")
    assert all(key in notes("describe the old calls")[0] for key in ("GQ", "FT", "PGT", "INFO/MLEAC"))


def test_without_imputing_only_changed_calls_lose_their_fields(tmp_path, written):
    source = with_stale_fields(tmp_path / "in.vcf")
    cross = rx.read_cross(source, parents="P1,P2")
    new, old = records(path := written(cross, imputes=False)), records(source)
    assert new[0][1] == old[0][1] and "MLEAC" in new[0][0]
    assert "MLEAC" not in new[2][0] and new[2][1]["L8"] == old[2][1]["L8"]
    assert new[2][1]["L9"] == old[2][1]["L9"] | dict.fromkeys([*STALE, "GQ"], ".") | {"GT": "./."}
    assert (new[2][1]["P2"]["GT"], new[2][1]["P2"]["FT"]) == ("1/1", ".")
    assert_array_equal(rx.read_cross(path).likelihoods, cross.likelihoods)


@pytest.mark.parametrize("options", ["-m-", "--atomize"])
@pytest.mark.parametrize("parents", ["P1,P2", "P2,P1"])
def test_split_records_are_written_back_as_one_genotype(tmp_path, written, bcftools, options, parents):
    whole = family_vcf(tmp_path / "in.vcf", lambda cell, *at: {"GT": "./."} if at == (10, 3) else cell)
    subprocess.run(
        ["bcftools", "norm", options, "-o", split := tmp_path / "split.vcf", whole],
        check=True,
        capture_output=True,
    )
    path = written(rx.read_cross(split, parents=parents))
    for (info, cells), copies in zip(records(path)[3:5], (2 - COPIES[:, 3], COPIES[:, 3]), strict=True):
        assert [cell["GT"].count("1") for cell in cells.values()] == copies.tolist()
        assert_allclose(
            [float(cells[name]["DS"].split(",")[0]) for name in SAMPLES[2:]], copies[2:], atol=0.1
        )
        assert ("0" in cells["L9"]["GT"] + cells["L1"]["GT"]) == (options == "-m-")
        assert info["PA"] + info["PB"] == ("CG" if parents == "P1,P2" else "GC")
    assert "KeptAlleles=2\n" in path.read_text()
    assert_array_equal(rx.read_cross(path, parents="P1,P2").calls, 1 + COPIES[2:])


def test_a_repeated_record_gets_the_same_calls(tmp_path, written):
    path = family_vcf(tmp_path / "in.vcf", lambda cell, *at: {"GT": "./."} if at == (10, 1) else cell)
    path.write_text(path.read_text() + path.read_text().splitlines(True)[-7])
    found = records(output := written(rx.read_cross(path, parents="P1,P2")))
    assert found[1] == found[8] and found[8][1]["L9"]["GT"] == "1/1"
    assert_array_equal(rx.read_cross(output).calls, 1 + COPIES[2:])


def test_ploidy_agrees_among_gt_pl_and_gp(tmp_path, written):
    def change(cell, sample, site):
        pure = [cell["PL"][allele * (allele + 3) // 2] for allele in range(len(cell["AD"]))]
        if sample in (0, 13, 25):
            return {"GT": cell["GT"], "PL": cell["PL"]}
        return (
            {"GT": ".", "PL": [0] * len(pure)}
            if (sample, site) == (10, 2)
            else {"GT": cell["GT"][0], "PL": pure}
        )

    cross = rx.read_cross(family_vcf(tmp_path / "in.vcf", change), parents="P1,P2")
    for (_, cells), (alleles, *_) in zip(records(path := written(cross)), SITES, strict=True):
        for name in SAMPLES[2:]:
            count = len(alleles) * (len(alleles) + 1) // 2 if name in ("L12", "L24") else len(alleles)
            assert [len(cells[name][key].split(",")) for key in ("GP", "PL")] == [count, count]
            assert ("/" in cells[name]["GT"]) == (name in ("L12", "L24"))
            assert sum(map(float, cells[name]["GP"].split(","))) == pytest.approx(1, abs=0.003)
    assert_array_equal(rx.read_cross(path).calls, 1 + COPIES[2:])
    mixed = records(written(cross.replace(calls=np.full_like(cross.calls, 2)), imputes=False))
    assert mixed[0][1]["L1"] == {"GT": "0/1", "PL": "."}


def test_local_alleles_stay_right_after_gt(vcf, written):
    path = vcf(*["GT:LAA:LAD 0/0::4 1/1:1:0,4 ./."] * 2, header="##fileformat=VCFv4.5\n")
    cells = records(written(rx.read_cross(path)))[0][1]
    assert list(cells["L1"]) == ["GT", "LAA", "GP", "DS", "LAD"]
    assert [cell["LAA"] for cell in cells.values()] == [".", "1", "."]


def test_a_default_of_0_0_is_replaced_in_parents_and_where_nothing_segregates(vcf, written):
    rows = ["GT:AD 0/0:5,0 0/0:0,0 0/0:4,0 1/1:0,4 1/1:0,4", "GT:AD 1/1:0,4 1/1:0,4 0/0:. 1/1:0,4 1/1:0,4"]
    found = records(written(rx.read_cross(vcf(*rows, samples="P Q L M N"), parents="P,Q")))
    assert (found[0][1]["Q"]["GT"], found[1][1]["L"]["GT"]) == ("1/1", "1/1")


def test_pooled_and_renamed_samples(tmp_path, written, bcftools):
    """L1 is there twice, x is a replicate of L2, w is left out, and both parents have two samples."""
    rows, names = [*range(26), 2, 3, 4, 0, 1], [*SAMPLES, "L1", "x", "w", "P1b", "P2"]
    source = family_vcf(
        tmp_path / "in.vcf",
        lambda cell, sample, _: cell if sample < 26 else {"GT": "./.", "DP": sample},
        copies=COPIES[rows],
        samples=names,
    )
    samples = read_any(source, ReadOptions(), None, NamedColumns(None))[0]
    cross = by_parents(samples.subset(lines=SAMPLES), source, ("P1", "P2"))
    cross = with_origin(
        cross.replace(lines=[*SAMPLES[2:-1], "last"]),
        parents=("P1+P1b", "P2"),
        pooled_in={"L1 (repeat 2)": "L1", "x": "L2", "L24": "last", "P2 (repeat 2)": "P2"}
        | dict.fromkeys(["P1", "P1b"], "P1+P1b"),
        renamed={"L24": "last", "x": "L2"},
    )
    path = written(cross)
    expected = [*SAMPLES[:-1], "last", "L1 (repeat 2)", "L2 (repeat 2)", "w", "P1b", "P2 (repeat 2)"]
    assert bcftools("query", "-l", path).splitlines() == expected
    assert_array_equal(np.delete(copies_of_p2(path), 28, axis=0), COPIES[np.delete(rows, 28)])
    assert [(cell["GT"] == "./.", cell["DP"]) for cell in records(path)[0][1].values()][26:29] == [
        (False, "26"),
        (False, "27"),
        (True, "28"),
    ]
    back = read_any(path, ReadOptions(), None, NamedColumns(None))[0]
    assert (back.origin.parents, back.lines.tolist()) == (("P1+P1b", "P2"), expected[2:28])
    assert_array_equal(back.calls, 1 + COPIES[rows[2:28]])


def as_families(path, **options):
    pedigree = pd.DataFrame({"line": SAMPLES[2:], "parent_a": "P1", "parent_b": "P2", "family": [1, 2] * 12})
    return rx.read_population(path, pedigree, **options)


def test_the_lines_of_families_are_written_as_they_were_read(tmp_path, written):
    """From a merge of variants alone, with a replicate of L1 that has none."""
    source = family_vcf(
        tmp_path / "in.vcf",
        lambda cell, sample, _: {"GT": "./." if cell["GT"] == "0/0" or sample == 26 else cell["GT"]},
        copies=COPIES[[*range(26), 2]],
        samples=[*SAMPLES, "x"],
    )
    cross = rx.estimate_map(as_families(source), MODEL).cross
    path = written(with_origin(cross, pooled_in={"x": "L1"}, renamed={"x": "L1"}), imputes=False)
    assert list(records(path)[0][1]) == [*SAMPLES, "L1 (repeat 2)"]
    assert_array_equal(copies_of_p2(path), COPIES[[*range(26), 2]])


def test_loose_declarations_are_put_right(vcf, written, bcftools):
    header = '##fileformat=VCFv4.0\n##FORMAT=<ID=PL,Number=.,Type=Float,Description="">\n'
    path = written(rx.read_cross(vcf("1 5 . A C . . AC=9;AN=9 GT:PL 0/0:0,3,9 1/1:9,3,0", header=header)))
    assert bcftools("query", "-i", "AC=2 && AN<5", "-f", "%POS\n", path) == "5\n"


def test_a_file_of_the_parents_needs_calls_or_likelihoods(tmp_path):
    parents = family_vcf(tmp_path / "p.vcf", lambda cell, *_: {"DP": 8})
    with pytest.raises(rx.InputError, match="has no GT, PL or GL"):
        as_families(family_vcf(tmp_path / "in.vcf"), parent_genotypes=parents)


def unseen(cell, sample, site):
    return cell | {"GT": "0/0", "AD": [0] * len(cell["AD"]), "DP": 0} if (sample, site) == (1, 2) else cell


PARENTS = {
    "whole": lambda cell, *_: cell,
    "split": lambda cell, *_: cell,
    "variants alone": lambda cell, *_: {"GT": "./."} if cell["GT"] == "0/0" else cell,
    "merge -0": lambda cell, *_: {"GT": "0/0"} if cell["GT"] == "0/0" else cell,
    "gVCF": lambda cell, *_: cell | {"GT": "./."},
    "haploid": lambda cell, *_: {"GT": cell["GT"][0]},
    "no reads": unseen,
    "FT": lambda cell, *at: cell | ({"GT": "0/0", "FT": "low"} if at == (1, 2) else {"FT": "PASS"}),
}


@pytest.mark.parametrize("kind", PARENTS)
def test_a_file_of_the_parents_follows_the_same_rules(tmp_path, kind):
    sites = [([*alleles, *["<NON_REF>"] * (kind == "gVCF")], a, b) for alleles, a, b in SITES]
    parents = family_vcf(
        tmp_path / "p.vcf", PARENTS[kind], copies=COPIES[:2], sites=sites, samples=SAMPLES[:2]
    )
    if kind == "split":
        parents.write_bytes(
            subprocess.run(["bcftools", "norm", "-m-", parents], check=True, capture_output=True).stdout
        )
    population = as_families(family_vcf(tmp_path / "in.vcf"), parent_genotypes=parents)
    expected = np.array([[1, 3] if a < b else [3, 1] for _, a, b in SITES])
    expected[2, 1] *= kind not in ("no reads", "FT")
    assert_array_equal(population._parent_genotypes.calls, expected)
    assert bool(told(population, "reference-not-called")) == (kind in ("variants alone", "merge -0"))


def test_the_parents_split_and_repeated_records_are_projected_past_32_bits(tmp_path, written):
    def far(path):
        path.write_text(re.sub(r"(?m)^1\t(\d)0", r"1\t500\g<1>0", path.read_text()))
        return path

    names = ["P1", "P2", "P2"]
    parents = family_vcf(
        tmp_path / "p.vcf",
        lambda cell, *at: {"GT": "./."} if at[0] == 1 else cell,
        copies=COPIES[[0, 1, 1]],
        samples=["P1", "P2", "x"],
    )
    split = subprocess.run(
        ["bcftools", "norm", "-m-", parents], check=True, capture_output=True, text=True
    ).stdout
    rows = split.replace("P1\tP2\tx", "\t".join(names)).splitlines(True)
    parents.write_text("".join([*rows[:-4], rows[-5], *rows[-4:]]))
    lines = family_vcf(tmp_path / "in.vcf")
    lines.write_text("".join(row for row in lines.read_text().splitlines(True) if "\tm4\t" not in row))
    result = rx.impute(as_families(far(lines), parent_genotypes=far(parents)), MODEL)
    rx.write_cross(result.cross, path := tmp_path / "out.vcf", keep_alleles=True)
    found = records(path)
    assert len(found) == 9 and "\n1\t5004000000\tm4\tT\tG\t" in path.read_text()
    first, second = (np.array([cell["GT"].count("1") for cell in cells.values()]) for _, cells in found[3:5])
    is_sure = COPIES[:, 2] == COPIES[:, 4]
    assert (first + second == 2).all()
    assert_array_equal(second[is_sure], COPIES[is_sure, 3])
