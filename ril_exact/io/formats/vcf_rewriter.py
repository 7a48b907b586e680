"""The VCF that a cross was read from, written again with the cross's genotypes in its own alleles."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ...calls import ADMITS, LETTERS, MISSING, A, B, H
from ...cross import UNREPORTED_KEY, Cross, swapped_since_reading
from ...errors import InputError
from ...observation.trust import APPEARANCE_KEY, Appearance
from ..parents import ALIKE_KEY, parents_of
from .vcf import text_rows
from .vcf_fields import FIELDS, foreign_info, listed_chances, recounted, spellings, split_samples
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
from .vcf_writer import OWN_HEADER, places_in

_DECLARATION = re.compile(r"##(\w+)=<ID=([^,>]*)")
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
        pairs = sites[["first", "second"]].to_numpy()
        self._pairs = np.where(self._swapped[:, None], pairs[:, ::-1], pairs).tolist()
        self._places = list(zip(cross.markers["chr"], cross.markers["cm"].tolist(), strict=True))
        self._appearance: Appearance | None = cross.metadata.get(APPEARANCE_KEY)
        is_used = np.ones(len(sites), bool) if self._at is None else self._at >= 0
        if self._appearance is not None:  # a site without a position was passed over
            is_used &= sites.index.isin(self._appearance.sites.index)
        is_used &= ~sites.index.isin(cross.metadata.get(UNREPORTED_KEY, ()))
        self._columns = dict(
            zip(sites["record"][is_used].tolist(), np.flatnonzero(is_used).tolist(), strict=True)
        )
        alike = origin.sites.loc[[] if self._appearance is None else cross.metadata.get(ALIKE_KEY, [])]
        self._alike = {record: pair for record, *pair in alike.to_numpy().tolist()}

    def header(self, given: list[str]) -> Iterator[str]:
        """Also declares what the file left undeclared, without which it could not become BCF."""
        seen: set[tuple[str, ...]] = set(FIELDS)
        for row in [*given, *filter(_DECLARATION.match, self._origin.header.splitlines())]:
            declaration = _DECLARATION.match(row)
            if declaration and declaration.groups() not in seen:
                seen.add(declaration.groups())
                yield re.sub(r",IDX=\d+>$", ">", row)
            elif not declaration and not row.startswith("##ril-exact"):
                yield row
        yield from (f"##{kind}=<ID={key},{rest}>" for (kind, key), rest in FIELDS.items())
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
        for record, (row, column) in enumerate(zip(rows, columns, strict=True), first):
            cells = row.split("\t")
            if column is None:
                cells[7] = ";".join([*foreign_info(cells[7]), "UNUSED"])
                if record in self._alike:
                    self._fill_alike(cells, *self._alike[record])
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
        a, b = self._pairs[site.column]
        alleles, spelled = [cells[3], *cells[4].split(",")], spellings(a, b)
        new: dict[str, Any] = {"GT": spelled[site.shown]}
        if site.chances is not None:
            new["GP"] = listed_chances(site.chances, a, b, len(alleles))
        if site.reason:
            new["PO"] = np.array([".", *LETTERS[1:]], object)[site.calls]
        heads = self._put(cells, new, () if site.reason else spelled[[A, B]])
        cells[7] = self._info(cells, site, alleles, heads)

    def _fill_alike(self, cells: list[str], a: int, b: int) -> None:
        """Where nothing segregates, a gap gets the site's commonest call."""
        assert self._appearance is not None
        spelled, alleles = spellings(a, b), cells[4].count(",") + 2
        old = np.array([cell.partition(":")[0] for cell in cells[9:]], object)[self._lines]
        codes = {f"{b}/{a}": H, **{spelled[call]: call for call in (A, H, B)}}
        calls = np.array([codes.get(call.replace("|", "/"), MISSING) for call in old])
        if not cells[8].startswith("GT") or not calls.any():
            return
        counts = np.bincount(calls, minlength=B + 1)[A:] + 1 / 3
        chances = np.vstack([counts / counts.sum(), np.eye(3)])[calls]
        is_filled = np.array([not call.strip("./|") for call in old]) & (
            chances.max(axis=1) >= self._appearance.threshold
        )
        new: dict[str, Any] = {"GT": np.where(is_filled, spelled[A + counts.argmax()], old)}
        if self._at is not None:
            new["GP"] = listed_chances(chances, a, b, alleles)
        info = recounted(foreign_info(cells[7]), self._put(cells, new, ()), alleles)
        cells[7] = ";".join([*info, "DOUBT=not_segregating", "UNUSED"])

    def _put(self, cells: list[str], new: dict[str, Any], parents: Iterable[str]) -> np.ndarray:
        """Give the lines `new` fields in front of their others, and an uncalled parent its call."""
        keys = cells[8].split(":")
        rest = [key for key in keys if key not in ("PO", *new)]
        old, tails = split_samples(cells[9:], keys, rest)
        heads = np.array(old, object)
        for parent, call in zip(self._parents, parents, strict=False):
            heads[parent] = heads[parent] if heads[parent].strip("./|") else call
        heads += ":." * (len(new) - 1)
        heads[self._lines] = list(map(":".join, zip(*new.values(), strict=True)))
        cells[8:] = [":".join([*new, *rest]), *map(str.__add__, heads, tails)]
        return heads

    def _info(self, cells: list[str], site: _Site, alleles: list[str], heads: np.ndarray) -> str:
        (chromosome, cm), (a, b) = self._places[site.column], self._pairs[site.column]
        info = recounted(foreign_info(cells[7]), heads, len(alleles))
        info += [f"CM={cm!r}"] * (cm == cm) + [f"LG={quote(chromosome, safe='')}"] * (chromosome != cells[0])
        info += [f"PA={alleles[a]}", f"PB={alleles[b]}"] + [f"DOUBT={site.reason.replace(' ', '_')}"] * bool(
            site.reason
        )
        return ";".join(info)
