import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from ril_exact import Cross, InputError, read_cross, write_cross

CONTROL = "crosstype: riself\ngeno: g.csv\ngmap: m.csv\ngenotypes: {A: 1, B: 2}\nna.strings: ['-', H, -999]\n"
FILES = {
    "x.yaml": CONTROL,
    "g.csv": "# nrow 2\nid,m1,m2,m3\nL1,A,H,B\nL2,B,-,A\n",
    "m.csv": "marker,chr,pos\nm1,1,0\nm2,1,5.5\nm3,2,1\n",
}
JSON = json.dumps(
    {"crosstype": "f2", "geno": "g.csv", "gmap": "m.csv", "genotypes": {"A": 1, "H": 2, "B": 3}}
)


@pytest.fixture(params=["folder", "zip"])
def bundle(request, tmp_path):
    def write(changes):
        files = {name: text for name, text in (FILES | changes).items() if text}
        if request.param == "zip":
            with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
                for name, text in files.items():
                    archive.writestr(f"inner/{name}", text)
            return tmp_path / "x.zip"
        (tmp_path / "inner").mkdir()
        for name, text in files.items():
            (tmp_path / "inner" / name).write_text(text)
        return tmp_path / "inner" / ("x.yaml" if "x.yaml" in files else "x.json")

    return write


def recoded(a, h, b):
    return {
        "x.yaml": CONTROL.replace("A: 1, B: 2", f"{a}: 1, {b}: 2").replace("H,", f"{h},"),
        "g.csv": f"id,m1,m2,m3\nL1,{a},{h},{b}\nL2,{b},-,{a}\n",
    }


SAME_CROSS = {
    "yaml": {},
    "json": {"x.yaml": None, "x.json": f"# comment\n{JSON}"},
    "both": {"x.json": "{}"},
    "doubles from R": {"x.yaml": CONTROL.replace("1, B: 2", "1.0, B: 2.0") + "pheno: ~\n"},
    "default codes": {
        "x.yaml": CONTROL.replace("genotypes: {A: 1, B: 2}\n", ""),
        "g.csv": FILES["g.csv"].replace("-", "-999"),
    },
    "initials": recoded("LL", "CL", "CC"),
    "dosages": recoded(0, 1, 2),
    "transposed": {
        "x.yaml": CONTROL + "geno_transposed: yes\ngmap_transposed: true\n",
        "g.csv": "id,L1,L2\nm1,A,B\nm2,H,-\nm3,B,A\n",
        "m.csv": "marker,m1,m2,m3\nchr,1,1,2\npos,0,5.5,1\n",
    },
    "by chromosome": {
        "x.yaml": CONTROL.replace("g.csv", "[g.csv, g2.csv]").replace("m.csv", "[m.csv, m2.csv]"),
        "g.csv": "id,m1,m2\nL1,A,H\nL2,B,-\n",
        "g2.csv": "id,m3\nL2,A\nL1,B\n",
        "m.csv": "marker,chr,pos\nm1,1,0\nm2,1,5.5\n",
        "m2.csv": "marker,chr,pos\nm3,2,1\n",
    },
}


@pytest.mark.parametrize("form", SAME_CROSS)
def test_forms(bundle, form):
    cross = read_cross(bundle(SAME_CROSS[form]))
    assert cross.calls.tolist() == [[1, 2, 3], [3, 0, 1]]
    assert list(cross.lines) == ["L1", "L2"]
    assert cross.markers[["chr", "cm"]].to_numpy().tolist() == [["1", 0], ["1", 5.5], ["2", 1]]


def test_phenotypes_covariates_and_physical_map(bundle):
    files = {"p.csv": "id,height\nL2,-999\nL1,1.5\n", "c.csv": "id,plot\nL1,H\nL2,x\n"}
    cross = read_cross(bundle({"x.yaml": CONTROL + "pheno: p.csv\ncovar: c.csv\npmap: m.csv\n", **files}))
    np.testing.assert_array_equal(cross.phenotypes["height"], [1.5, np.nan])
    assert cross.phenotypes["plot"].tolist() == ["H", "x"]
    assert cross.markers["bp"].tolist() == [0, 5_500_000, 1_000_000]


def test_round_trip(tmp_path):
    lines, path = pd.Index(["007", '=a,"b"']), tmp_path / "x.zip"
    cross = Cross(
        calls=np.array([[1, 2, 3], [4, 5, 0]], np.uint8),
        markers=pd.DataFrame(
            {"chr": "1", "cm": [0, 1 / 3, 2], "bp": [1, 1234567, 3e8]}, index=["x", "y", "z"]
        ),
        lines=lines,
        phenotypes=pd.DataFrame({"height": [1.5, 2], "plot": ["C", "T"]}, index=lines),
    )
    write_cross(cross, path)
    back = read_cross(path)
    assert back.calls.tolist() == cross.calls.tolist()
    assert back.markers.to_dict() == cross.markers.to_dict()
    assert back.phenotypes.to_dict() == cross.phenotypes.to_dict()
    with zipfile.ZipFile(path) as archive:
        text = archive.read("cross.json")
    assert text.endswith(b"\n")  # or R's readLines warns
    assert json.loads(text)["na.strings"] == ["-", "NA", "H", "D"]  # C would blank the plot in R/qtl2


@pytest.mark.parametrize("name", ["../outside.csv", "{}/outside.csv"])
def test_file_outside(bundle, tmp_path, name):
    (tmp_path / "outside.csv").write_text(FILES["g.csv"])
    with pytest.raises(InputError, match=r"outside its folder|not in the archive"):
        read_cross(bundle({"x.yaml": CONTROL.replace("g.csv", name.format(tmp_path))}))


def test_link_to_outside(tmp_path):
    (tmp_path / "outside.csv").write_text(FILES["g.csv"])
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/g.csv").symlink_to(tmp_path / "outside.csv")
    (tmp_path / "inner/x.yaml").write_text(CONTROL)
    with pytest.raises(InputError, match="outside its folder"):
        read_cross(tmp_path / "inner/x.yaml")


def test_tags_run_nothing(bundle, tmp_path):
    with pytest.raises(InputError):
        read_cross(bundle({"x.yaml": CONTROL + f"pheno: !!python/object/apply:os.mkdir [{tmp_path}/made]"}))
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("key", ["geno_transposed", "pheno", "comment.char"])
def test_nested_aliases(bundle, key):
    levels = "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(7))
    with pytest.raises(InputError, match="must be a name"):
        read_cross(bundle({"x.yaml": f"{CONTROL}{levels}{key}: *a7\n"}))


def test_other_cross_types(bundle):
    with pytest.raises(InputError, match="not modelled"):
        read_cross(bundle({"x.yaml": CONTROL.replace("riself", "risib")}))
