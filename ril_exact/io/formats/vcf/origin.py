"""What a cross remembers of its VCF, so that the file can be written back in its own alleles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ....cross import Cross
from ....errors import InputError
from ..._text.samples import first_name, told_apart
from .writer import OWN_HEADER

KEEP_ALLELES = "keep_alleles (--keep-alleles)"
# Header lines of a file that was written back.
KEPT_HEADER = "##ril-exactKeptAlleles="
KEPT_VERSIONS = 1, 2  # the second only for a file with joined records or a pooled parent
PARENTS_HEADER = "##ril-exactParents="
UNUSED_HEADER = "##ril-exactUnusedSamples="
CALLS_HEADER = "##ril-exactEvidence=GT"
FAMILIES_HEADER, FAMILIES_VERSION = "##ril-exactFamilies=", 1  # in the place of KEPT_HEADER


@dataclass(frozen=True, eq=False)
class VcfOrigin:
    """`sites` is indexed by marker: its `record` in the file from 0, and its `first` and `second` allele.

    `parts` has the same for the further records of markers that were joined from several, and `letters`
    spells each marker's two alleles. `is_haploid` says of each sample whether it has such calls, and a file
    that `omits_reference` has ./. for 0/0.
    """

    path: Path
    stamp: tuple[int, int] | None
    encoding: str | None
    header: str  # as htslib completed it
    sites: pd.DataFrame
    has_real_alleles: bool
    parts: pd.DataFrame
    letters: pd.DataFrame
    is_haploid: np.ndarray
    omits_reference: bool

    def uses(self, markers: pd.Index, swapped: np.ndarray | None = None) -> np.ndarray:
        """For each record, and once more for any after them: its place among the markers or -1, its alleles
        of A and B, and the number from 1 of the first record of its marker if that has several, or else 0.
        """
        records = pd.concat([self.sites, self.parts])
        at, (numbers, first, second) = markers.get_indexer(records.index), records.to_numpy().T
        if swapped is not None:
            first, second = np.where(swapped[at], [second, first], [first, second])
        leading = self.sites["record"].reindex(records.index).to_numpy()
        table = np.full((numbers.max() + 2, 4), -1, np.int32)
        table[numbers] = np.column_stack(
            [at, first, second, (leading + 1) * records.index.isin(self.parts.index)]
        )
        return table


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


def samples_of(name: str, samples: Sequence[str]) -> list[int]:
    """Those that a parent of this name is made of: all of that name, or of the names that + joins in it."""
    for names in ({name}, {*name.split("+")}):
        found = [at for at, sample in enumerate(samples) if sample in names or first_name(sample) in names]
        if found:
            return found
    return []


def owners_of(samples: list[str], cross: Cross) -> pd.Index:
    """The name of the line or parent that each sample is part of, if it is part of any."""
    return pd.Index([cross.origin.pooled_in.get(sample, sample) for sample in samples])


def written_names(samples: list[str], cross: Cross) -> list[str]:
    """A tab or a line end, which a sample sheet may bring, would break the #CHROM row."""
    names = (cross.origin.renamed.get(sample, sample) for sample in samples)
    return told_apart(re.sub(r"[\t\r\n]", " ", name) for name in names)


def lines_among(samples: list[str], cross: Cross, origin: VcfOrigin) -> np.ndarray:
    """Each sample's number among the lines, or else -1."""
    owners = owners_of(samples, cross)
    if (foreign := cross.lines.difference(owners)).size:
        raise InputError(
            f"Line {foreign[0]} is no sample of {origin.path}. Leave it out, or leave out keep_alleles."
        )
    return cross.lines.get_indexer(owners)
