"""A VCF of the parents, which is streamed twice: for the lines' own sites, and later for all the others."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...._support.messages import counted, listed, tell
from ....calls import MISSING, A
from ....cross import Cross
from ....errors import InputError
from ....origin import ParentGenotypes
from ..._tables.companions import loosely
from ..detection import container_format
from .origin import checked_source, stamp_of
from .reader import check_binary, header_rows, text_rows

_OPTION = "parent_genotypes (--parent-genotypes)"
_PREFIX = re.compile(r"^(chr(om(osome)?)?[_.]?)?0*", re.IGNORECASE)
_MANY_UNMATCHED = 0.2  # of the sites at shared positions
_OTHER_ALLELES = "with other alleles than the lines have at that position"
FAILED, MULTIALLELIC = "that failed a FILTER", "without just two alleles"


class Site(NamedTuple):
    """A record's cells up to FORMAT, and then its samples' as one. `row` counts from the first record."""

    cells: list[str]
    bp: int
    row: int

    @property
    def alleles(self) -> list[str]:
        return [self.cells[3].upper(), *self.cells[4].upper().split(",")]

    @property
    def fault(self) -> str:
        """Why it cannot be projected, or ""."""
        if self.cells[6] not in ("PASS", "."):
            return FAILED
        return MULTIALLELIC * ("," in self.cells[4] or self.cells[4] == ".")


class ParentSites:
    """The file's records from the start, each checked. It must be closed."""

    def __init__(self, path: Path) -> None:
        self._path, self._rows = path, text_rows(path, None)
        self.header = header_rows(self._rows)
        if not (self.header or [""])[-1].startswith("#CHROM\t"):
            self.close()
            raise InputError(f"{path} has no #CHROM row, and {_OPTION} takes a VCF or a BCF. Convert it.")
        self.samples = self.header[-1].split("\t")[9:]

    def close(self) -> None:
        self._rows.close()

    def __iter__(self) -> Iterator[Site]:
        passed, chromosome, last = set[str](), "", 0
        for number, row in enumerate(self._rows, 1):
            cells = row.split("\t", 9)
            if len(cells) < 10 or cells[9].count("\t") + 1 != len(self.samples) or not cells[1].isdecimal():
                raise self._error(
                    number, "lacks a whole POS, or a cell for each sample. Correct or remove it"
                )
            if cells[0] != chromosome:
                passed.add(chromosome)
                chromosome, last = cells[0], 0
            if chromosome in passed or (bp := int(cells[1])) < last:
                raise self._error(
                    number, f"({cells[0]}:{cells[1]}) is out of order. Sort it with `bcftools sort`"
                )
            yield Site(cells, last := bp, number)

    def _error(self, number: int, fault: str) -> InputError:
        return InputError(f"{self._path}: record {number:,} {fault}.")


def calls_of(site: Site, samples: list[int], pair: tuple[int, int] = (0, 1)) -> list[int]:
    """In those samples, of which -1 is none, with A and B for that pair of alleles."""
    if not site.cells[8].startswith("GT"):
        return [MISSING] * len(samples)
    cells = [*site.cells[9].split("\t"), "."]
    return [_call(cells[sample].partition(":")[0], pair) for sample in samples]


@lru_cache(maxsize=1024)
def _call(genotype: str, pair: tuple[int, int]) -> int:
    alleles = re.split("[/|]", genotype)
    if len(alleles) > 2 or not {*alleles} <= {*map(str, pair)}:
        return MISSING
    return A + 2 * alleles.count(str(pair[1])) // len(alleles)


def sample_numbers(samples: list[str], parents: pd.Index) -> list[int]:
    """-1 for a parent that the file lacks."""
    exact, loose = ({name: at for at, name in enumerate(own)} for own in (samples, loosely(samples)))
    return [
        exact.get(name, loose.get(plain, -1)) for name, plain in zip(parents, loosely(parents), strict=True)
    ]


