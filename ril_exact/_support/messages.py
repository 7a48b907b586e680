"""Notes to the user, and the wording that they share with errors."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

logger = logging.getLogger("ril_exact")
_holding = threading.local()


def note(message: str) -> None:
    """Tell the user what was assumed or set aside."""
    if (held := getattr(_holding, "notes", None)) is not None:
        held.append(message)
    else:
        # Warning level, so that it shows in a program that never configured logging.
        logger.warning(message)


@contextmanager
def held_notes() -> Iterator[list[str]]:
    """Collect this thread's notes and give none of them."""
    _holding.notes = []
    try:
        yield _holding.notes
    finally:
        _holding.notes = None


@contextmanager
def quietly(*openings: str) -> Iterator[None]:
    """Drop the notes that start with any of these, for work that would repeat them many times."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith(openings)

    logger.addFilter(is_wanted)
    try:
        yield
    finally:
        logger.removeFilter(is_wanted)


def listed(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
