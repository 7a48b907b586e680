"""Hand a file to the reader of its format."""

from typing import Any

import pandas as pd

from ...cross import Cross
from .._options import ReadOptions
from .._tables.named_places import with_places_from_names
from .._text.headings import NamedColumns, label_of
from .._text.sources import open_source
from . import (
    dart,
    foreign,
    genenetwork,
    genomestudio,
    hapmap,
    icimapping,
    joinmap,
    kasp,
    long,
    mapmaker,
    matrix,
    mstmap,
    plink,
    plink_counts,
    probabilities,
    qtl2,
    rdata,
    rqtl_csv,
    rqtl_csvr,
)
from .detection import container_format, has_genotypes, table_format, text_format
from .vcf import reader as vcf

# One that gives None leaves its file to be read as text or as a table.
_FROM_PATH = {"qtl2": qtl2.read, "icimapping": icimapping.read, "plink": plink.read, "rdata": rdata.read}
_FROM_LINES = {
    "mapmaker": mapmaker.read,
    "joinmap": joinmap.read,
    "genenetwork": genenetwork.read,
    "mstmap": mstmap.read,
    "vcf": vcf.read,
    "genomestudio": genomestudio.read,
    "kasp": kasp.read,
    "dart": dart.read,
    "icimapping": icimapping.read_text,
}
_FROM_TABLE = {
    "csv": rqtl_csv.read,
    "csvr": rqtl_csvr.read,
    "hapmap": hapmap.read,
    "mstmap": mstmap.read_table,
    "probabilities": probabilities.read,
    "long": long.read,
    "plink": plink_counts.read,
}


def read_any(
    given: Any, options: ReadOptions, markers: pd.DataFrame | None, named: NamedColumns
) -> tuple[Cross, str]:
    cross, kind = _read(given, options, markers, named)
    if markers is None and kind != "vcf":
        cross = with_places_from_names(cross, "The DataFrame" if isinstance(given, pd.DataFrame) else given)
    return cross, kind


def _read(
    given: Any, options: ReadOptions, markers: pd.DataFrame | None, named: NamedColumns
) -> tuple[Cross, str]:
    kind, is_frame = options.format, isinstance(given, pd.DataFrame)
    if not is_frame:
        if kind in (None, "plink"):
            foreign.check_name(given)
        container = container_format(given)
        if (whole := kind or container) in _FROM_PATH:
            if (cross := _FROM_PATH[whole](given, options)) is not None:
                return cross, whole
            kind = None if whole == "rdata" else kind
        if container == "vcf":
            return vcf.read_binary(given, options), "vcf"
    with open_source(given, options.encoding, options.sheet, has_genotypes, "sheet (--sheet)") as source:
        source.prepared = named.apply
        if kind in (None, "plink"):
            foreign.check_opening(source)
        kind = kind or text_format(source)
        if kind in _FROM_LINES:
            return _FROM_LINES[kind](source, options), kind
        table = source.table()
        kind = kind or ("matrix" if options.markers_in or _is_bare(given) else table_format(table))
        if kind in _FROM_TABLE:
            return _FROM_TABLE[kind](table, options), kind
        return matrix.read(table, options, markers, is_frame=source.is_frame, has_header=is_frame), "matrix"


def _is_bare(given: Any) -> bool:
    """A DataFrame of small whole numbers alone has no room for a map."""
    return (
        isinstance(given, pd.DataFrame)
        and all(kind.kind in "iuf" for kind in given.dtypes)
        and not any(label_of(str(name)) for name in given.columns[:6])
        and bool((given.head(3).isin(range(-1, 4)) | given.head(3).isna()).all(axis=None))
    )
