import os

import pytest

from ril_exact.errors import InputError
from ril_exact.io._text.atomic import atomic_write, check_writable


def write(path, text="new"):
    with atomic_write(path) as stream:
        stream.write(text)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
@pytest.mark.parametrize("name", ["old", "absent"])
def test_failure_changes_nothing(tmp_path, failure, name):
    (tmp_path / "old").write_text("old")
    with pytest.raises(failure), atomic_write(tmp_path / name) as stream:
        stream.write("new")
        raise failure
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old"}


def test_permissions_are_those_of_an_ordinary_write(tmp_path):
    (tmp_path / "ordinary").touch()
    (tmp_path / "private").touch(0o600)
    write(tmp_path / "new")
    write(tmp_path / "private")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert (tmp_path / "private").stat().st_mode & 0o777 == 0o600


def test_symbolic_link_is_followed(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write(tmp_path / "link", "é\n")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == "é\n".encode()


def test_standard_output_is_not_truncated(capfd):
    os.write(1, b"old ")
    write("/dev/stdout")
    assert capfd.readouterr().out == "old new"


def test_pipe_is_written_directly(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(tmp_path / "pipe")
        assert reader.read() == "new"


@pytest.mark.parametrize("action", [check_writable, write])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent/out.csv", "no folder"),
        (".", "names a folder"),
        ("new/", "names a folder"),
        ("x" * 300, "long"),
    ],
)
def test_bad_target(tmp_path, action, name, message):
    with pytest.raises(InputError, match=message):
        action(f"{tmp_path}/{name}")
    assert not list(tmp_path.iterdir())
