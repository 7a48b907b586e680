"""The calls in a VCF of the parents, which has few samples and is streamed as text."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ....calls import MISSING, A
from .joining import OVERLAP, padded
from .record import DEPTH_KEYS, NOT_ALLELES, PASSED

FAILED, MULTIALLELIC, REPEATED = "that failed a FILTER", "without just two alleles", "given twice"
_LIKELIHOODS = {"PL": 1, "GL": -1}
# How the fields of a sound 0/0 begin.
_BACKING = {**dict.fromkeys(("DP", "AD", "GQ", "RGQ"), "[1-9]"), "PL": "0,[1-9]", "GL": "0,-[0.]*[1-9]"}
_FEWEST_GAPS = 3
_STRAY_SHARE = 0.01
# What a cell has behind its GT.
_BLANK, _UNSEEN, _SEEN = range(3)


class Site(NamedTuple):
    """A record's cells up to FORMAT, and then its samples' as one. `row` counts from the first record.

    `together` has the cells of all the passing records at its position, if there are several.
    """

    cells: list[str]
    bp: int
    row: int
    together: Sequence[list[str]] = ()
    chromosome: str = ""  # as the lines' file names it

    @property
    def fault(self) -> str:
        """Why it cannot be projected, or ""."""
        if self.cells[6] not in PASSED:
            return FAILED
        if len(real := self.alternatives) != 1:
            return MULTIALLELIC
        if not self.together:
            return ""
        alike = [own for own in self.together if _real(own[4]) == real and own[3] == self.cells[3]]
        return REPEATED * (alike[0] is not self.cells)

    @property
    def alternatives(self) -> tuple[str, ...]:
        return _real(self.cells[4])


@lru_cache(maxsize=256)
def _real(alternatives: str) -> tuple[str, ...]:
    return tuple(allele for allele in alternatives.split(",") if allele != "." and allele not in NOT_ALLELES)


class Habits(NamedTuple):
    """What 0/0 and ./. mean in a file."""

    is_genotyped: bool = True
    omits_reference: bool = False
    has_plain_calls: bool = False  # without any value for reads, beside others that have them


class _Cell(NamedTuple):
    """Its `alleles` by GT and its `likeliest` ones, with -1 for an unknown one, and its `support`."""

    alleles: tuple[int, int]
    likeliest: tuple[int, int]
    support: int
    has_depths: bool


def habits_of(sites: Iterable[Site]) -> Habits | None:
    """None if the sites have neither calls nor likelihoods."""
    reference = other = gaps = plain = called = likely = count = 0
    for site in sites:
        cells = [_cell(site.cells[8], text) for text in site.cells[9].split("\t")]
        carriers = [cell for cell in cells if max(cell.alleles) > 0]
        called += sum(max(cell.alleles) >= 0 for cell in cells)
        likely, count = likely + sum(max(cell.likeliest) >= 0 for cell in cells), count + 1
        if carriers and not site.together:
            other += len(carriers)
            plain += sum(cell.has_depths and cell.support == _BLANK for cell in carriers)
            for cell in cells:
                is_gap = cell.support == _BLANK and (cell.has_depths or max(cell.alleles) < 0)
                gaps += is_gap and max(cell.alleles) <= 0
                reference += not is_gap and cell.alleles == (0, 0)
    has_plain_calls = plain > _STRAY_SHARE * other
    omits = gaps >= _FEWEST_GAPS and reference <= _STRAY_SHARE * min(other, gaps) and not has_plain_calls
    return Habits(called > 0, omits, has_plain_calls) if called or likely or not count else None


def same_alleles(site: Site, pair: tuple[str, str]) -> tuple[str, str] | None:
    """The pair as the records at this position spell it, which may reach further, if they have both."""
    alleles = list(dict.fromkeys(allele for _, own in _records(site) for allele in own))
    wanted = _trimmed(*pair)
    return next(((a, b) for a in alleles for b in alleles if a != b and _trimmed(a, b) == wanted), None)


def is_turned(site: Site, pair: tuple[str, str]) -> bool:
    """Whether the second of these alleles is REF."""
    return pair[1] == _records(site)[0][1][0]


def calls_of(
    site: Site, parents: list[list[int]], habits: Habits, pair: tuple[str, str] | None = None
) -> list[int]:
    """Of parents that are these samples. A and B are that pair, or else B is ALT and A any other."""
    if pair is None and not site.together and "," not in site.cells[4]:
        cells, keys = site.cells[9].split("\t"), site.cells[8]
        return [_agreed({_call(keys, cells[sample], habits) for sample in samples}) for samples in parents]
    records = _records(site)
    own = next(alleles for cells, alleles in records if cells is site.cells)
    wanted = pair or ("", next(allele for allele in own[1:] if allele not in NOT_ALLELES))
    rows = [(cells[8], cells[9].split("\t"), alleles) for cells, alleles in records]

    def call(sample: int) -> int:
        found = [(_alleles(keys, cells[sample], habits), alleles) for keys, cells, alleles in rows]
        carried = _joined(found) or _joined([one for one in found if {*wanted} & {*one[1][1:]}])
        if not carried or (pair and not {*carried} <= {*pair}) or {*carried} & {*NOT_ALLELES}:
            return MISSING
        return A + carried.count(wanted[1])

    return [_agreed(set(map(call, samples))) for samples in parents]


def _agreed(calls: set[int]) -> int:
    """Replicates that disagree give no call."""
    calls.discard(MISSING)
    return calls.pop() if len(calls) == 1 else MISSING


def _records(site: Site) -> list[tuple[list[str], list[str]]]:
    """The cells and the alleles of the records that describe this site."""
    group = site.together or [site.cells]
    spelled = [[cells[3].upper(), *cells[4].upper().split(",")] for cells in group]
    records = list(zip(group, padded(spelled) or spelled, strict=True))
    reference = next(alleles[0] for cells, alleles in records if cells is site.cells)
    return [record for record in records if record[1][0] == reference]


def _trimmed(a: str, b: str) -> tuple[str, str]:
    while min(len(a), len(b)) > 1 and a[-1] == b[-1]:
        a, b = a[:-1], b[:-1]
    return a, b


def _joined(found: list[tuple[tuple[int, int], list[str]]]) -> list[str]:
    """One sample's two alleles from its calls in several records, or none if they conflict or fall short."""
    copies, reference = dict[str, int](), ""
    for numbers, alleles in found:
        own = [alleles[number] for number in numbers if 0 <= number < len(alleles)]
        for allele in {*own} - {OVERLAP if len(found) > 1 and len(alleles) > 2 else ""}:
            copies[allele] = max(copies.get(allele, 0), own.count(allele))
        reference = alleles[0]
    rest = [reference] * copies.pop(reference, 0)
    carried = [allele for allele, count in copies.items() for _ in range(count)]
    return [*carried, *rest][:2] if len(carried) <= 2 <= len(carried) + len(rest) else []


