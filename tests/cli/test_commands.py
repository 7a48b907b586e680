"""The commands print what the library computes, under the documented headings."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ril_exact as rx

pytestmark = pytest.mark.slow


def test_sd_gives_the_haldane_waddington_value(command):
    table = command("sd --rf 0.1").table
    assert list(table) == ["genotype", "probability"]
    assert table.set_index("genotype").probability["AB"] == pytest.approx(0.1 / 1.2, rel=1e-14)


def test_sd_passes_sexes_and_interference(command):
    table = command("sd --cm 0,10,20,30 --male-cm 0,5,8,40 --m 2 --p 0.2").table
    expected = rx.sd.probabilities([0, 10, 20, 30], male_cm=[0, 5, 8, 40], m=2, p=0.2)
    assert table.probability.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("", rx.Model()),
        ("--generation inf --m 0 --accuracy high", rx.Model(np.inf, 0, accuracy="high")),
        (
            "--generation F3 --m 1 --p 0.3 --error-rate 0.02 --sex-ratio 2",
            rx.Model(3, 1, 0.3, 0.02, sex_ratio=2),
        ),
        ("--markov --error-rate 0", rx.Model(markov=True, error_rate=0)),
    ],
)
def test_loglik_at_full_precision(command, cross, flags, model):
    expected = rx.loglik(cross, model)
    assert command(f"loglik in.csv {flags}").table.to_dict("list") == {
        "chr": ["1", "2"],
        "loglik": list(expected.sum()),
    }
    per_line = command(f"loglik in.csv --per-line {flags}").table
    assert list(per_line) == ["line", "chr", "loglik"]
    assert per_line.set_index(["line", "chr"]).loglik["L3", "2"] == expected.loc["L3", "2"]


def test_says_which_generation_was_taken(command, cross):
    assert "Generation taken as F" in command("loglik in.csv").err
    assert "Generation" not in command("loglik in.csv --generation 6").err


def test_impute_fills_every_gap_and_keeps_the_rest(command, cross, tmp_path):
    assert command("impute in.csv -o out.csv --probability p.csv --generation 6").status == 0
    before, after = (pd.read_csv(name, dtype=str, keep_default_na=False) for name in ("in.csv", "out.csv"))
    assert not (after == "-").any(axis=None)
    assert after.where(before != "-", "-").equals(before)
    expected = rx.impute(cross, rx.Model(6))
    assert np.array_equal(rx.read_cross("out.csv").calls, expected.cross.calls)
    np.testing.assert_allclose(pd.read_csv("p.csv", index_col="line"), expected.probability)


def test_impute_passes_its_options(command, cross):
    command("impute in.csv -o out.csv --generation 6 --method draw --seed 3 --threshold 0.3 --correct")
    expected = rx.impute(cross, rx.Model(6), method="draw", seed=3, threshold=0.3, correct=True)
    assert np.array_equal(rx.read_cross("out.csv").calls, expected.cross.calls)


def test_probs_in_batches(command, cross, monkeypatch):
    monkeypatch.setattr("ril_exact.cli.genotypes._ROWS_AT_ONCE", 100)
    expected = rx.genotype_probabilities(cross.subset(chr=2), rx.Model(6), step=3).to_frame()
    table = command("probs in.csv --generation 6 --step 3 --chr 2").table
    assert table.to_dict("list") == expected.to_dict("list")


def test_error_lods_lists_a_planted_error(command, cross):
    calls = np.ones_like(cross.calls)
    calls[7, 2] = 3
    rx.write_cross(cross.replace(calls=calls), "in.csv")
    table = command("error-lods in.csv --cutoff 1.5").table
    assert table[["line", "chr", "marker"]].to_numpy().tolist() == [["L8", "1", "m3"]]


def test_numerical_error_is_zero_for_the_markov_model(command, cross):
    assert command("numerical-error in.csv --markov").table.loglik_max.tolist() == [0, 0]


def test_map_writes_the_map_whose_likelihood_it_prints(command, cross):
    fitted = command("map in.csv -o out.csv --generation 6").table
    assert fitted.loglik.tolist() == pytest.approx(
        command("loglik out.csv --generation 6").table.loglik.tolist()
    )
    assert (fitted.loglik > command("loglik in.csv --generation 6").table.loglik).all()


def test_compare_orders_starts_with_the_files_own(command, cross):
    table = command("compare-orders in.csv --chr 1 --order m1,m4,m3,m2,m5 --order m5,m4,m3,m2,m1").table
    assert list(table)[:3] == ["order", "lod", "length_cm"]
    assert table.order.tolist() == ["m1,m2,m3,m4,m5", "m1,m4,m3,m2,m5", "m5,m4,m3,m2,m1"]
    assert table.lod[0] == table.lod[2] == 0 > table.lod[1]


def test_simulate_to_standard_output_and_file(command, tmp_path):
    design = "simulate --lines 7 --markers 3 --chromosomes 2 --missing 0.5 --seed 1"
    command(f"{design} -o a.csv --truth t.csv")
    assert command(design).out == (tmp_path / "a.csv").read_text()
    assert rx.read_cross("t.csv").calls.shape == (7, 6)
    assert rx.read_cross("t.csv").calls.all()


GOOD = "id,a,b,c\n,1,1,1\n,0,5,5\nx,A,A,A\ny,B,-,B\n"


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (GOOD.replace("B,-", "B,Q"), "", ["'Q'", "row 5", "marker b"]),
        (GOOD + "z,A,A\n", "", ["row 6", "3 cells"]),
        (GOOD.replace("a,b,c", "a,b,a"), "", ["marker", "row 1"]),
        (GOOD.replace(",0,5,5\n", ""), "", ["no cM position", "ril-exact map"]),
        (GOOD.replace("A,A,A", "A,A,B"), "--error-rate 0", ["Line x", "b = A", "c = B"]),
        (GOOD, "--generation 1", ["generation", "inf"]),
        (GOOD, "--generation six", ["--generation"]),
        (GOOD, "--p 1.5", ["p must be"]),
        (GOOD, "--m -1", ["m must be"]),
        (GOOD, "--error-rate nan", ["error_rate"]),
        (GOOD, "--threshold 2", ["threshold"]),
        (GOOD, "--probability nowhere/p.csv", ["nowhere"]),
        (GOOD, "--probability in.csv", ["already an input"]),
    ],
)
def test_bad_input_is_explained_and_harms_no_file(command, tmp_path, text, flags, words):
    (tmp_path / "in.csv").write_text(text)
    (tmp_path / "out.csv").write_text("earlier")
    outcome = command(f"impute in.csv -o out.csv {flags}")
    assert outcome.status in (1, 2)
    assert outcome.err.count("Error:") == 1
    assert all(word in outcome.err for word in words), outcome.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "in.csv": text,
        "out.csv": "earlier",
    }


def test_help_imports_no_numerical_library():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ril_exact", "--help"], capture_output=True, text=True
    )
    assert "compare-orders" in run.stdout
    assert "click" in run.stderr
    assert not [name for name in ("numpy", "pandas", "scipy", "numba") if name in run.stderr]


def test_a_reader_that_leaves_early_causes_no_traceback():
    line = f"{sys.executable} -m ril_exact sd --cm 0,1,2,3,4,5,6,7,8,9,10,11,12,13 | head -1"
    run = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("genotype,probability\n", "")


@pytest.mark.parametrize(("name", "chr"), [("arab_italy_sweden", "1"), ("soy_raleigh_soja", "4")])
@pytest.mark.real
def test_real_populations(command, shared, name, chr):
    path = str(shared / "data" / "clean" / f"{name}.csv")
    assert command("impute -o out.csv", path).status == 0
    before, after = rx.read_cross(path), rx.read_cross("out.csv")
    assert after.calls.all()
    assert np.array_equal(after.calls[before.calls > 0], before.calls[before.calls > 0])
    assert (after.calls[before.calls == 0] == 2).any() == (name == "soy_raleigh_soja")
    order = list(before.subset(chr=chr).markers.index)
    order[5], order[20] = order[20], order[5]
    assert command(f"compare-orders --chr {chr} --order {','.join(order)}", path).table.lod[1] < -10
