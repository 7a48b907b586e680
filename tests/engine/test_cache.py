"""Any fault in the chain cache only costs a rebuild."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from support import F3_M0, cross_of, logliks

from ril_exact import NumericalError
from ril_exact._hmm.exact import cache, reduction


class Tripwire:
    """Creates a file when unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def fresh_run(model=F3_M0):
    """A log-likelihood as a new process would compute it."""
    cache._fetch.cache_clear()
    return logliks(cross_of(["AHB"], [0, 10, 30]), model)[0]


def rewrite(path, **changes):
    with np.load(path) as saved:
        arrays = dict(saved)
    np.savez(path, **{**arrays, **changes})


def flip_a_number(path):
    with np.load(path) as saved:
        numbers = saved["even"].tobytes()
    path.write_bytes(path.read_bytes().replace(numbers, numbers[::-1]))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RIL_EXACT_CACHE", str(tmp_path / "chains"))
    yield tmp_path / "chains"
    cache._fetch.cache_clear()


def test_a_chain_is_built_once(folder, notes):
    assert fresh_run() == fresh_run()
    assert len(notes("Building the chain for F3")) == 1
    assert [path.suffix for path in folder.iterdir()] == [".npz"]


def test_only_what_shapes_the_chain_gets_a_file(folder):
    for changes in ({}, {"error_rate": 0.1}, {"p": 0.5}, {"m": 3, "p": 1}, {"markov": True}):
        fresh_run(F3_M0.replace(**changes))
    assert len(list(folder.iterdir())) == 1
    for changes in ({"generation": 2}, {"m": 1}, {"m": 1, "p": 0.5}, {"sex_ratio": 2}, {"accuracy": "high"}):
        fresh_run(F3_M0.replace(**changes))
    assert len(list(folder.iterdir())) == 6


DAMAGE = {
    "stale": lambda path: rewrite(path, version=0),
    "another model's": lambda path: rewrite(path, key="other"),
    "corrupt": flip_a_number,
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:500]),
    "empty": lambda path: path.write_bytes(b""),
    "foreign": lambda path: np.savez(path, x=1),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_bad_file_is_rebuilt_and_replaced(damage, folder, notes):
    expected = fresh_run()
    DAMAGE[damage](*folder.iterdir())
    assert fresh_run() == fresh_run() == expected
    assert len(notes("Building")) == 2


@pytest.mark.parametrize("inside_archive", [False, True])
def test_nothing_is_unpickled(inside_archive, folder, tmp_path):
    expected = fresh_run()
    (path,) = folder.iterdir()
    tripwire = Tripwire(tmp_path / "unpickled")
    if inside_archive:
        rewrite(path, even=np.array([tripwire]))
    else:
        path.write_bytes(pickle.dumps(tripwire))
    assert fresh_run() == expected
    assert not tripwire.path.exists()


def test_a_folder_that_cannot_be_made(folder, monkeypatch):
    expected = fresh_run()
    (file,) = folder.iterdir()
    monkeypatch.setenv("RIL_EXACT_CACHE", str(file / "below"))
    assert fresh_run() == expected


def test_a_failed_write_leaves_no_draft(folder):
    expected = fresh_run()
    (path,) = folder.iterdir()
    path.unlink()
    path.mkdir()
    assert fresh_run() == expected
    assert list(folder.iterdir()) == [path]


def test_an_unstable_chain_is_refused_and_not_kept(folder, monkeypatch):
    monkeypatch.setattr(reduction, "is_stable", lambda chain: False)
    with pytest.raises(NumericalError, match="No stable chain was found for F3"):
        fresh_run()
    assert not folder.exists()
