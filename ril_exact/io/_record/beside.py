"""Where a file's record is: beside a csv or a VCF, and inside an R/qtl2 bundle."""

import io
import os
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..._genetics.scheme import scheme_named
from ..._support.messages import tell
from ...cross import Cross, file_base_pairs, has_foreign_bp
from ...errors import InputError
from .._text.atomic import atomic_write, check_writable, is_stream, remove_with_run
from .._text.containers import is_archive, members, open_archive
from .archive import from_stream, to_bytes
from .contents import Record, file_record_of, is_of

SUFFIX = ".ril-exact"
MEMBER = f"cross{SUFFIX}"
RECORD_HEADER = f"##ril-exactRecord=What was learned of these calls is in a file of this name and {SUFFIX}"


def record_bytes(cross: Cross, kind: str, *, keep_alleles: bool) -> bytes | None:
    """None if no analysis has left anything on the cross, and the format holds all the rest."""
    has_bp, declared = ~np.isnan(file_base_pairs(cross)), scheme_named(cross.design)
    has_one_parent = len(cross.origin.parents or ()) == 1
    needs_design = not declared.is_selfed or cross.generation is not None or has_one_parent
    is_lost = {
        "csv": needs_design or (has_bp.any() and cross.markers["cm"].notna().any()),
        "vcf": needs_design or (has_bp.any() and not has_bp.all()),
        "qtl2": needs_design and (declared.is_selfed or not declared.is_plain),
    }[kind] or has_foreign_bp(cross).any()
    if not is_lost and cross.trust is None and cross.model is None:
        return None
    return to_bytes(file_record_of(cross, has_reads=keep_alleles))


def has_room_beside(path: Path) -> bool:
    """Not so for a pipe, or for a name that is already as long as one can be."""
    with suppress(InputError):
        check_writable(_beside(path))
        return not is_stream(path)
    return False


def write_beside(path: Path, data: bytes | None) -> None:
    """With no `data`, the record of an earlier file of that name goes."""
    if data is not None:
        with atomic_write(_beside(path), "wb") as stream:
            stream.write(data)
    elif os.path.isfile(_beside(path)) and zipfile.is_zipfile(_beside(path)):  # noqa: PTH113
        remove_with_run(_beside(path))


def find_record(path: Path, kind: str, cross: Cross) -> Record | None:
    """That of the `cross` just read from `path`."""
    if kind == "qtl2":
        return _in_bundle(path, cross)
    if kind not in ("csv", "vcf", "matrix"):
        return None
    # The file may have been compressed, or unpacked, since.
    other = path.with_suffix("") if path.suffix == ".gz" else Path(f"{path}.gz")
    names = [_beside(path), *[_beside(other)] * (not os.path.lexists(other))]
    found = next(filter(os.path.isfile, names), None)
    if found is not None:
        return _read(found, path, cross)
    if cross.origin.vcf is not None and RECORD_HEADER in cross.origin.vcf.header:
        tell(
            "record-missing",
            f"{path} was written with a record of which sites and lines to trust, and {names[0].name} is not "
            "beside it. Copy it there, or that will be learned again or not used.",
        )
    return None


def _read(found: Path, path: Path, cross: Cross) -> Record | None:
    remedy = f"Copy it again, or remove it to read {path.name} alone."
    try:
        with found.open("rb") as stream:
            return _checked(from_stream(stream, found, remedy), found, path, cross)
    except OSError as error:
        raise InputError(f"Cannot read {found}: {error.strerror or error}. {remedy}") from None


def _in_bundle(path: Path, cross: Cross) -> Record | None:
    if not is_archive(path):
        return _read(found, path, cross) if (found := path.with_name(MEMBER)).is_file() else None
    with open_archive(path) as archive:
        if MEMBER not in members(archive):
            return None
        source, data = f"{path}#{MEMBER}", archive.read(MEMBER)
    record = from_stream(io.BytesIO(data), source, "Copy the bundle again, or take that file out of it.")
    return _checked(record, source, path, cross)


def _checked(record: Record, source: object, path: Path, cross: Cross) -> Record | None:
    if is_of(record, cross):
        return record
    tell(
        "record-stale",
        f"{source} is the record of other calls than those now in {path.name}, and is not used. Remove it, "
        "or write the cross again.",
    )
    return None


def _beside(path: Path) -> Path:
    return Path(f"{path}{SUFFIX}")
