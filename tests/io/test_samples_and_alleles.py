"""What readers hand on for pooling and merging: repeated names, alleles, and names as others spell them."""

import numpy as np
import pandas as pd
import pytest
from exports import assert_same, in_bases, save
from reader_checks import ARRAY, CROSS, PLACES, as_read, bases_of, told

from ril_exact import InputError, read_cross
from ril_exact.io._text.matching import find_names

HAPMAP = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"
ROWS = "w,1,A,A\nx,2,H,A\ny,3,B,B\nw,4,A,B\n"
REPEATED = {
    "csv": "id,height,m1,m2\n,,1,1\n,,0,5\n" + ROWS,
    "csv with a heading for names": "RIL,height,m1,m2\n,,1,1\n,,0,5\n" + ROWS,
    "csv with another heading": "tube,height,m1,m2\n,,1,1\n,,0,5\n" + ROWS,
    "csvr": "id,,,w,x,y,w\nheight,,,1,2,3,4\nm1,1,0,A,H,B,A\nm2,1,5,A,A,B,B\n",
    "lines in rows": "tube,m1,m2\nw,A,A\nx,H,A\ny,B,B\nw,A,B\n",
    "lines in columns": "marker,w,x,y,w\nm1,A,H,B,A\nm2,A,A,B,B\n",
    "joinmap": "popt = F2\nnloc = 2\nnind = 4\nm1 ahba\nm2 aabb\nindividual names:\nw\nx\ny\nw\n",
    "onemap": "data type f2\n4 2 0 0 1\nw x y w\n*m1 A.H.B a ab b a\n*m2 A.H.B a a b b\n*height 1 2 3 4\n",
    "mstmap": "locus_name\tw\tx\ty\tw\nm1\tA\tX\tB\tA\nm2\tA\tA\tB\tB\n",
    "dart": "AlleleID,RepAvg,w,x,y,w\nm1,1,0,2,1,0\nm2,1,0,0,1,1\n",
    "plink": "FID IID PHENOTYPE m1_A m2_C\nF w 1 2 2\nF x 2 1 2\nF y 3 0 0\nF w 4 2 0\n",
    "probabilities": "line,marker,AA,AB,BB\nw,m1,1,0,0\nw,m2,1,0,0\nx,m1,0,1,0\nx,m2,1,0,0\n"
    "y,m1,0,0,1\ny,m2,0,0,1\nw,m1,1,0,0\nw,m2,0,0,1\n",
}


@pytest.mark.parametrize("kind", REPEATED)
def test_a_repeated_name_opens(tmp_path, kind):
    (tmp_path / "in.txt").write_text(text := REPEATED[kind])
    cross = as_read(tmp_path / "in.txt")
    assert list(cross.lines) == ["w", "x", "y", "w (repeat 2)"]
    assert cross.calls.T.tolist() == [[1, 2, 3, 1], [1, 1, 3, 3]]
    assert cross.phenotypes.to_numpy().T.tolist() == [[1, 2, 3, 4]] * ("height" in text or kind == "plink")


def test_a_treatment_is_not_taken_for_repeated_names(tmp_path):
    rows = [["site", "m1"], ["", 1], *zip(["wet", "dry"] * 4, "AB" * 4, strict=True)]
    cross = as_read(save(tmp_path / "in.csv", rows))
    assert (list(cross.lines), list(cross.phenotypes)) == (list("12345678"), ["site"])


def test_a_bundles_phenotypes_reach_each_repeat_but_may_not_repeat(tmp_path):
    (tmp_path / "x.yaml").write_text("crosstype: riself\ngeno: g.csv\npheno: p.csv\n")
    save(tmp_path / "g.csv", [["id", "m"], ["w", "A"], ["x", "B"], ["w", "A"]])
    save(tmp_path / "p.csv", rows := [["id", "height"], ["x", 2], ["w", 1]])
    assert as_read(tmp_path / "x.yaml").phenotypes["height"].tolist() == [1, 2, 1]
    save(tmp_path / "p.csv", [*rows, ["w", 3]])
    with pytest.raises(InputError, match="row 4: line w is also in row 3"):
        as_read(tmp_path / "x.yaml")


def in_alleles(kind, cross=ARRAY):
    lines, names, bases = list(cross.lines), list(cross.markers.index), in_bases(cross)
    if kind == "kasp":
        calls = zip(*in_bases(cross, ":", "?"), strict=True)
        return [["DNA \\ Assay", *names], *([line, *own] for line, own in zip(lines, calls, strict=True))]
    if kind == "genomestudio":
        rows = [["[Data]"], ["SNP Name", "Sample ID", "Allele1 - Top", "Allele2 - Top"]]
        pairs = zip(names, bases, strict=True)
        return rows + [
            [name, line, *call] for name, own in pairs for line, call in zip(lines, own, strict=True)
        ]
    heads = HAPMAP.split() if kind == "hapmap" else ["marker"]
    rows = [[p.Index, "N", p.chr, int(p.bp), *["NA"] * 7][: len(heads)] for p in PLACES]
    return [heads + lines, *(row + own for row, own in zip(rows, bases, strict=False))]


@pytest.mark.parametrize("kind", ["table", "hapmap", "kasp", "genomestudio"])
@pytest.mark.parametrize("parents", [None, (), ("dad", "mum")])
def test_letters_spell_the_calls(tmp_path, kind, parents):
    cross = as_read(save(tmp_path / "in.csv", in_alleles(kind)), parents)
    assert bases_of(cross) == in_bases(ARRAY)
    assert all(isinstance(own, pd.CategoricalDtype) for own in cross.origin.letters.dtypes)
    assert (cross.calls[1] == 1).all() == bool(parents)


