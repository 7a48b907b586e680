"""The VCF that a cross was read from, written again with the cross's genotypes in its own alleles."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ...calls import ADMITS, LETTERS, A, B
from ...cross import Cross, swapped_since_reading
from ...errors import InputError
from ...observation.trust import APPEARANCE_KEY, Appearance
from ..parents import parents_of
from .vcf import text_rows
from .vcf_origin import (
    CALLS_HEADER,
    KEPT_HEADER,
    KEPT_VERSION,
    PARENTS_HEADER,
    UNUSED_HEADER,
    Origin,
    origin_of,
    stamp_of,
)
from .vcf_record import genotype_places
from .vcf_writer import OWN_HEADER, places_in

_FIELDS = {
    ("INFO", "CM"): 'Number=1,Type=Float,Description="Position in meiotic cM"',
    ("INFO", "LG"): 'Number=1,Type=String,Description="Chromosome of the map, where that is not CHROM"',
    ("INFO", "PA"): 'Number=1,Type=String,Description="Allele of parent A"',
    ("INFO", "PB"): 'Number=1,Type=String,Description="Allele of parent B"',
    ("INFO", "DOUBT"): 'Number=1,Type=String,Description="Why the site is distrusted; GT is what it shows"',
    ("INFO", "UNUSED"): 'Number=0,Type=Flag,Description="Not in the cross, and left as it was"',
    ("FORMAT", "GT"): 'Number=1,Type=String,Description="Genotype"',
    ("FORMAT", "GP"): 'Number=G,Type=Float,Description="Probabilities of the genotypes, from 0 to 1"',
    ("FORMAT", "PO"): 'Number=1,Type=String,Description="Parent of origin at a distrusted site: A, H or B"',
}
_OWN_INFO = {key for kind, key in _FIELDS if kind == "INFO"}
_DECLARATION = re.compile(r"##(\w+)=<ID=([^,>]*)")
_THOUSANDTHS = np.array([f"{count / 1000:g}" for count in range(1001)], object)
_ROWS_AT_ONCE = 256


class _Site(NamedTuple):
    """`shown` and `chances` are in the cross's A and B; `calls` are parents of origin."""

    column: int
    reason: str
    calls: np.ndarray
    shown: np.ndarray
    chances: np.ndarray | None


def checked_origin(cross: Cross) -> Origin:
    """Raises InputError unless the cross's VCF can be read once more."""
    origin, option = origin_of(cross), "keep_alleles (--keep-alleles)"
    if origin is None or OWN_HEADER in origin.header:
        raise InputError(f"{option} needs a cross that was read from a VCF with real alleles. Leave it out.")
    if origin.stamp is None:
        raise InputError(f"{option} reads {origin.path} twice, so that cannot be a pipe. Save it as a file.")
    if stamp_of(origin.path) != origin.stamp:
        raise InputError(
            f"{origin.path} has changed or gone since it was read, and {option} needs it. Read it again."
        )
    if (foreign := cross.markers.index.difference(origin.sites.index)).size:
        raise InputError(f"Marker {foreign[0]} is not in {origin.path}. Leave it out, or leave out {option}.")
    return origin


def rows(cross: Cross, probabilities: Any) -> Iterator[bytes]:
    origin, declared = checked_origin(cross), []
    with closing(text_rows(origin.path, origin.encoding)) as text:
        for row in text:
            if not row.startswith("##"):
                break
            declared.append(row)
        rewriter = _Rewriter(cross, origin, row.split("\t")[9:], probabilities)
        yield _encoded([*rewriter.header(declared), row])
        first = 0
        while batch := list(islice(text, _ROWS_AT_ONCE)):
            yield _encoded(rewriter.records(batch, first))
            first += len(batch)


def _encoded(rows: Iterable[str]) -> bytes:
    return "".join(f"{row}\n" for row in rows).encode()


