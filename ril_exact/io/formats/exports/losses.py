"""Saying what a format has no room for."""

from collections.abc import Collection

from ...._genetics.scheme import scheme_named
from ...._support.messages import listed, tell
from ....cross import Cross, is_soft


def tell_phenotypes_lost(names: Collection[object], cause: str) -> None:
    if len(names):
        tell("not-written", f"{cause}, so these phenotypes are not written: {listed(names)}.")


def tell_record_lost(cross: Cross, format: str) -> None:
    """What R/qtl csv would have kept in its record."""
    is_declared = not scheme_named(cross.design).is_selfed or cross.generation is not None
    parts = {
        "the design": is_declared,
        "the soft calls": is_soft(cross),
        "the model": cross.model is not None,
        "the trust": cross.trust is not None,
    }
    if lost := [part for part, is_lost in parts.items() if is_lost]:
        tell(
            "not-written",
            f"{format} has no place for {' or '.join(lost)}. To go on in ril-exact, also write csv, or a VCF "
            "without keep_alleles (--keep-alleles).",
        )
