import os
import shutil
import subprocess

import pytest
from vcf_files import COLUMNS, HEADER


@pytest.fixture
def bcftools():
    if not shutil.which("bcftools"):
        required = os.environ.get("CI") or os.environ.get("RIL_EXACT_REQUIRE_R")
        (pytest.fail if required else pytest.skip)("bcftools is not installed; `make test` sets it up")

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
