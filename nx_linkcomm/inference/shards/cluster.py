"""Running the shards' tasks on Dask's workers, from one task that leads the run.

Every task is a pure function of its arguments, so Dask may make it again on any worker.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import repeat
from typing import Any, TypeAlias
from uuid import uuid4
from weakref import WeakSet, finalize

from nx_linkcomm.runtime.progress import Advance

#: A Dask future. A task that is given one, or a list of them, gets the values.
Remote: TypeAlias = Any

_PATIENCE_SECONDS = 0.25
#: What the leaders in this process are sharing.
_SHARED: dict[str, Any] = {}


class Cluster:
    """The workers, as the leader sees them. `check` raises if the run is no longer wanted."""

    def __init__(self, client: Any, address: str, check: Callable[[], None]) -> None:
        self._client, self._address, self._check = client, address, check
        self._started: WeakSet[Remote] = WeakSet()

    def each(self, function: Callable[..., Any], *columns: Iterable[Any]) -> list[Remote]:
        """Start a task for each shard, as `map` would.

        Left to itself, Dask would take the links to the cover, until one worker had them all.
        """
        workers = sorted(self._client.nthreads())
        return [
            self._start(workers[shard % len(workers)], function, *arguments)
            for shard, arguments in enumerate(zip(*columns))
        ]

    def delivered(self, dealt: list[Remote], shards: int) -> list[list[Remote]]:
        """Take tasks that each return a parcel for every shard. List, for each shard, the bundles
        in which it finds its parcels under its number.

        A worker's shards share bundles, as a task for every pair of shards would cost too much.
        """
        count = min(len(self._client.nthreads()), shards)
        bundles = [
            self.each(_bundle, dealt, repeat(first), repeat(count)) for first in range(count)
        ]
        return [bundles[shard % count] for shard in range(shards)]

    def share(self, value: Any) -> Remote:
        """Offer the tasks a value, which must not change while the future is held.

        Dask can fetch it again if a worker dies, as it could not one that was scattered.
        """
        name = uuid4().hex
        _SHARED[name] = value
        future = self._start(self._address, _shared, name, may_move=False)
        finalize(future, _SHARED.pop, name)
        return future

    def gather(self, futures: list[Remote]) -> list[Any]:
        self._check()  # The workers are busy meanwhile.
        while not _are_done(futures):
            self._check()
        return self._client.gather(futures)

    def cancel(self) -> None:
        cancel(list(self._started))

    def _start(self, worker: str, *call: Any, may_move: bool = True) -> Remote:
        future = self._client.submit(
            *call, workers=[worker], allow_other_workers=may_move, pure=False
        )
        self._started.add(future)
        return future


def cancel(futures: list[Remote]) -> None:
    """Dask stops what nobody wants. `Client.cancel` can fail on tasks that depend on each other."""
    for future in futures:
        future.release()


def lead(
    client: Any, run: Callable[[Cluster, Advance], Any], after: list[Remote], advance: Advance
) -> Remote:
    """Call ``run(cluster, advance)`` on a worker, and wait. An interrupt stops all its tasks.

    Dask remembers how to make whatever `after` came from, for as long as the result may be lost.
    """
    from distributed import Event, Variable

    name = f"linkcomm-{uuid4().hex}"
    is_stopped, progress, shown = Event(name, client), Variable(name, client), 0
    progress.set(0)
    future, is_done = client.submit(_lead, _Sealed(run), name, after, pure=False), False
    try:
        while not is_done:
            is_done = _are_done([future])
            done = max(progress.get(), shown)  # A leader that dies starts again from 0.
            advance(done - shown)
            shown = done
        if future.status != "finished":
            future.result()
    except BaseException:
        if not is_done:  # Only a leader that still runs would clear it again.
            is_stopped.set()
        cancel([future])
        raise
    finally:
        progress.delete()
    return future


class _Sealed:
    """Keeps Dask from fetching the futures inside a value, which would gather all the edges."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _lead(run: _Sealed, name: str, after: list[Any]) -> Any:
    from distributed import Event, Variable, get_worker, worker_client

    address, done = get_worker().address, 0
    with worker_client() as client:
        is_stopped, progress = Event(name, client), Variable(name, client)

        def check() -> None:
            if is_stopped.is_set():
                is_stopped.clear()  # The scheduler keeps an event while it is set.
                progress.delete()  # `advance` may have made it again since the client did this.
                raise InterruptedError("the run was cancelled")

        def advance(units: int = 1) -> None:
            nonlocal done
            done += units
            progress.set(done)

        cluster = Cluster(client, address, check)
        try:
            return run.value(cluster, advance)
        finally:
            cluster.cancel()


def _bundle(parcels: list[Any], first: int, step: int) -> dict[int, Any]:
    return {shard: parcels[shard] for shard in range(first, len(parcels), step)}


def _shared(name: str) -> Any:
    return _SHARED.get(name)


def _are_done(futures: list[Remote]) -> bool:
    from distributed import wait

    with suppress(TimeoutError):
        wait(futures, _PATIENCE_SECONDS)
        return True
    return False
