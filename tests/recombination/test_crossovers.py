"""Crossovers against those of simulated meioses, seen on a grid of 0.02 cM."""

import numpy as np
import pandas as pd
import pytest
from support import F6, INBRED, INBRED_MARKOV, cross_of, sequenced_cross, with_base_pairs

from ril_exact import Model, find_crossovers, simulate

FINE, SITES, LINES = 0.02, 4001, 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "spacing", "depth"),
    [(F6, 10, None), (INBRED, 2, None), (Model(2, 0, 0, 0.01, markov=True), 5, None), (F6, 0.4, 1)],
    ids=["sparse F6", "inbred", "F2", "reads"],
)
def test_counts_are_unbiased_and_intervals_cover(model, spacing, depth):
    made = simulate(model, lines=LINES, markers=SITES, length_cm=FINE * (SITES - 1), missing=0.15, seed=1)
    typed = made.cross.markers.index[:: round(spacing / FINE)]
    cross = (
        sequenced_cross(
            made.cross.subset(markers=typed).replace(calls=made.truth.subset(markers=typed).calls), depth
        )
        if depth
        else made.cross.subset(markers=typed)
    )
    found = find_crossovers(cross, model.replace(error_rate=0) if depth else model)
    changes = np.diff(made.truth.calls, axis=1) != 0
    errors = found.counts["1"].to_numpy() - changes.sum(axis=1)
    assert abs(errors.mean()) < 3 * errors.std() / np.sqrt(LINES) < 0.07 * changes.sum(axis=1).mean()
    places, table = FINE * (np.arange(SITES - 1) + 0.5), found.breakpoints
    inside = (places >= table[["cm_low"]].to_numpy()) & (places <= table[["cm_high"]].to_numpy())
    assert (inside & changes[cross.lines.get_indexer(table["line"])]).any(axis=1).mean() == pytest.approx(
        0.95, abs=0.025
    )
    assert len(table) > 0.5 * changes.sum()


def test_a_breakpoint_spans_its_gap_and_a_lone_error_is_none():
    cross = cross_of(["AAAA--BBBB", "AAAABAAAAA", "BBBBBBBBBB", "----------"], np.arange(10) / 2)
    cross = cross.replace(markers=cross.markers.assign(bp=1000 * np.arange(10)))
    found = find_crossovers(cross, INBRED_MARKOV.replace(error_rate=0.002))
    (row,) = found.breakpoints.itertuples()
    assert (row.line, row.chr, row.before, row.after, row.left, row.right) == (
        "L1",
        "1",
        "AA",
        "BB",
        "m4",
        "m7",
    )
    assert [row.cm_low, row.cm, row.cm_high] == pytest.approx([1.5375, 2.25, 2.9625], abs=0.005)
    assert [row.bp_low, row.bp, row.bp_high] == pytest.approx([3075, 4500, 5925], abs=10)
    assert found.counts["1"].tolist() == pytest.approx([1, 0.1, 0, 0.09], abs=0.11)


def test_lines_without_breakpoints_give_an_empty_table():
    found = find_crossovers(cross_of(["A", "B"], [0]), INBRED)
    assert found.breakpoints.empty and "cm_low" in found.breakpoints
    assert found.counts.to_numpy().tolist() == [[0], [0]]


@pytest.mark.slow
def test_junk_sites_and_unplaced_ones_add_no_crossovers():
    made = simulate(F6, lines=100, markers=100, chromosomes=2, length_cm=50, seed=2)
    calls, markers = made.cross.calls.copy(), with_base_pairs(made.cross).markers
    calls[:, 5::20] = np.random.default_rng(2).permuted(calls[:, 5::20], axis=0)
    markers.loc[markers.index[10::20], ["chr", "bp"]] = [["un", bp] for bp in range(10)]
    found = find_crossovers(made.cross.replace(calls=calls, markers=markers), Model(markov=True))
    true = (np.diff(made.truth.calls.reshape(100, 2, 100), axis=2) != 0).sum()
    assert list(found.counts) == ["1", "2"]
    assert found.counts.to_numpy().sum() == pytest.approx(true, rel=0.08)


def test_the_seed_alone_decides_the_counts():
    cross = simulate(F6, lines=20, markers=5, chromosomes=2, seed=3).cross
    pd.testing.assert_frame_equal(*(find_crossovers(cross, F6, jobs=jobs).counts for jobs in (1, 2)))
    assert not find_crossovers(cross, F6, seed=1).counts.equals(find_crossovers(cross, F6).counts)
