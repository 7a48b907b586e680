"""`read_cross`: detect the format, read it, add companion files, and put the map in order."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._inference.segregation import with_segregation
from .._support.memory import release_freed_memory
from .._support.messages import collected, listed, tell, told_first
from ..cross import Cross, reordered
from ..findings import MISLEADING_IN_SEVERAL_FAMILIES
from ..provenance import Step, step_of
from ._codes.clusters import with_likely_families
from ._codes.design import with_checked_design
from ._codes.parentage import check_parentage
from ._codes.parents import by_parents
from ._options import ReadOptions
from ._record.beside import find_record
from ._record.contents import Record, with_record
from ._tables.companions import with_map, with_phenotypes
from ._tables.maps import is_map, read_map
from ._tables.positions import in_map_order, with_units
from ._text.containers import is_archive, is_workbook
from ._text.headings import NamedColumns
from ._text.paths import FilePath, checksum, with_part
from ._text.sources import open_source
from .formats.readers import read_any

FORMAT_KEY = "format"

_WITHOUT_CODES = ("vcf", "probabilities", "rdata")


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
    columns: Mapping[str, str] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Cross:
    """Read a cross from a genotype file in any usual format, or from a DataFrame.

    Everything is detected where it can be, with a note of how the codes were read, and the reading is
    checked against linked markers. Where a file is ambiguous, the InputError names the option to give.
    The cross holds those notes as its `findings`. A file that ril-exact wrote brings its record along.

    Parameters
    ----------
    map, phenotypes
        Companion tables. Beside NAME_gen.csv, NAME_map.csv and NAME_phe.csv are found unasked.
    genotypes
        The codes for AA, AB and BB, or for AA and BB.
    missing_codes
        Further codes for a missing call.
    parents
        The two samples whose alleles are A and B, or A alone, as with the recurrent parent of introgression
        lines. They are not kept among the lines.
    markers_in
        "rows" or "columns", for a plain matrix.
    positions
        "cm", "bp" or "mb".
    sheet
        A workbook's sheet, a zip archive's file, or one of several objects saved by R.
    hard_calls
        Use a VCF's GT alone, and not its likelihoods or read counts.
    read_error_rate
        The probability that one read shows the other allele.
    masked_as_missing
        Where a VCF's GT is missing, ignore that sample's likelihoods and read counts too.
    columns
        The heading of the column that holds "marker", "line", "chr", "cm", "bp", "mb" or "call", in the
        genotypes' table or the map's: `{"cm": "posi"}`.
    jobs, progress
        How many cores may read a large VCF, and whether to count its sites as they are read.
    """
    arguments: dict[str, Any] = locals()
    options = ReadOptions(**{name: value for name, value in arguments.items() if name != "path"})
    with collected() as findings, told_first("several-families", MISLEADING_IN_SEVERAL_FAMILIES):
        cross = as_one_family(with_families_noticed(read_samples(path, options)), options.parents)
    return cross.replace(findings=tuple(findings))


class Samples(NamedTuple):
    """A file's `cross` with any parents still among its lines, and what its reading has yet to use."""

    cross: Cross
    name: object
    phenotypes: Any
    columns: NamedColumns
    encoding: str | None


def read_samples(path: Any, options: ReadOptions) -> Samples:
    given, part = located(path)
    encoding = options.encoding
    name, named = "The DataFrame" if isinstance(given, pd.DataFrame) else given, NamedColumns(options.columns)
    options = replace(options, sheet=part or options.sheet)
    map_given = _companion(name, options.map, "map")
    phenotypes_given = _companion(name, options.phenotypes, "phe")
    markers = None
    if map_given is not None:
        file, part = located(map_given)
        with open_source(file, encoding, part, is_map, "map (--map FILE#NAME)") as source:
            source.prepared = named.apply
            markers, map_name = read_map(source), source.name
    cross, kind = read_any(given, options, markers, named)
    release_freed_memory()
    if markers is not None:
        cross = with_map(cross, markers, map_name)
    cross = with_units(cross, name, options.positions)
    record = find_record(given, kind, cross) if isinstance(given, Path) else None
    if record is not None:
        cross = _with_its_record(cross, record, kind, options, markers, name)
    _note_unused(options, kind, given, name, has_reads=bool(record and record.reads))
    step = _step(options, [path, map_given, phenotypes_given])
    cross = in_map_order(cross, name).replace(
        metadata={FORMAT_KEY: kind}, provenance=(*cross.provenance, step)
    )
    return Samples(cross, name, phenotypes_given, named, encoding)


