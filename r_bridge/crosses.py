"""A `Cross` as the parts from which R/assembly.R makes an R/qtl cross."""

from typing import Any

import numpy as np

from ril_exact import Cross
from ril_exact._genetics.scheme import AB, Scheme, coding_of
from ril_exact._support.messages import counted, listed, tell
from ril_exact.calls import MISSING
from ril_exact.cross import UNPLACED, base_pairs, chromosome_columns, take, with_parents_swapped

from .analyses import untied
from .codes import to_calls, to_codes
from .columns import as_table
from .evidence import carried_parts
from .wire import named

_SPACING_CM = 5.0  # what read.cross() gives markers that have no position


def type_parts(scheme: Scheme, kind: str) -> dict[str, Any]:
    """R/qtl's type, a bcsft's generations, and the design where those do not tell it."""
    is_told = scheme.is_plain or (kind == "bcsft" and not scheme.steps.intermatings)
    generations = np.array(scheme.rqtl_generations, float) if kind == "bcsft" else None
    return {"type": kind, "scheme": generations, "design": None if is_told else scheme.design}


def coding_for(scheme: Scheme) -> Scheme:
    """The scheme whose codes R/qtl's type for this one has. Backcrosses alone leave a bcsft two."""
    return coding_of(scheme.qtl2_type if scheme.has_two_genotypes else scheme.rqtl_type)


def to_parent_a(cross: Cross, scheme: Scheme) -> Cross:
    """R/qtl has no code for BB beside AB alone."""
    if scheme.recurrent != "B":
        return cross
    if AB not in scheme.extremes:
        tell(
            "recurrent-is-b",
            "R/qtl's own functions take A for the recurrent parent, and here it is B. This package's "
            "find that out. To make it A, name it first in parents or in genotypes.",
        )
        return cross
    tell("recurrent-is-b", "R/qtl's backcrosses are to parent A, so A and B are exchanged throughout.")
    return with_parents_swapped(cross, np.ones(len(cross.markers), bool))


def shown_calls(cross: Cross, codes: np.ndarray, coding: Scheme) -> np.ndarray:
    """What comes back from R for the cross's `codes`."""
    return to_calls(codes, coding, cross.lines, cross.markers.index.to_numpy())


def parts_of(cross: Cross, scheme: Scheme, kind: str, coding: Scheme) -> dict[str, Any]:
    """`kind` is R/qtl's type. The map is in cM or, if the cross has none, in base pairs."""
    is_physical = cross.markers["cm"].isna().all()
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
    shown = shown_calls(cross, codes, coding)
    if lost := int(((shown == MISSING) & (cross.calls != MISSING)).sum()):
        tell(
            "calls-without-code",
            f"A cross of type {kind} has no code for {counted(lost, 'call')}, which became NA.",
        )
    return {
        **type_parts(scheme, kind),
        "lines": cross.lines.to_numpy(object),
        "geno": geno,
        **carried_parts(cross, shown),
    }


def new_cross(cross: Cross, scheme: Scheme, *, is_estimated: bool) -> dict[str, Any]:
    """The parts for R's function of this name: with the phenotypes, and of the scheme's own type."""
    parts = parts_of(to_parent_a(cross, scheme), scheme, scheme.rqtl_type, coding_for(scheme))
    return parts | {"pheno": as_table(cross.phenotypes.reset_index(drop=True)), "is_estimated": is_estimated}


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
