import logging
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# Set on import, so that subprocesses inherit it and no test touches the user's cache.
if not os.environ.get("RIL_EXACT_CACHE"):
    os.environ["RIL_EXACT_CACHE"] = str(ROOT / ".test_cache")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the repository."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder


@pytest.fixture
def notes(caplog):
    """A function that gives the package's notes so far that contain a phrase."""
    caplog.set_level(logging.WARNING, logger="ril_exact")
    return lambda phrase: [
        message for name, _, message in caplog.record_tuples if name == "ril_exact" and phrase in message
    ]
