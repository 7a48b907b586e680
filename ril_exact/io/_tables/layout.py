"""Which of a table's columns hold calls, which a map, and which neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._support.messages import counted, listed, tell
from .._codes.codes import Vocabulary, is_usual, looks_like_calls, typed_codes
from .._options import ReadOptions
from .._text.headings import array_suffix, label_of
from .._text.table import Table
from .._text.values import are_numbers, is_missing
from .markers import MAP_LABELS, POSITION_LABELS

_SAMPLED_ROWS = 200
_ENDS = 30  # columns at either end, among which a map is looked for
# In order of preference. A final report's column "SNP" holds alleles, not names.
_LONG_HEADINGS = {
    "marker": ("marker", "snpname", "snpid", "markername", "markerid", "locus", "assay", "assayid", "snp"),
    "line": ("id", "sampleid", "subjectid", "samplename", "sample", "line", "individual", "taxa"),
    "call": ("call", "gtype", "genotype", "gt"),
}
_REMARKS = re.compile(r"remarks?|notes?|comments?", re.IGNORECASE)
_STRANDS = ("ab", "top", "forward", "plus", "design", "")


@dataclass(frozen=True)
class Layout:
    """Of a table with a row for each marker: each column's label, and which hold lines or nothing."""

    labels: list[str]
    lines: list[int]
    empty: list[int] = field(default_factory=list)

    @classmethod
    def leading(cls, labels: list[str], width: int) -> "Layout":
        """These columns come first, and all others are lines."""
        return cls(labels + [""] * (width - len(labels)), list(range(len(labels), width)))


def layout_after(table: Table, labels: list[str]) -> Layout:
    """For a format whose first columns are known. The others are lines, but for remarks that people add."""
    headings, columns = table.header.cells(), table.columns(_SAMPLED_ROWS)
    layout = Layout.leading(labels, len(headings))
    remarks = [
        i
        for i in layout.lines[-_ENDS:]
        if _REMARKS.fullmatch(headings[i]) and not any(map(is_usual, typed_codes(columns[i])))
    ]
    if remarks:
        tell(
            "cells-skipped", f"{table.path}: set aside {listed(headings[i] for i in remarks)}, without calls."
        )
    return Layout(layout.labels, [i for i in layout.lines if i not in remarks])


def has_map_columns(table: Table) -> bool:
    """Whether columns at either end hold chromosomes and positions, so that the rows are markers."""
    headings, first = table.header.cells(), next((row.cells() for row in table.peek(1)), [])
    ends = {*range(len(first))[:_ENDS], *range(len(first))[-_ENDS:]}
    # R/qtl's csv leaves the first row empty under any phenotypes with such names.
    labels = {label_of(headings[i]) for i in ends if not is_missing(first[i])}
    return "chr" in labels and not labels.isdisjoint(POSITION_LABELS)


def lacks_header(table: Table) -> bool:
    """Whether the first row holds calls like the others. Names would not repeat."""
    first = table.header.cells()[:2000]
    if label_of(first[0]):
        return False
    first = first[3 if len(first) > 7 else 1 :]
    codes = typed_codes(first)
    below = {code for row in table.peek(10) for code in typed_codes(row.cells()[:2000])}
    is_shared = all(code in below or is_usual(code) for code in codes)
    repeats = len(codes) > max(len(set(codes)), 2)
    return repeats and is_shared and bool(below & set(codes)) and looks_like_calls(codes, or_names=True)


def marker_layout(table: Table, options: ReadOptions) -> Layout:
    headings, columns = table.header.cells(), table.columns(_SAMPLED_ROWS)
    labels = [label_of(heading) for heading in headings]
    empty = [i for i, heading in enumerate(headings) if not heading and not any(columns[i])]
    lines = _line_columns(headings, labels, columns, sorted(set(range(len(labels))) - set(empty)), options)
    others = sorted(set(range(len(labels))) - {*lines, *empty})
    labels = [label if i in others else "" for i, label in enumerate(labels)]
    if suffixed := any(map(array_suffix, headings)):
        labels = ["bp" if label == "position" else label for label in labels]
    labels = complete_labels(table, labels, columns, others)
    # GenomeStudio repeats each sample's name above its scores and intensities.
    samples = {headings[i].rpartition(".")[0] for i in lines} - {""} if suffixed else set()
    unused = [i for i in others if not labels[i] and headings[i].rpartition(".")[0] not in samples]
    note_unused(table, labels, unused)
    return Layout(labels, lines, empty)


