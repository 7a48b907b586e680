"""The command as a cluster runs it: with a limit on memory, and ended by a signal."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from vcf_files import COLUMNS, HEADER

import ril_exact as rx

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals and limits are those of Linux")

ROWS = "".join(f"1 {i + 1}0 . A C . . . GT 0/0 1/1 0/0\n" for i in range(300))
VCF = HEADER + f"{COLUMNS} P Q L\n{ROWS}".replace(" ", "\t")


@pytest.fixture
def usual_signals():
    """A runner in the background may have them ignored."""
    earlier = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGTERM, signal.SIGHUP)}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


def test_sigterm_while_a_vcf_arrives_leaves_no_temporary_folder(tmp_path, usual_signals):
    with subprocess.Popen(
        [sys.executable, "-m", "ril_exact", "convert", "/dev/stdin", "-o", tmp_path / "out.csv"],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        process.stdin.write(VCF)
        process.stdin.flush()
        while not list(tmp_path.glob("*/*.vcf")) and process.poll() is None:
            time.sleep(0.02)
        process.terminate()
        assert process.wait(60) == 143
        assert process.stderr.read().strip() == "Stopped by SIGTERM."
    assert not list(tmp_path.iterdir())


def send(number):
    assert signal.getsignal(number) is not signal.SIG_DFL, "this would end the tests"
    signal.raise_signal(number)


def after_writing(monkeypatch, action):
    write = rx.write_cross
    monkeypatch.setattr(rx, "write_cross", lambda *given, **options: (write(*given, **options), action()))


@pytest.mark.parametrize("number", ["SIGTERM", "SIGHUP"])
def test_a_signal_takes_back_the_drafts(command, cross, monkeypatch, usual_signals, number):
    cleaned, before = [], set(Path().iterdir())

    def twice():
        try:
            send(signal.Signals[number])
        finally:
            send(signal.SIGTERM)
            cleaned.append(True)

    after_writing(monkeypatch, twice)
    assert command("convert in.csv -o out.csv").status == 128 + signal.Signals[number]
    assert (set(Path().iterdir()), cleaned) == (before, [True])
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_signal_that_a_library_swallows_still_stops_the_run(command, cross, monkeypatch, usual_signals):
    def swallow():
        with suppress(KeyboardInterrupt):
            send(signal.SIGTERM)
        time.sleep(20)

    after_writing(monkeypatch, swallow)
    assert command("convert in.csv -o out.csv").status == 143


def test_nohup_is_heeded(command, cross, monkeypatch, usual_signals):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    after_writing(monkeypatch, lambda: send(signal.SIGHUP))
    assert command("convert in.csv -o out.csv").status == 0


@pytest.mark.parametrize("megabytes", [100, 420, 540])
def test_a_limit_on_memory_is_named(tmp_path, megabytes):
    """Each limit stops a different library. With other builds of them, the last may be enough."""
    (tmp_path / "in.vcf").write_text(VCF)
    line = f'ulimit -v {megabytes << 10}; exec "$0" -m ril_exact impute in.vcf -o out.csv --jobs 2'
    done = subprocess.run(
        ["sh", "-c", line, sys.executable], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert "Using one core and not 2" in done.stderr
    if done.returncode or megabytes == 100:
        assert (done.returncode, "Traceback" in done.stderr) == (1, False)
        assert f"Out of memory: this process is limited to {megabytes} MB (ulimit -v)" in done.stderr
        assert [path.name for path in tmp_path.iterdir()] == ["in.vcf"]


@pytest.mark.parametrize(
    ("line", "advised"),
    [
        ("info", []),
        ("build -o map --jobs 2", ["--jobs"]),
        ("probs --jobs 1", ["--chr"]),
        ("probs --jobs 1 --step 1 --chr 2", ["--step"]),
    ],
)
def test_advice_is_only_what_could_help(command, monkeypatch, line, advised):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr(rx, "read_cross", exhaust)
    outcome = command(line, "in.csv")
    assert (outcome.status, "Out of memory" in outcome.err) == (1, True)
    assert [flag for flag in ("--jobs", "--step", "--chr") if flag in outcome.err] == advised