@lru_cache(maxsize=256)
def _plain_calls(keys: str) -> dict[str, tuple[int, re.Pattern[str]]]:
    """For the usual GT: the call, and what the cell looks like if nothing speaks against it."""
    first, *rest = keys.split(":")
    if first != "GT" or "FT" in rest:
        return {}
    calls = {f"{a}{bar}{b}": (A + a + b, re.compile("")) for a in (0, 1) for b in (0, 1) for bar in "/|"}
    backed = re.compile("..." + "".join(f":{_BACKING.get(key, '')}[^:]*" for key in rest))
    is_known = {*rest} & {"DP", "AD", "PL"} or {*rest}.isdisjoint(DEPTH_KEYS)
    return {gt: own if own[0] != A else (A, backed) for gt, own in calls.items() if own[0] != A or is_known}


def _call(keys: str, text: str, habits: Habits) -> int:
    if (plain := _plain_calls(keys).get(text.partition(":")[0])) and plain[1].match(text):
        return plain[0]
    alleles = _alleles(keys, text, habits)
    return A + sum(alleles) if {*alleles} <= {0, 1} else MISSING


def _alleles(keys: str, text: str, habits: Habits) -> tuple[int, int]:
    cell = _cell(keys, text)
    if not habits.is_genotyped:
        return cell.likeliest
    if cell.support == _BLANK and max(cell.alleles) <= 0:
        if habits.omits_reference:
            return 0, 0
        if cell.has_depths and not habits.has_plain_calls:
            return -1, -1
    is_overruled = cell.alleles == (0, 0) and min(cell.likeliest) > 0
    return (-1, -1) if is_overruled or (cell.support == _UNSEEN and max(cell.alleles) <= 0) else cell.alleles


@lru_cache(maxsize=1 << 14)
def _cell(keys: str, text: str) -> _Cell:
    own = dict(zip(keys.split(":"), text.split(":"), strict=False))
    has_depths = not {*DEPTH_KEYS, *_LIKELIHOODS}.isdisjoint(keys.split(":"))
    if own.get("FT", ".") not in PASSED:
        return _Cell((-1, -1), (-1, -1), _UNSEEN, has_depths)
    alleles = [int(word) if word.isdecimal() else -1 for word in re.split("[/|]", own.get("GT", "."))]
    if len(alleles) > 2:
        alleles = alleles[:1] if len({*alleles}) == 1 else [-1]
    depths = [value for key in DEPTH_KEYS for value in _values(own.get(key))]
    costs = next(
        ([sign * x for x in found] for key, sign in _LIKELIHOODS.items() if (found := _values(own.get(key)))),
        [],
    )
    support = _SEEN if depths or costs else _BLANK
    if (
        (depths and not any(depths))
        or len(costs) > len({*costs}) == 1
        or "0" in (own.get("GQ"), own.get("RGQ"))
    ):
        support = _UNSEEN
    likeliest = -1, -1
    if costs and "." not in own.get("PL", "") and costs.count(min(costs)) == 1:
        best = costs.index(min(costs))
        high = int((2 * best + 0.25) ** 0.5 - 0.5)
        is_haploid = len(costs) == 2 or (len(alleles) == 1 and alleles[0] >= 0)
        likeliest = (best, best) if is_haploid else (best - high * (high + 1) // 2, high)
    return _Cell((alleles[0], alleles[-1]), likeliest, support, has_depths)


def _values(text: str | None) -> list[float]:
    with suppress(ValueError):
        return [float(word) for word in (text or ".").split(",") if word != "."]
    return []
