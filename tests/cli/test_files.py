import json
import subprocess
import sys

import pytest

MATRIX = "id,m1,m2\nx,A,H\ny,-,B\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "calls.csv").write_text(MATRIX)
    (tmp_path / "map.csv").write_text("marker,chr,cM\nm1,1,4\nm2,1,0\n")

    def run(command, *more):
        arguments = [sys.executable, "-m", "ril_exact", command, "calls.csv", "--map", "map.csv", *more]
        return subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    return run


def test_info(run):
    expected = {"format": "matrix", "lines": 2, "markers": 2, "chromosomes": 1}
    expected |= {"missing": 0.25, "heterozygous": 0.25}
    assert expected.items() <= json.loads(run("info", "--json")).items()
    assert {f"{item},{value}" for item, value in expected.items()} <= set(run("info").splitlines())


def test_convert(run, tmp_path):
    run("convert", "-o", "out.csv")
    assert (tmp_path / "out.csv").read_text() == "id,m2,m1\n,1,1\n,0,4\nx,H,A\ny,B,-\n"
