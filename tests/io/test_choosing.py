"""Sample sheets, replicates in one file, and what is kept and dropped."""

import numpy as np
import pandas as pd
import pytest
from plates import array_table, bred, finding, write_reads, wrong_share

import ril_exact as rx

PARENTS = ["P1", "P2"]
COPIES, SITES = bred(lines=24, chromosomes=3, sites=40)
LINES = COPIES.index[2:].tolist()
WELLS = [f"A{number:02}" for number in range(len(COPIES))]


@pytest.fixture
def vcf(tmp_path):
    write_reads(tmp_path / "in.vcf", COPIES, SITES, 3, 1)
    return tmp_path / "in.vcf"


def records(path):
    return [row.split("\t") for row in path.read_text().splitlines() if not row.startswith("##")]


def test_parents_typed_twice_are_pooled(tmp_path):
    table = array_table(
        COPIES.loc[["P1", "P1", "P2", "P2", *LINES]].set_axis(["P1a", "P1b", "P2a", "P2b", *LINES]), SITES
    )
    table.loc[:59, ["P1a", "P2b"]] = table.loc[60:, ["P1b", "P2a"]] = "--"
    cross = rx.read_cross(table, parents="P1a+P1b,P2a+P2b")
    assert cross.lines.tolist() == LINES
    assert wrong_share(cross, COPIES) == 0
    assert finding(cross, "oriented-by-neighbours") is None
    with pytest.raises(rx.InputError, match="no sample P1c"):
        rx.read_cross(table, parents="P1a+P1c,P2a")
    with pytest.raises(rx.InputError, match="Sample P1b is both"):
        rx.read_cross(table, parents="P1a+P1b,P1b")


def test_plinks_doubled_names_find_parents_and_traits(tmp_path):
    write_reads(tmp_path / "in.vcf", COPIES, SITES, 3, 1, COPIES.index + "_" + COPIES.index)
    traits = pd.DataFrame({"id": LINES, "height": range(24)})
    cross = rx.read_cross(tmp_path / "in.vcf", parents=PARENTS, phenotypes=traits)
    assert cross.phenotypes["height"].tolist() == list(range(24))
    rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True)
    assert np.array_equal(rx.read_cross(tmp_path / "out.vcf").calls, cross.calls)


@pytest.mark.parametrize("prefix", ["", "2:"])
def test_a_repeated_name_in_a_vcf_adds_its_reads_and_is_written_back(tmp_path, prefix):
    twice = COPIES.loc[[*COPIES.index, "L2", "P1"]]
    reads = write_reads(
        tmp_path / "in.vcf", twice, SITES, 1, 1, [*COPIES.index, f"{prefix}L2", f"{prefix}P1"]
    )
    cross = rx.read_cross(tmp_path / "in.vcf", parents=PARENTS)
    assert cross.lines.tolist() == LINES
    assert cross.reads[1].sum(axis=1).tolist() == reads[[3, -2]].sum(axis=(0, 2)).tolist()
    rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True)
    assert np.array_equal(rx.read_cross(tmp_path / "out.vcf").reads, cross.reads)


def test_hard_calls_vote_and_traits_are_averaged(tmp_path):
    rows = ["id,height,m1,m2,m3,m4,m5", ",,1,1,1,1,1", ",,0,5,10,15,20", "a,1,A,A,-,A,D", "b,5,B,B,B,H,B"]
    (tmp_path / "in.csv").write_text("\n".join([*rows, "a,2,A,H,B,A,A", "a,,A,-,-,H,-"]))
    cross = rx.read_cross(tmp_path / "in.csv")
    assert ["".join(row) for row in cross.genotypes.to_numpy()] == ["A-BAA", "BBBHB"]
    assert cross.phenotypes["height"].tolist() == [1.5, 5]
    assert finding(cross, "phenotypes-pooled")


def test_two_lines_of_one_name_are_not_pooled():
    table = array_table(COPIES, SITES).rename(columns={"L9": "L1"})
    cross = rx.read_cross(table, parents=PARENTS)
    assert finding(cross, "samples-swapped").lines == ("L1", "L1 (repeat 2)")
    assert wrong_share(cross.replace(lines=LINES), COPIES) == 0


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("well,line", "{well},{line}"),
        ("Line;Well", "{line};{well}"),
        ("from\tto", "{well}\t{line}"),
        ("", "{well} {line}"),
        ("Flowcell,Lane,Barcode,Sample,Genotype,Notes", "C1,2,ACGT,{well},{line},"),
    ],
)
def test_sample_sheets_as_people_save_them(tmp_path, header, row):
    rows = [row.format(well=well, line=line) for well, line in zip(WELLS, COPIES.index, strict=True)]
    (tmp_path / "sheet.txt").write_text("\r\n".join([header, *rows]))
    table = array_table(COPIES.set_axis(WELLS), SITES)
    cross = rx.read_cross(table, parents=PARENTS, rename=tmp_path / "sheet.txt")
    assert cross.lines.tolist() == LINES
    assert wrong_share(cross, COPIES) == 0


