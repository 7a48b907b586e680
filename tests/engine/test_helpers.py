"""Helper processes give this process's results, notes and errors, and do not outlive their work."""

import os
import threading
import time
from contextlib import closing
from functools import partial

import pytest

from ril_exact import InputError, Model, order_markers, simulate
from ril_exact._support.messages import note
from ril_exact._support.parallel import keeping_helpers, run_tasks, with_helpers

pytestmark = pytest.mark.slow

MOST_TASKS = 6000  # a minute's worth, in which a helper is sure to start


def process_of(task):
    time.sleep(0.01)
    print("not an answer")
    note(f"task {task}")
    return task, os.getpid()


def until_a_helper_answers():
    """Gives its process. Tasks are few at a time, as an analysis has them."""
    for first in range(0, MOST_TASKS, 10):
        tasks = range(first, first + 10)
        run = run_tasks(process_of, tasks, [1] * 10, jobs=3, progress=False, label="", holds_gil=True)
        numbers, processes = zip(*run, strict=True)
        assert list(numbers) == list(tasks)
        if others := set(processes) - {os.getpid()}:
            return others.pop(), first + 10
    pytest.fail("no helper took part")


def test_helpers_take_part_and_leave(notes):
    with keeping_helpers():
        process, count = until_a_helper_answers()
    assert sorted(notes("task")) == sorted(f"task {number}" for number in range(count))
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)


def test_two_cores_need_no_helper():
    def meet(task):
        barrier.wait(30)
        return os.getpid()

    barrier = threading.Barrier(2)
    run = run_tasks(meet, range(4), [1] * 4, jobs=2, progress=False, label="", holds_gil=True)
    assert list(run) == [os.getpid()] * 4


def test_orders_are_those_of_one_core():
    cross = simulate(Model(6), lines=60, markers=25, chromosomes=4, missing=0.2, seed=1).cross
    with keeping_helpers():
        until_a_helper_answers()
        found = order_markers(cross, Model(markov=True), jobs=3)
    assert found.markers.equals(order_markers(cross, Model(markov=True), jobs=1).markers)


def dying_afar(caller, flag, task):
    time.sleep(0.01)
    if os.getpid() != caller:
        flag.touch()
        os._exit(1)
    if task == "bad":
        raise InputError("as usual")
    return task


def test_a_helper_that_dies_loses_nothing(tmp_path):
    def tasks():
        while not (tmp_path / "died").exists() and len(given) < MOST_TASKS:
            given.append(len(given))
            yield given[-1]
        yield "bad"

    given, found = [], []
    results = with_helpers(partial(dying_afar, os.getpid(), tmp_path / "died"), tasks(), 2)
    with closing(results), pytest.raises(InputError, match="as usual"):
        found.extend(results)
    assert found == given and (tmp_path / "died").exists()
