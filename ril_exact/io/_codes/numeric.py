"""What numbers mean as genotype codes. Tools disagree on that, so linked markers decide where they can."""

from itertools import combinations

from ..._support.messages import listed, tell
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...errors import InputError
from .._text.values import to_number
from .cells import Cells
from .codes import Codes
from .roles import Linkage

_MISSING = ("-9", "9", "-99", "99", "-999", "999")
_BALANCED = 0.7  # the rarer homozygote over the commoner
_COMMON = 0.1


def numeric_codes(counts: dict[str, int], cells: Cells) -> Codes:
    """Codes left out of the result are reported as unknown."""
    values = {code: to_number(code.replace(",", ".")) for code in counts}
    codes = sorted((code for code in counts if values[code] in (-1, 0, 0.5, 1, 2, 3)), key=values.__getitem__)
    known = dict.fromkeys(_MISSING, MISSING)
    if "-1" in codes and "2" in codes:  # as a genotype, -1 goes with 0 and 1 alone
        known[codes.pop(0)] = MISSING
    if codes[-3:] == ["1", "2", "3"] and ("4" in counts or "5" in counts):
        known |= {"4": NOT_B, "5": NOT_A}
    if not codes:
        return {}
    seen = {code: counts[code] for code in codes}
    if len(codes) == 2:
        if values[codes[1]] - values[codes[0]] == 2 or 2 * min(seen.values()) > max(seen.values()):
            return known | dict(zip(codes, (A, B), strict=True))
    elif len(codes) in (3, 4) and (found := _by_linkage(seen, cells) or _by_frequency(seen)):
        return {**known, **found}
    raise _unclear(cells, seen, _balanced_pair(seen))


def either_role(first: str, third: str, second: str, *, is_scattered: bool = False) -> str:
    """The options for a third code. One that `is_scattered` along the markers is no heterozygote."""
    as_heterozygote = (
        f"If {third} is the heterozygote, give genotypes (--genotypes {first},{third},{second}). "
    )
    as_missing = f"If {third} marks a missing call, give missing_codes (--missing-codes {third})."
    return as_missing if is_scattered else as_heterozygote + as_missing


def _by_linkage(seen: dict[str, int], cells: Cells) -> Codes | None:
    codes, number = list(seen), cells.codes.index
    linkage = Linkage(cells.by_line, [number(code) for code in codes])
    if (found := linkage.homozygotes()) is None:
        return None
    first, second = (cells.codes[index] for index in found)
    others = [code for code in codes if code not in (first, second)]
    between = codes[codes.index(first) + 1 : codes.index(second)]
    if len(between) == 1:  # a count of alleles
        heterozygote: str | None = between[0]
        if seen[between[0]] > _COMMON * sum(seen.values()) and linkage.runs_on(number(between[0])) is False:
            tell(
                "heterozygote-code",
                f"In {cells.source}, {between[0]} does not come in runs as heterozygotes do. "
                + either_role(first, between[0], second, is_scattered=True),
            )
    else:
        heterozygote = _heterozygote(cells, seen, (first, second), linkage)
        tell(
            "codes-read",
            f"{cells.source}: linked markers show {first} and {second} to be the homozygotes; genotypes "
            "(--genotypes) overrides that.",
        )
    return {first: A, second: B} | {code: H if code == heterozygote else MISSING for code in others}


def _heterozygote(cells: Cells, seen: dict[str, int], pair: tuple[str, str], linkage: Linkage) -> str | None:
    """Runs alone do not tell it from a missing call, since many missing calls are blanked heterozygotes."""
    others = [code for code in seen if code not in (*pair, "-1")]
    if not others:
        return None
    runs_on = linkage.runs_on(cells.codes.index(others[0]))
    has_missing = len(cells.codes) > 2 + len(others)
    is_dart = (*pair, *others) == ("0", "1", "2")
    if len(others) == 1 and runs_on is not False and [bool(runs_on), has_missing, is_dart].count(True) > 1:
        return others[0]
    if len(others) == 1 and runs_on is False and not has_missing:
        return None
    raise _unclear(cells, seen, pair)


def _by_frequency(seen: dict[str, int]) -> Codes | None:
    """The middle code, if it is as rare as from F3 on or as common as in an F2."""
    codes, known = list(seen), {}
    if codes == ["0", "1", "2", "3"] and seen["1"] < 2 * seen["3"] < 4 * seen["1"] > 4 * seen["2"]:
        known[codes.pop(0)] = MISSING
    if len(codes) != 3:
        return None
    middle, (rarer, commoner) = seen[codes[1]], sorted(seen[code] for code in codes[::2])
    is_rare = middle < (0.8 if rarer > _BALANCED * commoner else 0.35) * rarer
    if is_rare or (middle > 1.4 * commoner and 2 * rarer > commoner):
        return known | dict(zip(codes, (A, H, B), strict=True))
    return None


def _balanced_pair(seen: dict[str, int]) -> tuple[str, str] | None:
    """The only two codes that are about equally common, as the homozygotes are."""
    pairs = [
        (a, b) for a, b in combinations(seen, 2) if _BALANCED < seen[a] / max(seen[b], 1) < 1 / _BALANCED
    ]
    return pairs[0] if len(pairs) == 1 else None


def _unclear(cells: Cells, seen: dict[str, int], homozygotes: tuple[str, str] | None) -> InputError:
    shares = listed(f"{code} ({count / max(sum(seen.values()), 1):.0%})" for code, count in seen.items())
    others = [code for code in seen if code not in (homozygotes or ())]
    return InputError(
        f"{cells.source} has the codes {shares}, and it is not clear which, if any, is the heterozygote. "
        + (
            either_role(homozygotes[0], others[0], homozygotes[1])
            if homozygotes and len(others) == 1
            else "List those for AA, AB and BB, or for AA and BB, with genotypes (--genotypes), and any for "
            "a missing call with missing_codes (--missing-codes)."
        )
    )
