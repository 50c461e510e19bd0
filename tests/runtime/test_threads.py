import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.runtime.threads import idle_thread_count, largest_first, on_all_threads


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
