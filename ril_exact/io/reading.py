"""`read_cross`: detect the format, read it, add companion files, and put the map in order."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._inference.segregation import with_segregation
from .._support.memory import release_freed_memory
from .._support.messages import collected, listed, tell, told_first, withheld
from ..cross import Cross, reordered, take, with_origin
from ..errors import InputError
from ..findings import MISLEADING_IN_SEVERAL_FAMILIES
from ..provenance import Step, step_of
from ._codes.clusters import with_likely_families
from ._codes.design import with_checked_design
from ._codes.parentage import check_parentage
from ._codes.parents import by_parents
from ._options import LEFT_OPEN, ReadOptions
from ._record.beside import find_record
from ._record.contents import Record, with_record
from ._samples.choosing import chosen_markers, chosen_samples, list_files
from ._samples.files import File, is_map_of, sample_table, with_lines, with_recorded_parents
from ._samples.lines import as_lines
from ._samples.sheet import renamed
from ._tables.companions import with_map, with_phenotypes
from ._tables.maps import is_map, read_map
from ._tables.positions import in_map_order, with_units
from ._text.containers import is_archive, is_saved_by_r, is_workbook
from ._text.headings import NamedColumns
from ._text.paths import FilePath, checksum, with_part
from ._text.samples import told_apart
from ._text.sources import open_source
from .formats.readers import read_any

FORMAT_KEY = "format"
_TABLES = ("map", "phenotypes", "rename")  # a step has their checksums

_WITHOUT_CODES = {"vcf", "probabilities", "rdata"}


def read_cross(
    path: FilePath | pd.DataFrame | Sequence[FilePath | pd.DataFrame],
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
    rename: FilePath | pd.DataFrame | Mapping[str, str] | None = None,
    keep_lines: FilePath | Iterable[FilePath] | None = None,
    drop_lines: FilePath | Iterable[FilePath] | None = None,
    keep_markers: FilePath | Iterable[FilePath] | None = None,
    drop_markers: FilePath | Iterable[FilePath] | None = None,
    keep_chr: FilePath | Iterable[FilePath] | None = None,
    drop_chr: FilePath | Iterable[FilePath] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Cross:
    """Read a cross from a genotype file in any usual format, or from a DataFrame.

    Everything is detected where it can be, with a note of how the codes were read, and the reading is
    checked against linked markers. Where a file is ambiguous, the InputError names the option to give.
    The cross holds those notes as its `findings`. A file that ril-exact wrote brings its record along.

    Parameters
    ----------
    path
        A list of several is one population. Their markers and alleles are matched, and samples of one name
        are checked against each other and pooled, as they are within one file.
    map, phenotypes
        Companion tables. Beside NAME_gen.csv, NAME_map.csv and NAME_phe.csv are found unasked.
    genotypes
        The codes for AA, AB and BB, or for AA and BB.
    missing_codes
        Further codes for a missing call.
    parents
        The two samples whose alleles are A and B, or A alone, as with the recurrent parent of introgression
        lines. They are not kept among the lines. "P1a+P1b" pools two samples of one parent.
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
    rename
        A sample sheet with the samples' names and new ones, or a dict. Other options use the new names.
    keep_lines, drop_lines, keep_markers, drop_markers, keep_chr, drop_chr
        Names, patterns such as "blank*", or files that list names. A chromosome may be cut to a region, as
        in "Chr02:10-25Mb". The parents stay unless they are dropped.
    jobs, progress
        How many cores may read a large VCF, and whether to count its sites as they are read.
    """
    arguments: dict[str, Any] = locals()
    options = ReadOptions(**{name: value for name, value in arguments.items() if name != "path"})
    with collected() as findings, told_first("several-families", MISLEADING_IN_SEVERAL_FAMILIES):
        samples = with_families_noticed(read_samples(path, options, options.parents or ()))
        cross = with_chosen_markers(as_one_family(samples, samples.parents or None), samples)
    return cross.replace(findings=tuple(findings))


class Samples(NamedTuple):
    """The files' `cross` with any `parents` still among its lines, and what its reading has yet to use."""

    cross: Cross
    name: object
    parents: tuple[str, ...]
    phenotypes: Any
    columns: NamedColumns
    encoding: str | None
    unwanted: pd.Index  # markers


