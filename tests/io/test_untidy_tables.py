"""Tables as people keep them: nothing in them is misread, and nothing is dropped without a word."""

import numpy as np
import pytest

from ril_exact import InputError, read_cross

CALLS = [[1, 1, 3], [3, 3, 3], [1, 2, 1], [3, 0, 1], [1, 3, 3], [3, 1, 1]]
ROWS = ["A,B,A,B,A,B", "A,B,H,-,B,A", "B,B,A,A,B,A"]
LINES = "L1,L2,L3,L4,L5,L6"


@pytest.fixture
def read(tmp_path):
    def read(text, name="in.csv", **options):
        for key in ("map", "geno"):
            if key in options:
                (tmp_path / f"{key}.csv").write_text(options.pop(key))
                options |= {"map": tmp_path / "map.csv"} if key == "map" else {}
        (tmp_path / name).write_text(text)
        return read_cross(tmp_path / name, **options)

    return read


def table(header, before, after=("", "", "")):
    rows = ("".join(parts) for parts in zip(before, ROWS, after, strict=True))
    return "\n".join([header.format(LINES), *rows] if header else rows) + "\n"


NAMES = ["a,", "b,", "c,"]
PLAIN = table("marker,{}", NAMES)


@pytest.mark.parametrize(
    "codes", ["AA Aa aa", "A H a", "RR rR rr", "ZS97 Heterozygous MH63", "Col Col/Ler Ler"]
)
def test_codes_by_case_or_by_the_parents_names(read, codes):
    spelled = dict(zip("AHB", codes.split(), strict=True))
    text = "".join(spelled.get(letter, letter) for letter in PLAIN)
    assert read(text, parents="ZS97,MH63" if "ZS97" in codes else None).calls.tolist() == CALLS
    assert read(text, genotypes=codes.split()).calls.tolist() == CALLS


def test_case_that_means_nothing(read):
    assert read(PLAIN.replace(ROWS[1], ROWS[1].lower())).calls.tolist() == CALLS


def test_case_declared_by_mapmaker(read):
    cross = read("data type ri self\n4 1 0 case symbols A=A a=B\n*m1 Aa-a\n")
    assert cross.calls.T.tolist() == [[1, 3, 0, 3]]


@pytest.mark.parametrize(
    ("codes", "cells", "calls"),
    [
        ("genotypes: {A: 1, a: 2}", "A,a,-,a", [1, 3, 0, 3]),
        ("genotypes: {AA: 1, aa: 2}", "AA,aa,-,Aa", [1, 3, 0, 2]),
        ("genotypes: {A: 1, H: 2, B: 3}", "A,H,-,B", [1, 2, 0, 3]),
        ("genotypes: {A: 1, H: 2, B: 3}", "A,H,-,H", [1, 3, 0, 3]),
        ("", "A,H,-,H", [1, 3, 0, 3]),
    ],
)
def test_codes_of_a_riself_bundle(read, codes, cells, calls):
    cross = read(f"crosstype: riself\ngeno: geno.csv\n{codes}\n", "c.yaml", geno=f"id,a,b,c,d\nx,{cells}\n")
    assert cross.calls.tolist() == [calls]


@pytest.mark.parametrize("row", ["0,2,2,-1,0,2", "-1,-1,2,-1,0,2"])
def test_minus_one_beside_two_is_missing(read, row):
    calls = [{"-1": 0, "0": 1, "2": 3}[code] for code in row.split(",")]
    assert read(f"marker,{LINES}\na,{row}\nb,{row}\n").calls[:, 0].tolist() == calls


def test_numbers_that_name_lines(read):
    assert list(read("RILs,a\n,1\n201,A\n205,B\n3,A\n1,B\n").lines) == ["201", "205", "3", "1"]
    numbers = [str(number) for number in np.random.default_rng(0).permutation(60)[:50]]
    rows = "".join(f"{number},A\n" for number in numbers)
    assert list(read(f"Linea,a\n,1\n{rows}").lines) == numbers
    assert list(read("w,tag,a\n,,1\n5,7,A\n5,9,B\n", columns={"line": "tag"}).lines) == ["7", "9"]


def test_a_table_without_a_header(read):
    cross = read(table("", NAMES), map="a,1,0\nb,1,10\nc,1,20\n")
    assert (cross.calls.tolist(), list(cross.lines)) == (CALLS, list("123456"))
    assert cross.markers["cm"].to_dict() == {"a": 0, "b": 10, "c": 20}
    assert read(table("", ["a,1,0.5,", "b,1,7.5,", "c,2,9.5,"])).markers["cm"].tolist() == [0.5, 7.5, 9.5]
    assert read(table("", ["RIL1,", "RIL2,", "RIL3,"])).calls.T.tolist() == CALLS
    with pytest.raises(InputError, match="--markers-in"):
        read(table("", [""] * 3))


