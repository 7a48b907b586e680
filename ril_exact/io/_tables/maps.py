"""A map in a file of its own: a table, JoinMap's groups, or PLINK's columns."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ...errors import InputError
from .._text.headings import label_of
from .._text.sources import Source
from .._text.table import Table, table_of
from .._text.values import are_numbers
from .layout import complete_labels, note_unused
from .markers import GENETIC, PLAIN, MapColumns, with_unknown_places

_GROUP = re.compile(r"(group|chrom)[\s,]+(\S+?)[\s,]*(\s\w=.*)?", re.IGNORECASE)
_PLINK_LABELS = ["chr", "marker", "position", "bp"]


def is_map(source: Source) -> bool:
    if _has_groups(source):
        return True
    headings = source.table().header.cells()
    return len(headings) <= 8 and "chr" in map(label_of, headings)


def read_map(source: Source) -> pd.DataFrame:
    return table_map(table_of(source.name, _group_rows(source)) if _has_groups(source) else source.table())


def table_map(table: Table) -> pd.DataFrame:
    """By its headings, or else as marker, chromosome and position."""
    headings = table.header.cells()
    if (turned := _two_rows(table)) is not None:
        return table_map(turned)
    labels = [label_of(heading) for heading in headings]
    if len(headings) in (4, 6) and are_numbers(headings[2:4]) and not any(labels[2:4]):
        return plink_map(table)
    if len(headings) == 3 and are_numbers(headings[2:]) and _starts_with_chromosomes(table):
        return plink_map(table)
    if "chr" in labels:
        everything = range(len(labels))
        labels = complete_labels(table, labels, columns := table.columns(200), everything)
        note_unused(table, labels, [i for i in everything if not labels[i] and any(columns[i])])
        if "marker" not in labels:
            raise table.error(
                table.header.number, "no column names the markers. Give columns (--columns marker=NAME)."
            )
    elif len(labels) in (2, 3) and not set(labels[1:2]) - {""}:
        is_data = are_numbers(headings[2:]) or (len(labels) == 2 and labels[0] != "marker" and _recurs(table))
        labels = ["marker", "chr", labels[-1] if labels[-1] in ("cm", "bp", "mb", "kb") else "position"][
            : len(labels)
        ]
        table.set_headings(headings, header_is_data=is_data)
    else:
        raise table.error(
            table.header.number,
            "expected a map, with the columns marker, chr, and cM or bp. If they have other headings, name "
            "them with columns (--columns marker=NAME,chr=NAME,cm=NAME).",
        )
    return _collected(table, labels)


def _starts_with_chromosomes(table: Table) -> bool:
    first, second = (
        {name, *cells} for name, cells in zip(table.header.cells(), table.columns(200)[:2], strict=False)
    )
    return len(first) < len(second) == 1 + len(table.peek(200))


def _two_rows(table: Table) -> Table | None:
    """From a row of chromosomes and one of positions, for markers that have no names."""
    chromosomes, rows = table.header.cells(), table.peek(2)
    if len(rows) != 1 or 2 * len(set(chromosomes)) > len(chromosomes) or not are_numbers(rows[0].cells()):
        return None
    places = enumerate(zip(chromosomes, rows[0].cells(), strict=True), 1)
    markers = [(rows[0].number, [f"m{number}", *place]) for number, place in places]
    return table_of(table.path, [(table.header.number, ["marker", "chr", "position"]), *markers])


def plink_map(table: Table) -> pd.DataFrame:
    """A .map or .bim: chromosome, name, perhaps a genetic position, and base pairs. Zeros mean unknown."""
    width = len(table.header)
    if width not in (3, 4, 5, 6):
        raise table.error(
            table.header.number, "expected a chromosome, a name, cM and base pairs, as PLINK writes."
        )
    table.set_headings([""] * width, header_is_data=True)
    labels = [label for label in _PLINK_LABELS if width in (4, 6) or label != "position"]
    if "." in table.columns(200)[1]:  # unnamed sites, from a VCF
        labels[1] = ""
    markers = with_unknown_places(_collected(table, labels)).rename(columns={PLAIN: GENETIC})
    if GENETIC in markers:
        markers[GENETIC] = markers[GENETIC].where(
            markers[GENETIC].abs().groupby(markers["chr"]).transform("max") > 0
        )
    return markers


def _collected(table: Table, labels: Sequence[str]) -> pd.DataFrame:
    columns = MapColumns(table, labels)
    for row in table:
        columns.add(row.cells(), row.number)
    return columns.parsed()


def _recurs(table: Table) -> bool:
    """Whether the second heading is also a value below it, and so no heading."""
    return table.header.cells()[1] in table.columns(200)[1]


def _words(source_lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """JoinMap's comments start at a semicolon."""
    for number, text in source_lines:
        if (text := text.partition(";")[0].strip(" \t,")) and not text.startswith("sep="):
            yield number, text


def _has_groups(source: Source) -> bool:
    texts = [text for _, text in _words(iter(source.head))][:2]
    is_heading = len(texts) == 2 and (found := _GROUP.fullmatch(texts[0])) and not label_of(found[2])
    return bool(is_heading) and are_numbers(re.split(r"[\s,]+", texts[1])[1:2])


def _group_rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    """JoinMap's map, which MapChart and MSTmap share: "group NAME", then a marker and its cM on each row."""
    yield 0, ["marker", "chr", "cM"]
    group, seen = "", set[str]()
    for number, text in _words(source.lines):
        if found := _GROUP.fullmatch(text):
            if (group := found[2]) in seen:
                raise InputError(
                    f"{source.name}, row {number}: group {group} occurs twice. Rename or remove one."
                )
            seen.add(group)
        elif len(words := text.split() if re.search(r"\s", text) else text.split(",")) > 1:
            yield number, [words[0], group, words[1].replace(",", ".")]
        else:
            raise InputError(
                f"{source.name}, row {number}: expected a marker and its cM. Correct or remove it."
            )
