"""What a cross remembers of its VCF, so that the file can be written back in its own alleles."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ....cross import Cross
from ....errors import InputError
from .writer import OWN_HEADER

KEEP_ALLELES = "keep_alleles (--keep-alleles)"
# Header lines of a file that was written back.
KEPT_HEADER, KEPT_VERSION = "##ril-exactKeptAlleles=", 1
PARENTS_HEADER = "##ril-exactParents="
UNUSED_HEADER = "##ril-exactUnusedSamples="
CALLS_HEADER = "##ril-exactEvidence=GT"
FAMILIES_HEADER, FAMILIES_VERSION = "##ril-exactFamilies=", 1  # in the place of KEPT_HEADER


@dataclass(frozen=True, eq=False)
class VcfOrigin:
    """`sites` is indexed by marker: its `record` in the file from 0, and its `first` and `second` allele."""

    path: Path
    stamp: tuple[int, int] | None
    encoding: str | None
    header: str  # as htslib completed it
    sites: pd.DataFrame
    has_real_alleles: bool


def stamp_of(path: Path) -> tuple[int, int] | None:
    """Changes with the file. None for one that cannot be read a second time."""
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None


def checked_source(cross: Cross, option: str) -> VcfOrigin:
    """Raises InputError unless the cross's VCF can be read once more, as the `option` needs."""
    origin = cross.origin.vcf
    if origin is None or OWN_HEADER in origin.header:
        raise InputError(f"{option} needs a cross that was read from a VCF with real alleles. Leave it out.")
    if origin.stamp is None:
        raise InputError(f"{option} reads {origin.path} twice, so that cannot be a pipe. Save it as a file.")
    check_unchanged(origin.path, origin.stamp, option)
    return origin


def check_unchanged(path: Path, stamp: tuple[int, int] | None, option: str) -> None:
    if stamp_of(path) != stamp:
        raise InputError(
            f"{path} has changed or gone since it was read, and {option} needs it. Read it again."
        )


def checked_origin(cross: Cross) -> VcfOrigin:
    """Raises InputError unless the cross's VCF can be read once more, and has all its markers."""
    origin = checked_source(cross, KEEP_ALLELES)
    if (foreign := cross.markers.index.difference(origin.sites.index)).size:
        raise InputError(
            f"Marker {foreign[0]} is not in {origin.path}. Leave it out, or leave out {KEEP_ALLELES}."
        )
    return origin


def lines_among(samples: list[str], cross: Cross, origin: VcfOrigin) -> tuple[np.ndarray, np.ndarray]:
    """Each line's number among the samples, and each sample's among the lines or else -1."""
    if (numbers := pd.Index(samples).get_indexer(cross.lines)).min() < 0:
        raise InputError(
            f"Line {min(cross.lines[numbers < 0])} is no sample of {origin.path}. Leave it out, or leave out "
            "keep_alleles."
        )
    return numbers, cross.lines.get_indexer(samples)
