"""What variant callers and filters really write."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from vcf_files import HEADER, by_marker

from ril_exact import read_cross

LINES = " 0/0 1/1 1/1 0/0" * 6
TURNED = " 1/1 0/0 0/0 1/1" * 6
SAMPLES = "P Q " + " ".join(f"L{i}" for i in range(24))


@pytest.mark.parametrize("parents", ["./. 1/1", "0/0 ./.", "./. ./.", "0/1 1/1", "0/0 0/0"])
@pytest.mark.parametrize("lines", [LINES, TURNED], ids=["straight", "turned"])
def test_neighbours_orient_a_site_that_the_parents_do_not(vcf, notes, parents, lines):
    if lines == TURNED:
        parents = " ".join(parents.split()[::-1])
    path = vcf(f"GT 0/0 1/1{LINES}", f"GT {parents}{lines}", f"GT 1/1 0/0{TURNED}", samples=SAMPLES)
    assert by_marker(read_cross(path, parents="P,Q")) == ["ABBA" * 6] * 3
    assert notes("Kept 1 marker")


def test_one_parent_orients_a_site_without_neighbours(vcf):
    assert by_marker(read_cross(vcf(f"GT ./. 0/0{LINES}", samples=SAMPLES), parents="P,Q")) == ["BAAB" * 6]


@pytest.mark.parametrize("hard_calls", [False, True])
@pytest.mark.parametrize(
    "site",
    [
        "GT:AD:PL 0/0:0,0:0,0,0 0/0:3,0:0,9,90 1/1:0,3:90,9,0",
        "GT:AD:PL 0/0:5,0:0,0,0 0/0:3,0:0,9,90 1/1:0,3:90,9,0",
        "GT:AD 0/0:0,0 0/0:3,0 1/1:0,3",
        "GT:DP 0/0:0 0/0:3 1/1:3",
    ],
)
def test_a_call_without_reads_is_missing(vcf, notes, site, hard_calls):
    header = HEADER + '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="">\n'
    cross = read_cross(vcf(site, header=header), hard_calls=hard_calls)
    assert by_marker(cross) == ["-AB"] and notes("1 call with no reads")
    assert cross.reads is None or not cross.reads[0].any()


def test_a_parent_without_reads_does_not_orient(vcf):
    path = vcf("GT:AD 0/0:0,0 0/0:6,0 0/0:6,0 1/1:0,6", samples="P Q L M")
    assert by_marker(read_cross(path, parents="P,Q")) == ["BA"]


def test_an_imputed_file_keeps_its_calls_under_hard_calls(vcf):
    assert by_marker(read_cross(vcf("GT:AD 0/0:0,0 1/1:0,0 1/1:0,3"), hard_calls=True)) == ["ABB"]


def test_masked_calls(vcf, notes):
    path = vcf("GT:AD:PL ./.:0,40:990,120,0 0/0:1,0:0,3,20 ./.:0,0:0,0,0")
    assert read_cross(path).likelihoods[0, 0].argmax() == 2
    assert "--masked-as-missing" in notes("1 call with GT missing")[0]
    honoured = read_cross(path, masked_as_missing=True)
    assert_allclose(honoured.likelihoods[:2, 0], [[1, 1, 1], [1, 10**-0.3, 0.01]], rtol=1e-6)
    assert honoured.reads[:, 0].tolist() == [[0, 0], [1, 0], [0, 0]]


@pytest.mark.parametrize("depths", ["99,99", "10,0"])
def test_placeholder_depths(vcf, notes, depths):
    cross = read_cross(vcf("GT:AD" + f" 0/0:{depths} 1/1:{depths}" * 3))
    assert (by_marker(cross), cross.likelihoods) == (["ABABAB"], None)
    assert notes("AD contradicts GT at 1 site")


def test_depths_the_other_way_round(vcf, notes):
    cross = read_cross(vcf("GT:AD 0/0:0,6 1/1:6,0 0/0:0,2 0/1:1,3", samples="P Q L M"), parents="P,Q")
    assert cross.reads[:, 0].tolist() == [[2, 0], [3, 1]]
    assert cross.likelihoods[:, 0].argmax(axis=1).tolist() == [0, 1]
    assert notes("other way round from GT at 1 site")


def test_deep_reads_of_a_paralogue_are_no_contradiction(vcf):
    assert read_cross(vcf("GT:AD" + " 0/0:400,90" * 4)).reads[0, 0].tolist() == [400, 90]


def test_two_of_several_alleles(vcf):
    rows = [
        "1 1 a G T,* . . . GT:AD 0/0:4,0,0 1/1:0,5,0 0/1:1,2,0",
        "1 2 b G T,C . . . GT:PL 1/1:99,99,0,99,10,20 2/2:99,99,20,99,10,0 1/2:99,99,10,99,0,10",
    ]
    cross = read_cross(vcf(*rows))
    assert by_marker(cross) == ["ABH"] * 2
    assert cross.reads[:, 0].tolist() == [[4, 0], [0, 5], [1, 2]]
    assert_allclose(cross.likelihoods[:, 1], [[1, 0.1, 0.01], [0.01, 0.1, 1], [0.1, 1, 0.1]], rtol=1e-6)


def test_a_rare_third_allele_is_missing(vcf):
    cross = read_cross(vcf("1 1 a G T,C . . . GT:AD 0/2:3,0,3" + " 0/0:2,0,0 1/1:0,2,0" * 12))
    assert by_marker(cross) == ["-" + "AB" * 12]
    assert np.array_equal(cross.likelihoods[0, 0], [1, 1, 1])


def test_phase_prefixes_of_vcf_4_4(vcf):
    assert by_marker(read_cross(vcf("GT |0|0 /0/1 |1 1/1", header="##fileformat=VCFv4.4\n"))) == ["AHBB"]


def test_reads_follow_the_cross(vcf):
    cross = read_cross(vcf("GT:AD 1/1:0,6 0/0:6,0 0/0:2,0 0/1:1,3", samples="P Q L M"), parents="P,Q")
    assert cross.subset(lines=["M"]).reads.tolist() == [[[3, 1]]]
    assert cross.replace(calls=cross.calls).reads is None
    assert cross.replace(likelihoods=cross.likelihoods).reads is None
