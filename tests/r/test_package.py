"""The R package as a user gets it: built, checked, and run through reticulate outside the checkout."""

import io
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from raw_calls import raw_calls, write_vcf

import ril_exact
import ril_exact as rx
from ril_exact.cli import main

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
CALL = "rilexact::sd_probabilities(rf = 0.1)"


def run(*command, cwd, **variables):
    """A variable given as None is unset."""
    environment = {**os.environ, "RETICULATE_PYTHON": sys.executable, "LANGUAGE": "en", **variables}
    return subprocess.run(
        command,
        cwd=cwd,
        env={name: str(value) for name, value in environment.items() if value is not None},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def succeeded(result):
    assert result.returncode == 0, result.stdout
    return result.stdout


def failed(result):
    assert result.returncode != 0, result.stdout
    return result.stdout


@pytest.fixture(scope="module")
def r_cmd(rscript):
    return Path(rscript).with_name("R"), "CMD"


@pytest.fixture(scope="module")
def tarball(r_cmd, tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    succeeded(run(*r_cmd, "build", ROOT, cwd=folder))
    # By name, so that the two halves' versions cannot drift apart.
    return folder / f"rilexact_{ril_exact.__version__}.tar.gz"


@pytest.fixture(scope="module")
def library(r_cmd, tarball, tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    succeeded(run(*r_cmd, "INSTALL", f"--library={folder}", tarball, cwd=folder))
    return folder


@pytest.fixture
def r(rscript, library, tmp_path):
    """Runs Rscript with the package installed and an empty data folder."""
    libraries = os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))
    return lambda *arguments, **variables: run(
        rscript, *arguments, cwd=tmp_path, R_LIBS=libraries, R_USER_DATA_DIR=tmp_path, **variables
    )


def test_check_is_clean_and_runs_testthat(r_cmd, tarball, tmp_path):
    # The check lists the packages of every configured repository, so leave it an empty local one.
    index = tmp_path / "src/contrib/PACKAGES"
    index.parent.mkdir(parents=True)
    index.touch()
    profile = tmp_path / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n')
    result = run(*r_cmd, "check", "--no-manual", tarball, cwd=tmp_path, R_PROFILE_USER=profile)

    tests = "".join(path.read_text() for path in tmp_path.glob("rilexact.Rcheck/tests/testthat.Rout*"))
    assert re.search(r"FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]", tests), result.stdout + tests
    assert re.search(r"^Status: (OK|\d+ NOTEs?)$", succeeded(result), re.MULTILINE), result.stdout
    # A note is all that an undefined variable gets.
    assert "checking R code for possible problems ... OK" in result.stdout


def test_every_function_has_an_example_and_is_in_the_manual():
    manual = (ROOT / "docs/r.md").read_text()
    for name in re.findall(r"^export\((.*)\)", (ROOT / "NAMESPACE").read_text(), re.MULTILINE):
        assert f"{name}(" in (ROOT / f"man/{name}.Rd").read_text().partition("\\examples")[2], name
        assert f"`{name}" in manual, name


def test_example_finds_the_qtl(r):
    output = succeeded(r(ROOT / "examples/qtl_scan.R"))
    assert re.search(r"^5@3\d\.\d .*\*\*\*", output, re.MULTILINE), output


@pytest.mark.parametrize("route", ["reticulate", pytest.param("rpy2", marks=pytest.mark.long)])
def test_example_goes_from_a_raw_vcf_to_the_gene(r, route, request, tmp_path):
    script = ROOT / "examples/raw_vcf_scan.R"
    if route == "rpy2":
        request.getfixturevalue("with_rpy2")
    output = succeeded(
        r(script)
        if route == "reticulate"
        else run(sys.executable, "-m", "ril_exact", "r", script, cwd=tmp_path)
    )
    assert float(re.search(r"Peak on chromosome 2 at ([\d.]+) Mb", output)[1]) == pytest.approx(12, abs=2), (
        output
    )


def test_installed_package_carries_the_python_sources(r, tmp_path):
    succeeded(r("-e", "rilexact:::write_python_sources('carried')"))
    patterns = ["ril_exact/**/*.py", "ril_exact/**/*.html", "r_bridge/**/*.py", "R/*.R", "man/*.Rd"]
    for pattern in [*patterns, "pyproject.toml", "README.md", "LICENSE", "DESCRIPTION", "NAMESPACE"]:
        names = [
            {path.relative_to(root) for path in root.glob(pattern)} for root in (tmp_path / "carried", ROOT)
        ]
        assert names[0] == names[1]
    assert not list(ROOT.glob("configure*")), "it would need a shell"


def test_python_without_ril_exact_gets_the_command(r, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    python = tmp_path / "bare/bin/python"
    output = failed(r("-e", f"print(rilexact::ril_exact_available()); {CALL}", RETICULATE_PYTHON=python))
    assert "[1] FALSE" in output
    assert f'install_ril_exact(into = "{python}")' in output


def test_progress_is_shown_when_asked_for(r):
    code = "data(multitrait, package = 'qtl'); x <- rilexact::exact_fit_model(multitrait, 4, m = 0)"
    assert "Fitting: " in succeeded(r("-e", f"options(rilexact.progress = TRUE); {code}"))


def test_own_environment_is_used_unless_another_is_chosen(r, tmp_path):
    own = tmp_path / "R/rilexact/venv"
    venv.create(own, symlinks=True)
    code = f"try({CALL}); cat(reticulate::import('sys')$prefix)"
    output = succeeded(r("-e", code, RETICULATE_PYTHON=None))
    assert "Run rilexact::install_ril_exact(), then restart R." in output
    assert output.endswith(str(own))
    assert "0.41666667" in succeeded(r("-e", CALL))


def test_mismatched_python_side_says_what_to_run(r, tmp_path):
    old = tmp_path / "old/ril_exact"
    shutil.copytree(ROOT / "ril_exact", old, ignore=shutil.ignore_patterns("__pycache__"))
    with (old / "__init__.py").open("a") as file:
        file.write('__version__ = "0.0.1"\n')
    output = failed(r("-e", f"print(rilexact::ril_exact_available()); {CALL}", PYTHONPATH=old.parent))
    assert "[1] FALSE" in output
    assert re.search(r"version mismatch.*0\.0\.1.*install_ril_exact\(\)", output, re.DOTALL), output


def test_installer_names_an_unusable_python(r):
    output = failed(r("-e", "rilexact::install_ril_exact(python = 'no-such-python')"))
    assert "no Python 3.11 or later at no-such-python" in output


def stand_in(folder, script):
    """A python3 that runs this shell script."""
    folder.mkdir()
    (folder / "python3").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "python3").chmod(0o755)
    return folder


def test_installer_tries_each_python_and_gives_each_true_cause(r, tmp_path):
    folders = [
        stand_in(tmp_path / "one", "echo 'ImportError: no ssl'; exit 1"),
        stand_in(tmp_path / "two", '[ "$1" = -c ] || { echo "ensurepip is not available"; exit 1; }'),
    ]
    output = failed(r("-e", f"Sys.setenv(PATH = '{folders[0]}:{folders[1]}'); rilexact::install_ril_exact()"))
    assert re.search(r"one/python3:\nImportError: no ssl\n.*two/python3:\nensurepip is not available", output)
    assert "index" not in output


def test_both_routes_give_identical_numbers(rscript, with_rpy2, library, tmp_path):
    (tmp_path / "both.R").write_text("""
        library(qtl)
        library(rilexact)
        data(multitrait)
        f6 <- read.cross("csv", file = "f6.csv", F.gen = 6, estimate.map = FALSE)
        results <- lapply(list(multitrait, f6), function(cross) {
          set.seed(1)
          cross <- exact_sim_geno(exact_calc_genoprob(cross, step = 2, off.end = 5), n.draws = 2)
          list(exact_calc_errorlod(exact_argmax_geno(cross)), exact_est_map(cross), exact_loglik(cross))
        })
        saveRDS(results, commandArgs(TRUE))
    """)
    ril_exact.write_cross(
        ril_exact.simulate(ril_exact.Model(6), missing=0.2, seed=1).cross, tmp_path / "f6.csv"
    )
    succeeded(run(rscript, "both.R", "a.rds", cwd=tmp_path, R_LIBS=library))
    succeeded(run(sys.executable, "-m", "ril_exact", "r", "both.R", "b.rds", cwd=tmp_path))
    succeeded(run(rscript, "-e", "stopifnot(identical(readRDS('a.rds'), readRDS('b.rds')))", cwd=tmp_path))


ROUTES = """
suppressMessages({library(qtl); library(rilexact)})
keep <- function(cross, name) {
  probs <- exact_calc_genoprob(cross, step = 5)
  aa <- do.call(cbind, lapply(probs$geno, function(chr) chr$prob[, colnames(chr$data), 1]))
  rownames(aa) <- getid(cross)
  write.csv(aa, paste0(name, ".table"))
  cat("cM", name, sum(vapply(exact_est_map(probs), function(map) diff(range(map)), 0)), "\\n")
}
raw <- exact_read_cross("raw.vcf", parents = c("P1", "P2"))
keep(raw, "direct")
saveRDS(exact_build_map(raw, anchor = TRUE), "built.rds")
keep(readRDS("built.rds"), "built")
for (name in c("map/cross.csv", "built.zip")) keep(exact_read_cross(name), basename(name))
"""


def test_every_route_gives_the_same_answer(r, tmp_path, monkeypatch, capfd):
    def command(line):
        with pytest.raises(SystemExit, match="0"):
            main(line.split())
        return pd.read_csv(io.StringIO(capfd.readouterr().out or "none"))

    def by_command(name):
        table = command(f"probs {name}").pivot(index="line", columns="position", values="AA")
        return table, command(f"map {name} -o again.csv")["length_cm"].sum()

    def by_python(cross):
        result = rx.genotype_probabilities(cross)
        table = pd.DataFrame(result.values[..., 0], result.lines, result.positions.index)
        return table, rx.estimate_map(cross).chromosomes["length_cm"].sum()

    monkeypatch.chdir(tmp_path)
    write_vcf("raw.vcf", made := raw_calls(lines=50, sites=200, depth=5, seed=1))
    raw = rx.read_cross("raw.vcf", parents=["P1", "P2"])
    built = rx.build_map(raw, anchor=True)
    assert built.learned.lines["reason"]["L1"] == "mixed"
    command("build raw.vcf --parents P1,P2 --anchor -o map")
    command("convert map/cross.csv -o built.zip")
    Path("routes.R").write_text(ROUTES)
    in_r = {
        name: (pd.read_csv(f"{name}.table", index_col=0), float(length))
        for name, length in re.findall(r"^cM (\S+) (\S+)", succeeded(r("routes.R")), re.MULTILINE)
    }
    files = ("map/cross.csv", "map/cross_likelihoods.vcf.gz", "built.zip", "built.rds")
    direct = [by_python(raw), by_command("raw.vcf --parents P1,P2"), in_r.pop("direct")]
    through_build = [by_python(built.cross), *map(by_command, files), *in_r.values()]
    assert len(through_build) == 8
    for (first, _), *others in (direct, through_build):
        for table, _ in others:
            np.testing.assert_allclose(table.loc[first.index, first.columns], first, atol=2e-3)
    for _, length in direct + through_build:
        assert length == pytest.approx(built.chromosomes["length_cm"].sum(), rel=0.05)
    # The build sets faulty sites aside and moves others, so there the two are asked different things.
    sound = built.markers.index.intersection(made.truth.markers.index[made.faults == ""].astype(str))
    differences = abs(direct[0][0][sound] - through_build[0][0][sound])
    assert len(sound) > 300 and (differences > 0.5).mean(axis=1).max() < 0.02