@pytest.mark.parametrize(
    ("header", "before", "names", "bp"),
    [
        ("Bin,Chr,Start,Stop", ["a,1,0,1,", "b,1,1,2,", "c,1,2,4,"], ["a", "b", "c"], [5e5, 15e5, 3e6]),
        ("chr,start (kb),mid (kb),end (kb)", ["1,0,2,3,", "1,3,4,9,", "1,9,10,11,"], None, [2e3, 4e3, 1e4]),
        (
            "chr,pos",
            ["c1,20000,", "c1,30000,", "c1,50000,"],
            ["c1_20000", "c1_30000", "c1_50000"],
            [2e4, 3e4, 5e4],
        ),
        ("marker,chr,pos,cM", ["a,1,0.5,0,", "b,1,1.5,4,", "c,1,2.5,9,"], None, [5e5, 15e5, 25e5]),
    ],
)
def test_bins(read, header, before, names, bp):
    cross = read(table(header + ",{}", before))
    assert (cross.calls.tolist(), cross.markers["bp"].tolist()) == (CALLS, bp)
    assert names in (None, list(cross.markers.index))


def test_columns_without_calls_are_set_aside_aloud(read, notes):
    text = table(
        "marker,batch,{},Remarks,who", ["a,x1,", "b,x2,", "c,x1,"], [",weak band,Kim", ",,Kim", ",,Ola"]
    )
    assert read(text).calls.tolist() == CALLS
    assert notes("without calls: batch, Remarks, who")
    cross = read("id,a,b,c,Remarks\nx,A,B,A,late\ny,B,B,A,\nz,A,A,B,\n")
    assert (cross.calls.shape, cross.phenotypes["Remarks"].tolist()[0]) == ((3, 3), "late")


def test_lines_with_names_like_headings_or_before_the_map_stay_lines(read):
    assert read(PLAIN.replace("L3", "Ref").replace("L6", "LG"), markers_in="rows").calls.tolist() == CALLS
    cross = read(table("marker,{},chr,cM", NAMES, [",1,0", ",1,5", ",2,0"]))
    assert (cross.calls.tolist(), cross.markers["cm"].tolist()) == (CALLS, [0, 5, 0])
    assert read("x,y,cM,chr,marker\n-,A,0,1,a\nB,A,5,1,b\n").calls.tolist() == [[0, 3], [1, 1]]


def test_a_slip_in_a_line_is_an_error_and_not_a_remark(read):
    with pytest.raises(InputError, match="'weak' for line L6"):
        read(PLAIN.replace("A,B\n", "A,weak\n"))


@pytest.mark.parametrize(
    "text",
    [
        "group,marker,posi\n1,a,0\n1,b,10.5\n2,c,3\n",
        "group,marker,Kosambi\n1,a,0\n1,b,10.5\n2,c,3\n",
        "; a JoinMap map\ngroup 1\na  0.0 ; 1\nb  10.5\n\ngroup 2\nc\t3.0\n",
        "1 a 0 100\n1 b 10.5 900\n2 c 3 100\n",
    ],
)
def test_maps(read, text):
    assert read(PLAIN, map=text).markers[["chr", "cm"]].to_numpy().tolist() == [
        ["1", 0],
        ["1", 10.5],
        ["2", 3],
    ]


def test_named_columns(read, notes):
    text = "LG,tag,chr,old,new\n1,a,9,0,0\n1,b,9,8,10.5\n2,c,9,1,3\n"
    assert read(PLAIN, map=text).markers["cm"].isna().all()
    assert "--columns" in notes("old, new")[0]
    markers = read(PLAIN, map=text, columns={"cm": "new", "chr": "chr"}).markers
    assert markers.to_dict("list") == {"chr": ["9"] * 3, "cm": [0, 3, 10.5]}
    with pytest.raises(InputError, match=r"names neu.*old, new"):
        read(PLAIN, map=text, columns={"cm": "neu"})
    with pytest.raises(InputError, match="one of marker"):
        read(PLAIN, columns={"place": "new"})


def test_options_that_do_not_apply_are_reported(read, notes):
    read(PLAIN, sheet="two", hard_calls=True, positions="mb")
    assert notes("no use for sheet (--sheet), hard_calls") and notes("(--positions) is not used")


def test_a_marker_dropped_for_its_parents_is_reported_once(read, notes):
    text = "marker,mum,dad,x,y,z\na,A,B,A,B,A\nb,A,A,A,A,A\nc,A,B,B,B,A\n"
    assert len(read(text, parents="mum,dad", map="marker,chr,cM\na,1,0\nb,1,1\nc,1,2\n").markers) == 2
    assert notes("Left out 1 marker") and not notes("only in")
