"""Tables as CSV at full precision or, in a terminal, rounded and in columns."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING

from .._support.messages import rounded
from .paths import stdout_is_taken

if TYPE_CHECKING:
    import pandas as pd


def print_table(table: "pd.DataFrame", path: str | None = None) -> None:
    """To standard output, or to a file that appears only when whole."""
    print_parts([table], path)


def print_parts(parts: Iterable["pd.DataFrame"], path: str | None = None) -> None:
    """One table that comes in pieces. It gives way to any file that goes to standard output."""
    from ..io._text.outputs import open_table

    usual = sys.stderr if stdout_is_taken() else sys.stdout
    with nullcontext((usual, ",")) if path is None else open_table(path) as (stream, separator):
        for index, part in enumerate(parts):
            if path is None and stream.isatty():
                stream.writelines(f"{row}\n" for row in _aligned(part)[index > 0 :])
            else:
                _as_text(part).to_csv(
                    stream, sep=separator, index=False, header=index == 0, lineterminator="\n"
                )


def _aligned(table: "pd.DataFrame") -> list[str]:
    """Rounded, with numbers to the right of their columns and text to the left."""
    columns = []
    for name, values in table.items():
        cells = [_printable(str(name)), *_cells(values)]
        pad, width = str.rjust if values.dtype.kind in "fiu" else str.ljust, max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _cells(values: "pd.Series") -> list[str]:
    is_known = values.notna().tolist()
    if values.dtype.kind == "f" and abs(values).max() >= 1:  # with one number of decimals
        decimals = 0 if (values.dropna() % 1 == 0).all() else 2
        cells = [f"{value:.{decimals}f}" for value in values.to_numpy(float, na_value=0)]
    else:
        cells = [rounded(own) if isinstance(own, float) else _printable(str(own)) for own in values.tolist()]
    return [cell * known for cell, known in zip(cells, is_known, strict=True)]


def _printable(text: str) -> str:
    """A name must not move the cursor."""
    return text if text.isprintable() else repr(text)[1:-1]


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
