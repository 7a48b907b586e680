import gzip

import pandas as pd
import pytest

from ril_exact.cross import Cross
from ril_exact.io import read_cross, write_cross

SOURCE = "height,ID,m1,m2\n,,1,1\n,,0.00,5E-08\n1.50,007,A,H\nNA,008,C,D\n2.0,009,B,-\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cross.csv"


def rewritten(path, text, change=lambda cross: cross):
    path.write_text(text, encoding="utf-8")
    write_cross(change(read_cross(path)), path)
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        SOURCE,
        "Genotype,m\n,1\né,A\n",
        "height,m\n,1\n,0\n1.0,A\n,B\n",
        'id,remark,m\n,,1\n,,0\n"#1","tall, ""odd""\nand late",A\n"O\'Hara",,B\n',
    ],
)
def test_source_comes_back_unchanged(path, text):
    assert rewritten(path, text) == text


def test_spelling_survives_subset(path):
    text = rewritten(path, SOURCE, lambda cross: cross.subset(lines=["009", "007"], markers=["m2"]))
    assert text == "height,ID,m2\n,,1\n,,5E-08\n2.0,009,-\n1.50,007,H\n"


def test_changed_values_are_written_at_full_precision(path):
    def change(cross):
        return cross.replace(
            markers=cross.markers.assign(cm=[0, 0.1 + 0.2]),
            phenotypes=cross.phenotypes.assign(height=[1.5, 3, None]),
        )

    rows = rewritten(path, SOURCE, change).splitlines()
    assert rows[2:] == [",,0.00,0.30000000000000004", "1.50,007,A,H", "3,008,C,D", "-,009,B,-"]


def test_output_is_standard(path):
    assert rewritten(path, "id;h;m\n;;1\n;;0,50\nx;1,50;ab\n") == "id,h,m\n,,1\n,,0.50\nx,1.50,H\n"


def test_id_column_is_added_where_names_would_be_lost(path):
    text = rewritten(path, "h,m\n,1\n,0\n5,A\n6,B\n", lambda cross: cross.subset(lines=["2"]))
    assert text == "id,h,m\n,,1\n,,0\n2,6,B\n"
    text = rewritten(path, "tag,m\n,1\nx,A\n7,B\n", lambda cross: cross.subset(lines=["7"]))
    assert text == "id,m\n,1\n7,B\n"


@pytest.mark.parametrize(
    ("phenotypes", "expected"),
    [
        (None, "id,m\n,1\n1,B\n"),
        ({"id": [1]}, "id,m\n,1\n1,B\n"),
        ({"id": ["x"]}, "id,id_phenotype,m\n,,1\n1,x,B\n"),
    ],
)
def test_cross_made_in_python(path, phenotypes, expected):
    write_cross(Cross(calls=[[3]], markers=pd.DataFrame({"chr": [1]}, ["m"]), phenotypes=phenotypes), path)
    assert path.read_text() == expected


def test_gzip(path, tmp_path):
    path.write_text(SOURCE)
    write_cross(read_cross(path), tmp_path / "cross.csv.gz")
    assert gzip.decompress((tmp_path / "cross.csv.gz").read_bytes()).decode() == SOURCE
