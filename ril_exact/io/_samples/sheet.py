"""A sample sheet, which gives the name of the line in each well."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell, withheld
from ...errors import InputError
from .._text.headings import label_of
from .._text.matching import find_names
from .._text.sources import open_source
from .._text.table import Table
from .._text.values import is_missing

_OPTION = "rename (--rename)"
# Headings of the new names, from the surest.
_NEW = (
    r"new.*|.*new|to|rename.*",
    r"(line|ril|dh|genotype|accession|germplasm|entry|taxa|taxon|strain|variety)s?(id|name|no|number|code)?",
    r"(sample|full(sample)?)?name|designation|alias",
)
_PLATE = r"(file|plate|run|lane|batch|library|source|vcf)(id|name|no|number)?"


def renamed(
    samples: pd.DataFrame, files: Sequence[str], given: Any, part: str | None, encoding: str | None
) -> pd.DataFrame:
    """The table of samples with the sheet's names. A sample to which it gives none is left out."""
    with open_source(given, encoding, part, lambda _: True, "sample sheet (--rename FILE#NAME)") as source:
        table = source.table()
        sheet = _parsed(table, samples, files)
    new = pd.Series(np.nan, samples.index, object)
    for number in range(len(files)):
        rows, own = sheet[sheet["file"].isin([number, -1])], samples[samples["file"] == number]
        rows = rows.drop_duplicates(["old", "new"])
        if len(torn := rows[rows["old"].duplicated() & rows["old"].isin(own["name"])]):
            raise table.error(
                torn["number"].iloc[0],
                f"sample {torn['old'].iloc[0]} has another name in an earlier row. Keep one, or add a column "
                "headed file with the name of the genotype file that each row is for.",
            )
        names = rows.drop_duplicates("old").set_index("old")["new"]
        new[own.index] = own["sample"].map(names).astype(object).combine_first(own["name"].map(names))
    is_listed, is_empty = new.notna(), new.map(is_missing, na_action="ignore").eq(True)
    text = f"{table.path} names {counted((is_listed & ~is_empty).sum(), 'sample')}."
    if is_empty.any():
        text += (
            f" Left out {is_empty.sum():,} to which it gives no name: {listed(samples['name'][is_empty])}."
        )
    if not is_listed.all():
        others = samples["name"][~is_listed].unique()
        text += f" Those that it lacks keep their own: {listed(others)}."
    tell("samples-renamed", text, lines=new[is_listed & ~is_empty].unique())
    return samples.assign(name=new.where(is_listed, samples["name"]).astype(str))[~is_empty]


def _parsed(table: Table, samples: pd.DataFrame, files: Sequence[str]) -> pd.DataFrame:
    """Each row's `number`, its `old` and `new` name, and the `file` that it is for, or -1 for any."""
    rows, known = [table.header, *table], pd.Index([*samples["sample"], *samples["name"]]).unique()
    cells = pd.DataFrame([row.cells() for row in rows], dtype=object)
    with withheld():
        at = cells.apply(lambda column: find_names(column, known, "sample", table.path))
    matched = at.map(lambda row: known[row] if row >= 0 else None)
    if not (counts := matched.nunique()).any():
        raise InputError(
            f"No column of {table.path} holds the samples' names, which are like {listed(known, 3)}. Give "
            f"{_OPTION} a table of those and of the new names."
        )
    old = int(counts.to_numpy().argmax())
    has_header = pd.isna(matched.iloc[0, old])
    headings = [re.sub(r"[\W_]", "", cell).lower() * has_header for cell in cells.iloc[0]]
    plate, numbers = _files_of(cells[has_header:], old, headings, files)
    new = _new_names(table, headings, [column for column in cells if column not in (old, plate)])
    sheet = {"number": [row.number for row in rows], "old": matched[old], "new": cells[new]}
    return pd.DataFrame(sheet)[has_header:].assign(file=numbers).dropna(subset="old")


def _new_names(table: Table, headings: list[str], columns: list[int]) -> int:
    if len(columns) == 1:
        return columns[0]
    choices = [[at for at in columns if re.fullmatch(pattern, headings[at])] for pattern in _NEW]
    found = next(filter(None, [*choices, [at for at in columns if label_of(headings[at]) == "line"]]), [])
    if len(found) != 1:
        raise table.error(
            table.header.number,
            f"it is not clear which column holds the new names for {_OPTION}. Give that one the heading new.",
        )
    return found[0]


def _files_of(cells: pd.DataFrame, old: int, headings: list[str], files: Sequence[str]) -> tuple[int, Any]:
    """The column that names the genotype files, or -1, and each row's file. Wells repeat between plates."""
    numbers: dict[str, int] = {}
    for number, file in enumerate(files):
        name = PurePath(file).name
        for spelling in (file, name, name.partition(".")[0], PurePath(name).stem):
            key = spelling.lower()
            numbers[key] = number if numbers.get(key, number) == number else -2
    for column in cells.columns.drop(old):
        own = cells[column].str.lower()
        if re.fullmatch(_PLATE, headings[column]):  # plate 1 may be plate1.vcf
            own = own.where(own.isin(list(numbers)), headings[column] + own)
        if (found := own.map(numbers)).ge(0).any():
            return column, found.fillna(-2).mask(cells[column] == "", -1).to_numpy()
    return -1, -1
