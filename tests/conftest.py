import importlib.util
import logging
import os
import shutil
from pathlib import Path

import pytest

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


def unavailable(reason):
    """Skip a test that needs R, unless this run must have it."""
    required = os.environ.get("CI") or os.environ.get("RIL_EXACT_REQUIRE_R")
    (pytest.fail if required else pytest.skip)(f"{reason}; `make test` sets it up")


@pytest.fixture(scope="session")
def rscript():
    return shutil.which("Rscript") or unavailable("R is not installed")


@pytest.fixture(scope="session")
def with_rpy2(rscript):
    if not importlib.util.find_spec("rpy2"):
        unavailable("rpy2 is not installed")


@pytest.fixture
def notes(caplog):
    """A function that gives the package's notes so far that contain a phrase."""
    caplog.set_level(logging.WARNING, logger="ril_exact")
    return lambda phrase: [
        message for name, _, message in caplog.record_tuples if name == "ril_exact" and phrase in message
    ]