def test_a_sheet_corrects_pools_and_leaves_out(vcf, tmp_path):
    names = {"L1": "L2", "L2": "L3", "L3": "L1", "L4": "", "L5": "=cmd|x"}
    plain, cross = (rx.read_cross(vcf, parents=PARENTS, rename=own) for own in (None, names))
    assert cross.lines[:5].tolist() == ["L2", "L3", "L1", "=cmd|x", "L6"]
    assert np.array_equal(cross.calls, np.delete(plain.calls, 3, axis=0))
    rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True)
    assert records(tmp_path / "out.vcf")[0][9:] == [*PARENTS, *cross.lines]
    cycle = pd.DataFrame({"line": ["L1", "L2", "L3"], "really": ["L2", "L3", "L1"]})
    assert rx.read_cross(vcf, parents=PARENTS, rename=cycle).lines[:3].tolist() == ["L2", "L3", "L1"]


def test_wells_repeat_between_plates(tmp_path):
    parts = {"plate1": COPIES.iloc[:13], "plate2": COPIES.iloc[13:]}
    sheet = pd.DataFrame({"plate": [1] * 13 + [2] * 13, "well": WELLS[:13] * 2, "line": COPIES.index})
    for name, part in parts.items():
        array_table(part.set_axis(WELLS[:13]), SITES).to_csv(tmp_path / f"{name}.csv", index=False)
    paths = [tmp_path / f"{name}.csv" for name in parts]
    assert wrong_share(rx.read_cross(paths, parents=PARENTS, rename=sheet), COPIES) == 0
    with pytest.raises(rx.InputError, match=r"row 15: sample A00 has another name.*headed file"):
        rx.read_cross(paths, parents=PARENTS, rename=sheet.drop(columns="plate"))


def test_bad_sheets(vcf):
    for sheet, message in (
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), "No column of The DataFrame holds the samples"),
        (pd.DataFrame({"a": ["L1"], "b": ["x"], "c": ["y"]}), "Give that one the heading new"),
    ):
        with pytest.raises(rx.InputError, match=message):
            rx.read_cross(vcf, rename=sheet)


def test_lines_by_name_pattern_and_file(vcf, tmp_path):
    def lines(**options):
        return rx.read_cross(vcf, parents=PARENTS, **options).lines.tolist()

    assert lines(keep_lines=["L3", "L2*"], drop_lines="L2?") == ["L2", "L3"]
    for text in (
        "L1\nL7\nL99\n",
        "line,height\nL1,3\nL7,4\n",
        "fam L1\nfam L7\n",
        "\ufeff# two\r\nL1\r\n\r\nL7",
    ):
        (tmp_path / "list.txt").write_text(text)
        assert lines(keep_lines=tmp_path / "list.txt") == ["L1", "L7"]
    assert lines(drop_lines=str(tmp_path / "list.txt")) == [
        name for name in LINES if name not in ("L1", "L7")
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"keep_chr": [2, 3], "drop_chr": "3"}, "chr == '2'"),
        ({"keep_chr": "2:10-25Mb"}, "chr == '2' and 10e6 <= bp <= 25e6"),
        ({"drop_chr": "1:1-5000000"}, "chr != '1' or bp > 5e6"),
        (
            {"keep_markers": list(SITES.index[:9]), "drop_markers": SITES.index[0]},
            "chr == '1' and 0 < cm < 25",
        ),
    ],
)
def test_markers_and_regions(vcf, tmp_path, options, expected):
    whole, cross = (rx.read_cross(vcf, parents=PARENTS, **own) for own in ({}, options))
    names = SITES.query(expected).index.tolist()
    assert cross.genotypes.equals(whole.genotypes[names])
    rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True)
    assert [row[2] for row in records(tmp_path / "out.vcf")[1:]] == names


def test_regions_from_a_bed_file(vcf, tmp_path):
    start, end = SITES["bp"].iloc[[3, 6]]
    (tmp_path / "regions.bed").write_text(f"1\t{start}\t{end}\n")
    cross = rx.read_cross(vcf, parents=PARENTS, keep_chr=tmp_path / "regions.bed")
    assert cross.markers.index.tolist() == SITES.index[4:7].tolist()


def test_a_pedigree_takes_the_same_choices(vcf):
    pedigree = pd.DataFrame({"line": LINES, "parent_a": "P1", "parent_b": ["P2", "P3"] * 12})
    population = rx.read_population(vcf, pedigree, keep_lines="L1*", keep_chr=2)
    assert (len(population.lines), population.chromosomes) == (11, ["2"])
    assert population.founders.calls[:2].any(axis=1).all()
    assert finding(population, "only-in-pedigree") is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop_lines": "L99"}, r"--drop-lines\) has L99, which is neither a line nor a file"),
        ({"keep_lines": "P1"}, "leaves no line"),
        ({"drop_lines": "P1"}, "no sample P1"),
        ({"drop_chr": "*"}, "leaves no marker"),
        ({"keep_chr": "1:5-20cM"}, "has no cM there"),
        ({"keep_chr": "1:20-5Mb"}, "ends before it starts"),
    ],
)
def test_bad_choices(vcf, options, message):
    with pytest.raises(rx.InputError, match=message):
        rx.read_cross(vcf, parents=PARENTS, **options)
