"""Results show as tables, in which names stay text."""

import pytest

import ril_exact as rx

MODEL = rx.Model(6, error_rate=0.01, markov=True)
NAME = "<img src=x>"


@pytest.fixture(scope="module")
def cross():
    made = rx.simulate(MODEL, lines=60, markers=6, length_cm=30, missing=0.1, seed=1).cross
    return made.replace(markers=made.markers.assign(chr=NAME))


@pytest.mark.parametrize(
    "result_of",
    [
        lambda cross: cross,
        lambda cross: rx.impute(cross, MODEL),
        lambda cross: rx.impute(cross, MODEL.replace(error_rate=None)).learned,
        lambda cross: rx.estimate_map(cross, MODEL),
        lambda cross: rx.build_map(cross, MODEL, anchor=True),
        lambda cross: rx.genotype_probabilities(cross, MODEL),
        lambda cross: rx.founder_probabilities(cross, MODEL),
        lambda cross: rx.draw_genotypes(cross, MODEL),
        lambda cross: rx.find_crossovers(cross, MODEL),
        lambda cross: rx.find_donor_segments(cross, MODEL),
        lambda cross: rx.bin_map(cross, MODEL),
        lambda cross: rx.place_markers(cross, MODEL, markers=["m2"]),
        lambda cross: rx.fit_model(cross, MODEL),
        lambda cross: rx.simulate(MODEL, markers=cross.markers, lines=5),
    ],
)
def test_a_result_shows_its_tables(cross, result_of):
    page = result_of(cross)._repr_html_()
    assert "<table" in page
    assert "&lt;img src=x&gt;" in page
    assert NAME not in page
    assert len(page) < 20_000


def test_numbers_are_rounded_and_warnings_shown(cross):
    far = cross.replace(markers=cross.markers.assign(cm=[0, 1, 2, 3, 153.57590000000002, 900]))
    page = rx.impute(far, MODEL)._repr_html_()
    assert "<td>153.58</td>" in page
    assert "<li>Warning: " in page
