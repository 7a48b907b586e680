"""How a VCF is cut in pieces and batches, and which process parses them, changes nothing."""

import pytest
from numpy.testing import assert_array_equal
from raw_calls import raw_calls, write_vcf

import ril_exact as rx


@pytest.fixture
def rows(tmp_path):
    """With a filtered site, a third allele, a repeated name and record, and fields that come late."""
    write_vcf(tmp_path / "calls.vcf", raw_calls(lines=30, sites=60, depth=3))
    rows = [row.split("\t") for row in (tmp_path / "calls.vcf").read_text().splitlines()]
    rows[20][6], rows[50][4], rows[100][7] = "low", rows[50][4] + ",N", "XX=3"
    rows[10][2] = rows[110][2] = "twice"
    rows[90][8:] = [cell.split(":")[0] for cell in rows[90][8:]]
    rows.insert(100, rows[100])
    return rows


def saved(rows, folder):
    (folder / "calls.vcf").write_text("".join("\t".join(row) + "\n" for row in rows))
    return folder / "calls.vcf"


def cut_small(monkeypatch, size):
    for name, value in (
        ("reader._PIECE", size),
        ("reader._HEADERS_A_PIECE", 0),
        ("pieces._CELLS_A_PIECE", 200),
        ("sites._CELLS_AT_ONCE", 100),
        ("rewriter.CELLS_AT_ONCE", 250),
    ):
        monkeypatch.setattr(f"ril_exact.io.formats.vcf.{name}", value)


@pytest.mark.parametrize("size", [1, 5000])
def test_pieces_give_the_same_cross_notes_and_file(rows, tmp_path, monkeypatch, notes, size):
    def outcome(jobs):
        given = len(notes("calls.vcf"))
        cross = rx.read_cross(path, parents=["P1", "P2"], jobs=jobs)
        rx.write_cross(cross, tmp_path / "out.vcf", keep_alleles=True, jobs=jobs)
        return cross, sorted((tmp_path / "out.vcf").read_text().splitlines()), notes("calls.vcf")[given:]

    path = saved(rows, tmp_path)
    whole, *expected = outcome(1)
    cut_small(monkeypatch, size)
    cross, *found = outcome(2)
    assert found == expected and cross.markers.equals(whole.markers)
    assert any(row.startswith("##INFO=<ID=XX") for row in found[0])
    for name in ("calls", "likelihoods", "reads"):
        assert_array_equal(getattr(cross, name), getattr(whole, name))


@pytest.mark.parametrize("size", [1, 5000])
def test_a_bad_record_in_a_late_piece_is_placed(rows, tmp_path, monkeypatch, size):
    rows[80][12] = "0/1:x,y"
    cut_small(monkeypatch, size)
    with pytest.raises(rx.InputError, match=f"the record after {rows[79][0]}_{rows[79][1]} is not valid"):
        rx.read_cross(saved(rows, tmp_path), jobs=2)
