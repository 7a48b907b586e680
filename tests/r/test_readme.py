"""The README's R lines, as written, for a user who has none of the project installed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ["R", "man", "ril_exact", "r_bridge"]


@pytest.mark.long
def test_from_an_empty_library_and_a_crlf_checkout(rscript, tmp_path):
    clone, library = tmp_path / "clone", tmp_path / "library"
    for name in PACKAGE:
        shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in filter(Path.is_file, ROOT.iterdir()):
        if path.name != ".git":
            shutil.copy(path, clone)
    library.mkdir()
    ours = ("RETICULATE_PYTHON", "R_LIBS", "VIRTUAL_ENV", "GIT_DIR", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in ours} | {
        "R_LIBS": str(library),
        "R_USER_DATA_DIR": str(tmp_path),
        # As Git for Windows has it.
        **{"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "core.autocrlf", "GIT_CONFIG_VALUE_0": "true"},
    }

    def run(*command):
        done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("git", "init")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "All")
    (lines,) = re.findall(r"```r\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    # R's packages come from the system here, and the empty repository keeps remotes off the network.
    (tmp_path / "src/contrib").mkdir(parents=True)
    (tmp_path / "src/contrib/PACKAGES").touch()
    (tmp_path / "readme.R").write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n{lines}')
    assert re.search(r"^\S+ +5 +3\d +1\d\.\d+$", run(rscript, tmp_path / "readme.R"), re.MULTILINE)
    (installed,) = tmp_path.glob("R/rilexact/venv/lib/*/site-packages/ril_exact/cross.py")
    assert b"\r\n" in installed.read_bytes()
