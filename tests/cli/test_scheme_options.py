"""Crossing schemes on the command line."""

from pathlib import Path

import numpy as np
import pytest

import ril_exact as rx


@pytest.fixture
def cross(command):
    made = command("simulate --design BC2S3 --lines 80 --markers 15 --chromosomes 4 --seed 1 -o in.csv")
    assert made.status == 0
    Path("in.csv.ril-exact").unlink()
    return rx.read_cross("in.csv")


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ("bc2s3", "BC2F4 lines: the F1 was backcrossed twice to parent A, then selfed three times"),
        ("f3", "F3 lines: the F1 was selfed twice"),
        ("BC1f2Dh", "backcrossed once to parent A, then selfed once, then made into doubled haploids"),
        ("IM4F8", "the F1 was selfed, then intermated four times, then selfed six times"),
    ],
)
def test_a_design_is_that_of_the_library_and_is_told_in_words(command, cross, design, words):
    done = command(f"loglik in.csv --markov --design {design}")
    expected = rx.loglik(cross, rx.Model(design=design, markov=True)).sum()
    assert np.allclose(done.table["loglik"], expected) and words in done.err


def test_an_inferred_scheme_goes_with_the_results(command, cross):
    assert "BC2F4" in command("info in.csv").err
    assert "BC2F4" in command("impute in.csv --markov -o out.csv --html page.html").err
    assert "taken as BC2F4" in Path("page.html").read_text()
    assert "carries: BC2F4" in command("loglik out.csv --markov").err


def test_a_scheme_that_cannot_be_read_shows_what_can(command, cross):
    done = command("loglik in.csv --design BC2")
    assert done.status == 2 and "BC2F1" in done.err


def test_segments_and_their_files(command, cross):
    done = command("segments in.csv --markov --shares lines.csv --coverage coverage.csv --plot plot.svg")
    expected = rx.find_donor_segments(cross, rx.Model(markov=True))
    assert done.table["start_cm"].tolist() == expected.segments["start_cm"].tolist()
    assert [len(Path(name).read_text().splitlines()) for name in ("lines.csv", "coverage.csv")] == [81, 5]
    assert "<svg" in Path("plot.svg").read_text()
    assert ".png, .svg or .pdf" in command("segments in.csv --plot plot.csv").err


@pytest.mark.slow
def test_a_fit_finds_the_number_of_selfings(command, cross):
    estimates = command("fit in.csv --markov -o model.json").table.set_index("parameter")["estimate"]
    assert estimates["generation"] == 4 and rx.read_model("model.json").design == "BC2F4"
