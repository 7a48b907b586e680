"""PLINK's exports, made by PLINK itself, and text that people write for it."""

import shutil
import subprocess

import numpy as np
import pytest
from exports import PARENTS, assert_same, in_bases, save
from programs import absent
from reader_checks import ARRAY, CROSS, PLACES, as_read, bases_of, told

from ril_exact import InputError, read_cross

HEIGHTS = [-9, -9, *np.arange(24) + 0.5]
BINARY = "01 --output-missing-genotype"


def write_ped(folder, calls=None, columns=range(6), parents=(0, 0), bp=None):
    bp = bp or [int(place.bp) for place in PLACES]
    save(folder / "in.map", [[p.chr, p.Index, p.cm, at] for p, at in zip(PLACES, bp, strict=True)], "\t")
    rows, calls = [], np.transpose(calls or in_bases(ARRAY, " ", "0 0")).tolist()
    for line, height, own in zip(ARRAY.lines, HEIGHTS, calls, strict=True):
        described = ["F", line, *((0, 0) if line in PARENTS else parents), 1, height]
        rows.append([*(described[i] for i in columns), *own])
    return save(folder / "in.ped", rows, " ")


@pytest.fixture
def plink(tmp_path):
    if not (program := shutil.which("plink1.9") or shutil.which("plink")):
        absent("PLINK 1.9")

    def run(arguments, ending, **written):
        write_ped(tmp_path, **written)
        command = [program, "--file", "in", "--memory", "64", "--out", "out", *arguments.split()]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return tmp_path / f"out.{ending}"

    return run


@pytest.mark.parametrize(
    ("modifiers", "ending"),
    [
        *((own, "ped") for own in ("", "12", "tab", "compound-genotypes", f"{BINARY} 9", f"{BINARY} 2")),
        *((f"--output-missing-genotype {mark}", "ped") for mark in "N-X"),
        (f"compound-genotypes {BINARY} .", "ped"),
        *((own, "raw") for own in ("A", "AD", "A include-alt tab", "AD include-alt")),
        ("A-transpose", "traw"),
        *((f"transpose {own}", "tped") for own in ("", "12 tab", f"{BINARY} 9")),
        *((own, "lgen") for own in ("lgen", "lgen-ref", "lgen-ref 12", f"lgen-ref {BINARY} 9")),
        *((f"list {own}", "list") for own in ("", "tab", f"{BINARY} 9")),
        *((f"rlist {own}", "rlist") for own in ("", "12 tab", f"{BINARY} 9")),
    ],
)
def test_every_export_gives_the_calls(plink, modifiers, ending):
    cross = read_cross(path := plink(f"--recode {modifiers}", ending), parents=PARENTS)
    places = {"raw": [], "list": ["chr"]}.get(ending, ["chr", "bp"])
    assert_same(cross.subset(lines=CROSS.lines) if ending == "list" else cross, CROSS, *places)
    assert cross.metadata["format"] == "plink" and len(cross.lines) == 24
    if ending not in ("traw", "list"):
        assert cross.phenotypes["phenotype"].tolist() == HEIGHTS[2:]
    if not any(digit in modifiers for digit in ("12", "01")):
        found, true = (
            np.array(bases_of(as_read(path, ()).subset(lines=ARRAY.lines))),
            np.array(in_bases(ARRAY)),
        )
        is_named = np.char.find(found, "?") < 0
        assert (found == true)[is_named].all()
        assert is_named.all() or ending == "rlist" or modifiers in ("A", "AD")


def test_the_binary_set_and_a_table_beside_it(plink):
    bed = plink("--make-bed", "bed")
    assert bases_of(as_read(bed)) == in_bases(ARRAY)
    for path in (bed, bed.with_suffix(".fam"), plink("--recode A", "raw"), plink("--recode list", "list")):
        assert_same(read_cross(path, parents=PARENTS), CROSS, "chr", "bp")


def test_a_coding_by_parent_outlasts_the_order_by_frequency(plink):
    by_parent = np.vstack([[1] * 16, [3] * 16, CROSS.calls])
    calls = np.array(["0 0", "1 1", "1 2", "2 2"])[by_parent.T].tolist()
    for arguments, ending in (("--make-bed", "bed"), ("--recode", "ped"), ("--recode A-transpose", "traw")):
        cross = as_read(plink(arguments, ending, calls=calls))
        assert np.array_equal(cross.calls, by_parent) and cross.origin.letters is None


def test_a_negative_position_excludes_a_marker_as_in_plink(plink, tmp_path):
    own = plink("--recode", "ped", bp=[-5, *(int(place.bp) for place in PLACES[1:])])
    cross = read_cross(tmp_path / "in.ped", parents=PARENTS)
    assert_same(cross, read_cross(own, parents=PARENTS), "bp")
    assert len(cross.markers) == 15 and PLACES[0].Index in told(cross, "sites-left-out")


