"""What a cross remembers of its VCF, so that the file can be written back in its own alleles."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

# Header lines of a file that was written back.
KEPT_HEADER, KEPT_VERSION = "##ril-exactKeptAlleles=", 1
PARENTS_HEADER = "##ril-exactParents="
UNUSED_HEADER = "##ril-exactUnusedSamples="
CALLS_HEADER = "##ril-exactEvidence=GT"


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
