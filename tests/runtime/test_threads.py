import threading
import time
from concurrent.futures import CancelledError

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.runtime.threads import idle_thread_count, in_threads, largest_first, on_all_threads


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_each_task_runs_once_and_the_large_ones_in_the_calling_thread(threads, config):
    config.threads, caller = threads, threading.current_thread()

    @given(sizes=st.lists(st.integers(1, 9), max_size=12))
    def check(sizes):
        started = []

        def task(index, is_caller):
            started.append(index)
            assert is_caller == (threading.current_thread() is caller)
            assert is_caller or sizes[index] <= 5
            return index

        assert largest_first(task, sizes, 5) == sorted(started) == list(range(len(sizes)))

    check()


def test_a_helping_thread_is_not_idle_and_its_error_reaches_the_caller(config):
    config.threads, both_run, idle = 3, threading.Barrier(2, timeout=60), []

    def task(index, is_caller):
        both_run.wait()
        if is_caller:
            idle.append(idle_thread_count())
        both_run.wait()
        if not is_caller:
            raise KeyError(index)

    with pytest.raises(KeyError, match="0"):
        largest_first(task, [1, 2], 2)
    assert (idle, idle_thread_count()) == ([2], 3)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("count", [0, 1, 20])
def test_results_from_all_threads_come_in_the_order_of_the_tasks(threads, count, config):
    config.threads = threads
    assert on_all_threads(str, iter(range(count))) == [str(task) for task in range(count)]


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_tasks_that_divide_their_work_share_the_threads(threads, config):
    config.threads, running, most = threads, [], []

    def innermost(value):
        running.append(None)
        most.append(len(running))
        time.sleep(0.001)
        running.pop()
        return value

    def outer(count):
        return sum(on_all_threads(innermost, range(count))) + sum(in_threads(innermost, [1] * 9))

    assert on_all_threads(outer, [3, 30, 10, 20]) == [12, 444, 54, 199]
    assert max(most) <= threads


def test_a_thread_that_waits_lends_its_core(config):
    config.threads, has_begun, both_run = 2, threading.Event(), threading.Barrier(2, timeout=60)

    def task(index, is_caller):
        if is_caller:
            return has_begun.wait(60)
        has_begun.set()
        while idle_thread_count() < 2:
            time.sleep(0.001)
        return sorted(on_all_threads(lambda _: both_run.wait(), range(2)))

    assert largest_first(task, [1, 2], 2) == [[0, 1], True]


def test_other_tasks_stop_when_the_caller_is_interrupted(config):
    config.threads, has_begun, has_stopped = 2, threading.Event(), threading.Event()

    def task(index, is_caller):
        if is_caller:
            has_begun.wait(60)
            raise KeyboardInterrupt
        has_begun.set()
        try:
            for _ in range(30_000):
                on_all_threads(time.sleep, [0.001, 0.001])
        except CancelledError:
            has_stopped.set()

    with pytest.raises(KeyboardInterrupt):
        largest_first(task, [1, 2], 2)
    assert has_stopped.wait(60)
    assert idle_thread_count() == 2
