"""`sharded_communities` on workers that Dask pauses, as it does when they are short of memory."""

import gc
import os
import threading
import time

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.inference.shards import cluster, waiting
from nx_linkcomm.overlap import sharded
from tests.inference.shards.in_process import communities
from tests.overlap.test_sharded import (
    dask,
    distributed,
    find,
    local_client,
    names_kept,
    sets,
    wait_until_idle,
)

pytestmark = pytest.mark.slow

G = lc.overlapping_lfr_graph(300, 2, 1, 0.3, overlapping_nodes=60, seed=1)
EDGES = nx.to_pandas_edgelist(G)
#: The functions that the client calls in turn, and the one that the leader runs.
STAGES = ["numbered", "lead", "fit_shards", "membership_table"]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr("nx_linkcomm.inference.model.constants.MOST_EFFORT", 0.8)
    monkeypatch.setattr(waiting, "_CHECK_SECONDS", 0.02)
    monkeypatch.setattr(waiting, "_LOOK_SECONDS", 0.02)


def steady_client(workers):
    """With no limit on memory, only the test pauses a worker or resumes it."""
    return local_client(workers, memory_limit=0)


def set_status(client, status, workers=None):
    def change(dask_worker):
        dask_worker.status = distributed.Status[status]

    for address in client.run(change, workers=workers):
        while (address in waiting.workers_of(client)[1]) != (status == "running"):
            time.sleep(0.01)


def unpaused(graph=G):
    return communities(graph, 2, int(sharded.generator(1).integers(2**63)))


def pause_all_before(stage, monkeypatch):
    function = getattr(sharded, stage)

    def paused_first(*arguments):
        set_status(distributed.get_client(), "paused")
        return function(*arguments)

    monkeypatch.setattr(sharded, stage, paused_first)


def pause_unnoticed(client, address):
    """Tasks still go to the worker, as they do until the scheduler hears of a pause."""

    def stop(dask_worker):
        event = distributed.worker_state_machine.PauseEvent(stimulus_id="test")
        dask_worker.handle_stimulus(event)

    def announce_once_stranded():
        while not client.run(has_unstarted_tasks, workers=[address])[address]:
            time.sleep(0.01)
        set_status(client, "paused", [address])

    def has_unstarted_tasks(dask_worker):
        return any(task.state in ("ready", "waiting") for task in dask_worker.state.tasks.values())

    client.run(stop, workers=[address])
    threading.Thread(target=announce_once_stranded, daemon=True).start()


@pytest.fixture
def pair():
    """Two workers, neither of which takes the other's tasks of its own accord."""
    with (
        dask.config.set({"distributed.scheduler.work-stealing": False}),
        steady_client(2) as client,
    ):
        yield client


@pytest.mark.parametrize("is_leader", [True, False])
def test_the_search_goes_on_without_a_paused_worker(pair, is_leader, monkeypatch):
    share, calls = cluster.Cluster.share, []

    def share_and_pause(self, value):
        calls.append(None)
        if len(calls) == 25:
            own = distributed.get_worker().address
            pause_unnoticed(pair, next(a for a in pair.nthreads() if (a == own) == is_leader))
        return share(self, value)

    monkeypatch.setattr(cluster.Cluster, "share", share_and_pause)
    assert sets(find(EDGES)) == unpaused()
    assert len(waiting.workers_of(pair)[1]) == 1
    gc.collect()  # The result has cycles.
    assert wait_until_idle(pair)


def test_tasks_of_reading_are_taken_from_a_paused_worker(pair):
    pause_unnoticed(pair, min(pair.nthreads()))
    assert sets(find(EDGES.assign(weight=0))) == [{node} for node in sorted(G)]
    assert len(waiting.workers_of(pair)[1]) == 1


