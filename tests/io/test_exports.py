"""Files as other tools save them."""

import subprocess
import zipfile

import numpy as np
import pytest
from exports import (
    PARENTS,
    assert_same,
    by_allele,
    in_bases,
    marker_rows,
    population,
    save,
    save_sheets,
    spelled,
)

from ril_exact import InputError, read_cross, write_cross

CROSS = population(lines=40, markers=10)
ARRAY = by_allele(CROSS)
PLACES = list(CROSS.markers[["chr", "cm", "bp"]].itertuples())
NUMBERED = CROSS.replace(lines=range(1, 41))
text_or_workbook = pytest.mark.parametrize("name", ["in.txt", "in.xlsx"])


@text_or_workbook
def test_genomestudio_full_data_table(tmp_path, notes, name):
    fields = ("GType", "Score", "Top Alleles")
    rows = [
        ["Index", "Name", "", *(f"{line}.{own}" for line in ARRAY.lines for own in fields), "Chr", "Position"]
    ]
    for place, calls, bases in zip(PLACES, spelled(ARRAY, "NC AA AB BB"), in_bases(ARRAY), strict=True):
        cells = [cell for call, pair in zip(calls, bases, strict=True) for cell in (call, 0.8, pair)]
        rows.append([len(rows), place.Index, "", *cells, place.chr, int(place.bp)])
    path = save(tmp_path / name, rows, "\t")
    assert_same(read_cross(path, parents=PARENTS), CROSS, "chr", "bp")
    assert notes("1 column without calls: Index")
    assert_same(read_cross(path, parents=["mum.GType", "dad.GType"]), CROSS)


def test_a_position_that_the_format_makes_physical_is_never_cm(tmp_path):
    array = "Name,Chr,Position,x.GType,y.GType\nm1,1,10,AA,BB\nm2,1,70,AA,AB\nm3,0,0,BB,AA\n"
    onemap = "data type ri self\n2 2 1 1 0\nx y\n*m1 A.B a b\n*m2 A.B a b\n*CHROM 1 1\n*POS 10 70\n"
    for text in (array, onemap):
        (tmp_path / "in.txt").write_text(text)
        markers = read_cross(tmp_path / "in.txt").markers
        assert (markers["bp"].dropna().tolist(), markers["cm"].isna().all()) == ([10, 70], True)


REPORT = [["[Header]"], ["GSGT Version", "2.0.4"], ["Num SNPs", 40], ["[Data]"]]


@text_or_workbook
@pytest.mark.parametrize("strand", ["AB", "Top"])
def test_genomestudio_final_report(tmp_path, name, strand):
    calls = spelled(ARRAY, "-- AA AB BB") if strand == "AB" else in_bases(ARRAY)
    rows = [["SNP Name", "Sample ID", "SNP", f"Allele1 - {strand}", f"Allele2 - {strand}", "Chr", "Position"]]
    for index, line in enumerate(ARRAY.lines):
        rows += [
            [place.Index, line, "[A/G]", *own[index], place.chr, int(place.bp)]
            for place, own in zip(PLACES, calls, strict=True)
        ]
    assert_same(read_cross(save(tmp_path / name, REPORT + rows, "\t"), parents=PARENTS), CROSS, "chr", "bp")


def test_genomestudio_final_report_as_a_matrix(tmp_path):
    calls = spelled(ARRAY, "--|0.0000 AA|0.91 AB|0.75 BB|0.88")
    rows = [["", *ARRAY.lines], *([place.Index, *own] for place, own in zip(PLACES, calls, strict=True))]
    assert_same(read_cross(save(tmp_path / "in.txt", REPORT + rows, "\t"), parents=PARENTS), CROSS)


