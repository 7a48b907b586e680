import numpy as np
import pandas as pd
import pytest

from ril_exact import InputError, read_cross

CALLS = pd.DataFrame([list("AHB"), list("BBA")], index=["x", "y"], columns=["m-1", "m2", "m3"])


def test_markers_are_sorted_with_their_calls(tmp_path, notes):
    (tmp_path / "c.csv").write_text("id,a,b,c\n,1,1,1\n,5,1,1\nx,A,H,B\n")
    cross = read_cross(tmp_path / "c.csv")
    assert cross.genotypes.loc["x"].to_dict() == {"b": "H", "c": "B", "a": "A"}
    assert list(cross.markers["cm"].items()) == [("b", 1), ("c", 1), ("a", 5)]
    assert notes("sorted")


def test_base_pairs_are_recognised(notes):
    markers = pd.DataFrame({"chr": 1, "pos": [3e6, 1e6, 2e6]}, index=CALLS.columns)
    cross = read_cross(CALLS, map=markers)
    assert list(cross.markers["bp"].items()) == [("m2", 1e6), ("m3", 2e6), ("m-1", 3e6)]
    assert cross.markers["cm"].isna().all()
    assert notes("base pairs")
    assert read_cross(CALLS, map=markers, positions="cm").markers["cm"].max() == 3e6


def test_markers_in_only_one_file(notes):
    cross = read_cross(CALLS, map=pd.DataFrame({"chr": 2, "cM": [0, 1, 2]}, index=["m3", "m_1", "extra"]))
    assert list(cross.markers["chr"].items()) == [("m3", "2"), ("m-1", "2"), ("m2", "un")]
    assert cross.calls[0].tolist() == [3, 1, 2]
    assert notes("left out: extra")
    assert notes('"un": m2')


def test_lines_in_only_one_file(notes):
    cross = read_cross(CALLS, phenotypes=pd.DataFrame({"id": ["z", "y"], "height": [1, 2]}))
    np.testing.assert_array_equal(cross.phenotypes["height"], [np.nan, 2])
    assert notes("left out: z")
    assert notes("phenotypes: x")


def test_map_of_another_cross():
    with pytest.raises(InputError, match="No marker"):
        read_cross(CALLS, map=pd.DataFrame({"chr": 1, "cM": [0, 1]}, index=["p", "q"]))
