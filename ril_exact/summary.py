"""What a cross holds, and what looks wrong with it."""

import math
from dataclasses import asdict
from typing import Any

from ._inference.designs import Design
from ._inference.generation import heterozygosity, likely_generation
from ._inference.screening import suspect_lines, suspect_markers
from ._support.messages import withheld
from .calls import MISSING, H, count_calls
from .cross import Cross, check_cross, is_soft
from .io.reading import FORMAT_KEY
from .model import DESIGN_NAMES


def summarise(cross: Cross) -> dict[str, Any]:
    """Counts, the likely design and generation, and suspicious lines and markers with the reason for each.

    `missing` and `heterozygous` are fractions of all cells. The result is ready for JSON, so fully
    inbred is the generation "inf".
    """
    check_cross(cross)
    counts = count_calls(cross.calls).sum(axis=0)
    generation = math.inf if cross.design in DESIGN_NAMES else likely_generation(heterozygosity(cross))
    with withheld():
        design = Design.of(cross, None)
    screened = cross if design is None else design.cross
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
        "generation": "inf" if generation == math.inf else generation,
        "design": cross.design if cross.design in DESIGN_NAMES else "f2" if generation == 2 else "ril",
        "suspicious_lines": suspect_lines(screened).to_dict(),
        "suspicious_markers": suspect_markers(screened).to_dict(),
        "findings": [finding.to_dict() for finding in cross.findings],
        "provenance": [asdict(step) for step in cross.provenance],
    }
