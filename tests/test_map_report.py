import pickle
import re

import numpy as np
import pytest
from pages import Page
from support import F6_MARKOV, INBRED_MARKOV, with_base_pairs

import ril_exact as rx

pytestmark = pytest.mark.slow


def attention(source):
    return re.findall(r"<li[^>]*>(.*?) <a", source)


@pytest.fixture(scope="module")
def faulty():
    """With an inversion, a junk site, selection, and a noisy line whose name is markup."""
    cross = with_base_pairs(rx.simulate(F6_MARKOV, lines=170, markers=50, chromosomes=2, seed=1).cross)
    cross = cross.subset(lines=cross.lines[(cross.calls[:, 80] == 1) | (np.arange(170) % 4 == 0)])
    calls, rng = cross.calls.copy(), np.random.default_rng(1)
    calls[:, 10:20], calls[:, 35] = calls[:, 19:9:-1], rng.permutation(calls[:, 35])
    calls[0] = np.where(rng.random(100) < 0.15, 4 - calls[0], calls[0])
    return cross.replace(calls=calls, lines=["<script>$a_", *cross.lines[1:]])


def test_a_builds_page_stands_alone_and_opens_with_its_faults(faulty, tmp_path):
    rx.write_map_report(rx.build_map(faulty, rx.Model(markov=True), anchor=True), tmp_path / "r.html")
    source = (tmp_path / "r.html").read_text(encoding="utf-8")
    page, items = Page(source), attention(source)
    expected = [
        "1 block (1 inverted)",
        "&lt;script&gt;$a_",
        "1 marker set aside",
        "distorted on chromosome 2",
    ]
    assert [phrase in item for phrase, item in zip(expected, items, strict=True)] == [True] * 4
    assert "script" not in page.tags
    assert sum(link.startswith("data:image/png") for link in page.links) == 7
    assert all(link.startswith("data:") or f'id="{link[1:]}"' in source for link in page.links)
    assert "m36" in page.text


def test_a_sound_imputation_needs_no_attention_even_once_stored(tmp_path):
    cross = rx.simulate(INBRED_MARKOV, lines=40, markers=12, missing=0.1, seed=1).cross
    rx.write_map_report(pickle.loads(pickle.dumps(rx.impute(cross, INBRED_MARKOV))), tmp_path / "r.html")
    source = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "found no fault" in source and not attention(source)
    assert "cM against Mb" not in source


def test_plots_show_the_numbers(faulty):
    cross = rx.estimate_map(faulty, F6_MARKOV, regularise=False).cross
    drawn = rx.plot_physical_map(cross, chr=2).lines[0].get_xydata()
    np.testing.assert_allclose(drawn * [1e6, 1], cross.subset(chr=2).markers[["bp", "cm"]])
    found, table = rx.find_crossovers(cross, F6_MARKOV), rx.segregation_distortion(cross, F6_MARKOV)
    np.testing.assert_allclose(rx.plot_crossovers(found).lines[0].get_ydata(), found.counts.sum(axis=1))
    np.testing.assert_allclose(rx.plot_distortion(table).lines[1].get_ydata(), table["AA"][50:])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda cross: rx.write_map_report(cross, "r.html"), "build_map or impute"),
        (rx.plot_crossovers, "find_crossovers"),
        (rx.plot_distortion, "segregation_distortion"),
        (rx.plot_physical_map, "no base pairs"),
    ],
)
def test_the_wrong_kind_of_argument_is_explained(call, message):
    with pytest.raises(rx.InputError, match=message):
        call(rx.simulate(lines=5, markers=3, seed=1).cross)
