"""Hand freed memory back to the system between the stages of a large job."""

import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps the pages of many small freed arrays, which the next stage's large ones cannot use."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
