import gzip
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ril_exact.cross import Cross
from ril_exact.errors import InputError
from ril_exact.io import read_cross, write_cross

PLAIN = "id,height,m1,m2,m3\n,,1,1,X\n,,0,2.5,0\nRené,1.5,A,H,B\n007,-,C,D,-\n"
CLEAN = Path(__file__).resolve().parents[3] / "shared" / "data" / "clean"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "cross.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_cross(path)

    return read


def each_row(change):
    return "".join(change(row) + "\n" for row in PLAIN.splitlines())


SAME_CROSS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]},
    "gzip": gzip.compress(PLAIN.encode("utf-16"), mtime=0),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r").rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": PLAIN.replace("2.5", '"2,5"').replace("1.5", '"1,5"'),
    "declared separator": "sep=|\n" + PLAIN.replace(",", "|"),
    "quotes": each_row(lambda row: '"' + row.replace(",", '", "') + '"'),
    "padding": PLAIN.replace(",", "\xa0, "),
    "tab padding": PLAIN.replace(",", ",\t"),
    "empty rows": each_row(lambda row: "\n,,,,\n" + row),
    "empty columns": each_row(lambda row: "," + row + ",,"),
    "comments": each_row(lambda row: '# a 5" pot, wet\n' + row),
    "title": "Trial 3,,,,\nSown in May, by hand\n\n" + PLAIN,
    "row labels": PLAIN.replace(",,1", "chr,,1").replace(",,0", "cM,,0"),
    "saved by R": "".join(f"{i or ''},{r}\n" for i, r in enumerate(PLAIN.replace(",,", ",NA,").split())),
    "total row": PLAIN + "Total,1.5,,,\n",
    "chromosomes as floats": PLAIN.replace(",1,1,", ",1.0,1.0,"),
    "full-width digits": PLAIN.replace("1.5", "\uff11\uff0e\uff15"),
    "lower case": PLAIN.replace("A,H,B", "a,h,b").replace("C,D,-", "c,d,"),
    "long codes": PLAIN.replace("A,H,B", "AA,BA,bb").replace("C,D,-", "not AA,not BB,NA"),
}


@pytest.mark.parametrize("form", SAME_CROSS)
def test_every_form_gives_the_same_cross(read, form):
    cross = read(SAME_CROSS[form])
    assert cross.calls.tolist() == [[1, 2, 3], [5, 4, 0]]
    assert cross.lines.tolist() == ["René", "007"]
    assert cross.markers.index.tolist() == ["m1", "m2", "m3"]
    assert cross.markers.to_dict("list") == {"chr": ["1", "1", "X"], "cm": [0, 2.5, 0]}
    assert list(cross.phenotypes) == ["height"]
    np.testing.assert_array_equal(cross.phenotypes["height"], [1.5, np.nan])


@pytest.mark.parametrize(
    ("text", "lines", "phenotypes"),
    [
        ("name,Id,m\n,,1\nx,7,A\ny,8,B", ["7", "8"], ["name"]),
        ("name,m\n,1\n1_1,A\n1_2,B", ["1_1", "1_2"], []),
        (",m\n,1\nx,A\ny,B", ["x", "y"], []),
        ("height,m\n,1\n7,A\n8,B", ["1", "2"], ["height"]),
        ("height;m\n;1\n7,5;A\n8,5;B", ["1", "2"], ["height"]),
        ("height,m\n,1\n-,A\n8,B", ["1", "2"], ["height"]),
        ("site,m\n,1\nx,A\nx,B", ["1", "2"], ["site"]),
        ("m,n\n1,1\n0,1\nA,A\nB,B", ["1", "2"], []),
        ("m\n1\nA\nB", ["1", "2"], []),
        ("#id,m\n,1\n#1,A\n#2,B", ["#1", "#2"], []),
    ],
)
def test_line_names(read, text, lines, phenotypes):
    cross = read(text)
    assert cross.lines.tolist() == lines
    assert list(cross.phenotypes) == phenotypes
    assert cross.calls[:, 0].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("row", "cm"),
    [
        ("", [np.nan] * 3),
        (",NA,NA,NA\n", [np.nan] * 3),
        (",1,1,5\n", [1, 1, 5]),
        (",5E-08,,2\n", [5e-8, np.nan, 2]),
        (',"0,000","1,234",2\n', [0, 1.234, 2]),
        (',0.5,"1,234","1,235.5"\n', [0.5, 1234, 1235.5]),
    ],
)
def test_positions_are_read_as_they_are(read, row, cm):
    cross = read(f"id,a,b,c\n,1,1,1\n{row}x,-,-,-\ny,AA,,B\n")
    np.testing.assert_array_equal(cross.markers["cm"], cm)
    assert cross.calls.tolist() == [[0, 0, 0], [1, 0, 3]]


def test_guesses_are_reported(read, caplog):
    cross = read('id,seeds,m\n,,1\nRené,"1,234",A\n'.encode("cp1252"))
    assert cross.phenotypes["seeds"].tolist() == ["1,234"]
    assert "read as cp1252" in caplog.text
    assert "seeds is kept as text" in caplog.text


