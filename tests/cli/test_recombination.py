from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import F6

import ril_exact as rx

MODEL = "--generation 6 --error-rate 0.01"


def test_crossovers(command, cross):
    table = command(f"crossovers in.csv --breakpoints b.csv --seed 2 {MODEL}").table
    expected = rx.find_crossovers(cross, F6, seed=2)
    assert_allclose(table["crossovers"], expected.counts.sum(axis=1), atol=0.005)
    assert_allclose(pd.read_csv("b.csv")["cm_low"], expected.breakpoints["cm_low"])
    assert table["breakpoints"].sum() == len(expected.breakpoints) > 0


def test_bins(command, cross):
    table, expected = command(f"bins in.csv -o bins.csv {MODEL}").table, rx.bin_map(cross, F6)
    written = rx.read_cross("bins.csv")
    assert written.genotypes.equals(expected.cross.genotypes)
    assert list(written.phenotypes["height"]) == list(range(40))
    assert list(table["bin"]) == list(written.markers.index)


def test_distortion(command, cross):
    table = command(f"distortion in.csv --chr 2 {MODEL}").table
    assert_allclose(table["lod"], rx.segregation_distortion(cross.subset(chr=2), F6)["lod"])


@pytest.mark.slow
def test_impute_writes_a_report_on_request(command, cross):
    assert command("impute in.csv -o out.csv --html r.html --generation 6").status == 0
    assert "The imputation of in.csv" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bins in.csv -o bins.xlsx", "Cannot write"),
        ("crossovers in.csv --breakpoints in.csv", "already an input"),
        ("distortion in.csv --chr 9", "no chromosome"),
    ],
)
def test_bad_input_is_explained(command, cross, line, message):
    outcome = command(line)
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err
