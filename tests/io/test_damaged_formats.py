"""Whatever the damage, a file opens or raises InputError."""

import gzip
import io
import os
import random
import re
import zipfile

import pytest
from cyvcf2 import VCF, Writer

from ril_exact import InputError, read_cross

ROUNDS = int(os.environ.get("RIL_EXACT_DAMAGE_ROUNDS", "100"))
SITES = """\
##fileformat=VCFv4.2
##contig=<ID=1>
##INFO=<ID=CM,Number=1,Type=Float,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">
##FORMAT=<ID=GL,Number=G,Type=Float,Description="">
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT P Q L
1 10 a A C . PASS CM=0 GT:AD 0/0:3,0 1/1:0,2 0/1:1,1
1 20 . A C . . CM=1.5 GT:GL 1|1:-3,-1,0 0:. ./.:0,0,0
1 30 c A C . . CM=2 GT 0/0 1/1 0/.
""".replace(" ", "\t")
BUNDLE = {
    "x.yaml": "crosstype: riself\ngeno: g.csv\ngmap: m.csv\npheno: p.csv\ngenotypes:\n  A: 1\n  B: 2\n"
    "na.strings: [H, -99]\n",
    "g.csv": "id,m1,m2\nL1,A,H\nL2,B,A\n",
    "m.csv": "marker,chr,pos\nm1,1,0\nm2,1,5\n",
    "p.csv": "id,height\nL1,1\nL2,-99\n",
}
TEXTS = BUNDLE | {
    "x.json": '{"crosstype": "f2", "geno": ["g.csv"], "pmap": "m.csv", "genotypes": {"A": 1, "B": 3}}',
    "x.vcf": SITES,
    "x.hmp": "rs# alleles chrom pos strand a b c d e f P Q L\n"
    + "".join(f"s{i} A/G 1 {i}00 + NA NA NA NA NA NA A G {call}\n" for i, call in enumerate("ARN", 1)),
    "mapmaker.raw": "data type ri self\n4 2 1 symbols 1=A\n*m1 1H\nB-\n*m2 ABAB\n*height 1 2 - 4\n",
    "onemap.raw": "data type f2\n2 2 1 1 0\nx y\n*m1 A.H.B a ab\n*m2 A.H.B b -\n*CHROM 1 1\n*POS 1 2\n",
    "x.loc": "name = x\npopt = F2\nnloc = 2\nnind = 2\nm1 (a,h,b) ah\nm2 b -\nindividual names:\nx\ny\n",
}
PIECES = [b"", *b'0 -1 . nan inf 1e999 99999999999999999999 " * [ { : , ; / # \xff \xc2\xb2 GT'.split()]
PIECES += [b"\n", b"\t", b" ", b"\0"]


def damaged(data, rng):
    for _ in range(rng.randint(1, 2)):
        at, kind = rng.randrange(len(data) + 1), rng.randrange(6)
        if kind == 0:
            data = data[:at]
        elif kind == 1:
            data = data[:at] + rng.randbytes(1) + data[at + 1 :]
        else:
            parts = data.splitlines(keepends=True) or [b""] if kind == 2 else re.split(rb"(\W)", data)
            index = rng.randrange(len(parts))
            parts[index] = parts[index] * rng.choice([0, 2]) if kind == 2 else rng.choice(PIECES)
            data = b"".join(parts)
    return data


@pytest.mark.parametrize("name", [*TEXTS, "x.zip", "x.vcf.gz", "x.bcf", "plain.bcf"])
def test_only_input_errors(tmp_path, name):
    for other, text in TEXTS.items():
        (tmp_path / other).write_text(text)
    path = tmp_path / name
    if name == "x.zip":
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for member, text in BUNDLE.items():
                archive.writestr(zipfile.ZipInfo(member), text, zipfile.ZIP_DEFLATED)
        path.write_bytes(buffer.getvalue())
    elif name == "x.vcf.gz":
        path.write_bytes(gzip.compress(SITES.encode(), mtime=0))
    elif name.endswith(".bcf"):
        reader = VCF(str(tmp_path / "x.vcf"))
        writer = Writer(str(path), reader, "wb")
        for record in reader:
            writer.write_record(record)
        writer.close()
        if name == "plain.bcf":
            path.write_bytes(gzip.decompress(path.read_bytes()))
    opened = tmp_path / "x.yaml" if name.endswith(".csv") else path
    options = {"parents": ["P", "Q"]} if name == "x.hmp" else {}
    read_cross(opened, **options)
    sound, rng, refused = path.read_bytes(), random.Random(name), 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(sound, rng))
        try:
            read_cross(opened, **options)
        except InputError:
            refused += 1
    assert refused > ROUNDS / 10
