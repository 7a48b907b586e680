import numpy as np
import pytest

from ril_exact import InputError, read_cross

MAPMAKER = "data type f2 intercross\n4 2 1\n# comment\n*m1 AH\n  B-\n*m2 C D A B\n*height 1.5 -\n 3 4\n"
SYMBOLS = "data type ri self\n4 2 0 symbols 1=A 2=H 3=B 0=- x=C y=D\n*m1 1230\n*m2 xy13\n"
ONEMAP = "data type f2 intercross\n4 2 1 1 0\nw x y z\n*m1 A.H.B a ab b -\n*m2 C.A c d a b\n"
ONEMAP += "*CHROM 1 2\n*POS 20000 50000\n"
JOINMAP = "; comment\nname = x\npopt = RI6\nnloc = 2\nnind = 4\nm1 (a,h,b) ; first\n ah\n bu\nm2 c d a b\n"
JOINMAP += "individual names:\nw\nx\ny\nz\n"


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "x.txt").write_text(text)
        return read_cross(tmp_path / "x.txt")

    return run


@pytest.mark.parametrize(
    ("text", "lines"), [(MAPMAKER, "1234"), (SYMBOLS, "1234"), (ONEMAP, "wxyz"), (JOINMAP, "wxyz")]
)
def test_calls(read, text, lines):
    cross = read(text)
    assert cross.calls.T.tolist() == [[1, 2, 3, 0], [5, 4, 1, 3]]
    assert (list(cross.lines), list(cross.markers.index)) == (list(lines), ["m1", "m2"])


def test_traits(read, notes):
    traits = read(MAPMAKER + "*logged = log(height)\n").phenotypes
    np.testing.assert_array_equal(traits, [[1.5], [np.nan], [3], [4]])
    assert notes("left out the trait logged")


def test_onemap_positions(read):
    assert read(ONEMAP).markers[["chr", "bp"]].to_numpy().tolist() == [["1", 20000], ["2", 50000]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MAPMAKER.replace("B-", "B"), "row 4: marker m1 has 3 calls"),
        (MAPMAKER.replace("4 2", "4 1"), "m2 comes after"),
        (MAPMAKER.replace("f2 intercross", "ri sib"), "not modelled"),
        (MAPMAKER + "*height 1 2 3 4\n", "occurs twice"),
        (SYMBOLS.replace("4 2", "4 3"), "declares 3 markers"),
        ("data type ri self\n0 1 0\n*m1\n", "numbers of lines"),
        (JOINMAP.replace("RI6", "CP"), "not modelled"),
        (JOINMAP.replace("nloc = 2", "nloc = 1"), "Correct nloc"),
        (JOINMAP.removesuffix("z\n"), "declares 4 lines"),
    ],
)
def test_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
