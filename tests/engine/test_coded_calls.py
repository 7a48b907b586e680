"""Soft calls held as codes behave as the arrays that they stand for."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import F6, logliks, marker_table

from ril_exact import Cross
from ril_exact._support.distinct import distinct_rows
from ril_exact.cross import soft_calls_of, take, with_parents_swapped
from ril_exact.soft_calls import SoftCalls

LINES, MARKERS = 9, 40


@pytest.fixture(params=[7, 200, 5000], ids="{} rows".format)
def coded(request):
    """A cross and its arrays. Turning 200 rows needs wider codes, and 5000 are a large table."""
    rng, count = np.random.default_rng(0), request.param
    table, reads = rng.random((count, 3), np.float32), rng.integers(0, 50, (count, 2), np.uint16)
    table /= table.max(axis=1, keepdims=True)
    codes = rng.integers(count, size=(MARKERS, LINES)).astype(np.min_scalar_type(count)).T
    cross = Cross(
        calls=rng.integers(4, size=codes.shape),
        markers=marker_table(range(MARKERS)),
        likelihoods=SoftCalls(codes, table, reads),
    )
    return cross, table[codes], reads[codes]


@pytest.mark.parametrize("spent", [False, True])
def test_swapping_and_selecting(coded, spent):
    cross, likelihoods, reads = coded
    first, second = np.arange(MARKERS) % 2 == 0, np.arange(MARKERS) % 3 == 0
    rows, columns, calls = np.array([5, 0, 3]), np.arange(MARKERS)[::-1], cross.calls.copy()
    found = take(with_parents_swapped(with_parents_swapped(cross, first), second, spent=spent), rows, columns)
    turned = first ^ second
    calls[:, turned] = np.array([0, 3, 2, 1])[calls[:, turned]]
    for values in (likelihoods, reads):
        values[:, turned] = values[:, turned, ::-1]
    for own, expected in ((found.calls, calls), (found.likelihoods, likelihoods), (found.reads, reads)):
        assert_array_equal(own, expected[rows][:, columns])


def test_hiding_cells(coded):
    cross, likelihoods, reads = coded
    hidden = cross.calls == 1
    likelihoods[hidden], reads[hidden] = 1, 0
    assert all(map(np.array_equal, soft_calls_of(cross).without(hidden).arrays(), (likelihoods, reads)))


def test_analyses_see_the_arrays_and_any_edit_to_them(coded):
    cross, likelihoods, _ = coded
    assert logliks(cross, F6) == pytest.approx(logliks(cross.replace(likelihoods=likelihoods), F6))
    cross.likelihoods[0] = 1
    assert logliks(cross, F6)[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("scale", [1, 10**6, 10**17, 0.1])
def test_distinct_rows(scale):
    rows = np.random.default_rng(0).integers(-2, 3, (500, 4)) * scale
    numbers, examples = distinct_rows(rows.T)
    assert_array_equal(rows[examples[numbers]], rows)
    assert len(examples) == len(np.unique(rows, axis=0))
