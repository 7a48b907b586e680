"""Maps anchored to a genome in which errors have been planted."""

import numpy as np
import pytest
from support import F6_MARKOV, sequenced_cross, with_base_pairs

from ril_exact import InputError, Model, build_map, simulate
from ril_exact.mapping._group.conflicts import departures

pytestmark = pytest.mark.slow

MARKOV = Model(markov=True)


@pytest.fixture(scope="module")
def made():
    return simulate(
        Model(6, error_rate=0.005), lines=120, markers=81, chromosomes=3, length_cm=80, missing=0.1, seed=1
    )


@pytest.fixture(scope="module", params=["calls", "reads"])
def sound(request, made):
    return with_base_pairs(made.cross if request.param == "calls" else sequenced_cross(made.truth, 2))


def names(first, last):
    return [f"m{number}" for number in range(first, last + 1)]


def with_places(cross, markers, **values):
    table = cross.markers.copy()
    for column, value in values.items():
        table.loc[markers, column] = value
    return cross.replace(markers=table)


def test_a_right_genome_is_left_as_it_is(sound, notes):
    built = build_map(sound, MARKOV, anchor=True)
    assert built.conflicts.empty and built.set_aside.empty
    assert built.markers[["chr", "bp"]].equals(sound.markers[["chr", "bp"]])
    assert built.chromosomes["length_cm"].mean() == pytest.approx(80, rel=0.1)
    assert notes("The calls agree with the file")


def test_planted_errors_are_listed_and_put_right(sound, made):
    bp = sound.markers["bp"]
    wrong = with_places(sound, names(21, 35), bp=bp[names(21, 35)].to_numpy()[::-1])
    wrong = with_places(wrong, names(121, 128), chr="3", bp=6.1e6 + np.arange(8))
    wrong = with_places(wrong, names(225, 230), bp=12.1e6 + np.arange(6))
    wrong = with_places(wrong, ["m60"], chr="2", bp=1.1e6)
    wrong = with_places(wrong, ["m70", "m150", "m200"], chr="UN", bp=[1, 2, 3])
    built = build_map(wrong, MARKOV, anchor=True)
    assert built.conflicts[["kind", "first", "last", "file_chr", "chr"]].to_numpy().tolist() == [
        ["inverted", "m35", "m21", "1", "1"],
        ["other chromosome", "m121", "m128", "3", "2"],
        ["moved", "m225", "m230", "3", "3"],
        ["other chromosome", "m60", "m60", "2", "1"],
    ]
    assert (built.conflicts["lod"] >= 6).all()
    assert (built.markers["conflict"] != "").sum() == 15 + 8 + 6 + 1
    assert built.markers["chr"].to_dict() == made.truth.markers["chr"].to_dict()
    assert abs(np.array([int(name[1:]) for name in built.markers.index]) - np.arange(1, 244)).max() <= 2


def test_the_genome_joins_what_the_calls_cannot(made):
    cross = with_base_pairs(made.cross.subset(markers=[*names(1, 8), *names(74, 81), *names(82, 120)]))
    assert len(build_map(cross, F6_MARKOV).chromosomes) == 3
    assert build_map(cross, F6_MARKOV, anchor=True).chromosomes["markers"].to_dict() == {"1": 16, "2": 39}


def test_a_scaffold_joins_the_end_that_it_links_to(made):
    cross = with_places(with_base_pairs(made.cross), names(57, 81), chr="scaffold")
    built = build_map(cross, F6_MARKOV, anchor=True)
    assert list(built.markers.index) == names(1, 243)
    assert built.conflicts[["kind", "markers", "chr"]].to_numpy().tolist() == [["other chromosome", 25, "1"]]


def test_chromosomes_without_positions_are_ordered_by_the_calls(made):
    cross = made.cross.subset(markers=np.random.default_rng(1).permutation(names(1, 162)[::6]))
    built = build_map(cross.replace(markers=cross.markers[["chr"]]), F6_MARKOV, anchor=True)
    assert built.conflicts.empty
    for _, own in built.markers.groupby("chr"):
        assert set(abs(made.truth.markers["cm"][own.index].diff().dropna())) == {6}


def test_markers_without_a_position_go_where_they_link(made):
    cross = with_base_pairs(made.cross.subset(markers=names(1, 162)[::4]))
    built = build_map(with_places(cross, cross.markers.index[2::5], bp=np.nan), F6_MARKOV, anchor=True)
    assert list(built.markers.index) == list(cross.markers.index)
    assert built.conflicts.empty


@pytest.mark.parametrize("screen", [True, False])
def test_a_marker_that_links_nowhere_is_set_aside_unless_all_must_stay(made, screen):
    cross = with_base_pairs(made.cross)
    calls = cross.calls.copy()
    calls[:, 30] = np.random.default_rng(1).permutation(calls[:, 30])
    built = build_map(cross.replace(calls=calls), F6_MARKOV, anchor=True, screen=screen)
    assert list(built.set_aside["name"]) == ["m31"] * screen
    assert list(built.markers.index) == [name for name in names(1, 243) if name != "m31" or not screen]


@pytest.mark.parametrize("name", ["un", "0", "chrUn"])
def test_a_file_without_chromosomes_cannot_be_anchored(made, name):
    with pytest.raises(InputError, match=r"names no chromosome.*--map"):
        build_map(made.cross.replace(markers=made.cross.markers.assign(chr=name)), anchor=True)


@pytest.mark.parametrize(
    ("ranks", "backwards", "expected"),
    [
        ([0, 1, 2, 3], False, []),
        ([3, 2, 1, 0], True, []),
        ([0, 3, 2, 1, 4, 5, 6], False, [("inverted", [1, 2, 3])]),
        ([6, 5, 4, 3, 2, 0, 1], True, [("inverted", [5, 6])]),
        ([0, 5, 1, 2, 3, 4, 6], False, [("moved", [1])]),
        ([2, 5, 4, 3, 1, 0, 6, 7, 8, 9, 10, 11], False, [("moved", [0]), ("inverted", [1, 2, 3, 4, 5])]),
        ([0, 1, 20, 21, 2, 3], False, [("other chromosome", [2, 3])]),
        ([3, 2, 9, 1, 0, 4, 5, 6, 7, 8], False, [("moved", [2]), ("inverted", [0, 1, 3, 4])]),
    ],
)
def test_as_few_markers_as_possible_are_blamed(ranks, backwards, expected):
    found = departures(np.array(ranks), np.array(ranks) < 20)
    assert (found[0], [(kind, run.tolist()) for kind, run in found[1]]) == (backwards, expected)


def test_a_block_that_links_to_nothing_is_set_aside(made):
    """Moved to the chromosome's end, it would break one link instead of two, and add 100 cM."""
    cross, foreign = with_base_pairs(made.cross), names(40, 43)
    calls, at = cross.calls.copy(), cross.markers.index.get_indexer(foreign)
    calls[:, at] = calls[np.random.default_rng(1).permutation(len(calls))][:, at]
    built = build_map(cross.replace(calls=calls), MARKOV, anchor=True)
    assert built.set_aside["name"].tolist() == foreign and built.conflicts.empty
    assert built.chromosomes["length_cm"]["1"] == pytest.approx(80, rel=0.15)
