"""`sharded_communities` on Dask clusters of this machine."""

import asyncio
import time

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.inference.model.state import slots_for_a_sweep
from nx_linkcomm.inference.shards import cluster, waiting
from nx_linkcomm.overlap import sharded
from nx_linkcomm.overlap.sharded import sharded_communities
from tests.inference.shards.in_process import communities

pd = pytest.importorskip("pandas")
dask = pytest.importorskip("dask")
dd = pytest.importorskip("dask.dataframe")
distributed = pytest.importorskip("distributed")

G = nx.ring_of_cliques(8, 6)
EDGES = nx.to_pandas_edgelist(G)


def local_client(workers, processes=False, **options):
    return distributed.Client(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        **options,
    )


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """A tiny graph gets the longest search, and here each step of it costs a round trip."""
    monkeypatch.setattr("nx_linkcomm.inference.model.constants.MOST_EFFORT", 0.8)


@pytest.fixture
def client():
    with local_client(2) as client:
        yield client


def find(table, partitions=3, **options):
    edges = dd.from_pandas(table, npartitions=partitions)
    return sharded_communities(edges, **{"shards": 2, "seed": 1} | options)


def sets(found):
    return [set(group) for _, group in found.compute().groupby("community")["node"]]


def wait_until_idle(client):
    for _ in range(200):
        if not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
            return True
        time.sleep(0.05)
    return False


def test_text_ids_repeats_and_nodes_without_links(client, capsys):
    rows = [(f"n{u}", f"n{v}", 1.0) for u, v in G.edges]
    rows += [(v, u, 1.0) for u, v, _ in rows] + [("loop", "loop", 1.0), ("n0", "zero", 0.0)]
    found = find(
        pd.DataFrame(rows, columns=["a", "b", "w"]),
        source="a",
        target="b",
        weight="w",
        progress=True,
    )
    cliques = [{f"n{node}" for node in range(first, first + 6)} for first in range(0, 48, 6)]
    assert sets(found) == [*sorted(cliques, key=min), {"loop"}, {"zero"}]
    table = found.compute()
    assert list(table) == ["node", "community", "probability"]
    assert table.dtypes.to_dict() == found.dtypes.to_dict()
    assert table["probability"].between(0.5, 1).all()
    assert "Sharded communities: 100%" in capsys.readouterr().err


def test_workers_partitions_and_order_do_not_matter():
    noisy = lc.overlapping_lfr_graph(300, 2, 1, 0.3, overlapping_nodes=60, seed=1)
    table = nx.to_pandas_edgelist(noisy)
    with local_client(1):
        alone = find(table, 1).compute()
    with local_client(2):
        shuffled = find(table.sample(frac=1, random_state=0, ignore_index=True), 11)
        pd.testing.assert_frame_equal(alone, shuffled.compute())
    assert alone["probability"].min() < 1


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series([2**64 - 1, 2**64 - 2], dtype="uint64"),
        pd.Series(["é", ""], dtype="category"),
        pd.Series(pd.to_datetime(["2020-01-01", "2021-01-01"])),
        pd.Series([], dtype="int64"),
    ],
)
def test_ids_come_back_as_given(client, ids):
    found = find(pd.DataFrame({"source": ids, "target": ids}), shards=None)
    assert sets(found) == [{node} for node in sorted(ids)]


def test_numbers_in_one_column_stay_apart_from_text_in_the_other(client):
    found = find(pd.DataFrame({"source": [1, 2], "target": ["1", "2"], "weight": 0}))
    assert set(found.compute()["node"]) == {1, 2, "1", "2"}


def test_a_result_must_be_computed_before_other_functions_read_it(tmp_path):
    found = dd.from_pandas(pd.DataFrame({"node": list(G), "community": 0}), npartitions=1)
    for call in (
        lambda: lc.cover_f1(found, [set(G)]),
        lambda: lc.write_cover(found, tmp_path / "cover.txt"),
        lambda: lc.community_table(G, found),
        lambda: lc.overlapping_communities(G, initial=found),
        lambda: lc.overlapping_communities(G, attributes=found),
    ):
        with pytest.raises(TypeError, match=r"call its compute\(\) first"):
            call()


def test_a_dask_bag_of_sets_is_a_cover():
    bag = pytest.importorskip("dask.bag").from_sequence([{0, 1}, {2, 3}])
    with dask.config.set(scheduler="synchronous"):
        assert lc.cover_f1(bag, [{0, 1}, {2, 3}]) == 1


