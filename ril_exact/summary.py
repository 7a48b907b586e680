"""What a cross holds, and what looks wrong with it."""

import math
from dataclasses import asdict
from typing import Any

from ._genetics.scheme import F2
from ._inference.designs import under_scheme
from ._inference.generation import likely_scheme, settle
from ._inference.recurrent import in_phase
from ._inference.screening import suspect_lines, suspect_markers
from ._support.messages import collected, withheld
from .calls import MISSING, H, count_calls
from .cross import Cross, check_cross, is_soft
from .io.reading import FORMAT_KEY
from .model import Model, scheme_of


def summarise(cross: Cross) -> dict[str, Any]:
    """Counts, the likely design and generation, and suspicious lines and markers with the reason for each.

    `missing` and `heterozygous` are fractions of all cells. The result is ready for JSON, so fully
    inbred is the generation "inf".
    """
    check_cross(cross)
    counts = count_calls(cross.calls).sum(axis=0)
    with collected() as told, withheld("codes-read", "stray-calls", "many-stray-calls"):
        screened, model = under_scheme(cross, Model())
        if scheme_of(model).favours_a_parent:
            model = settle(screened, model)
    screened, scheme = in_phase(screened, model)[0], likely_scheme(cross, scheme_of(model))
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
        "generation": "inf" if scheme.generation == math.inf else scheme.generation,
        "design": "f2" if scheme == F2 else scheme.design,
        "suspicious_lines": suspect_lines(screened, scheme).to_dict(),
        "suspicious_markers": suspect_markers(screened, scheme).to_dict(),
        "recurrent": scheme.recurrent,
        "findings": [finding.to_dict() for finding in (*cross.findings, *told)],
        "provenance": [asdict(step) for step in cross.provenance],
    }
