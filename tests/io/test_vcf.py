import gzip
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from vcf_files import HEADER, by_marker

from ril_exact import Cross, InputError, Model, genotype_probabilities, read_cross, write_cross

VERSION_1 = """\
##fileformat=VCFv4.3
##ril-exactFormat=1
##ril-exactPositions=ranks
##contig=<ID=LG%201>
##INFO=<ID=CM,Number=1,Type=String,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=GP,Number=G,Type=Float,Description="">
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT RIL%201 50%25
LG%201 1 m%3B1 A C . . CM=0.0 GT:GP 0/0:1,0,0 0/.:0.5,0.5,0
LG%201 2 m2 A C . . CM=12.3 GT:GP ./1:0,0.5,0.5 0/1:0,1,0
""".replace(" ", "\t")


def test_kinds_of_gt(vcf):
    cross = read_cross(vcf("GT 0/0 0|1 1|0 1/1", "GT 0 1 . 0/1", "GT 0/. ./1 ./. 1|1", "GT 1 0 . 1"))
    assert by_marker(cross) == ["AHHB", "AB-H", "---B", "BA-B"]
    assert cross.likelihoods is None
    assert cross.markers["bp"].tolist() == [100, 200, 300, 400]


@pytest.mark.parametrize("saved", ["gzip", "windows", "z", "b", "u"])
def test_ways_of_saving(vcf, bcftools, saved):
    plain = vcf("1 5 . A C . PASS CM=12.3 GT:PL 0/0:0,10,20 0/1:10,0,10")
    path = plain.with_name("saved")
    if saved == "gzip":
        path.write_bytes(gzip.compress(plain.read_bytes()))
    elif saved == "windows":
        path.write_bytes(b"\xef\xbb\xbf" + plain.read_bytes().replace(b"\n", b"\r\n"))
    else:
        bcftools("view", f"-O{saved}", "-o", path, plain)
    cross = read_cross(path)
    assert by_marker(cross) == ["AH"]
    assert cross.markers.loc["1_5", ["chr", "cm", "bp"]].tolist() == ["1", 12.3, 5]
    assert_allclose(cross.likelihoods[:, 0], [[1, 0.1, 0.01], [0.1, 1, 0.1]], rtol=1e-6)


def test_bcf_cut_between_blocks(vcf, bcftools):
    path = vcf("GT 0/0 1/1").with_suffix(".bcf")
    bcftools("view", "-Ob", "-o", path, path.with_suffix(".vcf"))
    path.write_bytes(path.read_bytes()[:-28])
    with pytest.raises(InputError, match="incomplete"):
        read_cross(path)


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ("GT:PL 0/0:0,10,20 1/1:.", [1, 0.1, 0.01]),
        ("GT:GL 0/0:-1,-2,-3 1/1:.", [1, 0.1, 0.01]),
        ("GT:GP 0/0:0.8,0.2,0 1/1", [1, 0.25, 0]),
        ("GT:GP 0/0:0,10,20 1/1:.", [1, 0.1, 0.01]),
        ("GT:AD 0/0:2,0 1/1:.,.", [1, (0.5 / 0.995) ** 2, (0.005 / 0.995) ** 2]),
        ("GT:AD:PL 0/0:9,0:0,10,20 1/1:.:.", [1, 0.1, 0.01]),
        ("GT:AD:PL 0/0:1,0:. 1/1:.:.", [1, 0.5 / 0.995, 0.005 / 0.995]),
        ("GT:AD:PL 0/0:1,0:. 1/1:.:990,990,0", [1, 0.5 / 0.995, 0.005 / 0.995]),
        ("GT:XX:PL 0/0:what:0,10,20 1/1:.:.", [1, 0.1, 0.01]),
    ],
)
@pytest.mark.parametrize("header", [HEADER, "##fileformat=VCFv4.2\n"], ids=["declared", "undeclared"])
def test_evidence(vcf, site, expected, header):
    path = vcf(site, header=header)
    assert_allclose(read_cross(path).likelihoods[:, 0], [expected, [0, 0, 1]], rtol=1e-5)
    assert read_cross(path, hard_calls=True).likelihoods is None


def test_without_gt(vcf):
    path = vcf("AD 3,0 2,2 0,1 0,0 .")
    assert by_marker(read_cross(path)) == ["AHB--"]
    with pytest.raises(InputError, match="has no GT"):
        read_cross(path, hard_calls=True)


def test_polyploid_heterozygote_is_not_read_as_homozygote(vcf):
    with pytest.raises(InputError, match="diploid"):
        read_cross(vcf("GT 0/0/1/1 0/0"))


def test_bad_record_on_an_undeclared_chromosome(vcf):
    with pytest.raises(InputError, match="not valid VCF"):
        read_cross(vcf("GT:AD x/0:3,0 1/1:0,2", header="##fileformat=VCFv4.2\n"))


def test_bcf_field_types(vcf, bcftools):
    plain = vcf(
        f"GT:XX:PL 0/0:{'x' * 200}:0,10,20",
        header=HEADER + '##FORMAT=<ID=XX,Number=1,Type=String,Description="">\n',
    )
    bcftools("view", "-Ob", "-o", path := plain.with_suffix(".bcf"), plain)
    assert by_marker(read_cross(path)) == ["A"]
    data = gzip.decompress(path.read_bytes())
    assert data[-4:] == bytes([0x31, 0, 10, 20])
    path.write_bytes(data[:-4] + bytes(4))
    with pytest.raises(InputError, match="damaged"):
        read_cross(path)


