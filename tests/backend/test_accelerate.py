"""`accelerate` reaches a function however it was imported, and only while it is on."""

import inspect
import pickle
from functools import partial

import community
import networkx as nx
import pytest
from community import best_partition
from networkx import fruchterman_reingold_layout

import nx_linkcomm as lc
from nx_linkcomm.backend.scripts.stand_ins import STAND_INS
from tests.helpers import run_python

G = nx.grid_2d_graph(9, 9)


@pytest.fixture(autouse=True)
def switched_off_afterwards():
    yield
    lc.accelerate(False)


def results():
    held = [partial(best_partition, random_state=1), partial(fruchterman_reingold_layout, seed=1)]
    return [repr(function(G)) for function in held]


def test_it_reaches_names_imported_before_and_can_be_undone(config):
    before, signatures = results(), [*map(inspect.signature, (best_partition, nx.spring_layout))]
    priority = pickle.dumps(nx.config.backend_priority)
    lc.accelerate()
    lc.accelerate()
    assert results() == before  # The graph is small.
    config.take_every_call = True
    assert all(ours != theirs for ours, theirs in zip(results(), before))
    assert [*map(inspect.signature, (best_partition, nx.spring_layout))] == signatures
    assert pickle.loads(pickle.dumps(best_partition)) is community.best_partition
    assert nx.config.backend_priority.algos == nx.config.backend_priority.generators == ["linkcomm"]
    lc.accelerate(False)
    assert results() == before
    assert nx.config.backend_priority == pickle.loads(priority)


def test_a_priority_that_the_user_gave_stays():
    with nx.config.backend_priority(algos=["linkcomm"]):
        lc.accelerate()
        lc.accelerate(False)
        assert nx.config.backend_priority.algos == ["linkcomm"]


def test_it_reaches_a_later_import_and_loads_nothing_itself():
    printed = run_python(
        """
        import sys
        import networkx as nx, nx_linkcomm
        finders = list(sys.meta_path)
        nx_linkcomm.accelerate()
        print("community" in sys.modules or "numpy" in sys.modules)
        from community.community_louvain import best_partition
        for G in nx.karate_club_graph(), nx.ring_of_cliques(1000, 6):
            best_partition(G)
            print("numba" in sys.modules)
        nx_linkcomm.accelerate(False)
        print(best_partition.__code__.co_name, all(finder in finders for finder in sys.meta_path))
        """
    )
    assert printed.split() == ["False", "False", "True", "best_partition", "True"]


def test_an_option_that_we_do_not_know_goes_to_the_original(config):
    def newer(graph, partition=None, weight="weight", resolution=1, randomize=None,
              random_state=None, novelty=None):  # fmt: skip
        return "the original's"

    config.take_every_call = True
    [stand_in] = (each for each in STAND_INS if each.name == "best_partition")
    assert stand_in.call(newer, G, novelty=1) == "the original's"
    assert list(stand_in.call(newer, G)) == list(G)


def test_only_a_flag_switches_it():
    with pytest.raises(TypeError, match="enabled"):
        lc.accelerate("off")
