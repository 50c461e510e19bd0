"""Running the shards' tasks on Dask's workers, from one task that leads the run.

Every task is a pure function of its arguments, so Dask may make it again on any worker.
"""

import pickle
from collections.abc import Callable, Iterable
from itertools import repeat
from traceback import clear_frames
from typing import Any
from uuid import uuid4
from weakref import WeakSet, finalize

from nx_linkcomm.inference.shards.waiting import Remote, finished, gathered, workers_of
from nx_linkcomm.runtime.progress import Advance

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
        workers, running = workers_of(self._client)
        return [
            self._start(_host(shard, workers, running), function, *arguments)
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
        future = self._start(self._address, _shared, self._address, name)
        finalize(future, _SHARED.pop, name)
        return future

    def gather(self, futures: list[Remote]) -> list[Any]:
        return gathered(self._client, futures, self._check)

    def cancel(self) -> None:
        cancel(list(self._started))

    def _start(self, worker: str, *call: Any) -> Remote:
        future = self._client.submit(*call, workers=[worker], allow_other_workers=True, pure=False)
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
    from distributed import KilledWorker, Variable
    from distributed.protocol.pickle import dumps

    name = f"linkcomm-{uuid4().hex}"
    progress, shown = Variable(name, client), 0

    def show() -> None:
        nonlocal shown
        done = max(progress.get(), shown)  # A leader that dies starts again from 0.
        advance(done - shown)
        shown = done

    progress.set(0)
    # Pickled, or Dask would fetch the futures inside it, and so gather all the edges.
    future = client.submit(_lead, dumps(run), name, after, pure=False)
    try:
        finished(client, [future], show)
        show()
    except BaseException as error:
        progress.delete()  # First, so that nothing is left once the tasks have gone.
        cancel([future])
        if isinstance(error, KilledWorker):
            error.add_note(
                "Workers usually die for lack of memory: raise their memory_limit. The one that "
                "leads the search holds every node, and more workers do not relieve it"
            )
        raise
    progress.delete()
    return future


def _lead(run: bytes, name: str, after: list[Any]) -> Any:
    from distributed import Variable, get_worker, worker_client

    worker, done = get_worker(), 0
    task = worker.state.tasks[worker.get_current_task()]
    with worker_client() as client:
        progress = Variable(name, client)

        def check() -> None:
            if task.state == "cancelled":  # Dask cannot stop a task that has started.
                progress.delete()  # `advance` may have made it again since the client did this.
                raise InterruptedError("the run was cancelled")

        def advance(units: int = 1) -> None:
            nonlocal done
            done += units
            progress.set(done)

        cluster = Cluster(client, worker.address, check)
        try:
            return pickle.loads(run)(cluster, advance)
        except BaseException as error:
            clear_frames(error.__traceback__)  # They would keep the edges in the workers' memory.
            raise
        finally:
            cluster.cancel()


def _host(shard: int, workers: list[str], running: list[str]) -> str:
    """A shard stays with its worker, which has its links. A paused one's go round the others."""
    turn, place = divmod(shard, len(workers))
    if workers[place] in running or not running:
        return workers[place]
    return running[(turn + place) % len(running)]


def _bundle(parcels: list[Any], first: int, step: int) -> dict[int, Any]:
    return {shard: parcels[shard] for shard in range(first, len(parcels), step)}


def _shared(leader: str, name: str) -> Any:
    """A paused leader's worker starts no task, so another runs this and asks it for the value."""
    from distributed import get_worker
    from distributed.protocol.pickle import dumps
    from distributed.utils import sync

    worker = get_worker()
    if worker.address == leader:
        return _offered(name)
    if leader not in sync(worker.loop, worker.scheduler.ncores):
        return None  # Its tasks end with it, and calling it would only run into a timeout.
    call = {"function": dumps(_offered), "args": dumps((name,))}
    return sync(worker.loop, worker.rpc(leader).run, **call)["result"]


def _offered(name: str) -> Any:
    return _SHARED.get(name)
