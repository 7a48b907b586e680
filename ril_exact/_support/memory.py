"""How much memory is left, whether an error means that none is, and handing freed memory back."""

import ctypes
import errno
import mmap
import re
import sys
from typing import NamedTuple

MB = 1 << 20
_NEARLY_NONE = 16 * MB
# How the loader, Python's threads and C++ say it. Under no limit, the first two have other causes.
_REFUSALS = re.compile(
    "failed to map segment|can't start new thread|cannot map zero-fill|cannot allocate memory|bad_alloc", re.I
)


class Limit(NamedTuple):
    size: int
    setting: str


def memory_limit() -> Limit | None:
    """The lowest limit on what this process may map. A container's limit kills, and is not seen here."""
    if sys.platform != "linux":
        return None
    import resource

    kinds = {"ulimit -v": resource.RLIMIT_AS, "ulimit -d": resource.RLIMIT_DATA}
    limits = [Limit(resource.getrlimit(kind)[0], setting) for setting, kind in kinds.items()]
    return min((limit for limit in limits if limit.size != resource.RLIM_INFINITY), default=None)


def has_room(size: int) -> bool:
    if memory_limit() is None:
        return True
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, MemoryError):
        return False
    return True


def need_room(size: int) -> None:
    """Raise MemoryError ahead of native code that would spin or abort if it were refused `size` bytes."""
    if not has_room(size):
        raise MemoryError


def is_out_of_memory(error: BaseException) -> bool:
    """Libraries report it as errors of every kind, and wrap those in others."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, MemoryError) or (isinstance(cause, OSError) and cause.errno == errno.ENOMEM):
            return True
        if memory_limit() and _REFUSALS.search(str(cause)):
            return True
        cause = cause.__context__
    return not has_room(_NEARLY_NONE)


def release_freed_memory() -> None:
    """glibc keeps the pages of many small freed arrays, which the next stage's large ones cannot use."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
