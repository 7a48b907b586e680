"""The names of outputs, and the commands that describe and draw a map."""

import gzip
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ril_exact as rx
from ril_exact.io._text.outputs import open_table


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"convert in.csv -o x.{own}"
            for own in ["bcf", "pgen", "png", "csv.xz", "vcf.zip", "bed.gz", "bim"]
        ),
        "place in.csv -o x.parquet",
        "simulate -o x.csv --truth x.csv.zst",
        "fit in.csv -o x.csv",
        "fit in.csv --map-output x.XLSX",
        "compare in.csv --html x.csv",
        "crossovers in.csv --breakpoints x.json",
        "segments in.csv --shares x.xlsx",
        "map-summary in.csv -o x.csv.bz2",
        "plot in.csv -o x.jpg",
    ],
)
def test_a_promise_that_cannot_be_kept_is_refused(command, cross, line):
    done = command(line)
    assert done.status == 1 and "Cannot write x." in done.err and "name in ." in done.err
    assert "Trusted" not in done.err and not list(Path().glob("x.*"))


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("x.txt", b"id,"),
        ("x", b"id,"),
        ("x.v1.2", b"id,"),
        ("x.TSV", b"id\t"),
        ("x.tab.gz", b"id\t"),
        ("x.vcf.bgz", b"##fileformat=VCF"),
        ("x.hmp.txt.gz", b"rs#\t"),
        ("x.hmp", b"rs#\t"),
        ("x.bed", b"l\x1b\x01"),
        ("x.mct", b"group 1\r\n"),
    ],
)
def test_a_promise_is_kept(command, cross, name, start):
    assert command(f"convert in.csv -o {name}").status == 0
    data = Path(name).read_bytes()
    assert (gzip.decompress(data) if name.endswith("gz") else data).startswith(start)
    assert name == "x.mct" or (rx.read_cross(name).calls == cross.calls).all()


@pytest.mark.parametrize(("name", "text"), [("t.out", b"a,b"), ("t.tsv", b"a\tb"), ("t.csv.gz", b"a,b")])
def test_a_table_is_opened_by_its_name(tmp_path, name, text):
    with open_table(path := tmp_path / name) as (stream, separator):
        stream.write(separator.join("ab"))
    assert (gzip.decompress if name.endswith("gz") else bytes)(path.read_bytes()) == text


@pytest.mark.parametrize("line", ["convert in.csv --map x.map -o x.ped", "place in.csv --map x.map -o x.loc"])
def test_a_companion_never_replaces_an_input(command, cross, line):
    cross.markers.to_csv("x.map")
    before, done = Path("x.map").read_text(), command(line)
    assert done.status == 1 and "x.map" in done.err and "another name" in done.err
    assert Path("x.map").read_text() == before and len(list(Path().glob("x.*"))) == 1


@pytest.fixture
def mapped(cross, tmp_path):
    names = cross.markers["chr"].map({"1": "$\\x{<b>&$", "2": "2"})
    markers = cross.markers.assign(chr=names, bp=1e6 + 5e5 * cross.markers["cm"])
    rx.write_cross(cross.replace(markers=markers), tmp_path / "mapped.csv")


def test_summary_and_interval(command, mapped):
    total = command("map-summary mapped.csv").table.iloc[-1]
    assert total.tolist() == ["all", 10, 10, 40, 5, 5, 20, 2]
    row = command("interval mapped.csv --chr 2 --cm 4,11").table.iloc[0]
    assert row[["start_mb", "end_mb", "left", "right"]].tolist() == [3, 6.5, "m6", "m9"]
    assert command("interval mapped.csv --chr 2 --mb 3").table["start_cm"].tolist() == [4]
    assert command("interval mapped.csv --chr 2").table["mb"].tolist() == [1, 3.5, 6, 8.5, 11]


@pytest.mark.parametrize("kind", ["map", "physical"])
def test_names_stay_text_in_a_figure(command, mapped, kind):
    assert command(f"plot mapped.csv --kind {kind} -o x.svg").status == 0
    assert "$\\x{<b>&$" in [own.text for own in ElementTree.parse("x.svg").iterfind(".//{*}text")]


def test_a_figure_of_an_analysis(command, cross):
    assert command("plot in.csv --kind distortion --markov --error-rate 0.01 -o x.pdf").status == 0
    assert Path("x.pdf").read_bytes().startswith(b"%PDF")
