"""What a cross holds, and what looks wrong with it."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ._genetics.scheme import F2, Scheme
from ._inference.designs import under_scheme
from ._inference.families.prepared import prepare_families
from ._inference.families.remarks import line_doubts
from ._inference.generation import likely_scheme, settle
from ._inference.prepare import Need
from ._inference.recurrent import in_phase
from ._inference.replicates import as_reasons, find_replicates
from ._inference.screening import suspect_lines, suspect_markers
from ._support.messages import collected, withheld
from .calls import MISSING, H, count_calls
from .cross import UNPLACED, Cross, base_pairs, check_cross, is_soft
from .findings import Finding
from .io.reading import FORMAT_KEY
from .learned import is_faulty
from .model import Model, scheme_of, with_scheme
from .population import Population, as_read, only_family_of


def summarise(cross: Cross | Population) -> dict[str, Any]:
    """Counts, the likely design and generation, and suspicious lines and markers with the reason for each.

    `missing` and `heterozygous` are fractions of all cells. The result is ready for JSON, so fully
    inbred is the generation "inf". A population of several also has `families`, and is fitted to check its
    pedigree.
    """
    if isinstance(cross, Population) and only_family_of(cross) is None:
        return _of_families(cross)
    check_cross(cross := as_read(cross))
    with collected() as told, withheld("codes-read", "stray-calls", "many-stray-calls"):
        screened, model = under_scheme(cross, Model())
        if scheme_of(model).favours_a_parent:
            model = settle(screened, model)
    screened, scheme = in_phase(screened, model)[0], likely_scheme(cross, scheme_of(model))
    lines, markers = suspect_lines(screened, scheme), suspect_markers(screened, scheme)
    if all(finding.code not in ("alleles-not-parents", "several-families") for finding in cross.findings):
        is_sound, sites = ~cross.lines.isin(lines.index), ~cross.markers.index.isin(markers.index)
        repeats = as_reasons(
            find_replicates(screened, with_scheme(model, scheme), is_sound, np.flatnonzero(sites))
        )
        lines = pd.concat([lines, repeats]).reindex(cross.lines).dropna()
    return _summary(cross, scheme, lines, markers, [*cross.findings, *told])


def _of_families(population: Population) -> dict[str, Any]:
    """Without an order of the markers, the pedigree can only be shown."""
    cross, markers = population.cross, population.markers
    is_placed = (markers["chr"] != UNPLACED) & (markers["cm"].notna() | ~np.isnan(base_pairs(cross)))
    lines = sites = pd.Series([], dtype=object)
    with collected() as told:
        if is_placed.any():
            placed = population if is_placed.all() else population.subset(markers=markers.index[is_placed])
            ready = prepare_families(placed, Model(), Need.TRUST, None, False)
            learned, families, scheme = ready.fit.learned, ready.fit.families, scheme_of(ready.model)
            lines, sites = line_doubts(learned.lines), learned.sites["reason"][is_faulty(learned.sites)]
        else:
            families, scheme = population.families.assign(segregating=None), None
    summary = _summary(cross, scheme, lines, sites, [*population.findings, *told])
    shown = families[["parent_a", "parent_b", "scheme", "lines", "segregating"]]
    return summary | {"families": shown.to_dict("index")}


def _summary(
    cross: Cross, scheme: Scheme | None, lines: pd.Series, markers: pd.Series, findings: list[Finding]
) -> dict[str, Any]:
    counts = count_calls(cross.calls).sum(axis=0)
    return {
        "format": cross.metadata.get(FORMAT_KEY),
        "lines": len(cross.lines),
        "markers": len(cross.markers),
        "chromosomes": len(cross.chromosomes),
        "phenotypes": cross.phenotypes.shape[1],
        "positions": [
            unit for unit in ("cm", "bp") if unit in cross.markers and cross.markers[unit].notna().any()
        ],
        "soft_calls": is_soft(cross),
        "missing": float(counts[MISSING] / cross.calls.size),
        "heterozygous": float(counts[H] / cross.calls.size),
        "generation": scheme and ("inf" if scheme.generation == math.inf else scheme.generation),
        "design": scheme and ("f2" if scheme == F2 else scheme.design),
        "suspicious_lines": lines.to_dict(),
        "suspicious_markers": markers.to_dict(),
        "recurrent": scheme and scheme.recurrent,
        "findings": [finding.to_dict() for finding in findings],
        "provenance": [asdict(step) for step in cross.provenance],
    }
