"""An R/qtl2 bundle, as one zip archive."""

import json
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import IO

from ..._genetics.scheme import F2, Scheme, coding_of
from ..._support.messages import listed, tell
from ...calls import LETTERS, NOT_A, NOT_B, SWAPPED, H, count_calls
from ...cross import Cross
from .._codes.codes import spell_calls
from .._record.archive import to_bytes
from .._record.beside import MEMBER, record_bytes
from .._record.contents import file_record_of
from .._tables.physical import written_base_pairs
from .._tables.spelling import respell, spelling_of
from .._text.table import join_cells
from .exports.designs import declared


def write(cross: Cross, stream: IO[bytes]) -> None:
    cross, scheme, design = declared(cross)
    spelling, markers = spelling_of(cross), cross.markers.assign(bp=written_base_pairs(cross))
    tables = {"geno": _genotypes(cross)}
    for key, column, unit in (("gmap", "cm", 1), ("pmap", "bp", 1e6)):
        if markers[column].notna().any():
            positions = respell(markers[column] / unit, spelling.positions)
            tables[key] = _rows(
                ["marker", "chr", "pos"], zip(markers.index, markers["chr"], positions, strict=True)
            )
    if len(tables) == 1:
        tell(
            "written-without-map",
            "R/qtl2 opens a bundle only if it has a map, and this cross has no positions.",
        )
        tables["gmap"] = _rows(
            ["marker", "chr", "pos"], ((name, chr, "-") for name, chr in markers["chr"].items())
        )
    # R/qtl2's phenotypes must be numbers; the rest are covariates.
    numeric = cross.phenotypes.select_dtypes("number")
    for key, part in (("pheno", numeric), ("covar", cross.phenotypes.drop(columns=numeric.columns))):
        part = part.drop(columns=[name for name in part if str(name).lower() == "id"])
        if part.shape[1]:
            cells = [respell(values, spelling.phenotypes.get(name, {})) for name, values in part.items()]
            tables[key] = _rows(["id", *map(str, part.columns)], zip(cross.lines, *cells, strict=True))
    kind = _type_of(cross, scheme)
    coded, parents = coding_of(kind).rqtl_calls, ["A", "B"]
    if kind == "bc" and scheme.recurrent == "B":
        coded, parents = SWAPPED[coded], parents[::-1]
    counts = count_calls(cross.calls).sum(axis=0)
    codes = [LETTERS[call] for call in coded[1:]]
    if lost := [
        letter for letter, count in zip(LETTERS[1:], counts[1:], strict=True) if count and letter not in codes
    ]:
        tell(
            "calls-without-code",
            f"R/qtl2's nearest type, {kind}, has only {' and '.join(codes)}, so it will read the "
            f"{'heterozygous ' * (lost == ['H'])}calls {listed(lost)} as missing. They are in the bundle.",
        )
    # R/qtl2 applies na.strings to every table, where a line, a chromosome or a treatment may be called C.
    texts = (cross.lines, markers.index, markers["chr"], *(values for _, values in cross.phenotypes.items()))
    letters = [
        letter
        for letter in "AHBCD"
        if letter not in codes and not any(values.isin([letter]).any() for values in texts)
    ]
    control = {
        "description": "Written by ril-exact",
        "crosstype": kind,
        **{key: f"{key}.csv" for key in tables},
        "alleles": parents,
        "genotypes": {letter: number for number, letter in enumerate(codes, 1)},
        "na.strings": ["-", "NA", *letters],
    }
    files = {"cross.json": iter([json.dumps(control, indent=2).encode() + b"\n"])} | {
        f"{key}.csv": rows for key, rows in tables.items()
    }
    if (record := _record(cross, kind, scheme, design)) is not None:
        files[MEMBER] = iter([record])
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in files.items():
            with archive.open(name, "w", force_zip64=name == "geno.csv" and cross.calls.size > 1e9) as member:
                member.writelines(rows)


def _type_of(cross: Cross, scheme: Scheme) -> str:
    """R/qtl2's type with the same genotypes. As riself, it would read every heterozygote as missing."""
    has_three = not scheme.has_two_genotypes and count_calls(cross.calls)[:, [H, NOT_B, NOT_A]].any()
    kind = "f2" if has_three else scheme.qtl2_type
    if not scheme.is_plain or (kind == "f2" and scheme != F2):
        tell(
            "nearest-type",
            f"R/qtl2 has no type for {scheme.name} lines, so the bundle has {kind}, with the same genotypes. "
            "Its own probabilities follow that type, which matters between markers that are far apart; "
            f'exact_calc_genoprob(cross, design = "{scheme.steps.written}") follows the lines.',
        )
    return kind


def _record(cross: Cross, kind: str, scheme: Scheme, design: str) -> bytes | None:
    """Where the type is only the nearest, the record must overrule it."""
    if scheme == coding_of(kind) or (kind == "riself" and scheme.is_selfed) or scheme.design == "bc":
        return record_bytes(cross, "qtl2", keep_alleles=False)
    return to_bytes(replace(file_record_of(cross, has_reads=False), design=cross.design or design))


def _rows(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    return (f"{join_cells(cells)}\n".encode() for cells in (header, *rows))


def _genotypes(cross: Cross) -> Iterator[bytes]:
    yield from _rows(["id", *cross.markers.index], [])
    for line, calls in zip(cross.lines, cross.calls, strict=True):
        yield f"{join_cells([line])},".encode() + spell_calls(calls) + b"\n"