def read_parent_genotypes(path: Path, cross: Cross, parents: pd.Index) -> ParentGenotypes:
    """For a cross of all the samples in a VCF. Sites match by position and alleles, in either order."""
    own = _sites_of(cross)
    if not path.is_file():
        raise InputError(
            f"{_OPTION} is read twice, and {path} is no file. Check the name, or save it as one."
        )
    if container_format(path) == "vcf":
        check_binary(path)
    names, found, counts, stamp = _Chromosomes({name for name, _ in own}), {}, Counter[str](), stamp_of(path)
    shared = set[tuple[str, int]]()
    with closing(ParentSites(path)) as sites:
        numbers = np.array(sample_numbers(sites.samples, parents))
        if (numbers < 0).all():
            raise InputError(
                f"{path} has none of the parents ({listed(parents)}), but {listed(sites.samples)}. "
                "Give both files the same names."
            )
        for site in sites:
            if (name := names.own_name(site.cells[0])) is None:
                counts["on chromosomes that the lines lack"] += 1
            elif site.fault == FAILED or (name, site.bp) not in own:
                counts[site.fault] += 1
            else:
                shared.add((name, site.bp))
                counts[_OTHER_ALLELES] += not any(
                    {*pair} <= {*site.alleles} for _, pair in own[name, site.bp]
                )
                for marker, pair in own[name, site.bp]:
                    if {*pair} <= {*site.alleles}:
                        at = site.alleles.index(pair[0]), site.alleles.index(pair[1])
                        found[marker] = (
                            at[0] > at[1],
                            bytes(calls_of(site, numbers[numbers >= 0].tolist(), at)),
                        )
    if not names.matched:
        raise InputError(
            f"{path} has none of the lines' chromosomes ({listed(cross.chromosomes, 3)}). "
            "Give both files the same names."
        )
    unmatched = [
        marker for place in own if place in shared for marker, _ in own[place] if marker not in found
    ]
    _tell(path, sum(turned for turned, _ in found.values()), len(found), unmatched, counts)
    if len(absent := parents[numbers < 0]):
        tell(
            "parent-untyped",
            f"{path} lacks {listed(absent)}, whose alleles at its further sites can only be guessed from the "
            "other parents'. If that is a surprise, check the spelling.",
            lines=absent,
        )
    calls = np.frombuffer(b"".join(calls for _, calls in found.values()), np.uint8)
    typed = parents[numbers >= 0]
    places = {marker: place for place, markers in own.items() for marker, _ in markers}
    table = pd.DataFrame(places.values(), list(places), ["chr", "bp"])
    return ParentGenotypes(
        path.absolute(),
        stamp,
        typed,
        pd.Index(list(found)),
        calls.reshape(-1, len(typed)),
        names.matched,
        table,
    )


def _sites_of(cross: Cross) -> dict[tuple[str, int], list[tuple[str, tuple[str, str]]]]:
    """By their place in the file: the markers, each with its first and second allele."""
    origin, found = checked_source(cross, _OPTION), dict[tuple[str, int], list[tuple[str, tuple[str, str]]]]()
    wanted = {record: rest for *rest, record in origin.sites[["first", "second", "record"]].itertuples()}
    with closing(text_rows(origin.path, origin.encoding)) as rows:
        for record, row in enumerate(row for row in rows if not row.startswith("#")):
            if record in wanted:
                site, (marker, first, second) = Site(row.split("\t", 9), 0, record), wanted[record]
                pair = site.alleles[first], site.alleles[second]
                found.setdefault((site.cells[0], int(site.cells[1])), []).append((marker, pair))
    return found


class _Chromosomes:
    """Chr01, chr1 and 1 are one chromosome."""

    def __init__(self, names: set[str]) -> None:
        self._own = {_PREFIX.sub("", name): name for name in sorted(names)} | {name: name for name in names}
        self.matched: dict[str, str] = {}
        self._known: dict[str, str | None] = {}

    def own_name(self, written: str) -> str | None:
        if written not in self._known:
            name = self._own.get(written, self._own.get(_PREFIX.sub("", written)))
            self._known[written] = (
                name if name is not None and self.matched.setdefault(name, written) == written else None
            )
        return self._known[written]


def _tell(path: Path, turned: int, matched: int, unmatched: list[str], counts: Counter[str]) -> None:
    exchanged = f" ({turned:,} with REF and ALT exchanged)" * bool(turned)
    left_out = "".join(
        f" Left out {counted(count, 'site')} {fault}." for fault, count in counts.items() if fault and count
    )
    tell(
        "parent-genotypes-read",
        f"{path} has {counted(matched, 'site')} of the lines{exchanged}, and {counts['']:,} more to "
        f"project.{left_out}",
    )
    text = (
        f"At {counted(len(unmatched), 'site')} of the lines, {path} has other alleles, which do not match "
        f"and are not used: {listed(unmatched, 3)}."
        if unmatched
        else f"No site of the lines is at a position in {path}."
    )
    if len(unmatched) >= _MANY_UNMATCHED * (matched + len(unmatched)):
        remedy = "Check that both files are on one assembly and strand, or the projection is wrong."
        tell("parent-sites-doubtful", f"{text} {remedy}", markers=unmatched)
    elif unmatched:
        tell("parent-sites-unmatched", text, markers=unmatched)
