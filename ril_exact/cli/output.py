"""Tables as CSV at full precision."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def print_table(table: "pd.DataFrame", path: str | None = None) -> None:
    """To standard output, or to a file that appears only when whole."""
    print_parts([table], path)


def print_parts(parts: Iterable["pd.DataFrame"], path: str | None = None) -> None:
    """One table that comes in pieces."""
    from ..io._text.atomic import atomic_write

    with nullcontext(sys.stdout) if path is None else atomic_write(path) as stream:
        for index, part in enumerate(parts):
            _as_text(part).to_csv(stream, index=False, header=index == 0, lineterminator="\n")


def as_csv(table: "pd.DataFrame") -> str:
    return str(_as_text(table).to_csv(index=False, lineterminator="\n"))


def _as_text(table: "pd.DataFrame") -> "pd.DataFrame":
    """Names from the user's file must not become formulas in a spreadsheet."""
    from ..io._text.table import as_text

    table = table.rename(columns=as_text)
    for index, kind in enumerate(table.dtypes):
        if kind.kind == "O":
            column = table.iloc[:, index]
            changes = {
                name: as_text(name)
                for name in column.unique()
                if isinstance(name, str) and as_text(name) != name
            }
            if changes:
                table.isetitem(index, column.replace(changes))
    return table


def with_whole_base_pairs(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.assign(**table.filter(regex="(^|_)bp($|_)").astype(float).round().astype("Int64"))


def joined(names: Iterable[str]) -> str:
    """Names in one cell, as `--order` takes them."""
    from ..io._text.table import join_cells

    return join_cells(names)