def test_kasp_grid_with_controls_and_a_repeated_parent(tmp_path, notes):
    calls = np.transpose(in_bases(ARRAY, ":", "Uncallable")).tolist()
    rows = [[line, *own] for line, own in zip(ARRAY.lines, calls, strict=True)]
    rows = [
        ["KBiosciences grid report"],
        ["Project number", 7],
        [],
        ["DNA \\ Assay", *CROSS.markers.index],
        *rows,
    ]
    rows += [rows[4], *[["NTC", *["NTC"] * 40]] * 2]
    assert_same(read_cross(save(tmp_path / "in.csv", rows), parents=PARENTS), CROSS)
    assert notes("merged 40 repeated calls; 0 disagreed") and notes("80 calls of controls")


def test_kasp_wells_with_an_indel_and_a_conflict(tmp_path):
    wells = ["s mum A:A", "s dad G:G", "s x G:A", "s x A:G", "s y A:A", "s y G:G"]
    wells += ["i mum -:-", "i dad TAG:TAG", "i x TAG:-", "i y -:-"]
    rows = [["LGC genotyping report"], ["SNPs"], ["SNPID", "AlleleY"], ["s", "A"], [], ["Data"]]
    rows += [["MasterPlate", "MasterWell", "Call", "X", "Y", "SNPID", "SubjectID"]]
    rows += [[1, "A01", call, 0.2, 1.5, snp, line] for snp, line, call in map(str.split, wells)]
    assert read_cross(save(tmp_path / "in.csv", rows), parents=PARENTS).calls.tolist() == [[2, 2], [0, 1]]


def test_colons_in_a_plain_matrix(tmp_path):
    calls = in_bases(ARRAY, ":", "?")
    rows = [["SNP", *ARRAY.lines], *([place.Index, *own] for place, own in zip(PLACES, calls, strict=True))]
    assert_same(read_cross(save(tmp_path / "in.csv", rows), parents=PARENTS), CROSS)


def test_a_long_table_with_named_columns(tmp_path):
    rows = [["plot", "probe set", "result"]]
    rows += [[line, marker, call] for (line, marker), call in CROSS.genotypes.stack().items()]
    columns = {"line": "plot", "marker": "probe set", "call": "result"}
    assert_same(read_cross(save(tmp_path / "in.csv", rows), columns=columns), CROSS)


@pytest.mark.parametrize("two_rows", [False, True])
@pytest.mark.parametrize("stars", [0, 3])
def test_dart(tmp_path, two_rows, stars):
    rows = [["*"] * 5 + ["plate"] * 42] * stars + [
        ["AlleleID", "Chrom_v1", "ChromPos_v1", "CallRate", "RepAvg", *ARRAY.lines]
    ]
    codings = ["- 1 1 0", "- 0 1 1"] if two_rows else ["- 0 2 1"]
    for place, *own in zip(PLACES, *(spelled(ARRAY, codes) for codes in codings), strict=True):
        rows += [[place.Index, place.chr, int(place.bp), 1, 1, *calls] for calls in own]
    assert_same(read_cross(save(tmp_path / "in.csv", rows), parents=PARENTS), CROSS, "chr", "bp")


def icimapping(path, kind=4, spacing=2, unit=1, positions=None, codes="-1 2 1 0"):
    positions = CROSS.markers["cm"] if positions is None else positions
    return save_sheets(
        path,
        {
            "GeneralInfo": [[value, "!remark"] for value in (1, kind, 1, spacing, unit, 4, 40, 1)],
            "Chromosome": [[f"Ch{name}", 10] for name in CROSS.chromosomes],
            "LinkageMap": [
                [place.Index, int(place.chr), at] for place, at in zip(PLACES, positions, strict=True)
            ],
            "Genotype": [
                [place.Index, *own] for place, own in zip(PLACES, spelled(CROSS, codes), strict=True)
            ],
            "Phenotype": [["height", -100, *range(39)]],
        },
    )


