import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import ril_exact

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parent.parent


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


def test_the_tutorial_prints_what_it_says_and_makes_its_pictures(tmp_path, rscript):
    tool = runpy.run_path(ROOT / "tools" / "tutorial.py")
    printed = tool["run"](tmp_path)
    promised = [
        line for language, text in tool["blocks"]() if language == "text" for line in text.splitlines()
    ]
    assert len(promised) > 10
    assert [line for line in promised if line not in printed] == []
    pictures = {path.name for path in tmp_path.glob("*.png")}
    assert pictures == {path.name for path in (ROOT / "docs" / "images").iterdir()}
