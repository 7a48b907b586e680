"""What a caller may say about a file, where detection is not enough."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read_cross`, checked. None means detect."""

    format: str | None = None
    map: Any = None  # a path or a DataFrame
    phenotypes: Any = None  # likewise
    genotypes: tuple[str, ...] | None = None  # the codes for AA, AB and BB, or for AA and BB
    parents: tuple[str, str] | None = None  # the samples that are parents A and B
    markers_in: str | None = None  # "rows" or "columns"
    positions: str | None = None  # "cm", "bp" or "mb"
    sheet: str | None = None
    encoding: str | None = None
    hard_calls: bool = False  # leave read counts and likelihoods unread
    read_error_rate: float = 0.005  # of one read, for turning counts into likelihoods
