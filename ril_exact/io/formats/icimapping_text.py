"""QTL IciMapping's text input (.bip, .map, .bin, .snp, .met), cut into the sheets of its workbooks."""

import re
from collections import deque
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from .._text.sources import Source
from .._text.values import to_number
from .words import calls_of, check_declared

Rows = list[tuple[int, list[str]]]
FEWEST_SETTINGS = 5


def is_icimapping(source: Source) -> bool:
    """It opens with settings, a number on each row."""
    rows = [words for _, words in _rows(iter(source.head))]
    count = next((i for i, words in enumerate(rows) if not _is_setting(words)), 0)
    return FEWEST_SETTINGS <= count <= 9


def settings_of(rows: Rows, source: object) -> dict[str, int]:
    """By their order, which differs between the input for mapping QTL and that for building maps."""
    values = [to_number(cells[0]) for _, cells in rows]
    numbers = [int(value) for value in values if not np.isnan(value)]
    if len(numbers) < FEWEST_SETTINGS:
        raise InputError(f"{source} lacks settings in its GeneralInfo. Give one number in each row.")
    names = [
        *["indicator"] * (len(numbers) > 7),
        "type",
        "function",
        "spacing",
        *["unit"] * (len(numbers) > 5),
    ]
    return dict(zip([*names, "count", "size"], numbers, strict=False))


def sections(source: Source) -> dict[str, Rows]:
    """No heading is needed, since the settings give the counts. Calls and traits may run over rows."""
    rows, found = deque(_rows(source.lines)), {"GeneralInfo": Rows()}
    while rows and _is_setting(rows[0][1]):
        found["GeneralInfo"].append(rows.popleft())
    settings = settings_of(found["GeneralInfo"], source.name)
    count, size = settings["count"], settings["size"]
    if settings.get("indicator", 1) != 1:
        return found
    if has_map := bool(rows) and len(rows[0][1]) == 2 and "unit" in settings and rows[0][1][1].isdigit():
        found["Chromosome"] = _take(rows, count, 2, source.name, "chromosomes")
        count = sum(int(words[1]) if words[1].isdigit() else 0 for _, words in found["Chromosome"])
        found["LinkageMap"] = _take(rows, count, 3, source.name, "markers in its map")
    if 0 < count < len(rows) and rows[0][1][0] == rows[count][1][0] and len(rows[0][1]) == 3 != size + 1:
        found["Parents"] = _take(rows, count, 3, source.name, "markers for its parents")
    found["Genotype"] = []
    while rows and len(found["Genotype"]) < count:
        number, (name, *words) = rows.popleft()
        while rows and len(words) < size and not _are_run_together(words, size):
            words += rows.popleft()[1]
        if len(words) != size and not _are_run_together(words, size):
            raise InputError(
                f"{source.name}, row {number}: marker {name} does not have {size:,} calls, one for each line "
                "declared. Correct the size, or give each line a call, with -1 for missing."
            )
        found["Genotype"].append((number, [name, *calls_of(source.name, number, name, words, size)]))
    check_declared(source.name, "markers", count, len(found["Genotype"]))
    for number, words in _traits(rows, size, source.name) if has_map else rows:
        is_of_parents = len(words) == 3 and np.isnan(to_number(words[1]))
        if not has_map and len(words) > 3:
            raise InputError(
                f"{source.name}, row {number}: expected a marker and its anchor group, after the {count:,} "
                "markers declared. Correct the count."
            )
        sheet = "Phenotype" if has_map else "Parents" if is_of_parents else "Anchor"
        found.setdefault(sheet, []).append((number, words))
    return found


def _rows(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    """A remark starts at !."""
    for number, text in lines:
        text = text.partition("!")[0].replace('"', " ").strip(" \t,;")
        if text and not text.startswith("sep="):
            yield number, text.split() if re.search(r"\s", text) else re.split(r"[,;]", text)


def _is_setting(words: list[str]) -> bool:
    return len(words) == 1 and bool(re.fullmatch(r"[0-9]{1,9}", words[0]))


def _are_run_together(words: list[str], size: int) -> bool:
    """Only single letters can be. Pairs of letters on half a row would add up as well."""
    return bool(words) and len(words[0]) > 2 and len("".join(words)) == size and not words[0][0].isdigit()


def _take(rows: deque[tuple[int, list[str]]], count: int, width: int, source: object, noun: str) -> Rows:
    taken = Rows()
    while rows and len(taken) < count and len(rows[0][1]) == width:
        taken.append(rows.popleft())
    check_declared(source, noun, count, len(taken))
    return taken


def _traits(rows: deque[tuple[int, list[str]]], size: int, source: object) -> Iterator[tuple[int, list[str]]]:
    while rows:
        number, words = rows.popleft()
        while rows and len(words) <= size:
            words = words + rows.popleft()[1]
        check_declared(source, f"lines, for the trait {words[0]} in row {number},", size, len(words) - 1)
        yield number, words
