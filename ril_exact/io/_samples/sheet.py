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
    r"new.*|.*new|to|(rename|correct|true|actual).*",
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
        rows = [table.header, *table]
    cells = pd.DataFrame([row.cells() for row in rows], [row.number for row in rows], dtype=object)
    own_samples = [samples[samples["file"] == number] for number in range(len(files))]
    matched = [_matched(cells, own) for own in own_samples]
    counts = pd.DataFrame([own.nunique() for own in matched])
    if not counts.any(axis=None):
        raise InputError(
            f"No column of {table.path} holds the samples' names, which are like "
            f"{listed(samples['name'], 3)}. Give {_OPTION} a table of those and of the new names."
        )
    has_header = all(own.iloc[0].isna().all() for own in matched)
    headings = [re.sub(r"[\W_]", "", cell).lower() * has_header for cell in cells.iloc[0]]
    plate, file_numbers = _files_of(cells, headings, files)
    counts = counts.drop(columns=plate, errors="ignore")
    column, new = _new_names(table, headings, counts), pd.Series(np.nan, samples.index, object)
    for number, (own, old) in enumerate(zip(own_samples, matched, strict=True)):
        # Each file may have a column of its own, and one may have the new names already.
        pairs = {"old": old[counts.loc[number].drop(column).idxmax()], "new": cells[column]}
        names = _by_old_name(table, pd.DataFrame(pairs)[np.isin(file_numbers, [number, -1])])
        new[own.index] = own["sample"].map(names).astype(object).combine_first(own["name"].map(names))
    is_listed, is_empty = new.notna(), new.map(is_missing, na_action="ignore").eq(True)
    text = f"{table.path} names {counted((is_listed & ~is_empty).sum(), 'sample')}."
    if is_empty.any():
        text += (
            f" Left out {is_empty.sum():,} to which it gives no name: {listed(samples['name'][is_empty])}."
        )
    if len(others := samples["name"][~is_listed & ~samples["name"].isin(cells[column])].unique()):
        text += f" Those that it lacks keep their own: {listed(others)}."
    tell("samples-renamed", text, lines=new[is_listed & ~is_empty].unique())
    return samples.assign(name=new.where(is_listed, samples["name"]).astype(str))[~is_empty]


def _matched(cells: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """The sample that each cell names, or None."""
    known = np.array([*dict.fromkeys([*samples["sample"], *samples["name"]]), None], object)
    with withheld():
        return cells.apply(lambda column: known[find_names(column, known[:-1], "sample", "")])


def _new_names(table: Table, headings: list[str], counts: pd.DataFrame) -> int:
    """Their column. `counts` is files x columns of the samples that each column names."""
    columns = [column for column in counts if counts.drop(columns=column).any(axis=None)]
    named = [[at for at in columns if re.fullmatch(pattern, headings[at])] for pattern in _NEW]
    if counts.shape[1] == len(columns) == 2 and not named[0] and counts.min(axis=1).any():
        return columns[1]  # samples exchange their names
    found = next(filter(None, [*named, [at for at in columns if label_of(headings[at]) == "line"]]), [])
    if counts.shape[1] == 2 and len(found) != 1:
        return columns[-1]
    if len(found) != 1:
        raise table.error(
            table.header.number,
            f"it is not clear which column holds the new names for {_OPTION}. Give that one the heading new.",
        )
    return found[0]


def _by_old_name(table: Table, pairs: pd.DataFrame) -> pd.Series:
    pairs = pairs.dropna().drop_duplicates()
    if len(torn := pairs[pairs["old"].duplicated()]):
        raise table.error(
            torn.index[0],
            f"sample {torn['old'].iloc[0]} has another name in an earlier row. Keep one, or add a column "
            "headed file with the name of the genotype file that each row is for.",
        )
    return pairs.set_index("old")["new"]


def _files_of(cells: pd.DataFrame, headings: list[str], files: Sequence[str]) -> tuple[int, Any]:
    """The column that names the genotype files, or -1, and each row's file: -1 for any, -2 for another."""
    numbers: dict[str, int] = {}
    for number, file in enumerate(files):
        name = PurePath(file).name
        for spelling in (file, name, name.partition(".")[0], PurePath(name).stem):
            key = spelling.lower()
            numbers[key] = number if numbers.get(key, number) == number else -2
    for column in cells.columns if cells.shape[1] > 2 else ():
        own = cells[column].str.lower()
        if is_headed := re.fullmatch(_PLATE, headings[column]):  # plate 1 may be plate1.vcf
            own = own.where(own.isin(list(numbers)), is_headed[1] + own)
        if (found := own.map(numbers)).ge(0).mean() > (0 if is_headed else 0.5):
            return column, found.fillna(-2).mask(cells[column] == "", -1).to_numpy()
    return -1, np.full(len(cells), -1)
