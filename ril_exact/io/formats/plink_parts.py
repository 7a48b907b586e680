"""What PLINK's formats share: the files of a set, and their columns on samples and on markers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...calls import A, B, count_calls
from ...cross import Cross, take, with_origin
from ...errors import InputError
from .._codes.letters import could_name_parents, exchange_calls, exchanged, letters_of, unless_by_parent
from .._options import ReadOptions
from .._tables.maps import plink_map
from .._tables.phenotypes import seldom_repeat
from .._text.limits import check_size
from .._text.samples import told_apart
from .._text.table import table_of
from .._text.text import read_lines
from .._text.values import are_numbers, is_missing, to_number

ROLES = ("family", "individual", "father", "mother", "sex", "phenotype")
Rows = list[tuple[int, list[str]]]
_NO_VALUE = -9
_SEXES = {"0", "1", "2", "-9", "NA", "M", "F"}


class Samples(NamedTuple):
    """`keys` are each one's family and individual."""

    names: list[str]
    phenotypes: pd.DataFrame | None
    keys: list[tuple[str, str]]


class Markers(NamedTuple):
    table: pd.DataFrame
    is_excluded: np.ndarray
    source: object


def plain(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def find_beside(path: Path, *suffixes: str) -> Path | None:
    endings = (own + end for suffix in suffixes for own in (suffix, suffix.upper()) for end in ("", ".gz"))
    return next((name for name in map(plain(path).with_suffix, endings) if name.is_file()), None)


def beside(path: Path, *suffixes: str) -> Path:
    if (found := find_beside(path, *suffixes)) is None:
        raise InputError(f"{path} needs {plain(path).with_suffix(suffixes[0])} beside it. Copy that there.")
    return found


def rows_of(path: Path, options: ReadOptions) -> Iterator[tuple[int, list[str]]]:
    with closing(read_lines(path, options.encoding)) as lines:
        for number, text in lines:
            if (words := text.split()) and not words[0].startswith("#"):
                yield number, words


def markers_of(rows: Rows, source: object) -> Markers:
    """From the rows of a .map or .bim."""
    table = plink_map(table_of(source, rows))
    if len(table) != len(rows):
        raise InputError(f"{source} has rows that are no markers. Remove them, or start them with #.")
    at = 2 if len(rows[0][1]) in (3, 5) else 3
    return Markers(table, np.array([to_number(words[at]) < 0 for _, words in rows]), source)


def read_markers(path: Path, options: ReadOptions) -> Markers:
    return markers_of(list(rows_of(path, options)), path)


def without_excluded(cross: Cross, markers: Markers) -> Cross:
    if not markers.is_excluded.any():
        return cross
    if markers.is_excluded.all():
        raise InputError(f"{markers.source} excludes every marker by a negative position. Correct them.")
    names = markers.table.index[markers.is_excluded]
    tell(
        "sites-left-out",
        f"Left out {counted(len(names), 'marker')} with a negative position in {markers.source}, as PLINK "
        f"does: {listed(names)}.",
        markers=names,
    )
    letters = cross.origin.letters
    cross = take(cross, columns=np.flatnonzero(~markers.is_excluded))
    return with_origin(cross, letters=None if letters is None else letters[~markers.is_excluded])


def read_samples(path: Path, options: ReadOptions) -> Samples:
    return samples_of(list(rows_of(path, options)), path, options)


def samples_of(rows: Rows, source: object, options: ReadOptions, roles: Sequence[str] = ()) -> Samples:
    """Named by individual, or by family too where an individual's name is in several."""
    width = max((len(words) for _, words in rows), default=1)
    if short := [number for number, words in rows if len(words) < width] or [1] * (not rows):
        raise InputError(
            f"{source}, row {short[0]}: expected {counted(width, 'column')} on a sample. Check that it is "
            "whole."
        )
    cells = list(zip(*(words for _, words in rows), strict=True))
    columns = dict(zip(roles or _roles(cells, source), cells, strict=True))
    names = list(columns["individual"])
    keys = list(zip(columns.get("family", names), names, strict=True))
    if len(set(names)) < len(set(keys)):
        names = ["_".join(key) for key in keys]
    if "father" in columns and "mother" in columns and options.parents is None:
        _note_parents(columns["father"], columns["mother"], keys, names, source)
    names = told_apart(names)
    traits = {role: _trait(own, names) for role, own in columns.items() if role.startswith("phenotype")}
    traits = {role: values for role, values in traits.items() if values.fillna(0).any()}
    return Samples(names, pd.DataFrame(traits) if traits else None, keys)


def _trait(cells: Sequence[str], names: list[str]) -> pd.Series:
    values = pd.Series([to_number(cell.replace(",", ".")) for cell in cells], names)
    return values.mask(values == _NO_VALUE)


def _roles(columns: list[tuple[str, ...]], source: object) -> list[str]:
    """PLINK can be told that columns are absent, and here their contents must tell."""
    if len(columns) >= len(ROLES):  # other tools add phenotypes
        return [*ROLES, *(f"phenotype{i}" for i in range(2, len(columns) - len(ROLES) + 2))]
    has_family = len(columns) > 1 and (
        columns[0] == columns[1]
        or not seldom_repeat(columns[0])
        or (seldom_repeat(columns[1]) and not are_numbers(columns[1]))
    )
    rest = columns[1 + has_family :]
    is_sex = [set(cells) <= _SEXES for cells in rest]
    has_parents = len(rest) > 2 or (len(rest) == 2 and not (is_sex[0] and are_numbers(rest[1])))
    roles = [*ROLES[1 - has_family : 2], *ROLES[2:4] * has_parents]
    if left := len(columns) - len(roles):
        roles += ROLES[4:] if left == 2 else [ROLES[4 if is_sex[-1] else 5]]
    tell(
        "layout-assumed",
        f"{source} has fewer than PLINK's six columns on a sample, which are read as {', '.join(roles)}.",
    )
    return roles


def _note_parents(
    fathers: Sequence[str],
    mothers: Sequence[str],
    keys: list[tuple[str, str]],
    names: list[str],
    source: object,
) -> None:
    pairs = Counter(
        tuple(sorted(pair))
        for pair in zip(fathers, mothers, strict=True)
        if pair[0] != pair[1] and not any(name == "0" or is_missing(name) for name in pair)
    )
    if not pairs:
        return
    if len(pairs) > 1:
        fact, remedy = (
            f"{len(pairs):,} pairs of parents",
            "For several families, give a pedigree (--pedigree).",
        )
    else:
        pair = next(pair for pair in zip(fathers, mothers, strict=True) if tuple(sorted(pair)) in pairs)
        name_of = {individual: name for (_, individual), name in zip(keys, names, strict=True)}
        fact = f"{' and '.join(pair)} as the parents of {counted(pairs.total(), 'line')}"
        remedy = "They are not both among its samples."
        if name_of.keys() >= set(pair):
            both = ",".join(name_of[parent] for parent in pair)
            remedy = f"To take their alleles as A and B, give parents (--parents {both})."
    tell("declaration-unused", f"{source} names {fact}, which is not used. {remedy}")


def cross_of(
    calls: np.ndarray,
    alleles: Sequence[Sequence[str]],
    markers: pd.DataFrame,
    samples: Samples,
    source: object,
    options: ReadOptions,
    *,
    as_listed: str = "",
) -> Cross:
    """From calls whose A is the first of each marker's `alleles`, of which "" is unknown.

    The commoner becomes A, unless `as_listed` says in words which one is.
    """
    check_size(source, *calls.shape)
    letters = letters_of(markers.index, *([pair[side] or None for pair in alleles] for side in (0, 1)))
    if could_name_parents(symbols := letters["first"].cat.categories) or (
        len(symbols) == 2 and as_listed and options.parents != ()
    ):
        # PLINK orders the alleles by frequency, which would undo a coding by parent such as 1 and 2.
        swapped = ((letters["first"] == symbols[1]) | (letters["second"] == symbols[0])).to_numpy()
        reading = f"with {symbols[0]} as A and {symbols[1]} as B"
    elif as_listed and options.parents != ():
        swapped, reading = np.zeros(len(markers), bool), f"with {as_listed} as A"
    else:
        counts = count_calls(calls, by="marker")
        swapped, reading = counts[:, B] > counts[:, A], "with each marker's commoner one as A"
    if options.parents != ():
        tell("alleles-read", f"{source}: alleles read {'by the parents' if options.parents else reading}.")
    exchange_calls(calls, swapped)
    cross = Cross(calls=calls, markers=markers, lines=pd.Index(samples.names), phenotypes=samples.phenotypes)
    return with_origin(cross, letters=unless_by_parent(exchanged(letters, swapped), calls))


def named_alleles(*alleles: str) -> list[str]:
    """Without PLINK's marks for an allele that no sample has."""
    return ["" if allele in ("0", ".") else allele for allele in alleles]