@pytest.mark.parametrize("codes", ["-1 2 1 0", "X A H B"])
def test_icimapping(tmp_path, codes):
    cross = read_cross(icimapping(tmp_path / "in.xlsx", codes=codes))
    assert_same(cross, NUMBERED, "cm")
    assert cross.chromosomes == ["Ch1", "Ch2", "Ch3", "Ch4"]
    np.testing.assert_array_equal(cross.phenotypes["height"], [np.nan, *range(39)])


@pytest.mark.parametrize("step", [1, -1])
def test_icimapping_intervals_in_morgans(tmp_path, step):
    intervals = CROSS.markers.groupby("chr")["cm"].diff(step).abs().fillna(0) / 100
    assert_same(read_cross(icimapping(tmp_path / "in.xlsx", 4, 1, 2, intervals)), NUMBERED, "cm")


def test_icimapping_for_building_a_map(tmp_path):
    sheets = {
        "GeneralInfo": [[4], [1], [2], [2], [3]],
        "Genotype": [["a", 2, 0, 12], ["b", 10, 1, -1]],
        "Anchor": [["a", 2], ["b", 0]],
    }
    cross = read_cross(save_sheets(tmp_path / "in.xlsx", sheets))
    assert (cross.calls.T.tolist(), cross.chromosomes) == ([[1, 3, 4], [5, 2, 0]], ["2", "un"])


def test_icimapping_population_types(tmp_path):
    for kind, design in {5: "BC1RIL", 6: "BC1RIL", 15: "BC2F2", 20: "BC2DH"}.items():
        assert read_cross(icimapping(tmp_path / "in.xlsx", kind=kind)).design == design
    with pytest.raises(InputError, match=r"type 21.*not modelled"):
        read_cross(icimapping(tmp_path / "in.xlsx", kind=21))


def plink_text(folder, morgans):
    save(
        folder / "in.map", [[p.chr, p.Index, p.cm / (100 if morgans else 1), int(p.bp)] for p in PLACES], "\t"
    )
    calls = np.transpose(in_bases(ARRAY, " ", "0 0")).tolist()
    rows = [["F", line, 0, 0, 0, -9, *own] for line, own in zip(ARRAY.lines, calls, strict=True)]
    return save(folder / "in.ped", rows, " ")


@pytest.mark.parametrize("morgans", [False, True])
def test_plink_ped(tmp_path, morgans):
    assert_same(read_cross(plink_text(tmp_path, morgans=morgans), parents=PARENTS), CROSS, "chr", "cm", "bp")
    (tmp_path / "in.map").unlink()
    with pytest.raises(InputError, match=r"needs .*in\.map"):
        read_cross(tmp_path / "in.ped")


def test_plink_bed_by_the_bits_of_its_specification(tmp_path):
    # From the low bits up: 00 first allele, 10 both, 11 second allele, 01 missing.
    (tmp_path / "in.bed").write_bytes(bytes([0x6C, 0x1B, 0x01, 0b01_11_10_00, 0b00, 0b10_00_11_11, 0b01]))
    (tmp_path / "in.bim").write_text("1 a 0 100 G A\n1 b 0 900 T C\n")
    (tmp_path / "in.fam").write_text("".join(f"F {name} 0 0 0 {i}.5\n" for i, name in enumerate("vwxyz")))
    cross = read_cross(tmp_path / "in.bed")
    assert cross.calls.T.tolist() == [[3, 2, 1, 0, 3], [1, 1, 3, 2, 0]]
    assert (cross.markers["bp"].tolist(), cross.markers["cm"].isna().all()) == ([100, 900], True)
    assert cross.phenotypes["phenotype"].tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]
    (tmp_path / "in.bim").write_text("1 a 0 100 G A\n")
    with pytest.raises(InputError, match="--make-bed"):
        read_cross(tmp_path / "in.bed")


