"""Keep or drop lines, markers and chromosomes, by name or from a file."""

import csv
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from os.path import isfile
from pathlib import Path

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import Cross, file_base_pairs
from ...errors import InputError
from .._options import ReadOptions
from .._text.headings import label_of
from .._text.paths import with_part
from .._text.sources import open_source
from .._text.values import is_missing

Items = Sequence[str | Path]

_NUMBER = r"\d+(?:\.\d*)?(?:e\+?\d+)?"
_REGION = re.compile(rf"(.+):({_NUMBER})(?:[mk]?bp?|cm)?(?:-|\.\.)({_NUMBER}) ?(bp|kb|mb|cm)?", re.IGNORECASE)
_BASE_PAIRS = {"bp": 1, "kb": 1e3, "mb": 1e6}


def chosen_samples(samples: pd.DataFrame, options: ReadOptions) -> np.ndarray:
    """A sample goes by its own name and by its line's. A parent stays unless it is dropped."""
    is_kept, names = np.ones(len(samples), bool), samples[["sample", "name", "line"]]
    known = pd.Index(pd.unique(names.to_numpy(object).ravel()))
    for option, items, keeps in _given(options, "lines"):
        is_named = names.isin(_names(items, known, "line", option, options.encoding)).any(axis=1).to_numpy()
        is_kept &= is_named | samples["is_parent"].to_numpy() if keeps else ~is_named
    if not is_kept.all():
        _tell_left(bool(is_kept[~samples["is_parent"]].any()), is_kept, "sample", samples["name"])
    return is_kept


def chosen_markers(cross: Cross, options: ReadOptions) -> np.ndarray:
    is_kept = np.ones(len(cross.markers), bool)
    for option, items, keeps in _given(options, "markers"):
        names = _names(items, cross.markers.index, "marker", option, options.encoding)
        is_kept &= cross.markers.index.isin(names) == keeps
    for option, items, keeps in _given(options, "chr"):
        names = _names(items, pd.Index(cross.chromosomes), "chromosome", option, options.encoding)
        is_kept &= _in_regions(cross, names, option) == keeps
    if not is_kept.all():
        _tell_left(bool(is_kept.any()), is_kept, "marker", cross.markers.index)
    return is_kept


def list_files(options: ReadOptions) -> list[Path]:
    return [
        with_part(item)[0]
        for kind in ("lines", "markers", "chr")
        for _, items, _ in _given(options, kind)
        for item in items
        if _is_file(item)
    ]


def _given(options: ReadOptions, kind: str) -> Iterator[tuple[str, Items, bool]]:
    for verb in ("keep", "drop"):
        if (items := getattr(options, f"{verb}_{kind}")) is not None:
            yield f"{verb}_{kind} (--{verb}-{kind})", items, verb == "keep"


def _tell_left(any_stays: bool, is_kept: np.ndarray, noun: str, names: pd.Index | pd.Series) -> None:
    if not any_stays:
        raise InputError(f"What you keep and drop leaves no {noun.replace('sample', 'line')}. Choose more.")
    left = names[~is_kept]
    tell(
        "left-out-as-asked",
        f"Left out {counted(len(left), noun)} of {len(is_kept):,} as asked: {listed(left, 3)}.",
        **{"lines" if noun == "sample" else "markers": left},
    )


def _is_file(item: str | Path) -> bool:
    return isinstance(item, Path) or isfile(item) or ("#" in item and isfile(item.rpartition("#")[0]))  # noqa: PTH113


def _names(items: Items, known: pd.Index, noun: str, option: str, encoding: str | None) -> list[str]:
    """A typed name must exist. A list in a file may have others too."""
    found: list[str] = []
    for item in items:
        if isinstance(item, str) and _is_known(item, known, noun):
            found.append(item)
        elif _is_file(item):
            found += _listed_in(item, known, noun, option, encoding)
        elif matches := [name for name in known.tolist() if fnmatchcase(name, str(item))]:
            found += matches
        else:
            raise InputError(
                f"{option} has {item}, which is neither a {noun} nor a file. Names are like "
                f"{listed(known, 3)}."
            )
    return found


