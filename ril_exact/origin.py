"""What a cross remembers of the file or the R object that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from ._observation.weighed import Appearance
    from .io._tables.spelling import Spelling
    from .io.formats.vcf.origin import VcfOrigin


class Segregation(NamedTuple):
    """Among these `lines` and so many `markers`: the donor's share, or a half unless backcrosses show."""

    lines: pd.Index
    markers: int
    donor_share: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Origin:
    """So that a writer can give the source back. Its parts go by name, and so outlast subsetting.

    Attributes
    ----------
    parents
        The samples that were taken as parents A and B, or as A alone.
    not_segregating
        The markers that were left out since those parents are alike there.
    swapped
        The markers whose A is the second allele in the file.
    appearance
        After imputation, how the genotype that a site shows follows from the parents of origin.
    unreported
        The markers whose calls are not their own alleles, so that a VCF keeps its own.
    segregation
        That of the whole file.
    """

    spelling: Spelling | None = None
    vcf: VcfOrigin | None = None
    r_cross: Any = None
    parents: tuple[str, ...] | None = None
    not_segregating: Sequence[str] = ()
    swapped: Sequence[str] = ()
    appearance: Appearance | None = None
    unreported: Sequence[str] = ()
    segregation: Segregation | None = None

    def __repr__(self) -> str:
        return "<Origin>"
