"""Share work among cores: tasks (chromosomes) by threads, helpers or joblib, and each task by threads."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from contextvars import copy_context
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeVar
from uuid import uuid4

from ..findings import Finding
from .checks import whole_number
from .helpers import Helpers, can_start_helpers
from .messages import held, pass_on, unwanted_codes

Task = TypeVar("Task")
Result = TypeVar("Result")

# Multiplications that repay waking a thread, and handing it one more piece.
_THREAD_COST, _PIECE_COST = 4e6, 5e7
_MOST_PROCESSES = 8  # each takes some hundred MB
_SHARING_THREADS = 2  # that can be kept busy by tasks that hold the GIL a third of the time

_running = threading.local()


class _Run:
    """What the tasks of one call share: cores, a progress bar and a signal to stop."""

    def __init__(self, jobs: int, bar: Any = None, unwanted: frozenset[str] | None = None) -> None:
        """Only a run in another process is told which findings are `unwanted`."""
        self.jobs, self.bar, self.remote = jobs, bar, unwanted is not None
        self.unwanted = unwanted_codes() if unwanted is None else unwanted
        self.active = 0
        self.stopped = False
        self.shown: dict[int, float] = {}
        self.lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        # In another process the scheduler owns the cores, and nobody sees a bar or a note.
        return _Run, (1, None, self.unwanted)

    def perform(
        self, function: Callable[[Any], Result], task: Any, index: int, size: float
    ) -> tuple[Result, list[Finding]]:
        """The result, and the findings that the caller has yet to pass on."""
        outer = getattr(_running, "task", None)
        _running.task = self, index, size
        with self.lock:
            self.active += 1
        try:
            with held(self.unwanted, with_progress=self.remote) as findings:
                return function(task), findings
        finally:
            _running.task = outer
            with self.lock:
                self.active -= 1

    def show(self, index: int, done: float) -> None:
        if self.bar is not None:
            with self.lock:
                gained = max(done - self.shown.get(index, 0.0), 0.0)
                self.shown[index] = self.shown.get(index, 0.0) + gained
                self.bar.update(min(gained, self.bar.total - self.bar.n))


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    sizes: Sequence[float],
    *,
    jobs: int | None,
    progress: bool,
    label: str,
    holds_gil: bool = False,
) -> Iterator[Result]:
    """Results in the tasks' order. An enclosing `joblib.parallel_config` chooses the backend.

    A function that `holds_gil` for much of the time gets helper processes beside a few threads.
    """
    jobs = jobs_or_cores(jobs)
    work = partial(_without_blas_threads, function) if holds_gil else function
    with _progress_bar(progress, label, sum(sizes)) as bar:
        run = _Run(jobs, bar)
        # As one callable: joblib would scatter large arguments, and Dask loses those with their worker.
        calls = (partial(run.perform, work, task, i, sizes[i]) for i, task in enumerate(tasks))
        client = _dask_client()
        results: Iterable[tuple[Result, list[Finding]]]
        if client is None and (len(sizes) == 1 or jobs == 1):
            results = (call() for call in calls)
        elif client is not None and sum(client.nthreads().values()) == 1:  # joblib would run these here
            results = (client.submit(call, key=f"ril-exact-{uuid4().hex}").result() for call in calls)
        elif not _has_backend() and holds_gil and can_start_helpers():
            results = _on_helpers(calls, _module_of(function), run, _SHARING_THREADS)
        elif not _has_backend():
            results = _on_threads(calls, jobs, run)
        else:
            from joblib import Parallel, delayed

            parallel = Parallel(
                jobs if client is None else -1, prefer="threads", return_as="generator", batch_size=1
            )
            results = parallel(delayed(call)() for call in calls)
        try:
            for index, (result, findings) in enumerate(results):
                for finding in findings:
                    pass_on(finding)
                run.show(index, sizes[index])
                yield result
        finally:
            run.stopped = True


def _on_threads(calls: Iterable[Callable[[], Result]], jobs: int, run: _Run) -> Iterator[Result]:
    """As joblib's threads would, without its wait of some hundredths of a second for each call."""
    with ThreadPoolExecutor(jobs, thread_name_prefix="ril-exact-task") as pool:
        try:
            yield from _in_order(pool, calls, jobs + jobs // 2)
        finally:
            run.stopped = True


def _on_helpers(
    calls: Iterable[Callable[[], Result]], module: str, run: _Run, threads: int
) -> Iterator[Result]:
    kept, count = getattr(_running, "helpers", None), min(run.jobs, _MOST_PROCESSES)
    helpers, is_done = kept or Helpers(threads), False
    with ThreadPoolExecutor(count, thread_name_prefix="ril-exact-task") as pool:
        try:
            yield from _in_order(
                pool, (partial(helpers.perform, call, module, count) for call in calls), 3 * count
            )
            is_done = True
        finally:
            run.stopped = True
            if not (kept and is_done):
                helpers.close()


def with_helpers(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int | None
) -> Generator[Result, None, None]:
    """As `pipelined`, for a function that holds the GIL."""
    if (jobs := jobs_or_cores(jobs)) == 1 or not can_start_helpers():
        yield from map(function, tasks)
    else:
        yield from _on_helpers(
            (partial(function, task) for task in tasks), _module_of(function), _Run(jobs), threads=1
        )


@contextmanager
def keeping_helpers() -> Iterator[None]:
    """For an analysis that runs tasks several times, so that its helpers start only once."""
    if getattr(_running, "helpers", None):
        yield
        return
    with closing(Helpers(_SHARING_THREADS)) as _running.helpers:
        try:
            yield
        finally:
            _running.helpers = None


def _module_of(function: Any) -> str:
    return str(getattr(function, "func", function).__module__)


def _without_blas_threads(function: Callable[[Task], Result], task: Task) -> Result:
    with one_blas_thread():
        return function(task)


def _in_order(pool: ThreadPoolExecutor, calls: Iterable[Callable[[], Result]], most: int) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    try:
        for call in calls:
            pending.append(pool.submit(call))
            if len(pending) > most:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _has_backend() -> bool:
    """Whether an enclosing `parallel_config` asks for anything but threads."""
    from joblib.parallel import get_active_backend

    return type(get_active_backend(prefer="threads")[0]).__name__ != "ThreadingBackend"


def _dask_client() -> Any:
    """That of an enclosing `parallel_config`, or None."""
    if "distributed" not in sys.modules or getattr(_running, "task", None):
        return None
    from joblib.parallel import get_active_backend

    backend = get_active_backend()[0]
    return backend.client if type(backend).__name__ == "DaskDistributedBackend" else None


def checkpoint(fraction: float | None = None) -> None:
    """Report how far the current task is, and end it if its caller has failed or been interrupted."""
    if task := getattr(_running, "task", None):
        run, index, size = task
        if run.stopped:
            raise CancelledError
        if fraction is not None:
            run.show(index, fraction * size)


def run_each(function: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None) -> list[Result]:
    """`run_tasks` for inner work, which shows no progress."""
    return list(run_tasks(function, tasks, [1] * len(tasks), jobs=jobs, progress=False, label=""))


def share(work: Callable[[int, int], None], items: int, cost: float) -> None:
    """Call `work(first, last)` on parts of range(items), on the cores that other tasks leave free.

    `cost` is about the number of multiplications in all.
    """
    checkpoint()
    parts = min(_free_cores(), items) if cost > _THREAD_COST else 1
    if parts <= 1:
        return work(0, items)
    # More pieces than threads, so that a core that is held up does not hold up the rest.
    count = min(items, parts * min(8, 1 + int(cost / _PIECE_COST)))
    pieces = iter(list(pairwise(items * piece // count for piece in range(count + 1))))

    def take_pieces() -> None:
        for piece in pieces:
            work(*piece)

    futures = [_pool(os.getpid()).submit(take_pieces) for _ in range(parts - 1)]
    take_pieces()
    for future in futures:
        future.result()


def pipelined(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int | None
) -> Iterator[Result]:
    """Results in order, from this process's threads, with only a few tasks taken up at a time."""
    jobs = jobs_or_cores(jobs)
    if jobs == 1:
        return map(function, tasks)
    return _in_order(_pool(os.getpid()), (partial(function, task) for task in tasks), jobs)


@contextmanager
def meanwhile(work: Callable[[], Result], jobs: int | None) -> Iterator[Callable[[], Result]]:
    """Do `work` beside the block, or after it on one core. Gives a function for its result."""
    if jobs_or_cores(jobs) == 1:
        yield work
        return
    with ThreadPoolExecutor(1, thread_name_prefix="ril-exact-task") as pool:
        yield pool.submit(copy_context().run, work).result


@cache
def _blas_controller(has_scipy: bool) -> Any:
    """The search for libraries is slow. SciPy brings a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _BlasLimit:
    """The limit is for the whole process, so the first thread in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limit: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = _blas_controller("scipy.linalg" in sys.modules).limit(limits=1)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


one_blas_thread = _BlasLimit()


def jobs_or_cores(jobs: int | None) -> int:
    return _free_cores() if jobs is None else whole_number("jobs", jobs, 1)


def _free_cores() -> int:
    if task := getattr(_running, "task", None):
        return max(1, task[0].jobs // max(task[0].active, 1))
    return _cores()


@cache
def _cores() -> int:
    from joblib import cpu_count  # heeds affinity and container quotas

    return int(cpu_count())


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_cores(), thread_name_prefix="ril-exact")


@contextmanager
def counter(wanted: bool, label: str, unit: str) -> Iterator[Callable[..., object]]:
    """Progress for work of unknown length: call the result after each step, or with a number of steps."""
    if not wanted:
        yield lambda steps=1: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, bar_format=f"{{desc}}: {{n:,}} {unit}, {{elapsed}}", leave=False) as bar:
        yield bar.update


@contextmanager
def _progress_bar(wanted: bool, label: str, total: float) -> Iterator[Any]:
    if not wanted:
        yield None
        return
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
    with tqdm(total=total, desc=label, bar_format=layout, delay=1, leave=False) as bar:
        yield bar
