"""A wrong reading shows in linked markers, whatever the format."""

import numpy as np
import pytest
from exports import PARENTS, assert_same, by_allele, in_bases, marker_rows, population, save

from ril_exact import InputError, read_cross, write_cross
from ril_exact.summary import summarise


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: read_cross(save(tmp_path / "in.csv", rows), **options)


def with_calls(cross, table):
    return cross.replace(calls=np.array(table)[cross.calls])


@pytest.mark.parametrize("generation", [2, 3, 5])
@pytest.mark.parametrize(
    "codes", ["- 0 1 2", "- 0 2 1", "- 1 3 2", "NA -1 0 1", "3 0 1 2", "0 1 2 3", "- A X B"]
)
def test_the_heterozygote_is_found(read, notes, generation, codes):
    cross = population(generation)
    assert_same(read(marker_rows(cross, codes)), cross)
    assert not notes("Warning")


@pytest.mark.parametrize("generation", [2, 5])
def test_it_is_found_without_order_or_phase(read, generation):
    cross = by_allele(population(generation))
    cross = cross.subset(markers=np.random.default_rng(1).permutation(cross.markers.index))
    assert_same(read([[row[0], *row[3:]] for row in marker_rows(cross, "- 0 2 1")]), cross)


@pytest.mark.parametrize("missing", [0.08, 0.45])
@pytest.mark.parametrize("codes", ["-1 0 - 2", "-1 0 - 1", "0 1 - 2", "3 0 - 2"])
def test_a_number_for_missing_is_no_genotype(read, codes, missing):
    cross = population(np.inf, lines=200, missing=missing)
    assert_same(read(marker_rows(cross, codes)), cross)


def test_a_code_in_runs_may_be_blanked_heterozygotes_so_both_options_are_named(read):
    cross = population(missing=0)
    with pytest.raises(InputError, match=r"--genotypes 1,0,2.*--missing-codes 0"):
        read(marker_rows(cross, "- 1 0 2"))


def test_no_option_that_would_misread_is_suggested(read):
    with pytest.raises(InputError, match="--missing-codes X") as raised:
        read(marker_rows(population(np.inf, missing=0.2), "X A - B"))
    assert "--genotypes" not in str(raised.value)


@pytest.mark.parametrize("generation", [2, 5])
def test_codes_given_wrongly_are_doubted(read, notes, generation):
    read(marker_rows(population(generation), "- 0 2 1"), genotypes="0,1,2")
    assert notes("--genotypes 0,2,1")


def test_a_heterozygote_called_c_is_doubted(read, notes):
    read(marker_rows(population(), "- A C B"))
    assert notes("--genotypes A,C,B")


@pytest.mark.parametrize("name", ["out.csv", "out.zip", "out.vcf"])
def test_alleles_are_not_taken_for_parents(tmp_path, notes, name):
    write_cross(by_allele(population()), tmp_path / name)
    read_cross(tmp_path / name)
    assert "--parents mum,dad" in notes("not the same parent")[0]
    assert_same(read_cross(tmp_path / name, parents=PARENTS), population())
    assert len(notes("Warning")) == 1


def test_phase_is_checked_without_a_map_and_without_parents(read, notes):
    cross = by_allele(population()).subset(lines=population().lines)
    order = np.random.default_rng(1).permutation(cross.markers.index)
    read(
        [
            ["marker", *cross.lines],
            *zip(order, *zip(*in_bases(cross.subset(markers=order)), strict=True), strict=True),
        ]
    )
    assert "--parents P1,P2" in notes("not the same parent")[0]


def test_parents_are_named_on_a_short_map_by_their_odd_names(read, notes):
    cross = by_allele(population())
    read(marker_rows(cross.subset(markers=cross.markers.index[:10])))
    assert notes("--parents mum,dad")


def test_ordinary_lines_are_not_named_as_parents(read, notes):
    read(marker_rows(population(np.inf).subset(chr="1")))
    assert not notes("parents")


def test_wrong_parents_are_doubted(read, notes):
    read(marker_rows(by_allele(population(np.inf))), parents="fern01,fern02")
    assert "--parents mum,dad" in notes("fern01 and fern02 are alike")[0]


def scaled(cross, factor):
    return cross.replace(markers=cross.markers.assign(cm=cross.markers["cm"] * factor))


@pytest.mark.parametrize("generation", [2, 5, np.inf])
def test_positions_are_checked_against_the_calls(read, notes, generation):
    cross = population(generation)
    assert_same(read(marker_rows(cross, heading="pos")), cross, "cm")
    assert not notes("--positions")
    in_mb = read(marker_rows(scaled(cross, 0.25), heading="pos")).markers
    assert in_mb["cm"].isna().all()
    np.testing.assert_allclose(in_mb["bp"], 2.5e5 * cross.markers["cm"], atol=1)


@pytest.mark.parametrize("factor", [0.2, 6])
def test_positions_headed_cm_are_kept_with_a_warning(read, notes, factor):
    cross = scaled(population(), factor)
    assert_same(read(marker_rows(cross), positions="cm"), cross, "cm")
    assert not notes("Warning")
    assert_same(read(marker_rows(cross)), cross, "cm")
    assert "--positions mb" in notes("Warning")[0]


def test_positions_that_repeat_the_names_are_physical(read):
    rows = [
        ["id", "S1_250000", "S1_500000", "S1_750000"],
        ["", 1, 1, 1],
        ["", 0.25, 0.5, 0.75],
        ["x", *"AAB"],
    ]
    markers = read(rows).markers
    assert (markers["bp"].tolist(), markers["cm"].isna().all()) == ([250_000, 500_000, 750_000], True)


def test_only_a_and_h_names_the_choices(read, notes):
    cross = population(np.inf)
    read(rows := marker_rows(cross, "- A - H"))
    assert "--genotypes A,H" in notes("backcross")[0]
    assert_same(read(rows, genotypes="A,H"), cross)


def test_three_quarters_from_one_parent_are_no_fault(read, notes):
    cross = population(np.inf, lines=200, missing=0)
    assert summarise(read(marker_rows(cross)))["design"] == "ril"
    skewed = read(marker_rows(cross.replace(calls=np.minimum(cross.calls, cross.calls[::-1]))))
    assert summarise(skewed)["design"] == "BC1RIL" and not notes("Warning")
