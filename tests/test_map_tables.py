"""The summary of a map, and conversions between cM and Mb."""

import numpy as np
import pandas as pd
import pytest

import ril_exact as rx

CM = np.arange(0, 101, 5.0)  # with two cM to the Mb, from 1 Mb
MB = 1 + CM / 2


def mapped(cm=CM, mb=MB, chr="1", **more):
    markers = pd.DataFrame({"chr": chr, "cm": cm, "bp": np.multiply(mb, 1e6), **more})
    return rx.Cross(calls=np.ones((2, len(cm)), np.uint8), markers=markers.rename(lambda at: f"m{at}"))


def changed(values, **changes):
    values = np.array(values)
    values[[int(name[1:]) for name in changes]] = list(changes.values())
    return values


def converted(cross, **position):
    (row,) = rx.convert_interval(cross, **position).to_dict("records")
    return [row[f"{end}_{'cm' if 'mb' in position else 'mb'}"] for end in ("start", "end")]


def test_summary(notes):
    cross = mapped([2, 2 + 5e-8, 6, 14, 0, 30, 7, np.nan], [1, 2, 3, 5, 4, 14, 9, 3], list("11112234"))
    table = rx.summarise_map(cross)
    assert table.index.tolist() == ["1", "2", "3", "all"] and notes("leaves out 1 marker")
    np.testing.assert_array_equal(
        table[["markers", "bins", "length_cm", "mean_gap_cm", "largest_gap_cm", "span_mb", "cm_per_mb"]],
        [
            [4, 3, 12, 6, 8, 4, 3],
            [2, 2, 30, 30, 30, 10, 3],
            [1, 1, 0, np.nan, np.nan, 0, np.nan],
            [7, 6, 42, 14, 30, 14, 3],
        ],
    )
    assert "span_mb" not in rx.summarise_map(mapped(mb=np.nan * MB))
    assert rx.summarise_map(mapped(mb=changed(MB, m7=900)))["span_mb"].tolist() == [50, 50]


def test_both_ways_with_flanking_markers():
    on_map, in_genome = (
        rx.convert_interval(mapped(), **own) for own in ({"cm": (44, 31)}, {"mb": (16.5, 23)})
    )
    assert on_map.equals(in_genome)
    assert on_map.iloc[0].tolist() == ["1", 31, 44, "1", 16.5, 23, 2, "m6", 30, 16, "m9", 45, 23.5]
    assert converted(mapped(), cm=10) == [6, 6]


@pytest.mark.parametrize("mb", [0.2, 2, 45, 900])
def test_a_misplaced_marker_changes_nothing(mb, notes):
    cross = mapped(mb=changed(MB, m7=mb))
    assert converted(cross, cm=(31, 44)) == [16.5, 23] and converted(cross, mb=(1.5, 46)) == [1, 90]
    table = rx.physical_map(cross)
    assert table.index[table["status"] != "in order"].tolist() == ["m7"] and not notes("")
    assert table["fitted_mb"].tolist() == MB.tolist()


def test_a_reversed_group_of_another_name_with_a_foreign_marker():
    cross = mapped(mb=changed(MB[::-1], m7=33), chr="LG4", bp_chr=changed(["c2"] * 21, m7="c9"))
    row = rx.convert_interval(cross, chr="LG4", cm=(31, 44))
    assert row.iloc[0].tolist() == ["LG4", 31, 44, "c2", 29, 35.5, 2, "m6", 30, 36, "m9", 45, 28.5]
    assert rx.convert_interval(cross, chr="c2", mb=(29, 35.5)).equals(row)
    assert rx.physical_map(cross).loc["m7"].tolist() == ["LG4", 35, "c9", 33, 33.5, "other chromosome"]


def test_names_are_the_maps_for_cm_and_the_genomes_for_mb():
    cross = mapped([0, 10] * 3, [1, 2, 1, 3, 4, 5], list("112233"), bp_chr=list("221111"))
    assert converted(cross, chr=1, cm=5) == [1.5, 1.5]
    table = rx.convert_interval(cross, chr=1, mb=(2, 4.5))
    assert table[["chr", "start_cm", "end_cm"]].to_numpy().tolist() == [["2", 5, 10], ["3", 0, 5]]


def test_a_plateau_widens():
    cross = mapped([0, 10, 20, 20, 20 + 5e-8, 30], [1, 2, 25, 3, 40, 41])
    assert converted(cross, cm=20) == [3, 40] and converted(cross, cm=(20, 25)) == [3, 40.5]
    assert converted(cross, cm=(15, 20)) == [2.5, 40] and converted(cross, mb=(10, 14)) == [20, 20]


def test_an_inversion_is_held_whole(notes):
    cross = mapped(mb=np.r_[MB[:6], MB[13:5:-1], MB[14:]])
    assert converted(cross, cm=(41, 44)) == [MB[6], MB[13]] and converted(cross, cm=(75, 80)) == [38.5, 41]
    assert len(notes("in another order")) == 1


def test_a_misplaced_block_is_held_and_reported(notes):
    cross = mapped(mb=np.r_[MB[:3], MB[15:19], MB[3:15], MB[19:]])
    low, high = converted(cross, cm=(21, 24))
    assert low <= 41.5 and high >= 43 and notes("disagree about 4")


def test_noisy_maps_convert_monotonely():
    rng = np.random.default_rng(1)
    cm = np.sort(rng.integers(0, 60, 200)).astype(float)
    cross = mapped(cm, 5 + cm + rng.normal(0, 0.3, 200))
    bounds = np.array([converted(cross, cm=own) for own in np.arange(1, 58, 1.5)])
    assert (np.diff(bounds, axis=0) >= 0).all() and abs(bounds.T - 5 - np.arange(1, 58, 1.5)).max() < 1.5
    assert rx.physical_map(cross)["fitted_mb"].is_monotonic_increasing


def test_the_ends(notes):
    row = rx.convert_interval(mapped(), mb=(0, 6)).iloc[0]
    assert (row["start_cm"], row["end_cm"], row["right"]) == (0, 10, "m2") and pd.isna(row["left"])
    assert notes("reach only from 1 to 51 Mb")


@pytest.mark.parametrize(
    ("cross", "position", "phrase"),
    [
        (mapped(), {"mb": (1e7, 2e7)}, r"outside the markers of chromosome 1 \(1 to 51\)"),
        (mapped(), {"cm": 1, "mb": 1}, "Give one of"),
        (mapped(), {"cm": (1, 2, 3)}, "start and an end"),
        (mapped(), {"cm": np.nan}, "start and an end"),
        (mapped(), {"cm": 1, "chr": 7}, "no chromosome '7'"),
        (mapped(mb=np.nan * MB), {"cm": 1}, "no base pairs"),
        (mapped(cm=np.nan * CM), {"mb": 1}, "no map in cM"),
    ],
)
def test_refusals(cross, position, phrase):
    with pytest.raises(rx.InputError, match=phrase):
        rx.convert_interval(cross, **position)
