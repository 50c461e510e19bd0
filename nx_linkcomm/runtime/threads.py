"""Running independent tasks on several cores. A task may divide its own work in turn."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import lru_cache
from typing import TypeVar

import networkx as nx

Task = TypeVar("Task")
Result = TypeVar("Result")


class _Team:
    """The threads of one call, which all its tasks share, so that they never exceed the cores."""

    def __init__(self) -> None:
        self.size = thread_count()
        self.spare, self._lock = self.size - 1, threading.Lock()
        #: Set when the call has ended, as by Ctrl-C. Tasks stop when they next divide their work.
        self.is_disbanded = False

    def hire(self, wanted: int) -> int:
        """Take up to so many spare threads, and return their number."""
        with self._lock:
            hired = max(min(wanted, self.spare), 0)
            self.spare -= hired
        return hired

    def add_spare(self, count: int) -> None:
        with self._lock:
            self.spare += count


_team = ContextVar[_Team | None]("team", default=None)


@contextmanager
def _in_team() -> Iterator[_Team]:
    if team := _team.get():
        if team.is_disbanded:
            raise CancelledError
        yield team
        return
    team = _Team()
    try:
        _team.set(team)
        yield team
    finally:
        _team.set(None)
        team.is_disbanded = True


def thread_count() -> int:
    configured = nx.config.backends.linkcomm.threads
    if configured is not None:
        return configured
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # joblib and Dask set this in their workers, so that together they do not exceed the cores.
    allowed = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores or 1, int(allowed)) if allowed.isdecimal() and int(allowed) else cores or 1


def idle_thread_count() -> int:
    """Return `thread_count`, less the threads that are busy with other tasks of the same call."""
    return 1 + max(team.spare, 0) if (team := _team.get()) else thread_count()


@lru_cache(maxsize=1)
def _pool(workers: int, process_id: int) -> Executor:
    """Keep the threads between calls. A forked child has none of them, and gets its own pool."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(workers, thread_name_prefix="linkcomm")


def _start(function: Callable[[Task], Result], task: Task, workers: int) -> Future[Result]:
    try:
        return _pool(workers, os.getpid()).submit(copy_context().run, function, task)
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
    if _team.get():  # The pool may be taken up by the tasks around this one.
        for first in range(0, len(tasks), ahead * workers):
            yield from on_all_threads(function, tasks[first : first + ahead * workers])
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
    lock = threading.Lock()

    def take(most: float) -> int | None:
        with lock:
            places = [place for place, index in enumerate(waiting) if sizes[index] <= most]
            return waiting.pop(places[-1]) if places else None

    def help_out(team: _Team) -> None:
        try:
            while (index := take(most_for_others)) is not None:
                results[index] = function(index, False)
        finally:
            team.add_spare(1)

    index = take(math.inf)
    try:
        with _in_team() as team:
            helpers = [_start(help_out, team, team.size) for _ in range(team.hire(len(sizes) - 1))]
            while index is not None:
                results[index] = function(index, True)
                index = take(math.inf)
            _wait_for(helpers, team)
    finally:
        with lock:
            waiting.clear()
    return [results[index] for index in range(len(sizes))]


def _wait_for(helpers: list[Future[None]], team: _Team) -> None:
    """Lend this thread's core to the helpers meanwhile."""
    started = [helper for helper in helpers if not helper.cancel()]
    team.add_spare(1 + len(helpers) - len(started))
    try:
        for helper in started:
            helper.result()
    finally:
        team.add_spare(-1)