def test_parents(vcf, notes):
    pairs = ["0/0:. 1/1:.", "1/1:. 0/0:.", "0/1:. 1/1:.", "./.:. 0/0:.", "0/0:. 0/0:."]
    path = vcf(*(f"GT:PL {pair} 0/0:0,10,20" for pair in pairs), samples="P Q L")
    cross = read_cross(path, parents=["P", "Q"])
    assert (list(cross.lines), by_marker(cross)) == (["L"], ["A", "B", "B"])
    assert_allclose(cross.likelihoods[0], [[1, 0.1, 0.01], [0.01, 0.1, 1], [0.01, 0.1, 1]], rtol=1e-6)
    assert "m3, m5" in notes("Left out 2 markers of 5")[0]
    with pytest.raises(InputError, match="no sample R"):
        read_cross(path, parents=["P", "R"])


def test_sites_left_out(vcf, notes):
    rows = ["1 1 a A C,G . . .", "1 2 b A C . low .", "1 3 c A C,<NON_REF> . PASS NEW=1"]
    assert list(read_cross(vcf(*(f"{row} GT 0/0 1/1 2/2" for row in rows))).markers.index) == ["c"]
    assert notes("1 site with more than two alleles") and notes("1 site that failed a FILTER")


@pytest.mark.parametrize("flipped", [False, True])
def test_unphased_warning(vcf, notes, flipped):
    sites = ["GT" + " 0/0 1/1" * 10, "GT" + (" 1/1 0/0" if flipped else " 0/0 1/1") * 10]
    read_cross(vcf(*sites * 4))
    assert bool(notes("A is often not")) == flipped


def test_one_read_of_a_heterozygote(vcf):
    depths = ["0/1:6,6", "0/1:6,6", "0/0:1,0", "0/1:6,6", "0/1:6,6"]
    path = vcf(*(f"1 {i + 1} m{i} A C . . CM={i} GT:AD {d} 0/0:5,0 1/1:0,5" for i, d in enumerate(depths)))
    command = [Path(sys.executable).with_name("ril-exact"), "impute", path, "--generation", "4"]
    subprocess.run([*command, "-o", path.with_name("out.csv")], check=True)
    assert by_marker(read_cross(path))[2] == "AAB"
    assert by_marker(read_cross(path.with_name("out.csv"))) == ["HAB"] * 5


@pytest.mark.parametrize("with_bp", [False, True])
@pytest.mark.parametrize("soft", [False, True])
def test_what_we_write(tmp_path, bcftools, with_bp, soft):
    markers = pd.DataFrame(
        {"chr": ["LG 1,<é>"] * 2 + ["*2"], "cm": [0, 1 / 3, 7]}, index=["a;b", ".", "5%20"]
    )
    if with_bp:
        markers["bp"] = [900, 20, 5]
    likelihoods = np.tile([1, 0.25, 0.001], (2, 3, 1)) if soft else None
    calls = np.array([[1, 2, 3], [4, 5, 0]], np.uint8)
    cross = Cross(calls=calls, markers=markers, lines=pd.Index(["RIL\t1", "=é #"]), likelihoods=likelihoods)
    probabilities, path = genotype_probabilities(cross, Model(generation=4)), tmp_path / "x.vcf.gz"
    write_cross(cross, path, probabilities=probabilities)
    bcftools("index", path)
    assert bcftools("query", "-r", "%2A2", "-f", "[%GT ]", path).split() == ["1/1", "./."]
    written = bcftools("query", "-r", "%2A2", "-f", "[%GP,]", path).strip(",\n").split(",")
    assert_allclose(np.array(written, float), probabilities.values[:, 2].ravel(), rtol=1e-4)
    bcftools("view", "-Ob", "-o", tmp_path / "x.bcf", path)
    for back in map(read_cross, (path, tmp_path / "x.bcf")):
        assert_array_equal(back.calls, calls)
        assert list(back.lines) == list(cross.lines)
        assert back.markers.to_dict() == cross.markers.to_dict()
        if soft:
            assert_allclose(back.likelihoods, likelihoods, rtol=1e-4)
        else:
            assert back.likelihoods is None


def test_version_1_always_opens(tmp_path):
    path = tmp_path / "x.vcf"
    path.write_text(VERSION_1)
    cross = read_cross(path)
    assert (list(cross.lines), by_marker(cross), cross.likelihoods) == (["RIL 1", "50%"], ["AD", "CH"], None)
    assert cross.markers.to_dict("index") == {
        "m;1": {"chr": "LG 1", "cm": 0},
        "m2": {"chr": "LG 1", "cm": 12.3},
    }
    path.write_text(VERSION_1.replace("Format=1", "Format=10"))
    with pytest.raises(InputError, match="later ril-exact"):
        read_cross(path)


@pytest.mark.parametrize("alt", [".", "<NON_REF>"])
def test_a_site_with_no_alternative_allele_is_no_marker(vcf, notes, alt):
    cross = read_cross(vcf("GT 0/0 1/1", f"1 500 same A {alt} . . . GT 0/0 0/0"))
    assert list(cross.markers.index) == ["m1"]
    assert notes("1 site with no alternative allele")