def test_crosses_saved_by_r(tmp_path, rscript):
    write_cross(
        CROSS.replace(phenotypes={"height": np.arange(40) / 2, "site": ["é", None] * 20}), tmp_path / "x.csv"
    )
    script = """x <- qtl::read.cross("csv", ".", "x.csv", F.gen = 5, encoding = "UTF-8")
    x <- qtl::calc.genoprob(x)
    saveRDS(x, "x.rds"); saveRDS(x, "old.rds", version = 2, compress = "xz")
    ril <- qtl::convert2riself(qtl::read.cross("csv", ".", "x.csv"))
    other <- function() 1
    save(x, other, file = "one.RData", compress = "bzip2"); save(x, ril, file = "two.RData")
    class(ril)[1] <- "risib"; saveRDS(ril, "sib.rds"); saveRDS(1:3, "none.rds")
    geno <- list(`7` = matrix(0:3, 2, dimnames = list(c("x", "y"), c("a", "b"))))
    two <- list(crosstype = "f2", geno = geno,
      gmap = list(`7` = c(a = 0, b = 4)), pmap = list(`7` = c(a = 1, b = 2.5)),
      pheno = matrix(c(5, 6), dimnames = list(c("y", "x"), "height")))
    saveRDS(structure(two, class = "cross2"), "cross2.rds")"""
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True, capture_output=True)
    for name in ("x.rds", "old.rds", "one.RData", "two.RData#x"):
        cross = read_cross(tmp_path / name)
        assert_same(cross, CROSS, "chr", "cm")
        assert cross.phenotypes["height"].tolist() == list(np.arange(40) / 2)
        assert cross.phenotypes["site"].fillna("").tolist() == ["é", ""] * 20
    assert_same(
        read_cross(tmp_path / "two.RData", sheet="ril"), CROSS.replace(calls=CROSS.calls * (CROSS.calls != 2))
    )
    two = read_cross(tmp_path / "cross2.rds")
    assert (two.calls.tolist(), two.phenotypes["height"].tolist()) == ([[0, 2], [1, 3]], [6, 5])
    assert two.markers.to_dict("list") == {"chr": ["7", "7"], "cm": [0, 4], "bp": [1e6, 2.5e6]}
    (tmp_path / "cut.rds").write_bytes((tmp_path / "x.rds").read_bytes()[:900])
    for name, message in {
        "two.RData": "x, ril",
        "sib.rds": "risib",
        "none.rds": "no cross",
        "cut.rds": "damaged",
    }.items():
        with pytest.raises(InputError, match=message):
            read_cross(tmp_path / name)


def test_a_zip_gives_its_one_table_or_lists_its_several(tmp_path, notes):
    table = save(tmp_path / "a.csv", [[row[0], *row[3:]] for row in marker_rows(CROSS)])
    with zipfile.ZipFile(path := tmp_path / "in.zip", "w") as archive:
        archive.write(table, "trial/a.csv")
        archive.write(save(tmp_path / "m.csv", [row[:3] for row in marker_rows(CROSS)]), "trial/m.csv")
    assert_same(read_cross(path, map=f"{path}#m.csv"), CROSS, "cm")
    assert notes("and not trial/m.csv")
    with zipfile.ZipFile(path, "a") as archive:
        archive.write(table, "b.csv")
    with pytest.raises(InputError, match=r"--sheet.*trial/a\.csv, b\.csv\."):
        read_cross(path)
    assert_same(read_cross(f"{path}#trial/a.csv"), CROSS)


def test_a_zip_with_two_bundles(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "in.zip", "w") as archive:
        for name, calls in (("one", "A,B"), ("two", "B,A")):
            archive.writestr(f"{name}.yaml", f"crosstype: riself\ngeno: {name}.csv\n")
            archive.writestr(f"{name}.csv", f"id,a,b\nx,{calls}\n")
    with pytest.raises(InputError, match=r"one\.yaml, two\.yaml"):
        read_cross(path)
    assert read_cross(path, sheet="two.yaml").calls.tolist() == [[3, 1]]
