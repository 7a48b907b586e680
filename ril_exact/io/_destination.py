"""The format and the files that the name of a cross's output stands for."""

import os
from pathlib import Path
from typing import NamedTuple

from .._support.checks import one_of
from .._support.names import WRITTEN_FORMATS
from ..errors import InputError
from ._text.atomic import is_stream
from ._text.outputs import Promise, check_name, promise_of
from ._text.paths import FilePath, as_path

_FORMATS = {
    ".zip": "qtl2",
    ".vcf": "vcf",
    ".bed": "plink",
    ".ped": "plink",
    ".hmp": "hapmap",
    ".hmp.txt": "hapmap",
    ".raw": "dosage",
    ".dosage.csv": "dosage",
    ".dosage.tsv": "dosage",
    ".mct": "mapchart",
    ".loc": "joinmap",
    ".bip": "icimapping",
}
_COMPANIONS = {".bed": (".bim", ".fam"), ".ped": (".map",)}
_PACKABLE = ("csv", "vcf", "hapmap", "dosage")


class Destination(NamedTuple):
    """The first of the `paths` has the genotypes."""

    format: str
    promise: Promise
    paths: list[Path]


def destination(path: FilePath, format: str | None = None) -> Destination:
    """A `format` that is given overrules the name's, but not its compression."""
    target = as_path(path)
    if format is None:
        promise = check_name(path, "cross")
        format = _FORMATS.get(promise.ending, "csv")
    else:
        promise = promise_of(path)
        packings = (".gz", ".bgz") * (one_of("format", format, WRITTEN_FORMATS) in _PACKABLE)
        if promise.packing not in ("", *packings):
            raise InputError(f"Cannot write {path} as {format}. Leave out {promise.packing}.")
    if format == "joinmap" and not is_stream(target):
        return Destination(format, promise, [target, _joinmap_map(target, promise)])
    if format != "plink":
        return Destination(format, promise, [target])
    if is_stream(target):
        raise InputError(f"Cannot write PLINK's several files to {path}. Give a name that ends in .bed.")
    if promise.ending not in _COMPANIONS:  # a prefix, as PLINK's own --out is
        promise, target = Promise(".bed", ""), Path(f"{target}.bed")
    return Destination(format, promise, [target, *map(target.with_suffix, _COMPANIONS[promise.ending])])


def owner_of(map: Path, endings: tuple[str, ...]) -> Path | None:
    """PLINK and JoinMap both call their map NAME.map, and neither reads the other's."""
    owners = (map.with_suffix(ending + packing) for ending in endings for packing in ("", ".gz"))
    return next(filter(os.path.isfile, owners), None) if os.path.isfile(map) else None  # noqa: PTH113


def _joinmap_map(target: Path, promise: Promise) -> Path:
    is_free = promise.ending == ".loc" and owner_of(target.with_suffix(".map"), (".ped",)) is None
    return target.with_suffix(".map") if is_free else Path(f"{target}.map")
