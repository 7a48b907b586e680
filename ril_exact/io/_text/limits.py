"""How large an input may be. Each limit is far above real use, and guards against exhausting memory."""

from ...errors import InputError

MOST_LINES = 1_000_000
MOST_MARKERS = 50_000_000
MOST_CALLS = 10_000_000_000
MOST_SOFT_CALLS = 1_000_000_000
LONGEST_ROW = 1 << 28  # characters
LARGEST_EXPANSION = 64 << 30  # bytes, of an archive or a compressed file
# Genotypes shrink some tens of times; past this size, a file that shrank more is no data.
LARGE_EXPANSION, LARGEST_RATIO = 256 << 20, 300
LARGEST_DESCRIPTION = 1 << 20  # bytes, of a YAML or JSON control file


def check_archive(source: object, expanded: int, packed: int) -> None:
    if expanded > LARGEST_EXPANSION or expanded > max(LARGE_EXPANSION, LARGEST_RATIO * packed):
        raise InputError(
            f"{source} expands from {packed:,} bytes to over {expanded:,}, past the limit. If it is sound, "
            "unpack it first."
        )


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
