"""The files of a run appear together or not at all."""

import errno
from pathlib import Path

import pytest

from ril_exact.errors import InputError
from ril_exact.io._text.atomic import (
    after_commit,
    atomic_write,
    drafts,
    make_folder,
    remove_with_run,
    together,
)

BEFORE = {"old": "old", "stale": "stale"}
AFTER = {"old": "new", "made/deep/file": "new"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in BEFORE.items():
        Path(name).write_text(text)


def write(path, text="new"):
    with atomic_write(path) as stream:
        stream.write(text)


def files():
    return {path.as_posix(): path.read_text() for path in Path().rglob("*") if path.is_file()}


def change_all(said):
    after_commit(lambda: said.append(files()))
    write("old")
    remove_with_run("stale")
    remove_with_run("absent")
    make_folder("made/deep")
    write("made/deep/file")


def test_nothing_shows_until_the_outermost_block_ends():
    said = []
    with together():
        with together():
            change_all(said)
        assert {name: text for name, text in files().items() if not name.endswith(".tmp")} == BEFORE
    assert said == [AFTER]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
def test_a_failure_changes_nothing(failure):
    said = []
    with pytest.raises(failure), together():
        change_all(said)
        raise failure
    assert (files(), said, Path("made").exists()) == (BEFORE, [], False)


def test_a_reader_that_leaves_does_not_cost_the_files():
    with pytest.raises(BrokenPipeError), together():
        change_all([])
        raise BrokenPipeError
    assert files() == AFTER


def test_an_inner_failure_takes_back_only_its_own():
    with together():
        write("old")
        with pytest.raises(ValueError), together():
            write("other")
            remove_with_run("stale")
            raise ValueError
    assert files() == {**BEFORE, "old": "new"}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_rename_that_fails_half_way_is_rolled_back(monkeypatch, has_links):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links here")

    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    said = []
    with pytest.raises(InputError, match=r"Cannot write .*last"), together():
        change_all(said)
        write("old", "newer")
        write("last")
        Path("last").mkdir()
    assert (files(), said, Path("made").exists()) == (BEFORE, [], False)


def test_the_later_request_for_a_name_holds():
    with together():
        remove_with_run("old")
        write("old", "first")
        write("stale")
        with together():
            write("old", "second")
            remove_with_run("stale")
            assert {name: draft.read_text() for name, draft in drafts().items()} == {
                Path("old").resolve(): "second"
            }
    assert files() == {"old": "second"}


def test_outside_a_run_removal_is_at_once_and_spares_what_a_link_names():
    Path("link").symlink_to("old")
    remove_with_run("link")
    remove_with_run("stale")
    assert files() == {"old": "old"}
