"""What a file's genotype codes mean."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .._support.messages import listed, note
from ..calls import LETTERS, MISSING, NOT_A, NOT_B, A, B, H
from ..errors import InputError
from .cells import Cells, folded
from .options import ReadOptions
from .values import MISSING_MARKS, to_number

Codes = Mapping[str, int]

MISSING_CODES = frozenset([*MISSING_MARKS, "U", "N", "NN", "N/N", "*", "..", "./.", ".|.", "-/-", "NC", "??"])
STANDARD_CODES: Codes = {
    **{"A": A, "H": H, "B": B, "D": NOT_B, "C": NOT_A, "NOT BB": NOT_B, "NOT AA": NOT_A, "HET": H},
    **{
        f"{x}{joint}{y}": call
        for joint in ("", "/", "|")
        for x, y, call in (("A", "A", A), ("A", "B", H), ("B", "A", H), ("B", "B", B))
    },
    **{f"{x}{joint}{y}": A + x + y for joint in "/|" for x in (0, 1) for y in (0, 1)},
}
_NUMERIC_MISSING = ("-9", "9", "-99", "99", "-999", "999")
_NUCLEOTIDE = re.compile(r"[ACGTRYSWKM]|[ACGT][/|]?[ACGT]")
_MEANINGS = ("missing", "AA", "AB", "BB", "not BB", "not AA")
_LETTER_BYTES = np.frombuffer("".join(LETTERS).encode(), np.uint8)
_STRAY = 0.05  # a code rarer than this is a slip, not a parent's initial


def interpret(
    cells: Cells,
    lines: Sequence[str],
    markers: Sequence[str],
    options: ReadOptions,
    declared: Codes | None = None,
) -> np.ndarray:
    """Lines x markers of calls, by the options, else by what the format `declared`, else by detection."""
    known = dict.fromkeys([*MISSING_CODES, *map(folded, options.missing_codes)], MISSING)
    if options.genotypes is not None:
        known |= dict(
            zip(
                map(folded, options.genotypes),
                (A, H, B) if len(options.genotypes) == 3 else (A, B),
                strict=True,
            )
        )
        if {"A", "B"} <= {code for code, call in known.items() if call == STANDARD_CODES.get(code)}:
            known = {**STANDARD_CODES, **known}
    elif declared is not None:
        known |= {
            code: call for code, call in declared.items() if code not in map(folded, options.missing_codes)
        }
    else:
        counts = cells.counts()
        known |= _detected({code: count for code, count in counts.items() if code not in known}, cells)
        _check_missing_is_no_parent(counts, known, cells, options)
    if unknown := [code for code in cells.codes if code not in known]:
        code, line, marker = cells.first_of(unknown)
        raise InputError(
            f"{cells.source}, row {cells.row_numbers[marker if cells.by_marker else line]}: unknown "
            "genotype code "
            f"{cells.written(code)[:40]!r} for line {lines[line]} at marker {markers[marker]}. Correct "
            "it, or name the "
            "codes with genotypes (--genotypes A,H,B) and missing_codes (--missing-codes)."
        )
    spellings = [
        [cells.written(code) or "empty" for code in cells.codes if known[code] == call]
        for call in range(len(LETTERS))
    ]
    meanings = [
        f"{' or '.join(spellings[call])} = {_MEANINGS[call]}"
        for call in (A, H, B, NOT_B, NOT_A, MISSING)
        if spellings[call]
    ]
    note(f"{cells.source}: codes read as {', '.join(meanings)}.")
    return cells.translated(known.__getitem__)


def looks_like_calls(cells: Iterable[str]) -> bool:
    """Whether these cells could be one line's or one marker's genotypes."""
    codes = [code for code in map(folded, cells) if code not in MISSING_CODES]
    usual = sum(code in STANDARD_CODES or bool(_NUCLEOTIDE.fullmatch(code)) for code in codes)
    distinct = set(codes)
    return 2 * usual > len(codes) or (len(distinct) <= 4 and all(len(code) <= 3 for code in distinct))


def are_nucleotides(codes: Iterable[str]) -> bool:
    """Two bases alone could as well be the parents' initials."""
    codes = [code for code in codes if code not in MISSING_CODES]
    return all(map(_NUCLEOTIDE.fullmatch, codes)) and len(set("".join(codes)) & set("ACGT")) > 2


def spell_calls(calls: np.ndarray) -> bytes:
    """One row of calls as comma-separated letters."""
    characters = np.full(2 * len(calls) - 1, ord(","), np.uint8)
    characters[::2] = _LETTER_BYTES.take(calls)
    return characters.tobytes()


