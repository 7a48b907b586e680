"""Compile kernels on first use, through a disk cache that can only save time."""

import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from .helpers import Errand, Helpers, can_start_helpers, is_helper
from .memory import MB, is_out_of_memory, memory_limit, need_room
from .messages import note

# Kernels allocate nothing, so they go without reference counts, on which threads would contend.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_first_call = threading.Lock()
_ROOM_TO_LOAD, _ROOM_TO_COMPILE = 16 * MB, 64 * MB  # LLVM aborts the process when it is refused memory


def helper(function: Callable[..., Any]) -> Any:
    """Mark a function that only kernels call."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


class _Announcer(event.Listener):
    """It also starts the `errands` that compile other kernels, unless there is no cache to leave them in."""

    def __init__(self) -> None:
        self.announced, self.errands = is_helper(), dict[Kernel, Errand]()

    def on_start(self, _: Any) -> None:
        need_room(_ROOM_TO_COMPILE)
        Helpers.pause()
        if not self.announced:
            self.announced = True
            note("Compiling for this processor; this takes some seconds, on first use only.")
            for errand in set(self.errands.values()):
                errand.start()

    def on_end(self, _: Any) -> None:
        pass


@cache
def _fingerprint(folder: Path) -> str:
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sorted(folder.glob('*.py')))):08x}"


def _folders(function: Callable[..., Any]) -> list[Path]:
    """The function's own, and those from which its module imports compiled pieces."""
    imported = (
        value.__module__
        for value in function.__globals__.values()
        if type(value).__module__.startswith("numba.")
    )
    files = [function.__code__.co_filename, *(str(sys.modules[name].__file__) for name in imported)]
    return sorted({Path(file).parent for file in files})


class Kernel:
    """A compiled function that releases the GIL."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # Numba names its cache after the function and watches that file alone, not the helpers' files.
        function.__qualname__ += "".join(f"_{_fingerprint(folder)}" for folder in _folders(function))
        self._function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            if errand := _announcer.errands.get(self):
                errand.wait()
            with _first_call, event.install_listener("numba:compile", _announcer):
                if self._compiled is None:
                    self._compiled = self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled(*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        # Numba raises many kinds of error for a cache that is damaged or has no writable folder.
        need_room(_ROOM_TO_LOAD)
        try:
            compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(self._function)
            try:
                compiled.compile(signature)
            except Exception as error:
                if is_out_of_memory(error):
                    raise
                compiled.recompile()  # empties the cache's index
                compiled.compile(signature)
            return compiled
        except Exception as error:
            if is_out_of_memory(error):
                raise MemoryError from error
        _announcer.errands = {}
        compiled = numba.njit(nogil=True, **_OPTIONS)(self._function)
        compiled.compile(signature)
        return compiled


_announcer = _Announcer()


@contextmanager
def compiled_ahead(rehearsals: dict[Kernel, Callable[[], None]]) -> Iterator[None]:
    """Once anything must be compiled, a helper makes each of these small calls of a kernel, for the cache."""
    can_help = can_start_helpers() and memory_limit() is None
    errands = {call: Errand(call) for call in rehearsals.values()}
    _announcer.errands = {kernel: errands[call] for kernel, call in rehearsals.items() if can_help}
    try:
        yield
    finally:
        _announcer.errands = {}
        for errand in errands.values():
            errand.stop()
