import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from support import F6_MARKOV, cross_of, letters, logliks, marker_table, population

from ril_exact import Cross, InputError

MARKERS = marker_table([0, 10])


@pytest.fixture
def cross():
    plain = cross_of(["AHBD", "C-AB"], [0, 0, 10, 10], chr=[2, 1, 2, 1])
    return plain.replace(phenotypes=pd.DataFrame({"height": [1.5, 2.5]}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"calls": [1, 3]}, "shape is"),
        ({"calls": np.zeros((0, 2), int)}, "at least one line"),
        ({"calls": [[1.0, 3.0]]}, "integer codes"),
        ({"calls": [["A", "B"]]}, "integer codes"),
        ({"calls": [[1, 6]]}, r"calls\[0, 1\] is 6"),
        ({"calls": [[-1, 1]]}, r"calls\[0, 0\] is -1"),
        ({"calls": [[1, 257]]}, "is 257"),
        ({"calls": [[1, 1, 1]]}, "3 markers but 2 are named"),
        ({"lines": ["a"]}, "2 lines but 1 are named"),
        ({"lines": [1, "1"]}, "Duplicate line name: 1"),
        ({"markers": [0, 10]}, "must be a DataFrame"),
        ({"markers": MARKERS[["cm"]]}, "columns chr and cm"),
        ({"markers": MARKERS.set_axis(["m", "m"])}, "Duplicate marker name: m"),
        ({"markers": MARKERS.assign(chr=["1", None])}, "No chromosome is given for m2"),
        ({"markers": MARKERS.assign(cm=[0, np.inf])}, "position of m2"),
        ({"markers": MARKERS.assign(cm=["near", "4"])}, "position of m1"),
        ({"phenotypes": pd.DataFrame({"x": [1]})}, "1 rows for 2 lines"),
    ],
)
def test_unusable_parts(changes, message):
    with pytest.raises(InputError, match=message):
        Cross(**{"calls": [[1, 3], [0, 2]], "markers": MARKERS, **changes})


def test_defaults():
    cross = Cross(calls=[[1, 3], [0, 2]], markers=MARKERS[["chr"]])
    assert list(cross.lines) == list(cross.phenotypes.index) == ["1", "2"]
    assert cross.markers["cm"].isna().all()


def test_chromosomes_are_named_in_order_of_appearance(cross):
    assert cross.chromosomes == ["2", "1"]


def test_subset_follows_the_order_named(cross):
    part = cross.subset(lines=["L2", "L1"], markers=["m3", "m2", "m1"], chr=2)
    assert letters(part) == ["AC", "BA"]
    assert list(part.markers.index) == ["m3", "m1"]
    assert part.phenotypes["height"].to_dict() == {"L2": 2.5, "L1": 1.5}
    assert letters(cross) == ["AHBD", "C-AB"]


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"lines": ["L9"]}, "Unknown line: L9"),
        ({"markers": "m9"}, "Unknown marker: m9"),
        ({"chr": 9}, "no chromosome '9'; choose from 2, 1"),
    ],
)
def test_subset_of_unknown_names(cross, selection, message):
    with pytest.raises(InputError, match=message):
        cross.subset(**selection)


def test_any_memory_layout_of_calls_will_do():
    cross = population(F6_MARKOV)
    frozen = cross.calls.copy()
    frozen.flags.writeable = False
    for calls in (frozen, np.asfortranarray(cross.calls), cross.calls.astype(np.int64)):
        assert_array_equal(logliks(cross.replace(calls=calls), F6_MARKOV), logliks(cross, F6_MARKOV))
