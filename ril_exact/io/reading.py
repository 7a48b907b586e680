"""`read_cross`: detect the format, read it, add companion files, and put the map in order."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from .._support.messages import note
from ..cross import Cross
from .companions import is_map, read_map, with_map, with_phenotypes
from .detection import container_format, has_genotypes, table_format, text_format
from .formats import (
    genenetwork,
    hapmap,
    joinmap,
    mapmaker,
    matrix,
    mstmap,
    probabilities,
    qtl2,
    rqtl_csv,
    rqtl_csvr,
    vcf,
)
from .markers import label_of
from .options import ReadOptions
from .parents import by_parents
from .paths import FilePath, as_path
from .positions import in_map_order, with_units
from .sources import open_source

FORMAT_KEY = "format"

_FROM_LINES = {
    "mapmaker": mapmaker.read,
    "joinmap": joinmap.read,
    "genenetwork": genenetwork.read,
    "mstmap": mstmap.read,
}
_FROM_TABLE = {
    "csv": rqtl_csv.read,
    "csvr": rqtl_csvr.read,
    "hapmap": hapmap.read,
    "mstmap": mstmap.read_table,
    "probabilities": probabilities.read,
}


def read_cross(
    path: FilePath | pd.DataFrame,
    *,
    format: str | None = None,
    map: FilePath | pd.DataFrame | None = None,
    phenotypes: FilePath | pd.DataFrame | None = None,
    genotypes: Iterable[str] | None = None,
    missing_codes: Iterable[str] = (),
    parents: Iterable[str] | None = None,
    markers_in: str | None = None,
    positions: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    hard_calls: bool = False,
    read_error_rate: float = 0.005,
    masked_as_missing: bool = False,
) -> Cross:
    """Read a cross from a genotype file in any usual format, or from a DataFrame.

    Everything is detected where it can be, with a note of how the codes were read. Where a file is
    ambiguous, the InputError names the option that settles it.

    Parameters
    ----------
    map, phenotypes
        Companion tables. Beside NAME_gen.csv, NAME_map.csv and NAME_phe.csv are found unasked.
    genotypes
        The codes for AA, AB and BB, or for AA and BB.
    missing_codes
        Further codes for a missing call.
    parents
        The two samples whose alleles are A and B. They are not kept among the lines.
    markers_in
        "rows" or "columns", for a plain matrix.
    positions
        "cm", "bp" or "mb".
    hard_calls
        Use a VCF's GT alone, and not its likelihoods or read counts.
    read_error_rate
        The probability that one read shows the other allele.
    masked_as_missing
        Where a VCF's GT is missing, ignore that sample's likelihoods and read counts too.
    """
    arguments: dict[str, Any] = locals()
    options = ReadOptions(**{name: value for name, value in arguments.items() if name != "path"})
    name = "The DataFrame" if isinstance(path, pd.DataFrame) else as_path(path)
    map_given, phenotypes_given = _companion(name, map, "map"), _companion(name, phenotypes, "phe")
    markers = None
    if map_given is not None:
        with open_source(map_given, encoding, None, is_map, "map (--map FILE#SHEET)") as source:
            markers, map_name = read_map(source.table()), source.name
    cross, kind = _read(path, options, markers)
    if markers is not None:
        cross = with_map(cross, markers, map_name)
    cross = in_map_order(with_units(cross, name, options.positions), name)
    if options.parents is not None:
        cross = by_parents(cross, name, options.parents)
    if phenotypes_given is not None:
        with open_source(
            phenotypes_given, encoding, None, lambda _: True, "phenotypes (--phenotypes FILE#SHEET)"
        ) as source:
            cross = with_phenotypes(cross, source.table())
    return cross.replace(metadata={**cross.metadata, FORMAT_KEY: kind})


def _read(given: Any, options: ReadOptions, markers: pd.DataFrame | None) -> tuple[Cross, str]:
    kind = options.format
    if not isinstance(given, pd.DataFrame):
        path = as_path(given)
        container = container_format(path)
        if (kind or container) == "qtl2":
            return qtl2.read(path, options), "qtl2"
        if container == "vcf":
            return vcf.read_binary(path, options), "vcf"
    with open_source(given, options.encoding, options.sheet, has_genotypes, "sheet (--sheet)") as source:
        kind = kind or text_format(source)
        if kind == "vcf":
            return vcf.read(source, options), kind
        if kind in _FROM_LINES:
            return _FROM_LINES[kind](source, options), kind
        table = source.table()
        kind = kind or ("matrix" if options.markers_in or _is_bare(given) else table_format(table))
        if kind in _FROM_TABLE:
            return _FROM_TABLE[kind](table, options), kind
        return matrix.read(table, options, markers, is_frame=isinstance(given, pd.DataFrame)), "matrix"


def _is_bare(given: Any) -> bool:
    """A DataFrame of small whole numbers alone has no room for a map."""
    return (
        isinstance(given, pd.DataFrame)
        and all(kind.kind in "iuf" for kind in given.dtypes)
        and not any(label_of(str(name)) for name in given.columns[:6])
        and bool((given.head(3).isin(range(-1, 4)) | given.head(3).isna()).all(axis=None))
    )


def _companion(path: Path | str, given: Any, part: str) -> Any:
    """R/qtl names the files of its split formats so."""
    if given is None and isinstance(path, Path) and path.stem.endswith("_gen"):
        sibling = path.with_stem(path.stem.removesuffix("gen") + part)
        if sibling.is_file():
            note(f"Reading {sibling} as well.")
            return sibling
    return given
