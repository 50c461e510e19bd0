"""Running independent kernel calls on several cores."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import lru_cache
from typing import TypeVar

import networkx as nx

Task = TypeVar("Task")
Result = TypeVar("Result")

_of_thread = threading.local()


def thread_count() -> int:
    configured = nx.config.backends.linkcomm.threads
    if configured is not None:
        return configured
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # joblib and Dask set this in their workers, so that together they do not exceed the cores.
    allowed = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores or 1, int(allowed)) if allowed.isdecimal() and int(allowed) else cores or 1


def idle_thread_count() -> int:
    """Return `thread_count`, less the threads that are helping this one in `largest_first`."""
    busy = sum(not helper.done() for helper in getattr(_of_thread, "helpers", ()))
    return max(thread_count() - busy, 1)


@lru_cache(maxsize=1)
def _pool(workers: int, process_id: int) -> Executor:
    """Keep the threads between calls. A forked child has none of them, and gets its own pool."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(workers, thread_name_prefix="linkcomm")


def _start(function: Callable[[Task], Result], task: Task, workers: int) -> Future[Result]:
    try:
        return _pool(workers, os.getpid()).submit(function, task)
    except RuntimeError as error:
        if "shutdown" not in str(error):
            raise
    # Python closes all pools when the main thread ends, though the caller's thread may go on.
    done: Future[Result] = Future()
    done.set_result(function(task))
    return done


def in_threads(
    function: Callable[[Task], Result], tasks: Iterable[Task], *, ahead: int = 2
) -> Iterator[Result]:
    """Yield ``function(task)`` for each task, in order, at most `ahead` tasks a thread ahead.

    `function` must not call this in turn: it would wait for the pool that it is holding up.
    """
    tasks, workers = list(tasks), thread_count()
    if min(workers, len(tasks)) <= 1:
        yield from map(function, tasks)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(_start(function, task, workers))
            if len(pending) >= ahead * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def on_all_threads(function: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """Return ``function(task)`` for each task. The caller works too, so short ones lose no time."""
    tasks = list(tasks)
    if len(tasks) < 2:
        return list(map(function, tasks))
    return largest_first(lambda index, _: function(tasks[index]), [0] * len(tasks), 0)


def largest_first(
    function: Callable[[int, bool], Result], sizes: Sequence[float], most_for_others: float
) -> list[Result]:
    """Return ``function(index, whether the calling thread runs it)`` for each of `sizes`.

    The calling thread takes the largest task, and all that are above `most_for_others`.
    """
    waiting = sorted(range(len(sizes)), key=sizes.__getitem__)
    results: dict[int, Result] = {}
    lock, workers = threading.Lock(), thread_count()

    def take(most: float) -> int | None:
        with lock:
            places = [place for place, index in enumerate(waiting) if sizes[index] <= most]
            return waiting.pop(places[-1]) if places else None

    def help_out(most: float) -> None:
        while (index := take(most)) is not None:
            results[index] = function(index, False)

    index = take(math.inf)
    helpers = _of_thread.helpers = list[Future[None]]()
    try:
        for _ in range(min(workers, len(sizes)) - 1):
            helpers.append(_start(help_out, most_for_others, workers))
        while index is not None:
            results[index] = function(index, True)
            index = take(math.inf)
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    finally:
        _of_thread.helpers = ()
        with lock:
            waiting.clear()
    return [results[index] for index in range(len(sizes))]
