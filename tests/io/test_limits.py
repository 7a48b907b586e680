import gzip
import zipfile

import pytest

from ril_exact import InputError, read_cross
from ril_exact.io._text import limits


@pytest.fixture
def small_expansion(monkeypatch):
    monkeypatch.setattr(limits, "LARGE_EXPANSION", 1 << 16)


def test_zip_that_expands_hugely(tmp_path, small_expansion):
    with zipfile.ZipFile(tmp_path / "x.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.yaml", "crosstype: riself\ngeno: g.csv\n")
        archive.writestr("g.csv", "A" * (1 << 21))
    with pytest.raises(InputError, match="expands from"):
        read_cross(tmp_path / "x.zip")


@pytest.mark.parametrize("start", [b"##fileformat=VCFv4.2\n", b"BCF\x02\x02"])
def test_gzip_that_expands_hugely(tmp_path, small_expansion, start):
    (tmp_path / "x.gz").write_bytes(gzip.compress(start + b"\n" * (1 << 21)))
    with pytest.raises(InputError, match="expands from"):
        read_cross(tmp_path / "x.gz")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.raw", "data type ri self\n2000000 1 0\n*m A\n", "1,000,000 lines"),
        ("x.loc", "nloc = 60000000\nnind = 1\nm a\n", "50,000,000 markers"),
        ("x.loc", "nloc = 1000000\nnind = 100000\nm a\n", "10,000,000,000 calls"),
        ("x.yaml", "# padding\n" * 110_000, "too large"),
    ],
    ids=["lines", "markers", "calls", "control file"],
)
def test_too_large(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_cross(tmp_path / name)


def test_soft_calls_have_a_lower_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SOFT_CALLS", 2)
    text = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT L\n"
    text += "".join(f"1 {i} . A C . . . GT:AD 0/0:1,0\n" for i in (1, 2, 3))
    (tmp_path / "x.vcf").write_text(text.replace(" ", "\t"))
    assert read_cross(tmp_path / "x.vcf", hard_calls=True).calls.size == 3
    with pytest.raises(InputError, match="more than 2 calls"):
        read_cross(tmp_path / "x.vcf")
