import pytest

from ril_exact import InputError, read_cross

HEADER = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode P Q L1 L2 L3 L4"


def hapmap(folder, sites):
    rows = [f"s{i} A/G 1 {100 * i} + {'NA ' * 6}{calls}" for i, calls in enumerate(sites, 1)]
    path = folder / "x.hmp.txt"
    path.write_text("\n".join([HEADER, *rows]).replace(" ", "\t"))
    return path


@pytest.mark.parametrize(
    "sites",
    [
        ["A G A R G N", "T C C Y T G", "A A A A A A", "R G A A G G"],
        ["AA GG AA GA GG NN", "TT CC CC CT TT GG", "AA AA AA AA AA AA", "AG GG AA AA GG GG"],
    ],
)
def test_calls_by_parents(tmp_path, notes, sites):
    path = hapmap(tmp_path, sites)
    cross = read_cross(path, parents=["P", "Q"])
    assert cross.calls.T.tolist() == [[1, 2, 3, 0], [3, 2, 1, 0], [1, 1, 3, 3]]
    assert list(cross.lines) == ["L1", "L2", "L3", "L4"]
    assert cross.markers["bp"].to_dict() == {"s1": 100, "s2": 200, "s4": 400}
    assert notes("Left out 1 marker of 4") and notes("1 call with an allele that neither")
    with pytest.raises(InputError, match="--parents"):
        read_cross(path)


def test_an_uncalled_parent(tmp_path):
    sites = ["A G" + " A G" * 2, "N C" + " T C" * 2, "T N" + " T A" * 2]
    assert read_cross(hapmap(tmp_path, sites), parents=["P", "Q"]).calls.T.tolist() == [[1, 3, 1, 3]] * 3


def test_already_by_parent(tmp_path):
    assert read_cross(hapmap(tmp_path, ["A B A H B N"])).calls.T.tolist() == [[1, 3, 1, 2, 3, 0]]


@pytest.mark.parametrize(
    ("alleles", "calls"), [("+/-", "+ - + 0 - N"), ("A/-", "A - A 0 - N"), ("-/C", "-- CC -- C- CC NN")]
)
def test_a_deletion_is_an_allele_where_the_marker_lists_it(tmp_path, alleles, calls):
    path = hapmap(tmp_path, [calls, "A G A R G -"])
    path.write_text(path.read_text().replace("A/G", alleles, 1))
    assert read_cross(path, parents=["P", "Q"]).calls.T.tolist() == [[1, 2, 3, 0]] * 2
