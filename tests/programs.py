"""Other programs that some tests need."""

import os

import pytest


def absent(program):
    """Skip the test, unless this run must have every program."""
    required = os.environ.get("CI") or os.environ.get("RIL_EXACT_REQUIRE_R")
    (pytest.fail if required else pytest.skip)(f"{program} is not installed; `make test` sets it up")
