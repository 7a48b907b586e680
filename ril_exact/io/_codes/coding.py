"""What one file's genotype codes mean."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._support.cells import sample_of
from ..._support.messages import tell
from ...calls import LETTERS, MISSING, NOT_A, NOT_B, A, B, H
from ...errors import InputError
from .._options import ReadOptions
from .._text.values import to_number
from .cells import Cells, folded, tidied
from .codes import HETEROZYGOUS_WORDS, JOINTS, MISSING_CODES, STANDARD_CODES, Codes, meaning
from .numeric import either_role, numeric_codes
from .roles import Linkage

_USUAL_MISSING: Codes = dict.fromkeys(MISSING_CODES, MISSING)
_MEANINGS = ("missing", "AA", "AB", "BB", "not BB", "not AA")
_STRAY = 0.05  # a code rarer than this is a slip, not a parent's initial
_BALANCED = 0.8  # the rarer homozygote over the commoner


def interpret(
    cells: Cells,
    lines: Sequence[str],
    markers: Sequence[str],
    options: ReadOptions,
    declared: Codes | None = None,
) -> np.ndarray:
    """Lines x markers of calls, by the options, else by what the format `declared`, else by detection."""
    books = _books(cells, options, declared)
    known = {code: call for code in cells.codes if (call := meaning(code, *books)) is not None}
    if len(known) < len(cells.codes):
        known |= _third_code(cells, known, lines, markers, may_decide=options.genotypes is None)
    spellings = [[code for code in cells.codes if known[code] == call] for call in range(len(LETTERS))]
    meanings = [
        f"{' or '.join(code or 'empty' for code in spellings[call])} = {_MEANINGS[call]}"
        for call in (A, H, B, NOT_B, NOT_A, MISSING)
        if spellings[call]
    ]
    tell("codes-read", f"{cells.source}: codes read as {', '.join(meanings)}.")
    calls = cells.translated(known.__getitem__)
    _check_heterozygote(calls, spellings, cells.source)
    return calls


def unknown_code(
    cells: Cells, codes: Sequence[str], lines: Sequence[str], markers: Sequence[str], remedy: str = ""
) -> InputError:
    code, line, marker = cells.first_of(codes)
    return InputError(
        f"{cells.source}, row {cells.row_numbers[marker if cells.by_marker else line]}: unknown genotype "
        f"code {code[:40]!r} for line {lines[line]} at marker {markers[marker]}. "
        + (
            remedy
            or "Correct it, or list the codes for AA, AB and BB with genotypes (--genotypes), and any for a "
            "missing call with missing_codes (--missing-codes)."
        )
    )


def _books(cells: Cells, options: ReadOptions, declared: Codes | None) -> list[Codes]:
    """In order of authority."""
    given = dict.fromkeys(map(tidied, options.missing_codes), MISSING)
    if options.genotypes is not None:
        calls = (A, H, B) if len(options.genotypes) == 3 else (A, B)
        given |= dict(zip(map(tidied, options.genotypes), calls, strict=True))
        is_usual = (meaning("A", given), meaning("B", given)) == (A, B)
        return [given, _USUAL_MISSING, *[STANDARD_CODES] * is_usual]
    if declared is not None:
        return [given, declared, _USUAL_MISSING]
    counts = cells.counts()
    typed = {code: count for code, count in counts.items() if meaning(code, given, _USUAL_MISSING) is None}
    books = [given, _USUAL_MISSING, _by_case(typed) or _detected(_merged(typed), cells, options)]
    _check_missing_is_no_parent(_merged(counts), books, cells)
    return books


def _merged(counts: dict[str, int]) -> dict[str, int]:
    merged: Counter[str] = Counter()
    for code, count in counts.items():
        merged[code.upper()] += count
    return merged


def _by_case(counts: dict[str, int]) -> Codes:
    """AA, Aa and aa, or A and a with no other parent: the capital is parent A's allele."""
    alleles = {code: code.translate(dict.fromkeys(map(ord, "".join(JOINTS)))) for code in counts}
    own = {
        code: pair
        for code, pair in alleles.items()
        if code.upper() not in HETEROZYGOUS_WORDS and len(pair) <= 2 and len(set(pair.upper())) == 1
    }
    calls = {code: A if pair.isupper() else B if pair.islower() else H for code, pair in own.items()}
    letters = {pair[0].upper() for pair in own.values()}
    others = {code: H for code in counts if code.upper() in HETEROZYGOUS_WORDS}
    is_by_case = {A, B} <= set(calls.values()) and (len(letters) == 1 or H in calls.values())
    return calls | others if is_by_case and "".join(letters).isalpha() else {}


