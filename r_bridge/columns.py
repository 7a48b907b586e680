"""Columns and tables, between pandas and R."""

from typing import Any

import numpy as np
import pandas as pd

from .wire import NA_INTEGER


def as_vector(column: pd.Series) -> np.ndarray:
    """Numbers and flags as they are, and anything else as text with NA."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "bf":
        return column.to_numpy()
    if column.dtype.kind in "iuf":
        return (
            column.to_numpy(float, na_value=np.nan)
            if column.isna().any() or (column.abs() >= 2**31).any()
            else column.to_numpy(int)
        )
    return np.array([None if pd.isna(value) else str(value) for value in column], object)


def as_table(table: pd.DataFrame) -> dict[str, Any]:
    """For R's as_table(). A named index becomes the row names."""
    return {
        "columns": {str(name): as_vector(column) for name, column in table.items()},
        "rows": None if table.index.name is None else np.array(table.index, object),
    }


def to_series(column: dict[str, Any]) -> pd.Series:
    kind, values = column["kind"][0], np.array(column["values"])
    if kind in ("double", "character"):
        return pd.Series(values)
    missing = values == NA_INTEGER
    if kind in ("factor", "ordered"):
        levels = ["NA" if level is None else level for level in column["levels"].tolist()]
        return pd.Series(
            pd.Categorical.from_codes(np.where(missing, 0, values) - 1, levels, kind == "ordered")
        )
    return pd.Series(values, dtype="Int32").mask(missing).astype("boolean" if kind == "logical" else "Int32")


def from_series(series: pd.Series) -> dict[str, Any]:
    missing = series.isna().to_numpy()
    if isinstance(series.dtype, pd.CategoricalDtype):
        return {
            "kind": "ordered" if series.cat.ordered else "factor",
            "values": np.where(missing, NA_INTEGER, series.cat.codes.to_numpy(np.int32) + 1),
            "levels": np.array([str(level) for level in series.cat.categories], object),
        }
    if series.dtype.kind == "b":
        return {"kind": "logical", "values": series.astype("Int32").to_numpy(np.int32, na_value=NA_INTEGER)}
    if series.dtype.kind in "iu" and (series.dropna().abs() < 2**31).all():
        return {"kind": "integer", "values": series.astype("Int32").to_numpy(np.int32, na_value=NA_INTEGER)}
    if series.dtype.kind in "iuf":
        return {"kind": "double", "values": series.to_numpy(float, na_value=np.nan)}
    text = [None if absent else str(value) for value, absent in zip(series, missing, strict=True)]
    return {"kind": "character", "values": np.array(text, object)}
