import shutil
import subprocess

import pytest
from programs import absent
from vcf_files import COLUMNS, HEADER


@pytest.fixture
def plink(tmp_path):
    """Runs PLINK 1.9 in the test's folder, and allows it no warning."""
    program = shutil.which("plink1.9") or shutil.which("plink")
    if not program or not subprocess.run([program, "--version"], capture_output=True).stdout.startswith(
        b"PLINK v1.9"
    ):
        absent("PLINK 1.9")

    def run(line):
        command = [program, "--memory", "64", "--threads", "1", *line.split()]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")

    return run


@pytest.fixture
def qtl2_rscript(with_qtl2):
    """Runs code in an R that has R/qtl2, and gives what it prints."""

    def run(code, folder):
        (folder / "script.R").write_text(code)
        done = subprocess.run(
            ["Rscript", "script.R"], capture_output=True, text=True, cwd=folder, env=with_qtl2
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def bcftools():
    if not shutil.which("bcftools"):
        absent("bcftools")

    def run(*arguments):
        done = subprocess.run(["bcftools", *arguments], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run


@pytest.fixture
def vcf(tmp_path):
    """Writes sites given as FORMAT and samples, or as whole rows."""

    def write(*sites, samples=None, header=HEADER):
        rows = [s if s[0] == "1" else f"1 {100 * i} m{i} A C . . . {s}" for i, s in enumerate(sites, 1)]
        samples = samples or " ".join(f"L{i}" for i in range(len(rows[0].split()) - 9))
        path = tmp_path / "x.vcf"
        path.write_text(header + "\n".join([f"{COLUMNS} {samples}", *rows, ""]).replace(" ", "\t"))
        return path

    return write
