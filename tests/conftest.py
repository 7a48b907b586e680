import importlib.util
import logging
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from programs import absent

ROOT = Path(__file__).resolve().parents[1]

# Set on import, so that subprocesses inherit it and no test touches the user's cache.
if not os.environ.get("RIL_EXACT_CACHE"):
    os.environ["RIL_EXACT_CACHE"] = str(ROOT / ".test_cache")

# Workers already fill the cores, and threads of their own would only wait for each other.
if "PYTEST_XDIST_WORKER" in os.environ:
    for variable in ("LOKY_MAX_CPU_COUNT", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def pytest_collection_modifyitems(items):
    """The files of slow tests go first, so that no worker is left with one at the end."""
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the repository."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder


@pytest.fixture(scope="session")
def rscript():
    return shutil.which("Rscript") or absent("R")


@pytest.fixture(scope="session")
def with_rpy2(rscript):
    if not importlib.util.find_spec("rpy2"):
        absent("rpy2")


@pytest.fixture(scope="session")
def with_qtl2():
    """Environment variables under which `Rscript` has R/qtl2."""
    found = subprocess.run([ROOT / "tools" / "setup_qtl2.sh", "--find"], capture_output=True, text=True)
    if (program := found.stdout.strip() or absent("R/qtl2")) == shutil.which("Rscript"):
        return dict(os.environ)
    # It must not load the libraries of another R, as rpy2 sets them.
    own = {
        name: value for name, value in os.environ.items() if not name.startswith(("R_", "LD_LIBRARY_PATH"))
    }
    path = f"{Path(program).parent}{os.pathsep}{own['PATH']}"
    return own | {"PATH": path, "R_LIBS_USER": os.devnull, "R_PROFILE_USER": os.devnull}


@pytest.fixture
def notes(caplog):
    """A function that gives the package's notes so far that contain a phrase."""
    caplog.set_level(logging.WARNING, logger="ril_exact")
    return lambda phrase: [
        message for name, _, message in caplog.record_tuples if name == "ril_exact" and phrase in message
    ]
