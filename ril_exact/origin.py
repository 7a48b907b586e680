"""What a cross remembers of the file or the R object that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._observation.weighed import Appearance
    from .io._tables.spelling import Spelling
    from .io.formats.vcf.origin import VcfOrigin


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Origin:
    """So that a writer can give the source back. Its parts go by name, and so outlast subsetting.

    Attributes
    ----------
    parents
        The samples that were taken as parents A and B.
    not_segregating
        The markers that were left out since those parents are alike there.
    swapped
        The markers whose A is the second allele in the file.
    appearance
        After imputation, how the genotype that a site shows follows from the parents of origin.
    unreported
        The markers whose calls are not their own alleles, so that a VCF keeps its own.
    """

    spelling: Spelling | None = None
    vcf: VcfOrigin | None = None
    r_cross: Any = None
    parents: tuple[str, ...] | None = None
    not_segregating: Sequence[str] = ()
    swapped: Sequence[str] = ()
    appearance: Appearance | None = None
    unreported: Sequence[str] = ()

    def __repr__(self) -> str:
        return "<Origin>"