@pytest.mark.parametrize(
    ("modifier", "ending", "name"),
    [
        ("oxford", "gen", "Oxford"),
        ("oxford gen-gz", "gen.gz", "Oxford"),
        ("oxford", "sample", "Oxford"),
        ("beagle-nomap", "beagle.dat", "Beagle"),
        ("structure", "recode.strct_in", "Structure"),
        ("bimbam", "recode.geno.txt", "BIMBAM"),
        ("fastphase", "chr-1.recode.phase.inp", "fastPHASE"),
    ],
)
def test_other_exports_are_refused_by_name(plink, modifier, ending, name):
    with pytest.raises(InputError, match=f"is in {name}.*(--make-bed|--export vcf)"):
        read_cross(plink(f"--recode {modifier}", ending))


def test_a_set_that_is_not_whole(plink):
    (path := plink("--recode lgen-ref", "lgen")).with_suffix(".ref").unlink()
    with pytest.raises(InputError, match=r"needs .*out\.ref"):
        read_cross(path, parents=PARENTS)
    for modifier, ending in (("list", "list"), ("transpose", "tped"), ("A", "raw")):
        path = plink(f"--recode {modifier}", ending)
        path.write_text(path.read_text().rstrip()[:-9])
        with pytest.raises(InputError, match=r"row \d+"):
            read_cross(path, parents=PARENTS)


def test_plink_2s_binary_set_is_refused_by_name(tmp_path):
    for name, start in (("x.pgen", b"l\x1b\x10"), ("x.bed", b"l\x1b\x10"), ("x.pvar", b"#CHROM")):
        (tmp_path / name).write_bytes(start)
        with pytest.raises(InputError, match=r"PLINK 2.*--pfile"):
            read_cross(tmp_path / name)


@pytest.mark.parametrize(
    "columns", ["1", "01", "15", "12345", "0145", "01235", "01234", "0123", "015", "145"]
)
def test_a_ped_without_some_columns(tmp_path, columns):
    cross = read_cross(write_ped(tmp_path, columns=list(map(int, columns))), parents=PARENTS)
    assert_same(cross, CROSS)
    assert cross.phenotypes.to_dict("list") == ({"phenotype": HEIGHTS[2:]} if "5" in columns else {})


def test_a_map_of_three_columns_and_one_with_a_marker_too_many(tmp_path):
    path, rows = write_ped(tmp_path), [[p.chr, p.Index, int(p.bp)] for p in PLACES]
    save(tmp_path / "in.map", rows, " ")
    assert_same(read_cross(path, parents=PARENTS), CROSS, "chr", "bp")
    assert_same(read_cross(CROSS.genotypes, map=tmp_path / "in.map"), CROSS, "chr", "bp")
    for extra in ([[4, "x", 1]], [[4, "x", 1], [4, "y", 2]]):
        save(tmp_path / "in.map", rows + extra, " ")
        with pytest.raises(InputError, match="two alleles for each"):
            read_cross(path, parents=PARENTS)


def test_more_long_alleles_than_a_table_has_codes(tmp_path):
    long = ["A" + "C" * (i + 1) for i in range(200)]
    save(tmp_path / "in.tfam", [["F", name, 0, 0, 0, -9] for name in "xyz"], " ")
    rows = [[1, f"m{i}", 0, i + 1, "A", "A", own, own, "A", own] for i, own in enumerate(long)]
    cross = as_read(save(tmp_path / "in.tped", rows, " "), ("x", "y"))
    assert (cross.calls.T == [1, 3, 2]).all() and cross.origin.letters["second"].tolist() == long


def test_the_parents_that_a_set_names_are_offered(tmp_path):
    path = write_ped(tmp_path, parents=PARENTS)
    assert "--parents mum,dad" in told(read_cross(path), "declaration-unused")
    assert not told(read_cross(path, parents=PARENTS), "declaration-unused")


def test_dosages_are_calls_only_near_a_whole_number(tmp_path):
    (path := tmp_path / "x.traw").write_text(
        "CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT\t0_a\t0_b\t0_c\t0_d\t0_e\t0_f\n"
        "1\tm\t0\t5\tG\tA\t1.95\t2\t1.1\t0.02\t0.5\tNA\n"
    )
    cross = read_cross(path)
    assert cross.genotypes["m"].to_dict() == dict(zip("abcdef", "AAHB--", strict=True))
    assert "1 dosage" in told(cross, "calls-filtered")
    path.write_text(path.read_text().replace("0.5", "2.5"))
    with pytest.raises(InputError, match=r"row 2: '2\.5' is no count"):
        read_cross(path)
