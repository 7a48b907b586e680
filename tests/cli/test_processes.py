"""The command as a process: first runs, unusable caches and interruptions."""

import os
import re
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from raw_calls import raw_calls, write_vcf

import ril_exact as rx

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "ril_exact"]


def start(*arguments, cwd, **variables):
    environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell ignores SIGINT in a job that it starts in the background, and children inherit that.
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        [*COMMAND, *arguments], cwd=cwd, preexec_fn=heed_interrupts, env=environment, text=True, **pipes
    )


def finish(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out, err


def interrupt(process, stage):
    """Once its progress shows that pattern."""
    seen = ""
    while not re.search(stage, seen) and process.poll() is None:
        seen += process.stderr.read(1)
    process.send_signal(signal.SIGINT)
    err = process.communicate()[1]
    assert (process.returncode, "Traceback" in err) == (130, False)


@pytest.mark.long
def test_first_runs_at_once_then_a_warm_one_then_damaged_caches(cross, tmp_path):
    def loglik():
        caches = {"RIL_EXACT_CACHE": tmp_path / "cache", "NUMBA_CACHE_DIR": tmp_path / "cache" / "numba"}
        return start("loglik", "in.csv", "--generation", "6", cwd=tmp_path, **caches)

    first, second = map(finish, [loglik(), loglik()])
    assert first[0] == second[0]
    assert all(word in first[1] + second[1] for word in ("Compiling", "Building"))
    out, err = finish(loglik())
    assert (out, "Compiling" in err, "Building" in err) == (first[0], False, False)
    for path in filter(Path.is_file, (tmp_path / "cache").rglob("*")):
        path.write_bytes(path.read_bytes()[:50])
    assert finish(loglik())[0] == first[0]


@pytest.mark.long
def test_an_install_with_nowhere_to_write(cross, tmp_path):
    """Files stand where each cache folder would go, which stops even root."""
    shutil.copytree(
        Path(rx.__file__).parent, tmp_path / "ril_exact", ignore=shutil.ignore_patterns("__pycache__")
    )
    for package in (tmp_path / "ril_exact").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    blocked = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "RIL_EXACT_CACHE", "NUMBA_CACHE_DIR"], tmp_path / "in.csv" / "x"
    )
    out, err = finish(start("loglik", "in.csv", "--generation", "6", cwd=tmp_path, **blocked))
    assert "Compiling" in err
    assert float(out.split()[1].split(",")[1]) == pytest.approx(rx.loglik(cross, rx.Model(6))["1"].sum())


@pytest.mark.parametrize(
    ("chromosomes", "stage"),
    [pytest.param(1, "Imputing", marks=pytest.mark.long), (3, "Imputing"), (3, "Learning: [1-9]")],
)
def test_an_interrupt_leaves_no_output(tmp_path, chromosomes, stage):
    cross = rx.simulate(
        rx.Model(6), lines=2000, markers=9000 // chromosomes, chromosomes=chromosomes, seed=1
    ).cross
    rx.write_cross(cross, tmp_path / "in.csv")
    flags = ["--method", "sequence", "--progress", *["--error-rate", "1e-4"] * (stage == "Imputing")]
    process = start("impute", "in.csv", "-o", "out.csv", *flags, cwd=tmp_path)
    interrupt(process, stage)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


@pytest.fixture(scope="module")
def long_vcf(tmp_path_factory):
    """Slow to read and to write, since its rows are many. Most failed a filter, so it is quick to learn."""
    path = tmp_path_factory.mktemp("long") / "calls.vcf"
    write_vcf(path, raw_calls(lines=40, sites=200))
    *site, _, rest = path.read_text().splitlines()[-1].split("\t", 7)
    with path.open("a") as stream:
        stream.write("\t".join([*site, "low", f"{rest}\n"]) * 200_000)
    return path


@pytest.mark.parametrize("stage", [r"Reading: [3-9]\d,", r"Writing: [1-9]"])
def test_an_interrupt_while_a_vcf_is_read_or_written_leaves_nothing(long_vcf, tmp_path, stage):
    flags = ["--parents", "P1,P2", "--keep-alleles", "--progress", "--jobs", "2", "--generation", "6"]
    interrupt(start("impute", long_vcf, "-o", "out.vcf.gz", *flags, cwd=tmp_path, TMPDIR=tmp_path), stage)
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_a_first_run_says_so_once_and_uses_what_its_helpers_compiled(tmp_path):
    write_vcf(tmp_path / "calls.vcf", raw_calls())
    flags = ["--parents", "P1,P2", "--keep-alleles", "-o", "out.vcf", "--jobs", "2"]
    err = finish(start("impute", "calls.vcf", *flags, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "numba"))[1]
    assert err.count("Compiling") == 1
    for kernel in ("exact*/kernels.sweep", "vcf*/samples.rewrite_cells"):
        assert len(list((tmp_path / "numba").glob(f"{kernel}*.nbc"))) == 1