def _detected(counts: dict[str, int], cells: Cells) -> Codes:
    """Codes left out of the result are reported as unknown."""
    total = max(sum(counts.values()), 1)
    common = sorted(code for code, count in counts.items() if count >= _STRAY * total)
    if common and not np.isnan([to_number(code.replace(",", ".")) for code in common]).any():
        return _numeric(counts, cells)
    calls = {STANDARD_CODES.get(code) for code in counts}
    initials = [code for code in common if code not in ("H", "HET") and not _is_mixture(code, common)]
    if {A, B} <= calls or len(initials) != 2 or calls <= {A, H, B}:
        return STANDARD_CODES
    # B, H and D are left to be initials, as they are for the well-known cross of B6 and DBA.
    if calls in ({A, NOT_A}, {A, H, NOT_A}, {B, NOT_B}, {NOT_A, NOT_B}, {NOT_A, H, NOT_B}):
        raise InputError(
            f"{cells.source} has the codes {' and '.join(initials)}, which could be dominant or the "
            "parents' initials. Say which with genotypes (--genotypes): "
            f"A,H,B or {',H,'.join(initials)}."
        )
    if calls >= {NOT_A, NOT_B}:
        return STANDARD_CODES
    return {initials[0]: A, initials[1]: B} | {
        code: H for code in counts if code in ("H", "HET") or _is_mixture(code, initials)
    }


def _check_missing_is_no_parent(
    counts: dict[str, int], known: Codes, cells: Cells, options: ReadOptions
) -> None:
    """N or U beside a single homozygote may be the other parent's initial."""
    homozygotes = [code for code in counts if known.get(code) in (A, B)]
    for code in sorted({"N", "NN", "U"} - set(map(folded, options.missing_codes))):
        if len(homozygotes) == 1 and 4 * counts.get(code, 0) > counts[homozygotes[0]]:
            raise InputError(
                f"{cells.source} has {code} beside {homozygotes[0]}, which could be a missing call or a "
                f"parent's initial. Give genotypes (--genotypes {homozygotes[0]},H,{code}) or "
                f"missing_codes (--missing-codes {code})."
            )


def _is_mixture(code: str, parents: Sequence[str]) -> bool:
    """LC, given L and C or LL and CC."""
    letters = code.replace("/", "").replace("|", "")
    halves = {parent[0] for parent in parents if len(set(parent) - set("/|")) == 1}
    return len(letters) == 2 == len(set(letters)) and set(letters) <= halves


def _numeric(counts: dict[str, int], cells: Cells) -> Codes:
    values = {code: to_number(code.replace(",", ".")) for code in counts}
    codes = sorted((code for code in counts if values[code] in (-1, 0, 0.5, 1, 2, 3)), key=values.__getitem__)
    extra = dict.fromkeys(_NUMERIC_MISSING, MISSING)
    if codes == ["-1", "0", "1", "2"]:
        extra[codes.pop(0)] = MISSING
    if (
        codes == ["0", "1", "2", "3"]
        and counts["2"] < min(counts["1"], counts["3"])
        and counts["1"] < 2 * counts["3"] < 4 * counts["1"]
    ):
        extra[codes.pop(0)] = MISSING
    if codes == ["1", "2", "3"]:
        extra |= {"4": NOT_B, "5": NOT_A}
    seen = [counts[code] for code in codes]
    if len(codes) == 3:
        rarer, commoner = sorted(seen[::2])
        # The middle code must be as rare as from F3 on, or as common as in an F2.
        if seen[1] < 0.8 * rarer or (seen[1] > 1.4 * commoner and 2 * rarer > commoner):
            return extra | dict(zip(codes, (A, H, B), strict=True))
    elif len(codes) == 2 and (values[codes[1]] - values[codes[0]] == 2 or 2 * min(seen) > max(seen)):
        return extra | dict(zip(codes, (A, B), strict=True))
    elif not codes:
        return {}
    shares = listed(f"{code} ({counts[code] / sum(counts.values()):.0%})" for code in codes)
    raise InputError(
        f"{cells.source} has the codes {shares}, and it is not clear which, if any, is the heterozygote. "
        "List those for "
        f"AA, AB and BB, or for AA and BB, with genotypes (--genotypes {','.join(codes[:3])}), and any "
        "for missing calls "
        "with missing_codes (--missing-codes)."
    )
