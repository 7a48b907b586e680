"""What a cross remembers of the file or the R object that it came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pathlib import Path

    import numpy as np
    import pandas as pd

    from ._inference.families.alleles import Alleles
    from ._observation.weighed import Appearance
    from .io._tables.spelling import Spelling
    from .io.formats.vcf.origin import VcfOrigin


class Segregation(NamedTuple):
    """Among these `lines` and so many `markers`: the donor's share, or a half unless backcrosses show."""

    lines: pd.Index
    markers: int
    donor_share: float


class ParentGenotypes(NamedTuple):
    """A VCF of the `parents` alone, and their `calls` there at those `markers` that the lines have too."""

    path: Path
    stamp: tuple[int, int] | None
    parents: pd.Index
    markers: pd.Index
    calls: np.ndarray
    chromosomes: dict[str, str]  # its name for each of those in the lines' file
    places: pd.DataFrame  # `chr` and `bp` of every marker in the lines' file


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Origin:
    """So that a writer can give the source back. Its parts go by name, and so outlast subsetting.

    Attributes
    ----------
    parents
        The samples that were taken as parents A and B, or as A alone.
    pooled_in
        For each of the file's samples that was renamed or pooled, the line or parent that it now is part of.
    renamed
        For each of the file's samples that a sample sheet renamed, its new name.
    unwanted_samples, unwanted_markers
        Those of the file that the caller left out, which no output is to have.
    letters
        By marker, the `first` and `second` allele as the file spells them, such as A and G. The first is
        that of the call AA, unless the marker is `swapped`. A file that is coded by parent has none.
    not_segregating
        The markers that were left out since those parents are alike there.
    swapped
        The markers whose A is the second allele in the file.
    appearance
        After imputation, how the genotype that a site shows follows from the parents of origin.
    blank_lines
        After imputation, the lines that were left missing.
    unreported
        The markers whose calls are not their own alleles, so that a VCF keeps its own.
    segregation
        That of the whole file.
    alleles
        For the lines of several families, whose calls are parents of origin: the alleles that they carry.
    clusters
        A draft of a pedigree, if the file seems to hold several families.
    """

    spelling: Spelling | None = None
    vcf: VcfOrigin | None = None
    r_cross: Any = None
    parents: tuple[str, ...] | None = None
    pooled_in: Mapping[str, str] = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)
    unwanted_samples: Sequence[str] = ()
    unwanted_markers: Sequence[str] = ()
    letters: pd.DataFrame | None = None
    not_segregating: Sequence[str] = ()
    swapped: Sequence[str] = ()
    appearance: Appearance | None = None
    blank_lines: Sequence[str] = ()
    unreported: Sequence[str] = ()
    segregation: Segregation | None = None
    alleles: Alleles | None = None
    clusters: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return "<Origin>"