def test_bad_rows_are_named_before_the_search(client, monkeypatch):
    monkeypatch.setattr(sharded, "lead", None)
    last = EDGES.index == len(EDGES) - 1
    for changes, message in [
        ({"target": EDGES["target"].mask(last)}, r"'target' has a null id, in the edge \(46, nan"),
        ({"weight": np.where(last, -2, 1)}, r"'weight' .* negative: -2, on the edge \(46, 47\)"),
        ({"weight": np.where(last, np.nan, 1)}, "weight that is null"),
        ({"weight": np.where(last, np.inf, 1)}, "infinite or non-numeric: inf"),
        ({"weight": "heavy"}, "infinite or non-numeric: 'heavy'"),
    ]:
        with pytest.raises(ValueError, match=message):
            find(EDGES.assign(**changes))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"source": "from"}, ValueError, "no column 'from' for source"),
        ({"weight": "w"}, ValueError, "no column 'w' for weight"),
        ({"target": "source"}, ValueError, "different columns"),
        ({"shards": 0}, ValueError, "shards"),
        ({"n_communities": 3}, TypeError, "n_communities"),
        ({}, RuntimeError, "needs an active Dask client"),
    ],
)
def test_bad_calls_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        find(EDGES, **options)


def test_more_nodes_than_the_slots_can_number_are_refused(client, monkeypatch):
    with pytest.raises(ValueError, match="900,000,000 nodes with 900,000,000 memberships"):
        slots_for_a_sweep(900_000_000, 900_000_000)
    monkeypatch.setattr("nx_linkcomm.inference.shards.tables._MOST_NODES", 47)
    with pytest.raises(ValueError, match="48 nodes, and the limit is 47"):
        find(EDGES)


def test_a_pandas_table_is_refused():
    with pytest.raises(TypeError, match=r"Dask DataFrame, .*read_parquet; got .*pandas"):
        sharded_communities(EDGES)


def test_an_asynchronous_client_is_told_to_use_a_thread():
    async def call():
        async with local_client(1, asynchronous=True) as client:
            with pytest.raises(RuntimeError, match=r"await asyncio\.to_thread\(sharded_comm"):
                find(EDGES)
            return await client.compute(await asyncio.to_thread(find, EDGES))

    assert asyncio.run(call())["community"].value_counts().tolist() == [6] * 8


def on_progress(monkeypatch, listen):
    """Call `listen` with the number of rounds done, whenever the client hears of it."""
    done = []

    def advance(units):
        done.append(units)
        listen(sum(done))

    monkeypatch.setattr(waiting, "_CHECK_SECONDS", 0.02)
    monkeypatch.setattr(sharded, "lead", lambda *call: cluster.lead(*call[:-1], advance))


def test_an_interrupt_cancels_the_clusters_work(client, monkeypatch):
    def interrupt(rounds):
        if rounds >= 10:
            raise KeyboardInterrupt

    monkeypatch.setattr("nx_linkcomm.inference.model.constants.ROUNDS", 10**6)
    on_progress(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        find(EDGES)
    assert wait_until_idle(client)


def names_kept(client):
    def count(dask_scheduler):
        extensions = dask_scheduler.extensions
        return len(extensions["events"]._events), len(extensions["variables"].variables)

    return client.run_on_scheduler(count)


def test_a_leader_that_fails_leaves_nothing_on_the_scheduler(client):
    with pytest.raises(ZeroDivisionError):
        cluster.lead(client, lambda *_: 1 / 0, [], lambda units: None)
    assert wait_until_idle(client)
    assert names_kept(client) == (0, 0)


def test_a_leader_that_reports_after_an_interrupt_leaves_nothing_on_the_scheduler(client):
    def run(workers, advance):
        advance()
        time.sleep(1.5)
        advance()
        try:
            workers.gather([])
        finally:
            distributed.Queue("ended").put(True)

    def interrupt(units):
        if units:
            raise KeyboardInterrupt

    ended = distributed.Queue("ended")
    with pytest.raises(KeyboardInterrupt):
        cluster.lead(client, run, [], interrupt)
    assert ended.get(timeout=20)
    assert wait_until_idle(client)
    time.sleep(0.2)  # A variable is deleted by a message that gets no reply.
    assert names_kept(client) == (0, 0)


def test_killed_workers_change_nothing(monkeypatch):
    """First a worker that only holds a shard dies, and then the one that leads."""
    monkeypatch.undo()  # Other processes would not see the short search.
    graph = lc.overlapping_lfr_graph(4000, 2, 1, 0.3, overlapping_nodes=400, seed=1)
    expected = communities(graph, 2, int(sharded.generator(1).integers(2**63)))
    killed = []

    def kill(is_leader):
        running = client.processing()
        address = next(a for a in running if any("_lead" in k for k in running[a]) == is_leader)
        nanny = next(n for n in client.cluster.workers.values() if n.worker_address == address)
        nanny.process.process._process.kill()
        killed.append(address)

    def listen(rounds):
        if len(killed) < 2 and rounds >= 12 + 10 * len(killed):
            kill(is_leader=bool(killed))

    on_progress(monkeypatch, listen)
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with impatient, local_client(2, processes=True) as client:
        assert sets(find(nx.to_pandas_edgelist(graph))) == expected
    assert len(killed) == 2