class _Rewriter:
    def __init__(self, cross: Cross, origin: Origin, samples: list[str], probabilities: Any) -> None:
        self._cross, self._origin, self._samples, self._probabilities = cross, origin, samples, probabilities
        self._at = places_in(probabilities, cross)
        if foreign := set(cross.lines) - set(samples):
            raise InputError(
                f"Line {min(foreign)} is no sample of {origin.path}. Leave it out, or leave out keep_alleles."
            )
        number = {name: index for index, name in enumerate(samples)}
        self._lines = np.array([number[name] for name in cross.lines])
        self._parents = [number[name] for name in parents_of(cross) or ()]
        sites, self._swapped = origin.sites.loc[cross.markers.index], swapped_since_reading(cross)
        self._columns = dict(zip(sites["record"].tolist(), range(len(sites)), strict=True))
        pairs = sites[["first", "second"]].to_numpy()
        self._pairs = np.where(self._swapped[:, None], pairs[:, ::-1], pairs).tolist()
        self._places = list(zip(cross.markers["chr"], cross.markers["cm"].tolist(), strict=True))
        self._appearance: Appearance | None = cross.metadata.get(APPEARANCE_KEY)

    def header(self, given: list[str]) -> Iterator[str]:
        """Also declares what the file left undeclared, without which it could not become BCF."""
        seen: set[tuple[str, ...]] = set(_FIELDS)
        for row in [*given, *filter(_DECLARATION.match, self._origin.header.splitlines())]:
            declaration = _DECLARATION.match(row)
            if declaration and declaration.groups() not in seen:
                seen.add(declaration.groups())
                yield re.sub(r",IDX=\d+>$", ">", row)
            elif not declaration and not row.startswith("##ril-exact"):
                yield row
        yield from (f"##{kind}=<ID={key},{rest}>" for (kind, key), rest in _FIELDS.items())
        yield f"{KEPT_HEADER}{KEPT_VERSION}"
        unused = np.setdiff1d(np.arange(len(self._samples)), [*self._lines, *self._parents])
        for key, numbers in ((PARENTS_HEADER, self._parents), (UNUSED_HEADER, unused)):
            if len(numbers):
                yield key + ",".join(quote(self._samples[number], safe="") for number in numbers)
        if self._cross.likelihoods is None:
            yield CALLS_HEADER

    def records(self, rows: list[str], first: int) -> Iterator[str]:
        columns = [self._columns.get(first + offset) for offset in range(len(rows))]
        sites = self._sites(np.array([column for column in columns if column is not None], int))
        for row, column in zip(rows, columns, strict=True):
            cells = row.split("\t")
            if column is None:
                cells[7] = ";".join([*_foreign_info(cells[7]), "UNUSED"])
            else:
                self._rewrite(cells, next(sites))
            yield "\t".join(cells)

    def _origins(self, columns: np.ndarray) -> np.ndarray:
        """Sites x lines x 3 probabilities, from the calls if there are no others; even ones for column -1."""
        if self._at is not None:
            values = self._probabilities.values[:, self._at[columns]].swapaxes(0, 1)
        else:
            values = (ADMITS / ADMITS.sum(axis=1, keepdims=True))[self._cross.calls[:, columns].T]
        return np.where(columns[:, None, None] < 0, 1 / 3, values)

    def _sites(self, columns: np.ndarray) -> Iterator[_Site]:
        cross, appearance = self._cross, self._appearance
        calls, chances, reasons = cross.calls[:, columns].T, self._origins(columns), np.full(len(columns), "")
        shown = calls.copy()
        if appearance is not None and columns.size:
            names, rows = cross.markers.index[columns], appearance.lines.get_indexer(cross.lines)
            known = appearance.sites.loc[names]
            reasons, chances = known["reason"].to_numpy(), appearance.of_trusted(chances, names, rows)
            if (doubted := reasons != "").any():
                sources = cross.markers.index.get_indexer(known["source"][doubted])
                guesses = appearance.of_doubted(self._origins(sources), names[doubted], rows)
                turned = (known["swapped"].to_numpy() != self._swapped[columns])[doubted]
                chances[doubted] = guesses = np.where(turned[:, None, None], guesses[..., ::-1], guesses)
                shown[doubted] = (A + guesses.argmax(axis=2)) * (guesses.max(axis=2) >= appearance.threshold)
        for index, column in enumerate(columns.tolist()):
            yield _Site(
                column,
                reasons[index],
                calls[index],
                shown[index],
                None if self._at is None else chances[index],
            )

    def _rewrite(self, cells: list[str], site: _Site) -> None:
        (a, b), keys = self._pairs[site.column], cells[8].split(":")
        alleles = [cells[3], *cells[4].split(",")]
        spelled = np.array(
            ["./.", f"{a}/{a}", f"{min(a, b)}/{max(a, b)}", f"{b}/{b}", f"{a}/.", f"./{b}"], object
        )
        new: dict[str, Any] = {"GT": spelled[site.shown]}
        if site.chances is not None:
            new["GP"] = _listed(site.chances, a, b, len(alleles))
        if site.reason:
            new["PO"] = np.array([".", *LETTERS[1:]], object)[site.calls]
        rest = [key for key in keys if key not in ("PO", *new)]
        old_calls, tails = _split(cells[9:], keys, rest)
        heads = np.array(old_calls, object)
        for parent, call in zip(self._parents, (A, B), strict=False):
            if not site.reason and not heads[parent].strip("./|"):
                heads[parent] = spelled[call]
        heads += ":." * (len(new) - 1)
        heads[self._lines] = list(map(":".join, zip(*new.values(), strict=True)))
        cells[7] = self._info(cells, site, alleles, heads)
        cells[8:] = [":".join([*new, *rest]), *map(str.__add__, heads, tails)]

    def _info(self, cells: list[str], site: _Site, alleles: list[str], heads: np.ndarray) -> str:
        (chromosome, cm), (a, b) = self._places[site.column], self._pairs[site.column]
        info = _recounted(_foreign_info(cells[7]), heads, len(alleles))
        info += [f"CM={cm!r}"] * (cm == cm) + [f"LG={quote(chromosome, safe='')}"] * (chromosome != cells[0])
        info += [f"PA={alleles[a]}", f"PB={alleles[b]}"] + [f"DOUBT={site.reason.replace(' ', '_')}"] * bool(
            site.reason
        )
        return ";".join(info)


