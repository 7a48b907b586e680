"""Running under a limit on memory: ask for less, and say what to do when it runs out."""

import ctypes
import os
from collections.abc import Mapping
from typing import Any

from .._support.import_guard import guard_imports
from .._support.memory import MB, memory_limit
from .._support.messages import note

# Address space, little of which is ever filled. A core has a stack, an arena of malloc and BLAS's buffers.
_FOR_LIBRARIES, _FOR_A_CORE = 1000 * MB, 250 * MB
_M_ARENA_MAX = -8


def fit_within_limit() -> None:
    """Call it before any numerical library loads. It changes the whole process, for good."""
    if (limit := memory_limit()) is None:
        return
    cores = os.cpu_count() or 1
    if (affordable := (limit.size - _FOR_LIBRARIES) // _FOR_A_CORE) < cores:
        os.environ.setdefault("LOKY_MAX_CPU_COUNT", str(max(affordable, 1)))
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, max(affordable, 1))
    guard_imports()


def jobs_within_limit(jobs: int) -> int:
    """Threads that use BLAS at the same moment map a buffer each, and it cannot report being refused one."""
    if jobs == 1 or (limit := memory_limit()) is None or limit.size >= _FOR_LIBRARIES:
        return jobs
    note(f"Using one core and not {jobs}: memory is limited to {limit.size // MB:,} MB ({limit.setting}).")
    return 1


def out_of_memory(options: Mapping[str, Any]) -> str:
    """The message, with advice only on those of the command's `options` that could help."""
    has_cores = os.environ.get("LOKY_MAX_CPU_COUNT") != "1" and os.cpu_count() != 1
    jobs = options.get("jobs", 1)
    savings = {
        "fewer --jobs": has_cores if jobs is None else jobs > 1,
        "a larger --step": bool(options.get("step")),
        "one chromosome at a time (--chr)": "chr" in options and "," in (options["chr"] or ","),
    }
    advice = "".join(f", or use {saving}" for saving, helps in savings.items() if helps)
    if (limit := memory_limit()) is None:
        return f"Out of memory. Run it where there is more{advice}."
    if limit.size < _FOR_LIBRARIES:
        advice = f" to {_FOR_LIBRARIES // MB:,} MB or more, since the libraries alone map most of that"
    return (
        f"Out of memory: this process is limited to {limit.size // MB:,} MB ({limit.setting}). Raise the "
        f"limit{advice}."
    )