def test_a_repeated_parent_orients_the_alleles(tmp_path):
    rows = [[*row, row[1]] for row in in_alleles("table")]
    cross = as_read(save(tmp_path / "in.csv", rows), ("mum", "dad"))
    assert np.array_equal(cross.calls[2:-1], CROSS.calls) and cross.lines[-1] == "mum (repeat 2)"


def test_a_few_unlinked_markers_open_for_a_caller_that_orients_them(tmp_path, notes):
    rows = [["DNA \\ Assay", "a", "b", "c"], ["x", "G:G", "C:C", "?"], ["y", "G:G", "C:C", "?"]]
    path = save(tmp_path / "in.csv", [*rows, ["z", "A:G", "C:C", "?"]])
    cross = as_read(path, ())
    assert cross.calls.T.tolist() == [[1, 1, 2], [1, 1, 1], [0, 0, 0]] and not notes("")
    assert cross.origin.letters.astype(object).fillna("").to_numpy().tolist() == [
        ["G", "A"],
        ["C", ""],
        ["", ""],
    ]
    with pytest.raises(InputError, match="no linkage"):
        as_read(path)
    one = as_read(save(path, [row[:2] for row in [*rows, ["z", "A:G"]]]), ())
    assert bases_of(one) == [["GG", "GG", "AG"]]


def test_only_a_file_coded_by_parent_has_no_letters(tmp_path):
    assert as_read(CROSS.genotypes).origin.letters is None
    path = save(tmp_path / "in.csv", [["Name", "x.GType", "y.GType"], ["m", "AA", "BB"]])
    assert bases_of(as_read(path)) == [["AA", "BB"]]
    report = save(path, [["[Data]"], ["", "x", "y", "z"], ["m", "AA", "GG", "AG"]])
    assert bases_of(as_read(report)) == [["AA", "GG", "AG"]]


@pytest.mark.parametrize(
    ("wanted", "among", "found"),
    [
        ("L1 L_2 L3", "L_2_L_2 L1_L1", [1, 0, -1]),
        ("L1_L1 L-2_L-2", "L.2 L1", [1, 0]),
        ("P1 7", "0_7 0_P1 0_8", [1, 0]),
        ("P1", "fam_L1 fam_P1 fam_P2", [1]),
        ("L1 L1_L1", "L1_L1", [-1, 0]),
        ("1 2 3", "RIL_1 RIL_2 RIL_3", [-1, -1, -1]),
        ("a_x a_y a_z", "b_x b_y b_z", [-1, -1, -1]),
        ("L-1 L-2", "L.1 L_1 L.2", [-1, 2]),
    ],
)
def test_names_as_other_tools_spell_them(wanted, among, found):
    assert find_names(wanted.split(), among.split(), "line", "x").tolist() == found


@pytest.mark.parametrize("turn", [lambda table: table, np.transpose])
def test_phenotypes_find_plinks_names(turn):
    traits = pd.DataFrame({"plot": [7, 8], "height": [2, 1]}, index=["y", "x"])
    calls = pd.DataFrame({"m1": ["A", "B"], "m2": ["A", "B"]}, index=["x_x", "y_y"])
    cross = read_cross(calls, phenotypes=turn(traits))
    assert cross.phenotypes["height"].tolist() == [1, 2] and "x_x to x" in told(cross, "names-matched")


def test_a_family_before_the_names_is_not_taken_for_replicates(tmp_path):
    rows = [["cross", "tube", "m1", "m2"], *([f"family{i % 2}", f"t{i}", "A", "B"] for i in range(8))]
    cross = as_read(path := save(tmp_path / "in.csv", rows), markers_in="columns")
    assert (cross.lines[-1], list(cross.phenotypes)) == ("t7", ["cross"])
    with pytest.raises(InputError, match=r"cross repeats too often.*--columns"):
        as_read(save(path, [[row[0], *row[2:]] for row in rows]), markers_in="columns")


def test_a_name_mistyped_in_a_long_table(tmp_path):
    rows = ["line marker call", "X. a A", "x b B", "x c B", "y a A", "Y a B"]
    cross = read_cross(save(tmp_path / "in.csv", map(str.split, rows)))
    assert cross.genotypes.sum(axis=1).to_dict() == {"x": "ABB", "y": "A--", "Y": "B--"}


def test_hapmap_as_a_spreadsheet_leaves_it(tmp_path):
    header, *rows = in_alleles("hapmap")
    untidy = [
        [*row[:2], f"{int(row[2]):.2E}", f"{row[3]:,}".replace(",", "."), *row[4:], "ok"] for row in rows
    ]
    for table in ([[*header, "Remarks"], *untidy], [row[::-1] for row in (header, *rows)]):
        cross = read_cross(save(tmp_path / "in.txt", table, "\t"), parents="mum,dad")
        assert len(cross.lines) == 24
        assert_same(cross.subset(lines=CROSS.lines), CROSS, "chr", "bp")
    rows[0][-1] = "GG."
    with pytest.raises(InputError, match=r"row 2: unknown genotype code 'GG\.'"):
        read_cross(save(tmp_path / "in.txt", [header, *rows], "\t"), parents="mum,dad")


def test_phenotypes_under_a_row_of_titles_and_with_accents_apart(tmp_path):
    path = save(tmp_path / "p.csv", [["Sample", "Field"], ["line", "height"], ["Rene\u0301", 1], ["y", 2]])
    cross = read_cross(pd.DataFrame({"m1": ["A", "B"]}, index=["René", "y"]), phenotypes=path)
    assert cross.phenotypes.to_dict("list") == {"height": [1, 2]}
