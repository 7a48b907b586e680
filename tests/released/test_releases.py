"""What each release offered and wrote still works. Each folder here was recorded by that release."""

import importlib
import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from released import record

import ril_exact as rx

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(path.parent.name for path in HERE.glob("*/surface.json")))
def released(request, tmp_path, monkeypatch):
    """That release's surface, in a folder with the files that it wrote."""
    shutil.copytree(HERE / request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("surface.json").read_text())


@cache
def bridge_names():
    """Asked of another process, since an embedded R changes the library path that children inherit."""
    code = "import json; from released.record import *; print(json.dumps(python_names(r_bridge)))"
    run = subprocess.run([sys.executable, "-c", code], cwd=HERE.parent, capture_output=True, check=True)
    return json.loads(run.stdout)


@cache
def columns_now(line, cross):
    """Run once for all the releases that recorded this command on this cross."""
    return record.columns(line)


@cache
def document_now(name, cross):
    return json.loads(record.run(record.DOCUMENTS[name]))


@pytest.mark.parametrize("package", ["ril_exact", "r_bridge"])
def test_python_names_and_signatures(released, package, request):
    if package == "r_bridge":
        request.getfixturevalue("with_rpy2")
    now = bridge_names() if package == "r_bridge" else record.python_names(rx, rx.sd)
    for name, old in released["python"].items():
        if not name.startswith(package):
            continue
        assert name in now
        if old is not None:
            positional = [one for one in old if one.startswith("positional")]
            assert now[name][: len(positional)] == positional, name
            assert set(old) <= set(now[name]), name
            assert all("=" in one or one.startswith("var") for one in set(now[name]) - set(old)), name


def test_public_names_are_still_in_the_modules_that_defined_them(released):
    homes = released["modules"].get("homes") or json.loads((HERE / "homes.json").read_text())
    names = [name for name in released["python"] if name in homes]
    assert len(names) > 40
    for name in names:
        assert importlib.util.find_spec(homes[name]), name
        if name.startswith("ril_exact"):  # the bridge's need rpy2
            package, _, own = name.rpartition(".")
            assert getattr(importlib.import_module(homes[name]), own) is getattr(sys.modules[package], own)


def test_options(released):
    now = record.options()
    for command, flags in released["options"].items():
        for flag, takes in flags.items():
            assert set(takes) <= set(now[command][flag]), (command, flag)


def test_output_columns(released):
    for line, tables in released["columns"].items():
        now = columns_now(line, Path("cross.csv").read_text())
        assert [new[: len(old)] for old, new in zip(tables, now, strict=True)] == tables, line


def test_r_arguments_and_their_order(released, rscript):
    now = record.r_functions(HERE.parents[1])
    assert len(released["r"]) >= 21
    for name, old in released["r"].items():
        named = old[: old.index("...=")] if "...=" in old else old  # those after it go by name alone
        # A function that has become generic passes its arguments on to its default method.
        new = now[name] if "...=" in old else now.get(f"{name}.default", now[name])
        assert new[: len(named)] == named and set(old) <= set(new), name


@pytest.mark.parametrize("name", ["cross.csv", "cross.zip", "cross.vcf", "soft.vcf"])
def test_crosses_open_whole_and_give_the_same_numbers(released, name):
    old, now, cross = released["numbers"][name], record.numbers(name), rx.read_cross(name)
    assert (now["calls"], now["imputed"]) == (old["calls"], old["imputed"])
    for key, tolerance in (("loglik", 1e-3), ("probabilities", 1e-4), ("length_cm", 0.02)):
        np.testing.assert_allclose(now[key], old[key], rtol=0, atol=tolerance)
    assert cross.lines.tolist() == [f"L{i}" for i in range(1, 21)]
    assert cross.markers["cm"].to_dict() == {f"m{i + 1}": 5 * (i % 4) for i in range(8)}
    assert cross.phenotypes.to_dict("list") == (
        {} if "vcf" in name else {"height": [i / 4 for i in range(20)]}
    )
    assert (cross.likelihoods is not None) == (name == "soft.vcf")


@pytest.mark.parametrize("name", ["cross.csv", "soft.vcf"])
def test_text_is_written_as_it_was(released, name):
    rx.write_cross(rx.read_cross(name), f"again.{name}")
    assert Path(f"again.{name}").read_text() == Path(name).read_text()


@pytest.mark.parametrize(
    "path",
    sorted([*HERE.glob("*/kept*.vcf"), *HERE.glob("*/families.vcf")]),
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_kept_alleles_open_as_the_cross_that_was_written(path):
    written = json.loads(path.with_name("surface.json").read_text())["written"][path.name]
    assert record.contents(rx.read_cross(path)) == written


@pytest.mark.parametrize(
    "path",
    sorted([*HERE.glob("*/mapped.???"), *HERE.glob("*/scheme.csv")]),
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_a_record_opens_whole(path):
    old = json.loads(path.with_name("surface.json").read_text())["carried"][path.name]
    now = record.carried(rx.read_cross(path))
    np.testing.assert_allclose(now.pop("probabilities"), old.pop("probabilities"), rtol=0, atol=1e-4)
    assert now == old


def test_a_backcross_that_was_judged_as_gametes_opens_whole_and_is_judged_anew(notes):
    cross = rx.read_cross(HERE / "0.5.0" / "backcross.csv")
    assert (cross.design, cross.model.design, len(cross.learned.sites)) == ("bc", "bc", 12)
    assert np.array_equal(rx.impute(cross).cross.calls, rx.impute(cross.forget()).cross.calls)
    assert notes("judged under another design")


def test_a_cross_that_r_saved_without_a_record_opens_with_its_reads():
    saved, source = (rx.read_cross(HERE / "0.4.0" / name) for name in ("soft.rds", "soft.vcf"))
    assert np.array_equal(saved.calls, source.calls) and np.array_equal(saved.likelihoods, source.likelihoods)


def test_the_model_opens(released):
    assert rx.read_model("model.json") == rx.Model(6, 2, 0.25, 0.01, het_miscall_rate=0.1)


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/designed_model.json")), ids=lambda path: path.parent.name
)
def test_a_model_with_a_design_opens(path):
    assert rx.read_model(path) == record.DESIGNED


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/backcrossed_model.json")), ids=lambda path: path.parent.name
)
def test_a_model_with_backcrosses_opens(path):
    assert rx.read_model(path) == record.BACKCROSSED


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {path, *(key for name, item in items for key in keys(item, f"{path}/{name}"))}


@pytest.mark.parametrize("name", record.DOCUMENTS)
def test_json_keeps_its_version_and_keys(released, name):
    old, now = json.loads(Path(name).read_text()), document_now(name, Path("cross.csv").read_text())
    assert now["version"] == old["version"] == 1
    assert keys(old) <= keys(now)
