"""A `Cross` as the parts from which R/assembly.R makes an R/qtl cross."""

from typing import Any

import numpy as np

from ril_exact import Cross
from ril_exact._genetics.scheme import Scheme, coding_of
from ril_exact._support.messages import counted, listed, tell
from ril_exact.calls import MISSING
from ril_exact.cross import UNPLACED, base_pairs, chromosome_columns, take

from .analyses import untied
from .codes import to_calls, to_codes
from .evidence import carried_parts
from .wire import named

_SPACING_CM = 5.0  # what read.cross() gives markers that have no position


def parts_of(cross: Cross, kind: str, generation: float, coding: Scheme | None = None) -> dict[str, Any]:
    """`kind` is R/qtl's type. The map is in cM or, if the cross has none, in base pairs."""
    coding, is_physical = coding or coding_of(kind), cross.markers["cm"].isna().all()
    cross = _with_unplaced_last(cross, is_physical)
    positions = base_pairs(cross) if is_physical else cross.markers["cm"].to_numpy()
    codes, names, geno, spaced = to_codes(cross.calls, coding), cross.markers.index, {}, list[str]()
    for name, columns in chromosome_columns(cross).items():
        own = positions[columns]
        if np.isnan(own).any() or (np.diff(own) < 0).any():
            own, spaced = _SPACING_CM * np.arange(len(own)), [*spaced, name]
        geno[name] = {"data": codes[:, columns], "map": named(own[0] + untied(own), names[columns])}
    if spaced:
        tell(
            "positions-made-up",
            f"No positions are known on chromosome {listed(spaced)}, so its markers are put {_SPACING_CM:g} "
            "cM apart. `ril-exact build` or `ril-exact place` finds them.",
        )
    shown = to_calls(codes, coding, cross.lines, names.to_numpy())
    if lost := int(((shown == MISSING) & (cross.calls != MISSING)).sum()):
        tell(
            "calls-without-code",
            f"A cross of type {kind} has no code for {counted(lost, 'call')}, which became NA.",
        )
    return {
        "type": kind,
        "generation": float(generation),
        "lines": cross.lines.to_numpy(object),
        "geno": geno,
        **carried_parts(cross, shown),
    }


def _with_unplaced_last(cross: Cross, is_physical: bool) -> Cross:
    """R/qtl needs a position for every marker, so those without one leave a chromosome that has a map."""
    lacking = np.isnan(base_pairs(cross) if is_physical else cross.markers["cm"].to_numpy())
    chromosomes = cross.markers["chr"].to_numpy(copy=True)
    for columns in chromosome_columns(cross).values():
        if not lacking[columns].all():
            chromosomes[columns[lacking[columns]]] = UNPLACED
    if (chromosomes == cross.markers["chr"]).all():
        return cross
    moved = cross.replace(markers=cross.markers.assign(chr=chromosomes))
    return take(moved, columns=np.argsort(chromosomes == UNPLACED, kind="stable"))
