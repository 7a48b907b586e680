"""Share work that holds the GIL with helper processes, which can only save time.

multiprocessing would run the caller's script again, and joblib's workers outlive the call with their memory.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from .parallel import Result, Task, in_order, jobs_or_cores

_TASKS_ALONE = 2  # fewer would not repay a helper's start
_MOST_WORKERS = 6  # as many as one thread can feed


def with_helpers(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int | None
) -> Generator[Result, None, None]:
    """Results in order. A task that fails in a helper is done here, so that errors are the usual ones."""
    count = min(jobs_or_cores(jobs), _MOST_WORKERS)
    if count == 1 or not Path(sys.executable or "").name.startswith("python"):
        yield from map(function, tasks)
        return
    idle: SimpleQueue[Callable[[Task], Result]] = SimpleQueue()
    idle.put(function)
    helpers: list[_Helper] = []

    def perform(task: Task) -> Result:
        worker = idle.get()
        try:
            return worker(task)
        finally:
            idle.put(worker)

    def calls() -> Iterator[Callable[[], Result]]:
        for index, task in enumerate(tasks):
            if _TASKS_ALONE <= index < _TASKS_ALONE + count - 1:
                with suppress(OSError):
                    helpers.append(_Helper(function, idle.put))
            yield partial(perform, task)

    with ThreadPoolExecutor(count, thread_name_prefix="ril-exact-helper") as pool:
        try:
            yield from in_order(pool, calls(), count)
        finally:
            for helper in helpers:
                helper.stop()


class _Helper:
    """Passes itself to `ready` once its process has imported the function."""

    def __init__(self, function: Callable[[Any], Any], ready: Callable[[Any], None]) -> None:
        self._function, self._lock = function, threading.Lock()
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        threading.Thread(target=self._introduce, args=(ready,), daemon=True).start()

    def _introduce(self, ready: Callable[[Any], None]) -> None:
        with suppress(Exception):
            self._ask(self._function)
            ready(self)

    def __call__(self, task: Any) -> Any:
        with suppress(Exception):
            return self._ask(task)
        return self._function(task)

    def _ask(self, question: Any) -> Any:
        with self._lock:
            _send(question, self._process.stdin)
            return pickle.load(self._process.stdout)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with self._lock:
            self._process.stdout.close()
            with suppress(OSError):
                self._process.stdin.close()


def _send(value: Any, stream: Any) -> None:
    stream.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _serve() -> None:
    """Until an error, or the end of the input, ends the process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for an answer
    function = pickle.load(sys.stdin.buffer)
    _send(None, answers)
    while True:
        _send(function(pickle.load(sys.stdin.buffer)), answers)


if __name__ == "__main__":
    _serve()
