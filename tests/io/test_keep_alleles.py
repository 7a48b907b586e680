"""The input VCF written back, as bcftools reads it."""

import os
import threading

import numpy as np
import pandas as pd
import pytest
from raw_calls import raw_calls, write_vcf
from vcf_files import HEADER

import ril_exact as rx

SITE = "%CHROM %POS %ID %REF %ALT %QUAL %FILTER"
DOSAGE = {"0/0": 0, "0/1": 1, "1/1": 2}


def imputed(path, output, **options):
    result = rx.impute(rx.read_cross(path, parents="P1,P2"), rx.Model(markov=True), posterior=True, **options)
    rx.write_cross(result.cross, output, probabilities=result.posterior, keep_alleles=True)
    return result


def assert_same(one, other):
    assert np.array_equal(one.calls, other.calls) and one.lines.equals(other.lines)
    pd.testing.assert_frame_equal(one.markers, other.markers)
    assert (one.likelihoods is None) == (other.likelihoods is None)


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder, raw = tmp_path_factory.mktemp("raw"), raw_calls(sites=400, depth=2)
    write_vcf(folder / "in.vcf", raw)
    return raw, imputed(folder / "in.vcf", folder / "out.vcf.gz"), folder / "out.vcf.gz"


def test_genotypes_are_in_the_files_own_alleles(job, bcftools):
    raw, result, path = job
    rows = [row.split() for row in bcftools("query", "-f", "%REF %PA %DOUBT[ %GT]\n", path).splitlines()]
    dosages = np.array([[DOSAGE[cell] for cell in row[3:]] for row in rows]).T
    p1_is_ref = np.arange(800) % 3 > 0
    of_p2, sound = np.where(p1_is_ref, dosages, 2 - dosages), raw.faults == ""
    assert (of_p2[:2] == [[0], [2]]).all()
    assert (of_p2[4:] != raw.truth.calls[2:] - 1)[:, sound].mean() < 0.005
    assert (of_p2[4:] != 3 - raw.truth.calls[2:])[:, raw.faults == "swapped"].mean() < 0.01
    assert (of_p2[4:, raw.faults == "false"] != 0).mean() < 0.01
    a_is_ref = np.array([row[0] == row[1] for row in rows])
    assert np.array_equal(
        (a_is_ref != p1_is_ref)[raw.faults != "misplaced"],
        (raw.faults == "swapped")[raw.faults != "misplaced"],
    )
    assert [row[2] != "." for row in rows] == (~result.learned.sites["trusted"]).tolist()
    # A misplaced site shows its true home's genotype, also in lines without a read.
    moved = (result.learned.sites["links_to"] != "").to_numpy() & (raw.faults == "misplaced")
    homes = raw.truth.markers.index.get_indexer(result.learned.sites["links_to"][moved])
    assert moved.any() and (of_p2[4:, moved] != raw.truth.calls[2:, homes] - 1).mean() < 0.06


def test_gp_agrees_with_gt_and_the_file_can_be_indexed(job, bcftools):
    bcftools("index", "-f", job[2])
    cells = [
        cell.split("=") for cell in bcftools("query", "-s", "^P1,P2", "-f", "[%GT=%GP ]", job[2]).split()
    ]
    chances = np.array([cell[1].split(",") for cell in cells], float)
    np.testing.assert_allclose(chances.sum(axis=1), 1, atol=0.002)
    assert (chances.argmax(axis=1) != [DOSAGE[cell[0]] for cell in cells]).mean() < 0.001


def test_it_reads_back_as_the_same_cross(job, bcftools):
    _, result, path = job
    bcftools("view", "-Ob", "-o", binary := path.with_name("out.bcf"), path)
    for back in (rx.read_cross(path), rx.read_cross(path, parents="P1,P2"), rx.read_cross(binary)):
        assert_same(back, result.cross)
    assert np.array_equal(rx.read_cross(path, parents="P2,P1").calls, 4 - result.cross.calls)
    rx.write_cross(rx.read_cross(binary), again := path.with_name("again.vcf"), keep_alleles=True)
    assert_same(rx.read_cross(again), result.cross)


def test_soft_calls_and_a_subset_read_back_too(job):
    source, path = job[2].with_name("in.vcf"), job[2].with_name("part.vcf")
    cross = rx.read_cross(source, parents="P1,P2").subset(lines=["L3", "L9"], chr="2")
    rx.write_cross(cross, path, keep_alleles=True)
    assert_same(back := rx.read_cross(path), cross)
    assert np.array_equal(back.reads, cross.reads)
    assert path.read_text().count("\tUNUSED\t") == 400


