import os
from functools import partial

import joblib
import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.helpers import karate


def test_votes_are_counted_across_matched_communities():
    left, right = set(range(5)), set(range(5, 10))
    answers = iter(
        [[left, right | {4}], [right | {4}, left | {5}], [left, right, {0, 9}], [right | {4}, left]]
    )
    found = lc.consensus_memberships(
        nx.path_graph(10), method=lambda G, seed: next(answers), runs=4
    )
    assert found == [{4: 0.75} | dict.fromkeys(right, 1), dict.fromkeys(left, 1)]


def gain_over_its_own_runs(G):
    score, singles = partial(lc.overlapping_nmi, G.graph["communities"], variant="lfk"), []

    def scored_run(G, seed):
        cover = lc.overlapping_communities(G, seed=seed)
        singles.append(score(cover))
        return cover

    return score(lc.consensus_communities(G, method=scored_run, runs=6, seed=1)) - np.mean(singles)


def test_beats_the_mean_of_its_runs():
    options = {"average_degree": 8, "overlapping_nodes": 180, "memberships": 4}
    graphs = [lc.overlapping_lfr_graph(600, 2, 1, 0.2, **options, seed=seed) for seed in range(5)]
    assert np.mean([gain_over_its_own_runs(G) for G in graphs]) > 0.005


def test_other_processes_give_the_same_result():
    run = partial(
        lc.consensus_communities, karate(), method=nx.community.louvain_communities, seed=1
    )
    assert run(n_jobs=2) == run()


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("dask.distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(processes=True, silence_logs=50, **options) as workers,
        distributed.Client(workers),
        joblib.parallel_config(backend="dask"),
    ):
        yield


class CountedGraph(nx.Graph):
    """Writes down each process that it is unpickled in."""

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.graph["log"], "a") as log:
            print(os.getpid(), file=log)


def die_once_then_run(folder, G, seed):
    try:
        (folder / "started").mkdir()
    except FileExistsError:
        try:
            (folder / "died").mkdir()
            os.kill(os.getpid(), 9)
        except FileExistsError:
            pass
    (folder / f"ran-in-{os.getpid()}").touch()
    return lc.slpa_communities(G, seed=seed)


@pytest.mark.usefixtures("cluster")
def test_dask_cluster_gives_the_local_results(tmp_path):
    G = CountedGraph(nx.les_miserables_graph(), log=str(tmp_path / "copies"))
    consensus = partial(lc.consensus_memberships, G, runs=12, seed=1)
    meme_link = partial(lc.meme_link_partition, karate(), populations=3, population_size=20, seed=1)
    with joblib.parallel_config(backend="sequential"):
        expected = consensus(method=lc.slpa_communities), meme_link()

    assert consensus(method=lc.slpa_communities) == expected[0]
    copies = [pid for pid in (tmp_path / "copies").read_text().split() if int(pid) != os.getpid()]
    # Dask may move the task that carries the graph, after a worker has unpacked it.
    assert 1 <= len(copies) <= len(set(copies)) + 1, "the graph goes once a worker, not once a run"
    assert meme_link() == expected[1]

    assert consensus(method=partial(die_once_then_run, tmp_path)) == expected[0]
    assert (tmp_path / "died").exists()
    assert not (tmp_path / f"ran-in-{os.getpid()}").exists()


def test_attributes_and_signs_reach_the_method_in_other_processes():
    def by_side(G, seed, attributes=None, signed=False):
        sides = nx.get_node_attributes(G, attributes) if signed else dict.fromkeys(G)
        return list(nx.utils.groups(sides).values())

    G = nx.karate_club_graph()
    found = lc.consensus_communities(
        G, method=by_side, attributes="club", signed=True, runs=2, n_jobs=2
    )
    assert sorted(found, key=min) == sorted(by_side(G, 0, "club", True), key=min)


def test_limits_hold_on_a_signed_graph():
    G = nx.barbell_graph(5, 0)
    G.add_edge(0, 9, weight=-1)
    found = lc.consensus_communities(G, signed=True, n_communities=2, runs=2, seed=1)
    assert found == [set(range(5)), set(range(5, 10))]


@pytest.mark.parametrize("options", [{"attributes": "club"}, {"signed": True}], ids=str)
def test_a_method_without_the_option_is_named(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} conflicts with method"):
        lc.consensus_communities(karate(), method=lc.slpa_communities, **options)
