"""Checks of what a file declares about itself, and calls that run on as words."""

from collections.abc import Iterable

from ..._support.messages import listed
from ...errors import InputError


def check_declared(source: object, noun: str, declared: int, found: int) -> None:
    if declared != found:
        raise InputError(
            f"{source} declares {declared:,} {noun} but has {found:,}. Correct the count, "
            "or the file if it was cut short."
        )


def not_modelled(source: object, kind: str, known: Iterable[str]) -> InputError:
    return InputError(
        f"{source} has {kind}, which is not modelled: no sib mating, lines derived from a backcross, or more "
        f"than two inbred parents. These apply: {listed(known, 10)}."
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