def test_everything_else_stays(tmp_path, bcftools):
    rows = [
        "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT L1 P1 RIL~4 P2",
        "lcl|Chr01 200 rs1;AX-77 A C 50 PASS AC=1;AN=6;DB GT:XX 1/1:x 1/1:y ./.:z 0/0",
        "lcl|Chr01 100 . G T,C 50 PASS . GT 1/1 1/1 2/2 2/2",
        "lcl|Chr01 150 . G T 3 low . GT 0/0 0/0 ./. 1/1",
        "Col#1#Chr1 7 . G T . . . GT 0/0 0/0 ./. 0/0",
        "Col#1#Chr1 9 . G T . . . GT 0/0 ./. 1/1 1/1",
    ]
    source, path = tmp_path / "in.vcf", tmp_path / "out.vcf"
    source.write_text(HEADER + "##source=x\n" + "\n".join(rows).replace(" ", "\t").replace("~", " ") + "\n")
    result = imputed(source, path)
    bcftools("view", "-Ob", "-o", tmp_path / "out.bcf", path)  # fails on anything undeclared
    assert bcftools("query", "-f", SITE + "\n", path).splitlines() == [
        " ".join(row.split()[:7]) for row in rows[1:]
    ]
    assert bcftools("query", "-l", path).splitlines() == ["L1", "P1", "RIL 4", "P2"]
    assert bcftools("query", "-f", "%PA %UNUSED %AC %AN[ %GT]\n", path).splitlines() == [
        "C . 4 8 1/1 1/1 0/0 0/0",
        "T . . . 1/1 1/1 2/2 2/2",
        ". 1 . . 0/0 0/0 ./. 1/1",
        ". 1 . . 0/0 0/0 0/0 0/0",
        "G . . . 0/0 0/0 1/1 1/1",
    ]
    assert bcftools("query", "-t", "lcl|Chr01:200", "-f", "[%XX ]", path).split() == ["x", "y", "z", "."]
    assert "##source=x\n" in path.read_text()
    assert_same(rx.read_cross(path), result.cross)


def test_a_threshold_leaves_gaps_at_distrusted_sites_too(job, bcftools):
    imputed(job[2].with_name("in.vcf"), path := job[2].with_name("sure.vcf"), threshold=0.99)
    cells = bcftools("query", "-i", 'DOUBT!="."', "-s", "^P1,P2", "-f", "[%GT=%GP ]", path).split()
    best = [(cell[:3] == "./.", max(map(float, cell[4:].split(",")))) for cell in cells]
    assert (
        max(chance for gap, chance in best if gap) <= 0.99 <= min(chance for gap, chance in best if not gap)
    )


def test_without_the_option_a_note_points_to_it(job, notes):
    rx.write_cross(job[1].cross, own := job[2].with_name("own.vcf"))
    assert len(notes("--keep-alleles")) == 1
    rx.write_cross(rx.read_cross(own), own.with_name("own2.vcf"))
    assert len(notes("--keep-alleles")) == 1
    with pytest.raises(rx.InputError, match="real alleles"):
        rx.write_cross(rx.read_cross(own), own.with_name("own3.vcf"), keep_alleles=True)


def test_refusals(vcf, tmp_path):
    path, output = vcf("GT 0/0 1/1"), tmp_path / "out.vcf"
    cross = rx.read_cross(path)
    for changed, name, phrase in (
        (cross, "out.csv", "writes VCF"),
        (rx.simulate(lines=2).cross, "out.vcf", "read from a VCF"),
        (cross.replace(lines=["L0", "other"]), "out.vcf", "other is no sample"),
        (cross.replace(markers=cross.markers.set_axis(["new"])), "out.vcf", "new is not in"),
    ):
        with pytest.raises(rx.InputError, match=phrase):
            rx.write_cross(changed, tmp_path / name, keep_alleles=True)
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[path.read_text()], daemon=True).start()
    with pytest.raises(rx.InputError, match="pipe"):
        rx.write_cross(rx.read_cross(pipe), output, keep_alleles=True)
    vcf("GT 0/0 1/1", "GT 0/0 1/1")
    with pytest.raises(rx.InputError, match="has changed"):
        rx.write_cross(cross, output, keep_alleles=True)
    assert not output.exists()


def test_version_1_always_opens(vcf):
    header = (
        "##fileformat=VCFv4.2\n##ril-exactKeptAlleles=1\n##ril-exactParents=P%2C1,Q\n##ril-exactEvidence=GT\n"
    )
    rows = [
        "1 5 a G T . . CM=0.5;PA=T;PB=G GT:GP:AD 1/1:.:0,9 0/0:.:9,0 1/1:0,0,1:3,0",
        "1 6 b G T . . CM=2;PA=G;PB=T;DOUBT=misplaced GT:PO 0/0:. 1/1:. 1/1:H",
        "1 7 c G T . . UNUSED GT 0/0 0/0 0/0",
    ]
    cross = rx.read_cross(vcf(*rows, samples="P,1 Q L", header=header))
    assert (cross.genotypes.to_dict("index"), cross.likelihoods) == ({"L": {"a": "A", "b": "H"}}, None)
    assert cross.markers["cm"].tolist() == [0.5, 2]
    with pytest.raises(rx.InputError, match="later ril-exact"):
        rx.read_cross(vcf(*rows, samples="P,1 Q L", header=header.replace("Alleles=1", "Alleles=3")))