def test_a_leader_that_has_not_started_moves_and_runs_once(pair):
    first, second = sorted(pair.nthreads())
    after = [pair.submit(np.ones, 10**6, workers=[first])]
    distributed.wait(after)
    pause_unnoticed(pair, first)

    def run(workers, advance):
        distributed.Queue("leaders").put(distributed.get_worker().address)

    leaders = distributed.Queue("leaders")
    future = cluster.lead(pair, run, after, lambda units: None)
    set_status(pair, "running")
    pair.submit(int, workers=[first]).result()
    assert future.status == "finished"
    assert leaders.get(batch=True) == [second]


def test_a_paused_workers_shards_are_dealt_evenly_and_the_others_stay():
    hosts = [cluster._host(shard, ["a", "b", "c"], ["a", "c"]) for shard in range(6)]
    assert hosts == ["a", "c", "c", "a", "a", "c"]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("stage", STAGES)
def test_a_lasting_pause_of_all_workers_is_an_error(stage, workers, monkeypatch):
    monkeypatch.setattr(waiting, "_LONGEST_STALL_SECONDS", 0.1)
    pause_all_before(stage, monkeypatch)
    edges = EDGES if stage == "fit_shards" else EDGES.assign(weight=0)
    with steady_client(workers) as client:
        with pytest.raises(MemoryError, match=f"paused {workers} worker.*Raise .* memory_limit"):
            find(edges)
        assert wait_until_idle(client)
        assert names_kept(client) == (0, 0)


def test_pauses_of_the_only_worker_that_end_change_nothing(monkeypatch):
    unblock, stalls = waiting._unblock, []

    def resume_once_stalled(client, futures):
        if stall := unblock(client, futures):
            stalls.append(stall)
            set_status(client, "running")
        return stall

    monkeypatch.setattr(waiting, "_unblock", resume_once_stalled)
    for stage in STAGES:
        pause_all_before(stage, monkeypatch)
    with steady_client(1):
        assert sets(find(EDGES)) == unpaused()
    assert len(stalls) >= len(STAGES)


def test_a_task_that_runs_on_a_paused_worker_is_waited_for(monkeypatch):
    monkeypatch.setattr(waiting, "_LONGEST_STALL_SECONDS", 0)

    def work():
        distributed.Event("started").set()
        return distributed.Event("ended").wait()

    looks = []

    def end_after_some_looks():
        looks.append(None)
        if len(looks) == 5:
            distributed.Event("ended").set()

    with steady_client(1) as client:
        future = client.submit(work)
        distributed.Event("started").wait()
        set_status(client, "paused")
        client.sync(client.cluster.workers[0].heartbeat)
        assert waiting.gathered(client, [future], end_after_some_looks) == [True]


def test_an_interrupt_stops_a_leader_whose_workers_are_paused(monkeypatch):
    unblock = waiting._unblock

    def interrupt_once_paused(client, futures):
        is_client = threading.current_thread() is caller
        if is_client and not waiting.workers_of(client)[1]:
            raise KeyboardInterrupt
        return unblock(client, futures)

    caller = threading.current_thread()
    monkeypatch.setattr(waiting, "_unblock", interrupt_once_paused)
    pause_all_before("fit_shards", monkeypatch)
    with steady_client(1) as client:
        with pytest.raises(KeyboardInterrupt):
            find(EDGES)
        assert wait_until_idle(client)


def test_a_cluster_without_workers_gets_a_warning_and_time_to_grow(monkeypatch):
    monkeypatch.setattr(waiting, "_LONGEST_STALL_SECONDS", 0)
    said = []

    def grow(message):
        said.append(message)
        client.cluster.scale(1)

    monkeypatch.setattr(waiting, "caution", grow)
    with steady_client(0) as client:
        assert len(sets(find(EDGES.assign(weight=0)))) == len(G)
    assert "has no workers" in said[0]


def test_a_leader_that_dies_too_often_gets_advice():
    unforgiving = dask.config.set({"distributed.scheduler.allowed-failures": 0})
    raises = pytest.raises(distributed.KilledWorker)
    with unforgiving, local_client(1, processes=True) as client, raises as caught:
        cluster.lead(client, lambda *_: os._exit(1), [], lambda units: None)
    assert "raise their memory_limit" in caught.value.__notes__[-1]
