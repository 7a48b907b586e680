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
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    for name in ril_exact.__all__:
        assert getattr(ril_exact, name).__doc__
        assert f"`{name}" in manual, name
