import subprocess
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import F6

import ril_exact as rx

MODEL = "--generation 6 --error-rate 0.01"


def test_order(command, cross):
    table = command("order in.csv -o out.csv --report report.csv --generation 6 --seed 3").table
    expected = rx.order_markers(cross, rx.Model(6), seed=3)
    assert_allclose(table["loglik"], expected.chromosomes["loglik"])
    written = rx.read_cross("out.csv")
    assert written.genotypes.equals(expected.cross.genotypes)
    assert_allclose(written.markers["cm"], expected.markers["cm"], atol=1e-6)
    assert list(pd.read_csv("report.csv")) == ["marker", "chr", "cm", "bin", "status"]


@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("ripple --chr 2 --window 3 --top 4", lambda cross: rx.ripple(cross, F6, chr=2, window=3, top=4)),
        ("ripple --chr 1 --window 3 --top 0", lambda cross: rx.ripple(cross, F6, chr=1, window=3)),
        ("support", lambda cross: rx.marker_support(cross, F6)),
        ("drop-one --chr 2", lambda cross: rx.drop_one_marker(cross.subset(chr=2), F6)),
        ("try-positions --marker m2", lambda cross: rx.try_positions(cross, "m2", F6)),
        ("try-positions --marker m2 --chr 2", lambda cross: rx.try_positions(cross, "m2", F6, chr=2)),
        ("place -o out.csv --markers m2,m8", lambda c: rx.place_markers(c, F6, markers=["m2", "m8"]).markers),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_tables_are_those_of_the_functions(command, cross, line, function):
    table, expected = command(f"{line} in.csv {MODEL}").table, function(cross)
    assert set(expected) <= set(table)
    for column in expected.select_dtypes(float):
        assert_allclose(table[column], expected[column])


def test_place_writes_the_new_positions(command, cross):
    table = command(f"place in.csv -o out.csv --markers m2 {MODEL}").table
    assert rx.read_cross("out.csv").markers["cm"]["m2"] == pytest.approx(table["cm"][0])


@pytest.fixture
def built(command):
    cross = rx.simulate(F6, lines=80, markers=5, chromosomes=2, length_cm=20, seed=0).cross
    cross = cross.replace(phenotypes=pd.DataFrame({"height": range(80)}))
    cross.calls[:, 0] = 0
    rx.write_cross(cross, "in.csv")
    return command(f"build in.csv -o maps/new {MODEL}")


def test_build_writes_files_that_rqtl_opens(built, request):
    assert list(built.table["markers"]) == [5, 4]
    assert "m1" in built.err
    folder = Path("maps/new")
    assert list(pd.read_csv(folder / "set_aside.csv")["name"]) == ["m1"]
    markers = rx.read_cross(folder / "cross.csv").markers
    assert list(pd.read_csv(folder / "markers.csv")["marker"]) == list(markers.index)
    for name in ("map.png", "recombination.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")
    assert "2 linkage groups" in (folder / "report.html").read_text(encoding="utf-8")

    rscript = request.getfixturevalue("rscript")
    code = """
        x <- qtl::read.cross("csv", "maps/new", "cross.csv", F.gen = 6, BC.gen = 0)
        cat("\\n", qtl::nind(x), qtl::nmar(x), sum(x$pheno$height), qtl::chrlen(x))
    """
    done = subprocess.run([rscript, "-e", code], capture_output=True, text=True, check=True)
    found = [float(cell) for cell in done.stdout.splitlines()[-1].split()]
    assert_allclose(found, [80, 5, 4, sum(range(80)), *built.table["length_cm"]], atol=1e-3)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("order in.csv", 2, "--output"),
        ("order in.csv -o in.csv", 1, "already an input"),
        ("order in.csv -o a.csv --report a.csv", 1, "already an input or output"),
        ("order in.csv -o a.csv --seed -1", 1, "seed"),
        ("order absent.csv -o a.csv", 1, "absent.csv"),
        ("build in.csv -o in.csv", 1, "is a file"),
        ("build in.csv -o in.csv/map", 1, "is a file"),
        ("build in.csv -o map --lod 100", 1, "Every marker"),
        ("build in.csv -o map --lod nan", 1, "lod"),
        ("build in.csv -o map --min-markers 0", 1, "min_markers"),
        ("ripple in.csv", 1, "which chromosome"),
        ("ripple in.csv --chr 1 --window 1", 1, "window"),
        ("ripple in.csv --chr 1 --top -1", 1, "top"),
        ("support in.csv --chr 9", 1, "no chromosome"),
        ("drop-one in.csv --chr 9", 1, "no chromosome"),
        ("try-positions in.csv --marker x", 1, "Unknown marker"),
        ("try-positions in.csv --marker m1 --chr 9", 1, "no chromosome"),
        ("place in.csv -o a.csv", 1, "name the new ones"),
        ("place in.csv -o a.csv --markers x", 1, "Unknown marker"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(command, cross, line, status, message):
    outcome = command(f"{line} {MODEL}")
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_build_does_not_replace_its_input(command, cross):
    before = Path("in.csv").rename("cross.csv").read_bytes()
    assert "already an input" in command("build cross.csv -o .").err
    assert Path("cross.csv").read_bytes() == before
