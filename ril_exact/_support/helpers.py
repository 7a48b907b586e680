"""Helper processes for work that holds the GIL. They can only save time.

multiprocessing would run the caller's script again, and joblib's workers outlive the call with their memory.
"""

import importlib
import operator
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from .import_guard import guard_imports

_SECONDS_ALONE = 0.5  # less work would not repay a helper's start
_MARK = "RIL_EXACT_HELPER"  # in a helper's environment
_QUIET_SECONDS, _NICENESS = 5.0, 10


def is_helper() -> bool:
    return _MARK in os.environ


def can_start_helpers() -> bool:
    """Not so in a program that embeds Python and names itself as the interpreter."""
    return Path(sys.executable or "").name.lower().startswith("python")


class Helpers:
    """Each thread that asks has its call made by a helper, or here if fewer than `threads` are busy here."""

    _paused_until = -float("inf")

    @classmethod
    def pause(cls) -> None:
        """Start none for a while. During a first run they would only compile the same kernels again."""
        cls._paused_until = time.monotonic() + _QUIET_SECONDS

    def __init__(self, threads: int) -> None:
        self._threads, self._idle = threads, SimpleQueue[Callable[[Any], Any]]()
        for _ in range(threads):
            self._idle.put(operator.call)
        self._started: list[_Helper] = []
        self._lock, self._is_closed, self._alone_until = threading.Lock(), False, 0.0

    def perform(self, call: Callable[[], Any], module: str, cores: int) -> Any:
        """May start a helper for one of the `cores`, which imports `module` before it takes any call."""
        self._alone_until = self._alone_until or time.monotonic() + _SECONDS_ALONE
        try:
            worker = self._idle.get(timeout=max(self._alone_until - time.monotonic(), 0))
        except Empty:
            with self._lock, suppress(OSError):
                if (
                    self._threads + len(self._started) < cores
                    and not self._is_closed
                    and time.monotonic() > self._paused_until
                ):
                    self._started.append(_Helper(module, self._idle.put))
            worker = self._idle.get()
        try:
            if worker is not operator.call:
                with suppress(Exception):
                    return worker(call)
            if self._is_closed:
                raise CancelledError
            return call()  # also one that failed in a helper, so that errors are the usual ones
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for helper in self._started:
            helper.stop()


class Errand:
    """A call that a helper of its own makes, for what it leaves on disk. It may fail or never start."""

    def __init__(self, call: Callable[[], None]) -> None:
        self._call = call
        self._helper: _Helper | None = None

    def start(self) -> None:
        with suppress(OSError):
            self._helper = _Helper(self._call.__module__, self._perform)
            if hasattr(os, "setpriority"):  # the caller's own work is needed sooner
                os.setpriority(os.PRIO_PROCESS, self._helper.pid, _NICENESS)

    def wait(self) -> None:
        while self._helper and self._helper.thread.is_alive():
            self._helper.thread.join(0.1)  # so that an interrupt is heard

    def stop(self) -> None:
        if self._helper:
            self._helper.stop()

    def _perform(self, helper: "_Helper") -> None:
        helper(self._call)
        helper.stop()


class _Helper:
    """Passes itself to `ready` once it can answer."""

    def __init__(self, module: str, ready: Callable[[Any], None]) -> None:
        self._lock = threading.Lock()
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path)), _MARK: "1"},
        )
        self.pid = self._process.pid
        self.thread = threading.Thread(target=self._introduce, args=(module, ready), daemon=True)
        self.thread.start()

    def _introduce(self, module: str, ready: Callable[[Any], None]) -> None:
        with suppress(Exception):
            self(partial(_load, module))
            ready(self)

    def __call__(self, call: Callable[[], Any]) -> Any:
        with self._lock:
            _send(call, self._process.stdin)
            return pickle.load(self._process.stdout)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with self._lock:
            self._process.stdout.close()
            with suppress(OSError):
                self._process.stdin.close()


def _load(module: str) -> None:
    importlib.import_module(module)


def _send(value: Any, stream: Any) -> None:
    stream.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _serve() -> None:
    """Until an error, or the end of the input, ends the process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for an answer
    guard_imports()
    while True:
        _send(pickle.load(sys.stdin.buffer)(), answers)


if __name__ == "__main__":
    _serve()
