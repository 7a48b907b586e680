import re
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ril_exact

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parent.parent
TUTORIAL = runpy.run_path(ROOT / "tools" / "tutorial.py")


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_example_runs(script, tmp_path, request):
    if "rpy2" in script.name:
        request.getfixturevalue("with_rpy2")
    run = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md") if path.name != "api.md")
    for name in ril_exact.__all__:
        assert getattr(ril_exact, name).__doc__
        assert f"`{name}" in manual, name


def test_the_api_page_is_up_to_date():
    tool = runpy.run_path(ROOT / "tools" / "api_page.py")
    assert tool["PAGE"].read_text(encoding="utf-8") == tool["page"](), "run `make docs`"


def promised_by(page):
    blocks = TUTORIAL["blocks"](page)
    return [line for language, text in blocks if language == "text" for line in text.splitlines()]


def test_the_how_to_goes_from_plates_to_the_gene(tmp_path, with_qtl2):
    printed, promised = TUTORIAL["run_page"](tmp_path, "lab.md", with_qtl2), promised_by("lab.md")
    assert len(promised) > 5
    assert [line for line in promised if line not in printed] == []
    scanned = re.search(r"height Chr02 +\S+ +\S+ +(\S+) +(\S+)", printed).groups()
    interval = pd.read_csv(tmp_path / "interval.csv").iloc[0]
    assert [interval["start_cm"], interval["end_cm"]] == pytest.approx(list(map(float, scanned)), abs=0.1)
    assert interval["start_mb"] < 24 < interval["end_mb"] < interval["start_mb"] + 15
    assert (tmp_path / "map.mct").read_text().count("group ") == 5


def test_the_tutorial_prints_what_it_says_and_makes_its_pictures(tmp_path, rscript):
    printed, promised = TUTORIAL["run"](tmp_path), promised_by("tutorial.md")
    assert len(promised) > 10
    assert [line for line in promised if line not in printed] == []
    pictures = {path.name for path in tmp_path.glob("*.png")}
    assert pictures == {path.name for path in (ROOT / "docs" / "images").iterdir()}