def test_cyrillic_code_page(read):
    name = "Высота растения перед уборкой урожая"
    assert list(read(f"id,{name},m\n,,1\nx,1,A\n".encode("cp1251")).phenotypes) == [name]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "\n# note\n" + PLAIN.replace("D", "Q"),
            "row 7: unknown genotype code 'Q' for line 007 at marker m2",
        ),
        (PLAIN.replace(",H", ""), r"row 4: this row \(René\) has 4 cells .* has 5"),
        (PLAIN.replace(",H", ",H" * 20), "row 4: .* has 24 cells"),
        (PLAIN.replace("m3", "m1"), "row 1: marker m1 in column 5 is also in row 1, column 3"),
        (PLAIN.replace("m2", ""), "row 1: the marker in column 4 has no name"),
        (PLAIN.replace("height", "id"), "row 1: two columns are called id"),
        (PLAIN.replace("René", ""), "row 4: this line has no id"),
        (PLAIN.replace("X", ""), "row 2: marker m3 in column 5 has no chromosome"),
        (PLAIN.replace("2.5", "far"), "row 3: the position of marker m2 .* 'far'"),
        (PLAIN.replace("2.5", "1e999"), "row 3: the position of marker m2"),
        (PLAIN.replace("2.5", '"1,234"'), "row 3: .* decimals or thousands"),
        (PLAIN.replace("René", '"René'), "row 4: a quote"),
        (PLAIN.replace(",", " "), "row 2: .* has 3 cells"),
        ("a,b\nA,B\nB,B\n", "--markers-in"),
        ("a,b,c,d\n-,A,B,A\nB,B,A,A\n", "row 2: expected the chromosome row.*--markers-in"),
        ("a,b,c\n0,2,0\n2,2,0\n0,1,2\n", "row 2: expected the chromosome row.*--markers-in"),
        ("id,a\n,1\n,0\n", "has no lines"),
        ("id,a\n", "has no lines"),
        (PLAIN.replace("007,-", "#7"), "row 5: .* has 4 cells"),
        (PLAIN.encode().replace(b"007", b"\xe9"), "row 5: text encodings are mixed"),
        ("", "is empty"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04", "workbook"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-12], "incomplete gzip"),
        (PLAIN.encode("utf-16")[:-1], "damaged"),
    ],
)
def test_bad_input_names_file_and_place(read, content, message):
    with pytest.raises(InputError, match=r"cross\.csv.*" + message):
        read(content)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_cross(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_cross(tmp_path)


def test_memory_stays_near_that_of_the_calls(tmp_path):
    calls = np.random.default_rng(1).integers(0, 6, (4000, 4000), dtype=np.uint8)
    cross = Cross(calls=calls, markers=pd.DataFrame({"chr": "1", "cm": np.arange(4000)}))
    tracemalloc.start()
    try:
        write_cross(cross, tmp_path / "wide.csv")
        writing = tracemalloc.get_traced_memory()[1]
        back = read_cross(tmp_path / "wide.csv")
        reading = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.array_equal(back.calls, calls)
    assert writing < 0.25 * calls.nbytes
    assert reading < 1.5 * calls.nbytes


@pytest.mark.skipif(not CLEAN.is_dir(), reason="the real populations are not distributed")
@pytest.mark.parametrize(
    ("name", "shape", "groups", "missing", "heterozygous"),
    [
        ("arab_italy_sweden", (544, 348), 5, 1.1, 0),
        ("arab_bay_sha", (420, 38), 5, 0.2, 3.05),
        ("brachy_bd3_bd21", (165, 568), 5, 0.2, 2.85),
        ("sorghum_btx623_is3620c", (393, 616), 10, 24.0, 0),
        ("setaria_a10_b100", (217, 1595), 9, 1.1, 0),
        ("soy_raleigh_soja", (142, 2145), 20, 0.9, 12.66),
        ("barley_ceibo_carumbe", (72, 1797), 33, 3.2, 0),
    ],
)
def test_real_populations(tmp_path, name, shape, groups, missing, heterozygous):
    source = CLEAN / f"{name}.csv"
    cross = read_cross(source)
    assert (cross.calls.shape, len(cross.chromosomes)) == (shape, groups)
    assert 100 * np.mean(cross.calls == 0) == pytest.approx(missing, abs=0.05)
    assert 100 * np.mean(cross.calls == 2) == pytest.approx(heterozygous, abs=0.01)
    write_cross(cross, tmp_path / "copy.csv")
    assert (tmp_path / "copy.csv").read_text().splitlines() == source.read_text().splitlines()


def test_columns_after_the_markers_are_phenotypes(read, notes):
    cross = read('id,m1,m2,remarks,height\n,1,1,,\n,0,5,,\nx,A,H,"late, small",5\ny,B,-,,7.5\n')
    assert (cross.calls.tolist(), cross.markers["cm"].tolist()) == ([[1, 2], [3, 0]], [0, 5])
    assert cross.phenotypes.loc["x"].tolist() == ["late, small", 5]
    assert notes("remarks, height")
