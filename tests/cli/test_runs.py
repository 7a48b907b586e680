"""What a command leaves on disk when it fails, and when it runs again."""

import json
from hashlib import sha256
from pathlib import Path

import pytest

import ril_exact as rx
from ril_exact.io._text.atomic import atomic_write

MODEL = "--generation 6 --error-rate 0.01"


def test_a_command_that_fails_late_writes_nothing(command, cross):
    Path("out.csv").write_text("earlier")
    outcome = command(f"impute in.csv -o out.csv --probability p.csv --site-report sites.csv {MODEL}")
    assert (outcome.status, "Nothing was learned" in outcome.err) == (1, True)
    assert sorted(path.name for path in Path().iterdir() if "in.csv" not in path.name) == ["out.csv"]
    assert Path("out.csv").read_text() == "earlier"


@pytest.fixture
def build(command, cross, monkeypatch):
    """Without the pictures and the report's content, which take most of the time."""

    def write_report(result, path, **_):
        with atomic_write(path) as stream:
            stream.write("report")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    for name in ("plot_map", "plot_recombination"):
        monkeypatch.setattr(rx, name, lambda *_, **__: None)
    monkeypatch.setattr(rx, "write_map_report", write_report)
    return lambda flags="", folder="map": command(f"build in.csv -o {folder} --jobs 1 {MODEL} {flags}")


def contents(folder="map"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def recorded():
    return json.loads(Path("map/run.json").read_text())


def test_a_second_build_removes_what_only_the_first_wrote(build):
    assert "conflicts.csv" in build("--anchor").err
    Path("map/notes.txt").write_text("mine")
    outcome = build()
    assert (outcome.status, "conflicts.csv" in outcome.err) == (0, False)
    files = {name: sha256(data).hexdigest() for name, data in contents().items()}
    del files["notes.txt"], files["run.json"]
    assert "conflicts.csv" not in files
    assert (recorded()["format"], recorded()["version"], recorded()["files"]) == ("ril-exact run", 1, files)


@pytest.mark.parametrize("doubt", ["edited", "unrecorded", "later version"])
def test_a_file_that_may_not_be_ours_is_left_and_named(build, doubt):
    build("--anchor")
    if doubt == "edited":
        Path("map/conflicts.csv").write_text("checked by eye")
    elif doubt == "unrecorded":
        Path("map/run.json").unlink()
    else:
        Path("map/run.json").write_text(json.dumps({**recorded(), "version": 2}))
    before = contents()["conflicts.csv"]
    assert "map also holds conflicts.csv" in build().err
    assert contents()["conflicts.csv"] == before
    assert "conflicts.csv" not in recorded()["files"]


def test_a_record_removes_nothing_outside_its_folder(build):
    Path("map/deeper").mkdir(parents=True)
    paths = [Path("outside"), Path("map/deeper/file")]
    for path in paths:
        path.write_bytes(b"mine")
    Path("map/link").symlink_to("../outside")
    names = ["../outside", str(Path("outside").resolve()), "deeper/file", "deeper", "link", ""]
    files = dict.fromkeys(names, sha256(b"mine").hexdigest())
    Path("map/run.json").write_text(json.dumps({"format": "ril-exact run", "version": 1, "files": files}))
    assert build().status == 0
    assert all(path.exists() for path in [*paths, Path("map/link")])
    assert "cross.csv" in recorded()["files"]


def test_another_programs_record_is_left(build):
    Path("map").mkdir()
    Path("map/run.json").write_text('{"steps": 3}')
    outcome = build()
    assert (outcome.status, recorded()) == (0, {"steps": 3})
    assert "run.json is not a record of ril-exact" in outcome.err


def test_a_failed_build_leaves_the_earlier_one_and_no_new_folder(build, monkeypatch):
    def fail(*_, **__):
        raise rx.InputError("no report")

    build("--anchor")
    before = contents()
    monkeypatch.setattr("ril_exact.report.maps.write_page", fail)
    for folder in ("map", "new/map"):
        outcome = build(folder=folder)
        assert (outcome.status, "no report" in outcome.err, "Wrote" in outcome.err) == (1, True, False)
    assert (contents(), Path("new").exists()) == (before, False)
