"""The rpy2 route, with real R and real R/qtl."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from r_bridge import versions

ROOT = Path(__file__).parents[2]
pytestmark = [pytest.mark.usefixtures("with_rpy2"), pytest.mark.slow]


def python(*arguments, cwd=ROOT, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True)


@pytest.fixture
def script(tmp_path):
    def run(code, *arguments, **environment):
        (tmp_path / "script.R").write_text(code)
        return python("-m", "ril_exact", "r", "script.R", *arguments, cwd=tmp_path, **environment)

    return run


def test_conversion():
    run = python(
        "-m", "pytest", "-q", "-p", "no:cacheprovider", Path(__file__).with_name("conversion_checks.py")
    )
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.long
def test_the_r_packages_own_tests(script):
    """Those that send every kind of value both ways. The package's check runs all, through reticulate."""
    run = script(f"""
        results <- as.data.frame(testthat::test_dir(
          "{(ROOT / "tests" / "testthat").as_posix()}", package = "rilexact", load_package = "installed",
          reporter = "summary", filter = "cross2|families|genoprob|imputation|input|workflow"
        ))
        stopifnot(sum(results$passed) > 100, !any(results$skipped), !isNamespaceLoaded("reticulate"))
    """)
    assert run.returncode == 0, run.stdout + run.stderr


def test_a_script_runs_as_under_rscript(script, tmp_path):
    run = script(
        "library(rilexact); commandArgs(TRUE); message('hello'); plot(1); warning('mind')", "--x", "y z"
    )
    assert (run.returncode, run.stdout.split()) == (0, ["[1]", '"--x"', '"y', 'z"'])
    assert run.stderr.startswith("hello\n")
    assert "mind" in run.stderr
    assert (tmp_path / "Rplots.pdf").read_bytes().rstrip().endswith(b"%%EOF")


def test_r_finds_its_own_files(script):
    assert script("stopifnot(dir.exists(file.path(R.home('share'), 'Rd')))").returncode == 0


def test_a_python_error_stops_the_script(script):
    run = script("data(multitrait); exact_loglik(multitrait, p = 2); cat('went on')")
    assert (run.returncode, run.stdout) == (1, "")
    assert "p must be a number from 0 to 1" in run.stderr
    assert "Traceback" not in run.stderr


def test_an_unfit_rpy2_is_named_with_its_remedy(script, tmp_path):
    """A stand-in that fails on import as rpy2 3.6 does under an older R."""
    site = tmp_path / "site"
    for name in ("rpy2", "rpy2_rinterface"):
        (site / f"{name}-3.6.9.dist-info").mkdir(parents=True)
        (site / f"{name}-3.6.9.dist-info" / "METADATA").write_text(f"Name: {name}\nVersion: 3.6.9\n")
    (site / "rpy2").mkdir()
    (site / "rpy2" / "__init__.py").write_text("raise OSError('undefined symbol: R_getVar')")
    wanted = f'install "{versions.fitting_rpy2(versions.r_version())}"'
    assert wanted in python("-c", "from r_bridge import from_r", PYTHONPATH=str(site)).stderr
    run = script("1", PYTHONPATH=str(site))
    assert (run.returncode, run.stderr.count(wanted), "Traceback" in run.stderr) == (1, 1, False)
    run = python("-c", "import r_bridge.entry", PYTHONPATH=str(site))
    assert (run.returncode, wanted in run.stderr) == (0, versions.r_version() < (4, 5))


def test_the_library_imports_nothing_from_the_plug_in():
    sources = (ROOT / "ril_exact").rglob("*.py")
    assert not [
        path
        for path in sources
        if "import r_bridge" in path.read_text() or "from r_bridge" in path.read_text()
    ]
