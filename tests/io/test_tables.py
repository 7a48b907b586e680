import random
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ril_exact import InputError, read_cross, write_cross

LINES, MARKERS = ["RIL1", "RIL2", "RIL3"], ["m1", "m2", "m3", "m4"]
CALLS = [[1, 2, 3, 1], [3, 0, 1, 1], [1, 3, 3, 3]]
MAP = {"chr": ["1", "1", "2", "2"], "cm": [0, 2.5, 0, 7]}
BY_LINE = "RIL1,A,H,B,A\nRIL2,B,-,A,A\nRIL3,A,B,B,B\n"
BY_MARKER = "m1,A,B,A\nm2,H,-,B\nm3,B,A,B\nm4,A,A,B\n"
MAPPED = "m1,1,0,A,B,A\nm2,1,2.5,H,-,B\nm3,2,0,B,A,B\nm4,2,7,A,A,B\n"
CSV = "id,m1,m2,m3,m4\n,1,1,2,2\n,0,2.5,0,7\n" + BY_LINE
MSTMAP = ("locus_name,RIL1,RIL2,RIL3\n" + BY_MARKER).replace("H", "X").replace("-", "U").replace(",", "\t")
SETTINGS = "population_type RIL6\npopulation_name x\nnumber_of_loci 4\nnumber_of_individual 3\n\n"
GENO = "# note\n@type:riset\n@mat:S\n@pat:B\n@het:H\n@unk:U\nChr\tLocus\tcM\tRIL1\tRIL2\tRIL3\n" + (
    "1 m1 0 S B S\n1 m2 2.5 H U B\n2 m3 0 B S B\n2 m4 7 S S B\n".replace(" ", "\t")
)
# Text, format, and whether it holds the map.
TABLES = {
    "csv": (CSV, "csv", True),
    "csvr": ("id,,,RIL1,RIL2,RIL3\n" + MAPPED, "csvr", True),
    "abh": ("ID,m1,m2,m3,m4\nNA,1,1,2,2\n" + BY_LINE.replace("-", "NA"), "csv", False),
    "mstmap": (MSTMAP, "mstmap", False),
    "mstmap with settings": (SETTINGS + MSTMAP, "mstmap", False),
    "genenetwork": (GENO, "genenetwork", True),
    "lines in rows": (",m1,m2,m3,m4\n" + BY_LINE, "matrix", False),
    "markers in rows": (",RIL1,RIL2,RIL3\n" + BY_MARKER, "matrix", False),
    "any corner": ("cross,RIL1,RIL2,RIL3\n" + BY_MARKER, "matrix", False),
    "write.table": (("m1,m2,m3,m4\n" + BY_LINE).replace(",", " "), "matrix", False),
    "map columns": ("marker,chr,cM,RIL1,RIL2,RIL3\n" + MAPPED + "Total,6,9.5,,,\n", "matrix", True),
}


def check(cross, *, mapped=True):
    assert cross.calls.tolist() == CALLS
    assert (cross.lines.tolist(), cross.markers.index.tolist()) == (LINES, MARKERS)
    if mapped:
        assert cross.markers.to_dict("list") == MAP
    else:
        assert cross.markers["cm"].isna().all()


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="cross.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return saved


@pytest.mark.parametrize("name", TABLES)
def test_each_table_alone_and_with_a_map(saved, name):
    text, kind, mapped = TABLES[name]
    cross = read_cross(saved(text))
    check(cross, mapped=mapped)
    assert cross.metadata["format"] == kind
    check(read_cross(saved(text), map=saved("marker,chr,pos\nm1,1,0\nm2,1,2.5\nm3,2,0\nm4,2,7\n", "map")))


def test_what_rqtl_writes(saved, tmp_path, rscript):
    saved(CSV, "in.csv")
    script = """x <- qtl::read.cross("csv", ".", "in.csv"); x$pheno$height <- c(1.5, NA, 3)
    for (f in c("csv", "csvr", "csvs", "csvsr", "tidy")) qtl::write.cross(x, f, f)"""
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True, capture_output=True)
    for name in ("csv", "csvr", "csvs_gen", "csvsr_gen", "tidy_gen"):
        cross = read_cross(tmp_path / f"{name}.csv")
        assert cross.calls.tolist() == CALLS, name
        assert cross.markers.to_dict("list") == MAP, name
        assert cross.lines.tolist() == LINES, name
        np.testing.assert_array_equal(cross.phenotypes["height"], [1.5, np.nan, 3], name)


