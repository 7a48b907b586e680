"""Notes to the user, and the wording that they share with errors."""

import logging
from collections.abc import Iterable

logger = logging.getLogger("ril_exact")


def note(message: str) -> None:
    """Tell the user what was assumed or set aside."""
    # Warning level, so that it shows in a program that never configured logging.
    logger.warning(message)


def listed(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
