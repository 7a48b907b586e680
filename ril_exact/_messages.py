"""Notes to the user, and the wording that they share with errors."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

logger = logging.getLogger("ril_exact")


def note(message: str) -> None:
    """Tell the user what was assumed or set aside."""
    # Warning level, so that it shows in a program that never configured logging.
    logger.warning(message)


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
