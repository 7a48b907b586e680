"""Saved models."""

import json
from math import inf
from pathlib import Path

import numpy as np
import pytest

from ril_exact import InputError, Model, read_model, write_model

HEAD = b'{"format": "ril-exact model", "version": 1'
FULL = Model(
    inf,
    3,
    0.05,
    0.002,
    sex_ratio=1.5,
    accuracy="high",
    het_miscall_rate=0.1,
    hets_blanked=True,
    missing_rate=0.04,
)


@pytest.mark.parametrize(
    "model", [Model(), FULL, Model(np.int64(6), 0, 1 / 3, np.float32(0.01), markov=True)]
)
def test_round_trip_through_strict_json(tmp_path, model):
    write_model(model, tmp_path / "m.json")
    json.loads((tmp_path / "m.json").read_text(), parse_constant=pytest.fail)
    assert read_model(tmp_path / "m.json") == model


def test_version_1_files_always_open():
    """Users keep such files, so the fixture must never be edited."""
    assert read_model(Path(__file__).with_name("model_v1.json")) == FULL


def test_an_edited_file_may_leave_out_parameters_and_have_a_byte_order_mark(tmp_path):
    (tmp_path / "m.json").write_bytes(b"\xef\xbb\xbf" + HEAD + b', "m": 2}')
    assert read_model(tmp_path / "m.json") == Model(m=2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not JSON"),
        (HEAD, "not JSON"),
        (b"\x89PNG\xff", "not JSON"),
        (b"[1]", "not a model"),
        (b'{"format": "ril-exact comparison", "version": 1}', "not a model"),
        (b'{"format": "ril-exact model"}', "not a model"),
        (b'{"format": "ril-exact model", "version": 4}', "Upgrade"),
        (HEAD + b', "nu": 2}', "unknown parameter nu"),
        (HEAD + b', "m": "4"}', "m must be"),
        (HEAD + b', "p": NaN}', "p must be"),
        (HEAD + b', "generation": [6]}', "generation must be"),
        (HEAD + b', "markov": "no"}', "markov must be"),
    ],
)
def test_damaged_files_are_named(tmp_path, content, message):
    (tmp_path / "m.json").write_bytes(content)
    with pytest.raises(InputError, match=rf"m\.json.*{message}"):
        read_model(tmp_path / "m.json")


def test_absent_file_and_folder(tmp_path):
    for path in (tmp_path, tmp_path / "absent.json"):
        with pytest.raises(InputError, match="Cannot read the model"):
            read_model(path)
