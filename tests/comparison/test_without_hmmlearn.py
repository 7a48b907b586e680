"""Python 3.14 has no wheel of hmmlearn, which must cost only the functions that are about it."""

import json
import sys

import pytest
from support import F6

import ril_exact as rx


@pytest.fixture
def cross(monkeypatch):
    monkeypatch.setitem(sys.modules, "hmmlearn", None)
    for name in [name for name in sys.modules if name.startswith("hmmlearn.")]:
        monkeypatch.delitem(sys.modules, name)
    return rx.simulate(F6, lines=30, markers=5, seed=1).cross


def test_compare_goes_without_its_check(cross, notes, tmp_path):
    result = rx.compare_models(cross, F6, fixed=["m", "p"])
    assert json.loads(result.to_json())["hmmlearn_difference"] is None and notes("hmmlearn is not installed")
    rx.write_report(result, tmp_path / "report.html")
    assert "hmmlearn's" not in (tmp_path / "report.html").read_text()


def test_its_own_functions_name_the_remedy(cross):
    for call in (
        lambda: rx.markov_hmm(cross, F6),
        lambda: rx.grid_hmm(rx.Model(3, m=0)),
        lambda: rx.compare_models(cross, F6, baum_welch=True),
    ):
        with pytest.raises(rx.RilExactError, match="pip install hmmlearn"):
            call()