def _is_known(name: str, known: pd.Index, noun: str) -> bool:
    region = _REGION.fullmatch(name) if noun == "chromosome" else None
    return name in known or (region is not None and region[1] in known)


def _listed_in(item: str | Path, known: pd.Index, noun: str, option: str, encoding: str | None) -> list[str]:
    path, part = with_part(item)
    with open_source(path, encoding, part, lambda _: True, f"list ({option} FILE#NAME)") as source:
        rows = [_cells(text.strip(), known) for _, text in source.lines if not text.startswith("sep=")]
    rows = [row for row in rows if not all(map(is_missing, row)) and (row[0] in known or row[0][:1] != "#")]
    if noun == "chromosome":
        rows = [_as_region(row, is_bed=path.suffix.lower() == ".bed") for row in rows]
    # PLINK's lists have the family first, and a table may have the names in any column.
    hits = pd.DataFrame([[_is_known(cell, known, noun) for cell in row] for row in rows]).eq(True)
    if not hits.any(axis=None):
        raise InputError(f"{path} lists no {noun} for {option}. Names are like {listed(known, 3)}.")
    distinct = pd.DataFrame(rows).where(hits).nunique().to_numpy()
    column = int(np.flatnonzero(distinct == distinct.max())[-1 if noun == "line" else 0])
    names = [row[min(column, len(row) - 1)] for row in rows]
    absent = [name for name in names if not _is_known(name, known, noun)]
    if absent := absent[bool(absent and absent[0] == names[0] and label_of(names[0])) :]:
        tell("names-not-found", f"{counted(len(absent), noun)} of {path} not in the data: {listed(absent)}.")
    return [name for name in names if _is_known(name, known, noun)]


def _cells(text: str, known: pd.Index) -> list[str]:
    if text in known:
        return [text]
    separator = next((mark for mark in "\t;," if mark in text), " ")
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    return [cell[1:] if cell[:1] == "'" and cell[1:] in known else cell.strip() for cell in cells]


def _as_region(row: list[str], *, is_bed: bool) -> list[str]:
    """A chromosome, a start and an end. BED counts its starts from 0."""
    if len(row) > 2 and row[1].isdecimal() and row[2].isdecimal():
        return [f"{row[0]}:{int(row[1]) + is_bed}-{row[2]}"]
    return row


def _in_regions(cross: Cross, regions: list[str], option: str) -> np.ndarray:
    """Each is a chromosome, or a stretch of one with both its ends."""
    is_inside, chromosomes = cross.markers["chr"].isin(regions).to_numpy(copy=True), cross.markers["chr"]
    for region in set(regions) - set(cross.chromosomes):
        found = _REGION.fullmatch(region)
        assert found is not None
        is_on, unit = (chromosomes == found[1]).to_numpy(), (found[4] or "bp").lower()
        positions = cross.markers["cm"].to_numpy() if unit == "cm" else file_base_pairs(cross)
        start, end = (round(float(found[at]) * _BASE_PAIRS.get(unit, 1), 6) for at in (2, 3))
        if np.isnan(positions[is_on]).all() or start > end:
            lack = "cM" if unit == "cm" else "base pairs"
            problem = "it ends before it starts" if start > end else f"the file has no {lack} there"
            raise InputError(
                f"{option} has {region}, but {problem}. Write a region as {found[1]}:10-25Mb, "
                f"{found[1]}:10-25cM or in base pairs."
            )
        is_within = is_on & (positions >= start) & (positions <= end)
        if not is_within.any():
            tell("names-not-found", f"No marker lies in {region}, which is read in {unit}.")
        is_inside |= is_within
    return is_inside
