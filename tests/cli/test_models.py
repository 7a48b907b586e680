"""The commands fit and compare, and --model everywhere."""

import json
from pathlib import Path

import numpy as np
import pytest

import ril_exact as rx
from ril_exact.cli import _group

pytestmark = pytest.mark.slow

HELD = "--generation 6 --m 4 --p 0.1"
USES_OF_A_MODEL = {
    "bins": "in.csv -o out.csv",
    "build": "in.csv -o built --seed 1",
    "compare": "in.csv",
    "compare-orders": "in.csv --chr 1 --order m2,m1,m3,m4,m5",
    "crossovers": "in.csv --breakpoints out.csv",
    "distortion": "in.csv",
    "segments": "in.csv --shares out.csv",
    "drop-one": "in.csv",
    "error-lods": "in.csv --cutoff -9",
    "fit": "in.csv --map-output out.csv",
    "impute": "in.csv -o imputed.csv --probability out.csv",
    "loglik": "in.csv",
    "map": "in.csv -o out.csv",
    "numerical-error": "in.csv",
    "order": "in.csv -o out.csv --seed 1",
    "place": "in.csv -o out.csv --markers m3",
    "plot": "in.csv --kind crossovers -o out.svg",
    "probs": "in.csv",
    "ripple": "in.csv --chr 1 --window 2",
    "simulate": "--lines 30 --markers 10 --seed 1",
    "support": "in.csv",
    "try-positions": "in.csv --marker m3",
}


@pytest.mark.parametrize(
    "name", [name for name, one in _group.commands.items() if any(p.name == "generation" for p in one.params)]
)
def test_a_model_file_is_the_same_as_its_flags_and_flags_override_it(command, cross, name):
    rx.write_model(rx.Model(3, 0, 0, 0.03, het_miscall_rate=0.1), "m.json")

    def results(flags):
        outcome = command(f"{name} {USES_OF_A_MODEL[name]} {flags}")
        assert outcome.status == 0, outcome.err
        shown = outcome.table.drop(columns="seconds").to_csv() if name == "compare" else outcome.out
        written = sorted({*Path().rglob("*.csv"), *Path().glob("*.svg")} - {Path("in.csv")})
        return shown, [path.read_text() for path in written]

    overridden = results("--model m.json --error-rate 0.005")
    assert overridden == results("--generation 3 --m 0 --p 0 --error-rate 0.005 --het-miscall-rate 0.1")
    assert overridden != results("--model m.json")


def test_fit_prints_and_saves_what_the_library_finds(command, cross):
    outcome = command("fit in.csv --markov --het-miscalls -o m.json --map-output out.csv")
    expected = rx.fit_model(cross, rx.Model(markov=True), het_miscalls=True)
    assert list(outcome.table) == ["parameter", "estimate", "low", "high", "remark"]
    assert outcome.table["parameter"].tolist() == ["generation", "error_rate", "het_miscall_rate"]
    np.testing.assert_allclose(outcome.table.iloc[:, 1:4], expected.parameters.iloc[:, :3])
    assert rx.read_model("m.json") == expected.model
    assert f"Log-likelihood {expected.loglik:.2f}" in outcome.err
    assert command("loglik out.csv --model m.json").table["loglik"].sum() == pytest.approx(expected.loglik)


def test_fit_estimates_only_what_is_not_given(command, cross, monkeypatch):
    for module in ("fitting", "surface"):
        monkeypatch.setattr(f"ril_exact.comparison.{module}.M_GRID", (0, 4))
    monkeypatch.setattr("ril_exact.comparison.surface.Surface.refine", lambda *_: None)
    table = command("fit in.csv --generation 6 --p 0.1 --error-rate 0.01 -o m.json --chr 2").table
    assert table["parameter"].tolist() == ["m"]
    assert rx.read_model("m.json").replace(m=4) == rx.Model(6, 4, 0.1, 0.01)


def test_compare_prints_a_table_and_the_verdict(command, cross):
    outcome = command(f"compare in.csv {HELD} --baum-welch --mask 0.3 --seed 2 --chr 1")
    expected = rx.compare_models(cross.subset(chr="1"), rx.Model(6), fixed=["m", "p"], mask=0.3, seed=2)
    table = outcome.table.set_index("model")
    assert list(table.index) == ["markov", "haldane", "exact", "two_state", "baum_welch"]
    for column in expected.models.columns.drop("seconds"):
        np.testing.assert_allclose(table[column][:3], expected.models[column])
    assert table["loglik"][3:].isna().all()
    assert expected.verdict in outcome.err


def test_compare_as_json_and_html(command, cross):
    outcome = command(f"compare in.csv {HELD} --json --html r.html")
    document = json.loads(outcome.out, parse_constant=pytest.fail)
    assert list(document["models"]) == ["markov", "haldane", "exact"]
    assert all(
        row["loglik"] < 0 < row["length_cm"] and row["masked_error"] < 0.5
        for row in document["models"].values()
    )
    page = Path("r.html").read_text(encoding="utf-8")
    assert document["verdict"].split(". ")[0] in page
    assert "in.csv" in page


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("fit absent.csv", 1, "absent.csv"),
        ("fit in.csv -o in.csv", 1, "already an input"),
        ("fit in.csv -o a --map-output a", 1, "already an input or output"),
        ("fit in.csv --model in.csv", 1, "not JSON"),
        ("fit in.csv --hets-blanked", 1, "not blanked"),
        ("fit in.csv --generation inf --het-miscalls", 1, "no heterozygotes to miscall"),
        ("fit in.csv --missing-rate 0.1", 1, "only applies"),
        ("fit in.csv --m x", 2, "--m"),
        ("compare in.csv --markov", 1, "Leave out markov"),
        ("compare in.csv --mask 10", 1, "mask must be"),
        ("compare in.csv --chr 9", 1, "9"),
        ("compare in.csv --html absent/r.html", 1, "absent"),
    ],
)
def test_bad_input(command, cross, line, status, message):
    outcome = command(line)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
