"""Raw files of MapMaker and OneMap: a type, counts, and an entry for each *marker and *trait."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells, folded
from .._codes.codes import STANDARD_CODES, Codes
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._text.limits import check_size
from .._text.sources import Source
from .._text.values import is_missing, to_numbers
from .words import calls_of, check_declared, not_modelled

_SEGREGATION = re.compile(r"A\.B|A\.H\.B|A\.H|C\.A|D\.B", re.IGNORECASE)  # OneMap's, before the calls
_SYMBOLS = {"A": A, "H": H, "B": B, "C": NOT_A, "D": NOT_B, "-": MISSING}
_DESIGNS = {"ri self": "ril", "f2 intercross": "f2", "f2": "f2", "f3 self": "F3", "f2 backcross": "bc"}
_Entry = tuple[int, str, list[str]]  # Its row, its name and its words.


def read(source: Source, options: ReadOptions) -> Cross:
    entries = _entries(source)
    n_lines, n_markers, names, codes, design = _preamble(source.name, next(entries)[2])
    cells, markers, traits, places = Cells(source.name, by_marker=True), list[str](), {}, {}
    for number, name, words in entries:
        if name in ("CHROM", "POS"):
            check_declared(source.name, f"markers, for *{name},", n_markers, len(words))
            places[name] = words
        elif len(markers) < n_markers:
            words = words[1:] if words and _SEGREGATION.fullmatch(words[0]) else words
            cells.add(calls_of(source.name, number, name, words, n_lines), number)
            markers.append(name)
        elif words and words[0].startswith("="):
            tell(
                "part-not-read",
                f"{source.name}, row {number}: left out the trait {name}, which is a formula.",
            )
        elif name in traits:
            raise InputError(f"{source.name}, row {number}: trait {name} occurs twice. Rename or remove one.")
        else:
            check_declared(source.name, f"lines, for the trait {name} in row {number},", n_lines, len(words))
            values = to_numbers(words)
            if any(
                np.isnan(value) and not is_missing(word) for value, word in zip(values, words, strict=True)
            ):
                raise InputError(
                    f"{source.name}, row {number}: {name} comes after the {n_markers:,} markers declared, "
                    "but is no numeric trait. Correct the count."
                )
            traits[name] = values
    check_declared(source.name, "markers", n_markers, len(markers))
    table = pd.DataFrame(
        {
            "chr": ["un" if is_missing(name) else name for name in places.get("CHROM", ["un"] * n_markers)],
            "cm": np.nan,
        },
        index=markers,
    )
    if "POS" in places:  # OneMap's place in the reference genome
        table["bp"] = to_numbers(places["POS"])
    lines = names or [str(i + 1) for i in range(n_lines)]
    return assemble(
        cells,
        lines,
        table,
        options,
        declared=codes,
        design=design,
        phenotypes=pd.DataFrame(traits, index=lines),
    )


def _entries(source: Source) -> Iterator[_Entry]:
    """First whatever comes before the first *."""
    entry: _Entry = (1, "", [])
    for number, text in source.lines:
        words = text.replace('"', " ").replace(",", " ").replace(";", " ").split()
        if not words or words[0].startswith(("#", "sep=")):
            continue
        if words[0].startswith("*"):
            yield entry
            entry = (number, words.pop(0)[1:], [])
            if not entry[1]:
                raise InputError(f"{source.name}, row {number}: the * has no name right after it. Give one.")
        entry[2].extend(words)
    yield entry


def _preamble(source: object, words: list[str]) -> tuple[int, int, list[str], Codes, str]:
    """Numbers of lines and markers, any names of lines, the codes, and the design."""
    found = re.fullmatch(
        r"data type (\D*(?:f\d\D*)?) (\d{1,18}) (\d{1,18})(?: |$)(.*)", " ".join(words), re.IGNORECASE
    )
    if not found or not int(found[2]):
        raise InputError(
            f'{source} must start with "data type ri self" and a row with the numbers of lines and markers.'
        )
    kind, n_lines, n_markers, rest = found[1].lower(), int(found[2]), int(found[3]), found[4].split()
    if kind not in _DESIGNS:
        raise not_modelled(source, f'the type "{kind}"', _DESIGNS)
    check_size(source, n_lines, n_markers)
    symbols = [word.rsplit("=", 1) for word in rest if "=" in word]
    own = {code: _SYMBOLS[usual.upper()] for code, usual in symbols if usual.upper() in _SYMBOLS}
    has_case = "case" in map(str.lower, rest) or len(set(map(folded, own))) < len(own)
    codes = {**STANDARD_CODES, **(own if has_case else {folded(code): call for code, call in own.items()})}
    # OneMap has three more counts, and then the lines' names.
    return (
        n_lines,
        n_markers,
        rest[3:] if len(rest) == 3 + n_lines and not symbols else [],
        codes,
        _DESIGNS[kind],
    )
