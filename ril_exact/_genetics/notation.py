"""Crossing schemes as breeders write them, such as BC2F4, and in words."""

import math
import re
from typing import Any, NamedTuple

from ..errors import InputError

MAX_GENERATION, MOST_BACKCROSSES, MOST_INTERMATINGS = 30, 8, 12
_PATTERN = re.compile(r"(?:BC(\d{1,9}))?(?:IM(\d{1,9}))?(?:([FS])(\d{1,9})|(RIL))?(DH)?", re.ASCII)
_CHOICES = (
    "Write one such as F5, BC1F5, BC2S3 (the same as BC2F4), BC2F1, BC2DH, BC1F2DH, F3DH or IM4F8, or ril, "
    "f2, dh or bc. BC1RIL takes the number of selfings from the data."
)
_TIMES = ("", "once", "twice", "three times", "four times", "five times", "six times", "seven times")


class Steps(NamedTuple):
    """From the F1, in this order. Intermating starts with a round that makes the F2, and is not counted."""

    backcrosses: int = 0
    intermatings: int = 0
    selfings: float = 0
    doubled: bool = False

    @property
    def filial(self) -> float:
        """The t of F_t, before any doubling."""
        return self.selfings + 1 + bool(self.intermatings)

    @property
    def written(self) -> str:
        crossing = "".join(f"{word}{count}" for word, count in zip(("BC", "IM"), self, strict=False) if count)
        if self.selfings == math.inf:
            return f"{crossing}RIL"
        return crossing + f"F{self.filial:g}" * bool(self.selfings or not self.doubled) + "DH" * self.doubled

    def in_words(self, recurrent: str, *, is_open: bool = False) -> str:
        """If it `is_open`, the number of selfings is yet to be found."""
        parts = [f"backcrossed {_times(self.backcrosses)} to {recurrent}"] * bool(self.backcrosses)
        if self.intermatings:
            parts += ["mated at random" if parts else "selfed", f"intermated {_times(self.intermatings)}"]
        if self.selfings:
            parts.append("selfed" if is_open else f"selfed {_times(self.selfings)}")
        parts += ["made into doubled haploids"] * self.doubled
        return f"the F1 was {', then '.join(parts)}"


def steps_of(design: Any) -> Steps:
    """RIL is read as selfing without end."""
    text = re.sub(r"[\s_]", "", design).upper() if isinstance(design, str) else "?"
    if text in ("BC", "BC1"):
        return Steps(backcrosses=1)
    if not text or not (found := _PATTERN.fullmatch(text)) or (found[5] and found[6]):
        raise _refused(design, "is no crossing scheme")
    backcrosses, intermatings, count = (int(found[group] or 0) for group in (1, 2, 4))
    if not (found[3] or found[5] or found[6]):
        raise _refused(design, "does not say what followed, such as F2 or DH")
    if found[3] == "S" and not (backcrosses or intermatings):
        raise _refused(design, f"is F{count + 1} to some breeders and F{count + 2} to others")
    selfings = math.inf if found[5] else count - (found[3] == "F") * (1 + bool(intermatings))
    if selfings < 0:
        raise _refused(design, f"is impossible, since selfing starts from F{1 + bool(intermatings)} there")
    steps = Steps(backcrosses, intermatings, selfings, bool(found[6]))
    if not any(steps):
        raise _refused(design, "does not segregate")
    if (
        backcrosses > MOST_BACKCROSSES
        or intermatings > MOST_INTERMATINGS
        or MAX_GENERATION < steps.filial < math.inf
    ):
        limits = f"BC{MOST_BACKCROSSES}, IM{MOST_INTERMATINGS} and F{MAX_GENERATION}"
        raise _refused(design, f"is too long: the limits are {limits}")
    return steps


def _refused(design: Any, reason: str) -> InputError:
    return InputError(f"The design {design!r:.42} {reason}. {_CHOICES}")


def _times(count: float) -> str:
    if count == math.inf:
        return "until fully inbred"
    return _TIMES[int(count)] if count < len(_TIMES) else f"{count:g} times"
