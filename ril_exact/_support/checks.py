"""Checks on numeric arguments, with one wording for the whole package."""

import math
import secrets
from collections.abc import Sequence
from numbers import Real
from typing import Any

from ..errors import InputError

MAX_M = 20


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _span(low: float, high: float) -> str:
    return f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"


def whole_number(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if not (_is_number(value) and value == int(value) and low <= value <= high):
        raise InputError(f"{name} must be a whole number {_span(low, high)}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if not (_is_number(value) and low <= value <= high):
        raise InputError(f"{name} must be a number {_span(low, high)}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value


def stahl_parameters(m: Any, p: Any) -> tuple[int, float]:
    return whole_number("m", m, 0, MAX_M), number("p", p, 0, 1)


def checked_seed(seed: Any) -> int:
    """The seed, or a fresh one for None."""
    return secrets.randbits(64) if seed is None else whole_number("seed", seed, 0)