def with_their_phenotypes(samples: Samples) -> Cross:
    cross = samples.cross
    if samples.phenotypes is not None:
        file, part = located(samples.phenotypes)
        with open_source(
            file, samples.encoding, part, lambda _: True, "phenotypes (--phenotypes FILE#NAME)"
        ) as source:
            cross = with_phenotypes(cross, samples.columns.apply(source.table()))
    samples.columns.check_found()
    return cross


def with_families_noticed(samples: Samples) -> Samples:
    return samples._replace(cross=with_likely_families(samples.cross, samples.name))


def as_one_family(samples: Samples, parents: tuple[str, ...] | None) -> Cross:
    if parents is not None:
        samples = samples._replace(cross=by_parents(samples.cross, samples.name, parents))
        release_freed_memory()
    cross = with_segregation(with_their_phenotypes(samples))
    check_parentage(cross, samples.name, cross.origin.parents)
    return with_checked_design(cross, samples.name)


def _with_its_record(
    cross: Cross,
    record: Record,
    kind: str,
    options: ReadOptions,
    own_map: pd.DataFrame | None,
    source: object,
) -> Cross:
    if options.hard_calls:
        record = replace(record, reads=None)
    if own_map is not None and "bp" in cross.markers:
        record = replace(record, markers=record.markers.assign(is_foreign=False))
    elif kind == "vcf" and own_map is None:  # it has markers of one cM in physical order
        ranks = record.markers.index.get_indexer(cross.markers.index)
        cross = reordered(cross, np.argsort(ranks, kind="stable")) if (ranks >= 0).all() else cross
    if steps := [step.call for step in record.provenance if not step.call.startswith("read_")]:
        tell("record-read", f"{source} comes with what was learned by {', '.join(dict.fromkeys(steps))}.")
    return with_record(cross, record)


def _step(options: ReadOptions, sources: list[Any]) -> Step:
    files = [located(source)[0] for source in sources if source is not None]
    given = {
        field.name: value
        for field in fields(options)
        if field.name not in ("map", "phenotypes")
        and (value := getattr(options, field.name)) != field.default
    }
    inputs = {
        file.name: checksum(file) if file.is_file() else None for file in files if isinstance(file, Path)
    }
    return step_of("read_cross", given, inputs=inputs)


def located(given: Any) -> tuple[Any, str | None]:
    return (given, None) if isinstance(given, pd.DataFrame) else with_part(given)


def _note_unused(options: ReadOptions, kind: str, given: Any, source: object, *, has_reads: bool) -> None:
    has_parts = kind == "rdata" or (isinstance(given, Path) and (is_workbook(given) or is_archive(given)))
    applies = {
        "genotypes": kind not in _WITHOUT_CODES,
        "missing_codes": kind not in _WITHOUT_CODES,
        "markers_in": kind == "matrix",
        "sheet": has_parts,
        "hard_calls": has_reads or kind in ("vcf", "probabilities", "rdata"),
        "read_error_rate": kind == "vcf",
        "masked_as_missing": kind == "vcf",
    }
    if unused := [
        f"{field.name} (--{field.name.replace('_', '-')})"
        for field in fields(options)
        if not applies.get(field.name, True) and getattr(options, field.name) != field.default
    ]:
        tell("option-unused", f"{source} is read as {kind}, which has no use for {listed(unused)}.")


def _companion(path: Path | str, given: Any, part: str) -> Any:
    """R/qtl names the files of its split formats so."""
    if given is None and isinstance(path, Path) and path.stem.endswith("_gen"):
        sibling = path.with_stem(path.stem.removesuffix("gen") + part)
        if sibling.is_file():
            tell("companion-read", f"Reading {sibling} as well.")
            return sibling
    return given
