"""How large an input may be. Each limit is far above real use, and guards against exhausting memory."""

from ..errors import InputError

MOST_LINES = 1_000_000
MOST_MARKERS = 50_000_000
MOST_CALLS = 10_000_000_000
MOST_SOFT_CALLS = 1_000_000_000
LONGEST_ROW = 1 << 30  # characters
LARGEST_EXPANSION = 20 << 30  # bytes, of an archive or a compressed file
LARGEST_DESCRIPTION = 4 << 20  # bytes, of a YAML or JSON control file


def check_size(source: object, lines: int, markers: int, *, soft: bool = False) -> None:
    """Call this as a file is read, and on any size that it declares."""
    for count, limit, noun in (
        (lines, MOST_LINES, "lines"),
        (markers, MOST_MARKERS, "markers"),
        (lines * markers, MOST_SOFT_CALLS if soft else MOST_CALLS, "calls"),
    ):
        if count > limit:
            raise InputError(
                f"{source} has more than {limit:,} {noun}, which is the limit. Split it, or thin it."
            )