def test_workbook_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cross.xlsx"
    book.active.append(["Sown in May"])
    sheet = book.create_sheet("calls")
    for row in [["id", *MARKERS], [None, 1, 1, 2, 2], [None, *MAP["cm"]]]:
        sheet.append(row)
    for row in BY_LINE.split():
        sheet.append(row.split(","))
    book.save(path)
    check(read_cross(path))
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="--sheet"):
        read_cross(path)
    check(read_cross(path, sheet="calls"))


def test_data_frames(saved):
    frame = read_cross(saved(CSV)).genotypes
    check(read_cross(frame), mapped=False)
    check(read_cross(frame.T, map=pd.DataFrame(MAP, index=MARKERS)))
    assert read_cross(frame.reset_index(drop=True)).calls.tolist() == CALLS
    dosages = pd.DataFrame(CALLS, columns=MARKERS).replace(0, np.nan) - 1
    assert read_cross(dosages).calls.tolist() == CALLS


def test_unclear_direction_names_the_option(saved):
    path = saved(",oak,elm\nash,A,B\nfir,A,H\n")
    with pytest.raises(InputError, match="--markers-in"):
        read_cross(path)
    assert read_cross(path, markers_in="rows").calls.tolist() == [[1, 1], [3, 2]]
    assert read_cross(path, markers_in="columns").calls.tolist() == [[1, 3], [1, 2]]


def test_mstmap_that_was_cut_short(saved):
    with pytest.raises(InputError, match="markers"):
        read_cross(saved(SETTINGS + MSTMAP[: MSTMAP.index("m4")]))


def test_probabilities(saved):
    cross = read_cross(saved("line,marker,AA,AB,BB\nx,m,1,0,0\nx,n,0.5,0.25,0\ny,n,0,0,1\n"))
    assert cross.calls[:, 0].tolist() == [1, 0]
    assert cross.calls[1, 1] == 3
    np.testing.assert_allclose(cross.likelihoods[0, 1] / cross.likelihoods[0, 1, 0], [1, 0.5, 0])
    with pytest.raises(InputError, match="row 3"):
        read_cross(saved("line,marker,AA,AB,BB\nx,m,1,0,0\nx,m,0,0,1\nx,n,0,0,1\n"))


def test_names_like_formulas_come_back(saved, tmp_path):
    text = CSV.replace("RIL1", "=1+1").replace("RIL2", "@x").replace("m2", "-m").replace("RIL3", "''=y")
    write_cross(read_cross(saved(text)), tmp_path / "out.csv")
    assert '"\'=1+1",' in (tmp_path / "out.csv").read_text()
    back = read_cross(tmp_path / "out.csv")
    assert (back.lines.tolist(), back.markers.index[1]) == (["=1+1", "@x", "'=y"], "-m")


TEXTS = {name: text for name, (text, _, _) in TABLES.items()} | {
    "probabilities": "line,marker,AA,AB,BB\nx,m,1,0,0\nx,n,0.5,0.25,0\ny,n,0,0,1\n",
    "map": "marker,chr,pos\nm1,1,0\nm2,1,2.5\nm3,2,0\nm4,2,7\n",
    "phenotypes": "id,height\nRIL1,1.5\nRIL2,-\nRIL3,3\n",
}
DEBRIS = [b"", b"", b"", b"\n", b"\xff", b"\0"]
DEBRIS += b', ,, ; " # - 1e999 1e300 -5 id chr Total NA \xc3\xa9'.split()


def damaged(text, rng):
    data = text.encode()
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice(DEBRIS) + data[at + rng.choice([0, 1, 1, 2, 12, 999]) :]
    return data


@pytest.mark.parametrize("name", TEXTS)
def test_damage_gives_a_cross_or_an_input_error(tmp_path, name):
    rng, path, whole, refused = random.Random(name), tmp_path / "damaged", tmp_path / "whole", 0
    whole.write_text(TEXTS["lines in rows"])
    for _ in range(150):
        path.write_bytes(damaged(TEXTS[name], rng))
        try:
            read_cross(whole, **{name: path}) if name in ("map", "phenotypes") else read_cross(path)
        except InputError:
            refused += 1
    assert 0 < refused < 150
