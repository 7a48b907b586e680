"""Names and numbers as single words, for formats that have no quotes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

from ...._support.messages import counted, listed, tell
from ..._text.table import as_text

_SEPARATORS = r"""\s\x00-\x1f\x7f-\x9f,;"'"""


@dataclass(frozen=True)
class Words:
    """What a `program` takes for one name: none of the `forbidden` characters, and no `reserved` word."""

    program: str
    forbidden: str = ""
    reserved: tuple[str, ...] = ()
    longest: int | None = None

    def of(self, names: Iterable[str], noun: str) -> list[str]:
        """Names that are sound stay. The others are changed, so that distinct ones remain distinct."""
        given, unsafe = list(names), re.compile(f"[{_SEPARATORS}{re.escape(self.forbidden)}]")
        words = {name: self._word(unsafe.sub("_", name)) for name in dict.fromkeys(given)}
        if not (changed := [name for name, word in words.items() if word != name]):
            return given
        taken, copies = words.keys() - changed, dict[str, "count[int]"]()
        for name in changed:
            word = wanted = words[name]
            while word in taken:
                word = self._shortened(f"{wanted}_{next(copies.setdefault(wanted, count(2)))}")
            taken.add(word)
            words[name] = word
        tell(
            "names-changed",
            f"Changed {counted(len(changed), f'{noun} name')} that {self.program} or a spreadsheet would "
            f"misread: {listed((f'{name!r:.60} is {words[name]}' for name in changed), 3)}.",
            lines=changed * (noun == "line"),
            markers=changed * (noun == "marker"),
        )
        return [words[name] for name in given]

    def _word(self, name: str) -> str:
        is_misread = name[:1] in ("", "#") or name.lower() in (".", *self.reserved) or as_text(name) != name
        return self._shortened("_" * is_misread + name)

    def _shortened(self, name: str) -> str:
        """From the middle, since names of markers mostly differ at the end."""
        if self.longest is None or len(name) <= self.longest:
            return name
        return f"{name[: (start := self.longest // 4)]}~{name[start + 1 - self.longest :]}"


def in_remark(name: str) -> str:
    """For a comment, which a line break would end."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f,;]", " ", name)


def decimal(value: float) -> str:
    """Without an exponent, which older programs do not read."""
    return f"{round(value, 8) + 0.0:.8f}".rstrip("0").removesuffix(".")