def read_samples(path: Any, options: ReadOptions, parents: tuple[str, ...]) -> Samples:
    """With one row for each line or parent. Over two `parents` are those of several families."""
    paths, named = _paths(path), NamedColumns(options.columns)
    is_one = len(paths) == 1
    # A reader cannot tell the parents before the samples have their last names, nor those of a pedigree.
    knows_parents = is_one and options.rename is None and (options.parents or ()) == parents
    own = options if knows_parents else replace(options, parents=LEFT_OPEN)
    maps = [_companion(located(path)[0], options.map, "map") for path in paths]
    files = [_read_file(*pair, own, named, is_one) for pair in zip(paths, maps, strict=True)]
    names = [file.name for file in files] if is_one else told_apart(file.name for file in files)
    files, name = [file._replace(name=own) for file, own in zip(files, names, strict=True)], " + ".join(names)
    _note_unused(options, files, paths, name)
    phenotypes = _companion(located(paths[0])[0], options.phenotypes, "phe")
    sheet = (
        pd.DataFrame(options.rename.items(), columns=["old", "new"])
        if isinstance(options.rename, Mapping)
        else options.rename
    )
    steps = [step for file in files for step in file.cross.provenance]
    steps.append(_step(options, [*paths, *maps, phenotypes, sheet, *list_files(options)]))
    formats = "+".join(dict.fromkeys(file.format for file in files))
    if not is_one and len(parents) < 3:
        files, parents = with_recorded_parents(files, parents)
    table = sample_table(files)
    if sheet is not None:
        table = renamed(table, names, *located(sheet), options.encoding)
    table = with_lines(table, parents, names)
    cross = as_lines(files, table[chosen_samples(table, options)], parents, len(parents) < 3)
    cross = cross.replace(metadata={FORMAT_KEY: formats}, provenance=tuple(steps))
    unwanted = cross.markers.index[~chosen_markers(cross, options)]
    return Samples(cross, name, parents, phenotypes, named, options.encoding, unwanted)


def _paths(path: Any) -> list[Any]:
    paths = list(path) if isinstance(path, list | tuple) else [path]
    if not paths:
        raise InputError("path is an empty list. Give a genotype file, or several.")
    seen = [(given.resolve(), part) for given, part in map(located, paths) if isinstance(given, Path)]
    if repeated := [str(own[0].name) for number, own in enumerate(seen) if own in seen[:number]]:
        raise InputError(f"{repeated[0]} is given twice, which would count its calls twice. Give it once.")
    return paths


def _read_file(path: Any, map_given: Any, options: ReadOptions, named: NamedColumns, is_alone: bool) -> File:
    given, part = located(path)
    name = "The DataFrame" if isinstance(given, pd.DataFrame) else given
    options, markers = replace(options, sheet=part or options.sheet), None
    if map_given is not None:
        file, sheet = located(map_given)
        with open_source(file, options.encoding, sheet, is_map, "map (--map FILE#NAME)") as source:
            source.prepared = named.apply
            markers, map_name = read_map(source), source.name
    cross, kind = read_any(given, options, markers, named)
    release_freed_memory()
    if markers is not None and not is_alone and not is_map_of(cross, markers):
        markers = None
    if markers is not None:
        with withheld("only-in-companion") if not is_alone else nullcontext():
            cross = with_map(cross, markers, map_name)
    cross = with_units(cross, name, options.positions)
    record = find_record(given, kind, cross) if isinstance(given, Path) else None
    if record is not None:
        cross = _with_its_record(cross, record, kind, options, markers, name)
    has_reads = bool(record and record.reads)
    return File(in_map_order(cross, name), str(name if is_alone or part is None else path), kind, has_reads)


def with_chosen_markers(cross: Cross, samples: Samples) -> Cross:
    """Last, so that the whole file has shown the phase and the design."""
    if not len(samples.unwanted):
        return cross
    if (is_unwanted := cross.markers.index.isin(samples.unwanted)).all():
        raise InputError(f"None of the markers that you keep segregates in {samples.name}. Choose more.")
    return with_origin(take(cross, columns=np.flatnonzero(~is_unwanted)), unwanted_markers=samples.unwanted)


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
        if field.name not in _TABLES and (value := getattr(options, field.name)) != field.default
    }
    paths = list(dict.fromkeys(file for file in files if isinstance(file, Path)))
    checksums = (checksum(path) if path.is_file() else None for path in paths)
    inputs = dict(zip(told_apart(path.name for path in paths), checksums, strict=True))
    return step_of("read_cross", given, inputs=inputs)


def located(given: Any) -> tuple[Any, str | None]:
    return (given, None) if isinstance(given, pd.DataFrame) else with_part(given)


def _note_unused(options: ReadOptions, files: list[File], paths: list[Any], source: str) -> None:
    kinds, given = {file.format for file in files}, [located(path)[0] for path in paths]
    has_parts = any(
        isinstance(own, Path) and (is_workbook(own) or is_archive(own) or is_saved_by_r(own)) for own in given
    )
    applies = {
        "genotypes": bool(kinds - _WITHOUT_CODES),
        "missing_codes": bool(kinds - _WITHOUT_CODES),
        "markers_in": "matrix" in kinds,
        "sheet": "rdata" in kinds or has_parts,
        "hard_calls": any(file.has_recorded_reads for file in files) or bool(kinds & _WITHOUT_CODES),
        "read_error_rate": "vcf" in kinds,
        "masked_as_missing": "vcf" in kinds,
    }
    if unused := [
        f"{field.name} (--{field.name.replace('_', '-')})"
        for field in fields(options)
        if not applies.get(field.name, True) and getattr(options, field.name) != field.default
    ]:
        kind = " and ".join(sorted(kinds))
        tell("option-unused", f"{source} is read as {kind}, which has no use for {listed(unused)}.")


def _companion(path: Any, given: Any, part: str) -> Any:
    """R/qtl names the files of its split formats so."""
    if given is None and isinstance(path, Path) and path.stem.endswith("_gen"):
        sibling = path.with_stem(path.stem.removesuffix("gen") + part)
        if sibling.is_file():
            tell("companion-read", f"Reading {sibling} as well.")
            return sibling
    return given
