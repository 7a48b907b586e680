"""A VCF of the parents, which is streamed twice: for the lines' own sites, and later for all the others."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, islice
from pathlib import Path

import numpy as np
import pandas as pd

from ...._support.messages import counted, listed, tell
from ....cross import Cross
from ....errors import InputError
from ....origin import ParentGenotypes
from ..._text.matching import loosely, plain_chromosome
from ..._text.samples import first_name
from ..detection import container_format
from .joining import MOST_RECORDS
from .judging import CALL_TOGETHER
from .origin import checked_source, samples_of, stamp_of
from .parent_calls import FAILED, Habits, Site, calls_of, habits_of, is_turned, same_alleles
from .reader import check_binary, header_rows, samples_in, text_rows
from .record import PASSED

_OPTION = "parent_genotypes (--parent-genotypes)"
_MANY_UNMATCHED = 0.2  # of the sites at shared positions
_OTHER_ALLELES = "with other alleles than the lines have at that position"
_SITES_TO_JUDGE = 2_000  # of what 0/0 and ./. mean


class ParentSites:
    """The file's records from the start, each checked. It must be closed."""

    def __init__(self, path: Path) -> None:
        self._path, self._rows = path, text_rows(path, None)
        self.header = header_rows(self._rows)
        if not (self.header or [""])[-1].startswith("#CHROM\t"):
            self.close()
            raise InputError(f"{path} has no #CHROM row, and {_OPTION} takes a VCF or a BCF. Convert it.")
        self.samples = samples_in(self.header[-1])

    def close(self) -> None:
        self._rows.close()

    def __iter__(self) -> Iterator[Site]:
        for _, run in groupby(self._checked(), lambda site: (site.cells[0], site.bp)):
            while sites := list(islice(run, MOST_RECORDS)):
                together = [site.cells for site in sites if site.cells[6] in PASSED] if len(sites) > 1 else []
                yield from (
                    sites if len(together) < 2 else (site._replace(together=together) for site in sites)
                )

    def _checked(self) -> Iterator[Site]:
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


def habits_in(path: Path) -> Habits:
    with closing(ParentSites(path)) as sites:
        habits = habits_of(islice((site for site in sites if site.alternatives), _SITES_TO_JUDGE))
    if habits is None:
        raise InputError(f"{path} has no GT, PL or GL, which {_OPTION} needs. Call genotypes first.")
    return habits


def sample_numbers(samples: list[str], parents: pd.Index, cross: Cross) -> list[list[int]]:
    """Each parent's, by its own name or by those of its samples in the lines' file."""
    plain, found = [*loosely([first_name(sample) for sample in samples])], []
    for name in parents:
        former = [sample for sample, owner in cross.origin.pooled_in.items() if owner == name]
        own = samples_of(name, samples) or sorted(
            {at for sample in former for at in samples_of(sample, samples)}
        )
        spellings = {*loosely([name, *name.split("+")])}
        found.append(own or [at for at, sample in enumerate(plain) if sample in spellings])
    return found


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
        numbers = sample_numbers(sites.samples, parents, cross)
        is_typed, numbers = np.array(list(map(bool, numbers))), list(filter(None, numbers))
        if not numbers:
            raise InputError(
                f"{path} has none of the parents ({listed(parents)}), but {listed(sites.samples)}. "
                "Give both files the same names."
            )
        habits = habits_in(path)
        for site in sites:
            if (name := names.own_name(site.cells[0])) is None:
                counts["on chromosomes that the lines lack"] += 1
            elif site.fault == FAILED or not site.alternatives or (name, site.bp) not in own:
                counts[site.fault] += 1
            else:
                shared.add((name, site.bp))
                matches = {marker: same_alleles(site, pair) for marker, pair in own[name, site.bp]}
                counts[_OTHER_ALLELES] += not any(matches.values())
                for marker, pair in matches.items():
                    if pair is not None:
                        found[marker] = is_turned(site, pair), bytes(calls_of(site, numbers, habits, pair))
    if not names.matched:
        raise InputError(
            f"{path} has none of the lines' chromosomes ({listed(cross.chromosomes, 3)}). "
            "Give both files the same names."
        )
    unmatched = [
        marker for place in own if place in shared for marker, _ in own[place] if marker not in found
    ]
    _tell_habits(path, habits)
    _tell(path, sum(turned for turned, _ in found.values()), len(found), unmatched, counts)
    if len(absent := parents[~is_typed]):
        tell(
            "parent-untyped",
            f"{path} lacks {listed(absent)}, whose alleles at its further sites can only be guessed from the "
            "other parents'. If that is a surprise, check the spelling.",
            lines=absent,
        )
    calls = np.frombuffer(b"".join(calls for _, calls in found.values()), np.uint8)
    typed = parents[is_typed]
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
    letters = (origin.letters[side].str.upper() for side in ("first", "second"))
    wanted = dict(
        zip(origin.sites["record"].tolist(), zip(origin.sites.index, *letters, strict=True), strict=True)
    )
    with closing(text_rows(origin.path, origin.encoding)) as rows:
        for record, row in enumerate(row for row in rows if not row.startswith("#")):
            if record in wanted:
                (chromosome, bp, _), (marker, first, second) = row.split("\t", 2), wanted[record]
                found.setdefault((chromosome, int(bp)), []).append((marker, (first, second)))
    return found


class _Chromosomes:
    """Chr01, chr1 and 1 are one chromosome."""

    def __init__(self, names: set[str]) -> None:
        self._own = {plain_chromosome(name): name for name in sorted(names)} | {name: name for name in names}
        self.matched: dict[str, str] = {}
        self._known: dict[str, str | None] = {}

    def own_name(self, written: str) -> str | None:
        if written not in self._known:
            name = self._own.get(written, self._own.get(plain_chromosome(written)))
            self._known[written] = (
                name if name is not None and self.matched.setdefault(name, written) == written else None
            )
        return self._known[written]


def _tell_habits(path: Path, habits: Habits) -> None:
    if not habits.is_genotyped:
        tell(
            "not-genotyped",
            f"{path} is not genotyped: it has no GT. Each call is the likeliest genotype by PL or GL.",
        )
    elif habits.omits_reference:
        tell(
            "reference-not-called",
            f"{path} has no call of 0/0 that rests on reads, as after merging files that list each "
            "parent's variants alone. So a gap is taken to stand for the reference allele, which is wrong "
            f"wherever a parent had no read. {CALL_TOGETHER}",
        )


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
