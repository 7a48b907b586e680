"""An R/qtl2 bundle, as one zip archive."""

import json
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ..._genetics.scheme import coding_of, scheme_named
from ..._inference.designs import under_scheme
from ..._inference.generation import likely_scheme
from ..._support.messages import listed, tell, withheld
from ...calls import LETTERS, SWAPPED, count_calls
from ...cross import Cross
from ...model import Model, is_stated, scheme_of
from .._codes.codes import spell_calls
from .._record.beside import MEMBER
from .._tables.physical import written_base_pairs
from .._tables.spelling import respell, spelling_of
from .._text.table import join_cells


def write(cross: Cross, stream: IO[bytes], record: bytes | None) -> None:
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
    kind, coded, parents = _type_of(cross)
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
    if record is not None:
        files[MEMBER] = iter([record])
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in files.items():
            with archive.open(name, "w", force_zip64=name == "geno.csv" and cross.calls.size > 1e9) as member:
                member.writelines(rows)


def _type_of(cross: Cross) -> tuple[str, np.ndarray, list[str]]:
    """R/qtl2's nearest, the call that each of its codes means, and the alleles in its order."""
    carried = cross.model or Model()
    with withheld():
        model = under_scheme(cross, carried if is_stated(carried) else Model())[1]
    scheme = scheme_of(model) if is_stated(model) else scheme_named(cross.design)
    scheme = scheme if scheme.is_selfed or model.generation else likely_scheme(cross, scheme)
    kind = scheme.qtl2_type
    if not scheme.is_plain:
        tell(
            "nearest-type",
            f"R/qtl2 has no type for {scheme.name} lines, so the bundle has {kind}, with the same genotypes. "
            f'For probabilities, use exact_calc_genoprob(cross, design = "{scheme.design}"), not its own.',
        )
    if kind == "bc" and scheme.recurrent == "B":
        return kind, SWAPPED[coding_of(kind).rqtl_calls], ["B", "A"]
    return kind, coding_of(kind).rqtl_calls, ["A", "B"]


def _rows(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    return (f"{join_cells(cells)}\n".encode() for cells in (header, *rows))


def _genotypes(cross: Cross) -> Iterator[bytes]:
    yield from _rows(["id", *cross.markers.index], [])
    for line, calls in zip(cross.lines, cross.calls, strict=True):
        yield f"{join_cells([line])},".encode() + spell_calls(calls) + b"\n"
