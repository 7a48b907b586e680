import io
from typing import NamedTuple

import pandas as pd
import pytest

import ril_exact as rx
from ril_exact.cli import main


def _parsed(column):
    """With Python's float, which loses no digit."""
    try:
        return column if column.name == "chr" else column.map(float)
    except ValueError:
        return column


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), dtype=str).apply(_parsed)


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Run ril-exact in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        return Outcome(stop.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def cross(tmp_path):
    """A small F6 population, also saved as in.csv."""
    made = rx.simulate(
        rx.Model(6, error_rate=0.01), lines=40, markers=5, chromosomes=2, length_cm=20, missing=0.2, seed=1
    )
    made = made.cross.replace(phenotypes=pd.DataFrame({"height": range(40)}))
    rx.write_cross(made, tmp_path / "in.csv")
    return made
