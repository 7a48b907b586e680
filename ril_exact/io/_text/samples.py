"""Names of samples that a file holds more than once. Readers tell them apart, and reading then pools them."""

import re
from collections import Counter
from collections.abc import Iterable

_REPEAT = re.compile(r"(.*) \(repeat \d+\)", re.DOTALL)


def told_apart(names: Iterable[str]) -> list[str]:
    """The second L1 becomes "L1 (repeat 2)"."""
    names = list(names)
    taken, times, distinct = set(names), Counter[str](), []
    for name in names:
        times[name] += 1
        own = name
        if times[name] > 1:
            while (own := f"{first_name(name)} (repeat {times[name]})") in taken:
                times[name] += 1
            taken.add(own)
        distinct.append(own)
    return distinct


def first_name(name: str) -> str:
    """What `told_apart` was given."""
    return match[1] if (match := _REPEAT.fullmatch(name)) else name
