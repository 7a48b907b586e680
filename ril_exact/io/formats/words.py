"""Checks of what a file declares about itself, and calls that run on as words."""

import re
from collections.abc import Iterable

from ..._genetics.notation import MAX_GENERATION, steps_of
from ..._support.cells import sample_of
from ..._support.messages import listed, tell
from ...calls import A, B
from ...cross import Cross
from ...errors import InputError


def check_declared(source: object, noun: str, declared: int, found: int) -> None:
    if declared != found:
        raise InputError(
            f"{source} declares {declared:,} {noun} but has {found:,}. Correct the count, "
            "or the file if it was cut short."
        )


def design_of_population(code: str) -> str | None:
    """For JoinMap's popt and MSTmap's population_type. F counts selfings there, and IM the F1 and F2 too."""
    code = code.upper()
    if found := re.fullmatch(r"RIL?(\d{0,2})", code):
        return f"F{found[1]}" if found[1] and 2 <= int(found[1]) <= MAX_GENERATION else "ril"
    if found := re.fullmatch(r"BC[AB]?(\d{1,2})F(\d{1,2})", code):
        return f"BC{found[1]}S{found[2]}"
    if (found := re.fullmatch(r"IM(\d{1,2})F(\d{1,2})", code)) and int(found[1]) >= 2:
        intermatings, selfings = int(found[1]) - 2, int(found[2])
        return f"IM{intermatings}S{selfings}" if intermatings else f"F{selfings + 2}"
    # DH and HAP do not say which parent gave a, which `build` and `impute` find out.
    return {"F2": "f2", "BC": "bc", "BC1": "bc", "DH1": "dh", "DH": "dh", "HAP1": "dh", "HAP": "dh"}.get(code)


def checked_design(source: object, design: str) -> str:
    try:
        steps_of(design)
    except InputError as error:
        raise InputError(f"{source} declares a scheme that is not modelled. {error}") from None
    return design


def check_recurrent(cross: Cross, source: object, parent: str) -> None:
    """Analyses take the parent that the calls favour, which should be the one that the file declares."""
    sample = sample_of(cross.calls)
    a, b = ((sample == call).sum() for call in (A, B))
    if (a < b) if parent == "A" else (b < a):
        tell(
            "declaration-unused",
            f"{source} declares a backcross to parent {parent}, but most calls are the other parent's, which "
            f"is taken as recurrent. Check the codes, or give recurrent (--recurrent {parent}).",
        )


def note_unknown_design(source: object, declared: str) -> None:
    tell(
        "declaration-unused",
        f"{source} declares the type {declared:.40}, which is not known, so the design is taken from the "
        "calls. To state it, give design (--design).",
    )


def not_modelled(source: object, kind: str, known: Iterable[str]) -> InputError:
    return InputError(
        f"{source} has {kind}, which is not modelled: no sib mating, outbred parents, or more than two "
        f"parents. These apply: {listed(known, 10)}."
    )


def calls_of(source: object, number: int, marker: str, words: list[str], lines: int) -> list[str]:
    """A marker's calls, which may stand apart or run together."""
    calls = words if len(words) == lines else list("".join(words))
    if len(calls) != lines:
        raise InputError(
            f"{source}, row {number}: marker {marker} has {len(calls):,} calls for {lines:,} lines. "
            "Give one each, with - for missing."
        )
    return calls