def _detected(counts: dict[str, int], cells: Cells, options: ReadOptions) -> Codes:
    """From folded codes. Those left out of the result are reported as unknown."""
    total = max(sum(counts.values()), 1)
    common = sorted(code for code, count in counts.items() if count >= _STRAY * total)
    if common and not np.isnan([to_number(code.replace(",", ".")) for code in common]).any():
        return numeric_codes(counts, cells)
    calls = {STANDARD_CODES.get(code) for code in counts}
    initials = [code for code in common if code not in HETEROZYGOUS_WORDS and not _is_mixture(code, common)]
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
    if [folded(name) for name in options.parents or ()] == initials[::-1]:
        initials.reverse()
    return {initials[0]: A, initials[1]: B} | {
        code: H for code in counts if code in HETEROZYGOUS_WORDS or _is_mixture(code, initials)
    }


def _check_missing_is_no_parent(counts: dict[str, int], books: list[Codes], cells: Cells) -> None:
    """N or U beside a single homozygote may be the other parent's initial."""
    homozygotes = [code for code in cells.codes if meaning(code, *books) in (A, B)]
    if len({meaning(code, *books) for code in homozygotes}) != 1:
        return
    for code in ("N", "NN", "U"):
        if meaning(code, books[0]) is None and 4 * counts.get(code, 0) > counts[homozygotes[0].upper()]:
            raise InputError(
                f"{cells.source} has {code} beside {homozygotes[0]}, which could be a missing call or a "
                f"parent's initial. Give genotypes (--genotypes {homozygotes[0]},H,{code}) or "
                f"missing_codes (--missing-codes {code})."
            )


def _is_mixture(code: str, parents: Sequence[str]) -> bool:
    """LC, given L and C or LL and CC; or Col/Ler, given Col and Ler."""
    if any(code == f"{a}{joint}{b}" for joint in "/|:X-" for a in parents for b in parents if a != b):
        return True
    letters = code.translate(dict.fromkeys(map(ord, "".join(JOINTS))))
    halves = {parent[0] for parent in parents if len(set(parent) - set(JOINTS)) == 1}
    return len(letters) == 2 == len(set(letters)) and set(letters) <= halves


def _third_code(
    cells: Cells, known: Codes, lines: Sequence[str], markers: Sequence[str], *, may_decide: bool
) -> Codes:
    """One unknown code is the heterozygote if it comes in runs, and all the others have their codes."""
    unknown = [code for code in cells.codes if code not in known]
    first, second = (next((code for code in known if known[code] == call), None) for call in (A, B))
    if len(unknown) > 1 or first is None or second is None or H in known.values():
        raise unknown_code(cells, unknown, lines, markers)
    numbers = [cells.codes.index(code) for code in (first, unknown[0], second)]
    runs_on = Linkage(cells.by_line, numbers).runs_on(numbers[1])
    if runs_on and may_decide and MISSING in known.values():
        tell(
            "codes-read",
            f"{cells.source}: {unknown[0]} comes in runs along the markers, as heterozygotes do.",
        )
        return {unknown[0]: H}
    remedy = either_role(first, unknown[0], second, is_scattered=runs_on is False)
    raise unknown_code(cells, unknown, lines, markers, f"Correct it if it is a slip. {remedy}")


def _check_heterozygote(calls: np.ndarray, spellings: list[list[str]], source: object) -> None:
    """Codes that a user or a file declared can be wrong too."""
    sample = sample_of(calls)
    a, h, b = (int((sample == call).sum()) for call in (A, H, B))
    if not (a and h and b) or min(a, b) > _BALANCED * max(a, b):
        return
    linkage = Linkage(calls, (A, H, B))
    pair = linkage.homozygotes()
    if pair is not None and H in pair and linkage.runs_on(third := A + H + B - sum(pair)):
        codes = [spellings[call][0] for call in (pair[0], third, pair[1])]
        tell(
            "heterozygote-code",
            f"In {source}, linked markers show {codes[1]} to be the heterozygote. If so, give "
            f"genotypes (--genotypes {','.join(codes)}).",
        )