def _split(cells: list[str], keys: list[str], rest: list[str]) -> tuple[list[str], list[str]]:
    """Each sample's GT, and its fields `rest` with a colon before each."""
    if keys == ["GT", *rest]:
        parts = [cell.partition(":") for cell in cells]
        return [part[0] for part in parts], [part[1] + part[2] for part in parts]
    fields = [dict(zip(keys, cell.split(":"), strict=False)) for cell in cells]
    return [own.get("GT", "./.") for own in fields], [
        "".join(f":{own.get(key, '.')}" for key in rest) for own in fields
    ]


def _listed(chances: np.ndarray, a: int, b: int, alleles: int) -> Iterable[str]:
    """In VCF's order of genotypes, with 0 for those that have another allele."""
    columns: list[Any] = [["0"] * len(chances)] * (alleles * (alleles + 1) // 2)
    for place, column in zip(
        genotype_places((a, b)), _THOUSANDTHS[np.rint(1000 * chances.T).astype(int)], strict=True
    ):
        columns[place] = column
    return list(map(",".join, zip(*columns, strict=True)))


def _foreign_info(info: str) -> list[str]:
    return [item for item in info.split(";") if item != "." and item.partition("=")[0] not in _OWN_INFO]


def _recounted(info: list[str], heads: np.ndarray, alleles: int) -> list[str]:
    """bcftools trusts AC, AN and AF over the genotypes, so they must follow the new ones."""
    keys = [item.partition("=")[0] for item in info]
    if {"AC", "AN", "AF"}.isdisjoint(keys):
        return info
    counts = [0] * alleles
    for call, count in Counter(head.partition(":")[0] for head in heads).items():
        for allele in re.findall(r"\d+", call):
            counts[min(int(allele), alleles - 1)] += count
    new = {
        "AN": str(sum(counts)),
        "AC": ",".join(map(str, counts[1:])),
        "AF": ",".join(f"{count / max(sum(counts), 1):.4g}" for count in counts[1:]),
    }
    return [f"{key}={new[key]}" if key in new else item for key, item in zip(keys, info, strict=True)]