def complete_labels(
    table: Table, labels: list[str], columns: Sequence[Sequence[str]], among: Sequence[int]
) -> list[str]:
    """Each part of a map once, with the names and positions that only their content shows."""
    labels, headings = list(labels), table.header.cells()
    unclaimed = [i for i in among if labels[i] in ("", "line") and not headings[i].endswith("(unused)")]
    if "marker" not in labels:
        distinct = [i for i in unclaimed if len(set(columns[i])) * 2 > len(columns[i])] or unclaimed[:1]
        texts = [i for i in distinct if not are_numbers(columns[i])]
        if named := texts or [i for i in distinct if i == among[0]]:
            labels[named[0]] = "marker"
    numeric = [i for i in unclaimed if labels[i] == "" and headings[i] and are_numbers(columns[i])]
    if "chr" in labels and not set(labels) & set(POSITION_LABELS) and len(numeric) == 1:
        labels[numeric[0]] = "position"
        tell("layout-assumed", f"{table.path}: the column {headings[numeric[0]]} is taken as the position.")
    return [
        label if label in MAP_LABELS and labels.index(label) == i else "" for i, label in enumerate(labels)
    ]


def note_unused(table: Table, labels: Sequence[str], columns: Sequence[int]) -> None:
    if columns:
        names = listed(table.header.cells()[i] or f"column {i + 1}" for i in columns)
        is_mapped = "chr" in labels and set(labels) & set(POSITION_LABELS)
        remedy = "" if is_mapped else " If part of a map is there, name it with columns (--columns cm=NAME)."
        tell(
            "cells-skipped",
            f"{table.path}: set aside {counted(len(columns), 'column')} without calls: {names}.{remedy}",
        )


def long_columns(table: Table) -> dict[str, int] | None:
    """Of a table with a row for each call: where marker, line and call are, or else two alleles."""
    if len(table.header) > 2 * _ENDS:
        return None
    headings = [re.sub(r"[\W_]", "", heading).lower() for heading in table.header.cells()]
    found = {
        role: headings.index(name)
        for role, names in _LONG_HEADINGS.items()
        for name in reversed(names)
        if name in headings
    }
    if not {"marker", "line"} <= found.keys():
        return None
    if "call" in found:
        return found
    pairs = [
        {"call": headings.index(f"allele1{strand}"), "other": headings.index(f"allele2{strand}")}
        for strand in _STRANDS
        if {f"allele1{strand}", f"allele2{strand}"} <= set(headings)
    ]
    filled = [pair for pair in pairs if typed_codes(table.columns(_SAMPLED_ROWS)[pair["call"]])]
    return found | (filled or pairs)[0] if pairs else None


def _line_columns(
    headings: list[str],
    labels: list[str],
    columns: Sequence[Sequence[str]],
    used: list[int],
    options: ReadOptions,
) -> list[int]:
    suffixes = [array_suffix(heading) for heading in headings]
    if any(suffixes):
        kind = "gtype" if "gtype" in suffixes else next(filter(None, suffixes))
        unnamed = {i for i in used[1:] if not headings[i] and looks_like_calls(columns[i])}
        return [i for i in used if suffixes[i] == kind or i in unnamed]
    unlabelled = [i for i in used if labels[i] in ("", "line")]
    given = [*(options.genotypes or ()), *options.missing_codes]
    vocabulary = Vocabulary([columns[i] for i in unlabelled if i != used[0]], given)
    has_names = "marker" not in labels and len(set(columns[used[0]])) == len(columns[used[0]])
    found = [
        i
        for i in unlabelled
        if vocabulary.holds_calls(columns[i])
        and not (i == used[0] and has_names)
        and "(unused)" not in headings[i]
    ]
    if not found:
        return []

    def is_line(i: int) -> bool:
        if labels[i] in ("", "line"):  # between two lines, strange codes are an error to report
            is_last = (
                i > found[-1] and "(unused)" not in headings[i] and vocabulary.could_hold_calls(columns[i])
            )
            return is_last or found[0] <= i <= found[-1]
        # A line may be called LG or Ref.
        has_letters = bool(typed_codes(columns[i])) and not are_numbers(columns[i])
        is_inside = found[0] < i and (
            i < found[-1] or (has_letters and labels[i] not in ("remark", "marker"))
        )
        return is_inside and bool(typed_codes(columns[i])) and vocabulary.holds_calls(columns[i])

    return list(filter(is_line, used))
