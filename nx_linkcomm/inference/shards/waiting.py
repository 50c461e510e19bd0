"""Waiting for tasks on a cluster whose workers may pause.

Dask pauses a worker that is short of memory. That worker still serves its data and finishes what it
has started. But it starts and fetches nothing, and keeps the tasks that it was already given.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import wait as wait_for_threads
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeAlias

from nx_linkcomm.runtime.cautions import caution

#: A Dask future. A task that is given one, or a list of them, gets the values.
Remote: TypeAlias = Any

#: How often a wait calls its `check`, and how often it looks for paused workers.
_CHECK_SECONDS, _LOOK_SECONDS = 0.25, 1.0
#: Time for a paused worker to spill to disk, or for a new one to join.
_LONGEST_STALL_SECONDS = 120.0


@dataclass
class _Stall:
    #: By paused worker.
    memory_limits: dict[str, int]
    #: Fewer at the next look show that a worker ran in between.
    tasks_left: int


def finished(client: Any, futures: list[Remote], check: Callable[[], None] = lambda: None) -> None:
    """Wait, and raise what a task raised. `check` is called now and then, and may raise too."""
    from distributed import wait

    def are_done() -> bool:
        with suppress(TimeoutError), client.as_current():
            wait(futures, _CHECK_SECONDS)
            return True
        return False

    _watch(client, futures, are_done, check)
    for future in futures:
        if future.status in ("error", "cancelled"):
            future.result()


def gathered(
    client: Any, futures: list[Remote], check: Callable[[], None] = lambda: None
) -> list[Any]:
    """Return the values. `Client.gather` would block, even after a wait, if a worker had died."""
    gathering = client.gather(futures, asynchronous=True)
    values = asyncio.run_coroutine_threadsafe(gathering, client.loop.asyncio_loop)

    def are_here() -> bool:
        return bool(wait_for_threads([values], _CHECK_SECONDS).done)

    _watch(client, futures, are_here, check)  # If it raises, releasing the futures ends the rest.
    return values.result()


def workers_of(client: Any) -> tuple[list[str], list[str]]:
    """Return the addresses of all workers, and of those that are neither paused nor retiring."""
    return sorted(client.nthreads()), sorted(client.sync(client.scheduler.ncores_running))


def _watch(
    client: Any, futures: list[Remote], are_done: Callable[[], bool], check: Callable[[], None]
) -> None:
    stall: _Stall | None = None
    looked = changed = monotonic()
    check()  # The workers are busy meanwhile.
    while not are_done():
        check()
        if monotonic() - looked < _LOOK_SECONDS:
            continue
        before, stall, looked = stall, _unblock(client, futures), monotonic()
        if stall is None or stall != before:
            changed = looked
        elif looked - changed > _LONGEST_STALL_SECONDS:
            if stall.memory_limits:
                raise MemoryError(_advice(stall.memory_limits))
            caution("the Dask cluster has no workers, and the run waits until one joins")
            changed = looked


def _unblock(client: Any, futures: list[Remote]) -> _Stall | None:
    """Take tasks back from paused workers, and say if none can run for now."""
    workers, running = workers_of(client)
    if running and workers == running:
        return None
    stranded, stall = client.run_on_scheduler(_survey, [future.key for future in futures])
    if running:
        for address, keys in stranded.items():
            client.run(_hand_back, keys, workers=[address], on_error="ignore")
    return stall


def _survey(keys: list[Any], dask_scheduler: Any) -> tuple[dict[str, list[Any]], _Stall | None]:
    """Return the keys of the needed tasks that each paused worker has, and any stall."""
    tasks, running = dask_scheduler.tasks, dask_scheduler.running
    paused = set(dask_scheduler.workers.values()) - running
    needed = _unfinished([tasks[key] for key in keys if key in tasks])
    # Any task that ends may free memory. A leader is "long running", and keeps its own watch.
    is_moving = not needed or any(set(each.executing) - each.long_running for each in paused)
    stranded = defaultdict(list)
    for task in needed:
        worker = task.processing_on
        if worker in paused and task not in worker.long_running:
            stranded[worker.address].append(task.key)
        elif worker is not None or (running and task.state == "queued"):
            is_moving = True
    limits = {worker.address: worker.memory_limit for worker in paused}
    return dict(stranded), None if is_moving else _Stall(limits, len(needed))


def _unfinished(wanted: list[Any]) -> set[Any]:
    """Return the scheduler's tasks that must run before the wanted ones have their values."""
    found = set()
    while wanted:
        task = wanted.pop()
        if task.state != "memory" and task not in found:
            found.add(task)
            wanted += task.dependencies
    return found


def _hand_back(keys: list[Any], dask_worker: Any) -> None:
    """Have the scheduler place tasks anew. Only their worker can be sure they have not started."""
    from distributed.worker_state_machine import FreeKeysEvent

    stimulus = f"linkcomm-hand-back-{monotonic()}"
    for key in keys:
        task = dask_worker.state.tasks.get(key)
        if task is not None and task.state in ("waiting", "ready", "constrained"):
            dask_worker.handle_stimulus(FreeKeysEvent(keys=[key], stimulus_id=stimulus))
            dask_worker.batched_send({"op": "reschedule", "key": key, "stimulus_id": stimulus})


def _advice(memory_limits: dict[str, int]) -> str:
    from dask.utils import format_bytes

    address, limit = min(memory_limits.items())
    return (
        f"no task could run for {_LONGEST_STALL_SECONDS:g} seconds: Dask has paused "
        f"{len(memory_limits)} worker(s) for lack of memory, such as {address} with a limit of "
        f"{format_bytes(limit)}. Raise the workers' memory_limit, or add workers. More shards, and "
        "smaller partitions of edges, also make each task need less"
    )
