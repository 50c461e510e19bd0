"""The stand-in for python-louvain's `best_partition`, against the original."""

import community
import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.helpers import groups_of

pytestmark = pytest.mark.usefixtures("accelerated")

PEOPLE = nx.les_miserables_graph()
PEOPLE.add_edge("Javert", "Javert", weight=3)
PEOPLE.add_node("nobody")
GRAPHS = {
    "people": PEOPLE,
    "hubs": nx.powerlaw_cluster_graph(400, 3, 0.3, seed=1),
    "grid": nx.grid_2d_graph(15, 15),
}


def original(G, *args, **options):
    lc.accelerate(False)
    try:
        return community.best_partition(G, *args, **options)
    finally:
        lc.accelerate()


def quality(G, labels, **options):
    return nx.community.modularity(G, groups_of(labels, labels.values()), **options)


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("options", [{}, {"resolution": 3}, {"weight": "absent"}], ids=str)
def test_it_is_as_good_at_the_same_scale(name, options):
    G = GRAPHS[name]
    for seed in range(3):
        ours = community.best_partition(G, random_state=seed, **options)
        theirs = original(G, random_state=seed, **options)
        assert list(ours) == list(G)
        assert set(ours.values()) == set(range(max(ours.values()) + 1))
        assert set(map(type, ours.values())) == {int}
        assert quality(G, ours, **options) >= quality(G, theirs, **options) - 1e-12
        assert max(ours.values()) == pytest.approx(max(theirs.values()), rel=0.3)


def test_a_start_is_where_it_starts():
    G = nx.ring_of_cliques(30, 5)  # Pairs of cliques are best, and there are two ways to pair them.
    for shift in (0, 5):
        start = {node: f"pair {(node + shift) % 150 // 10}" for node in G}
        found = community.best_partition(G, start, resolution=1.2, random_state=1)
        assert groups_of(G, found.values()) == groups_of(G, start.values())


def test_a_start_is_improved_but_not_divided():
    G = GRAPHS["hubs"]
    for count in (1, 2, 40):
        start = {node: node % count for node in G}
        found = community.best_partition(G, start, random_state=1)
        theirs = original(G, start, random_state=1)
        assert len(set(found.values())) <= count
        assert quality(G, found) >= quality(G, theirs) - 0.01


def test_seeds_mean_what_they_mean_to_the_original():
    def run(**options):
        return community.best_partition(GRAPHS["grid"], **options)

    assert run(random_state=1) == run(random_state=np.random.RandomState(1)) != run(random_state=2)
    np.random.seed(1)  # noqa: NPY002
    assert run() == run(random_state=1)
    with pytest.warns(DeprecationWarning, match="randomize"):
        assert run(randomize=False) == run(random_state=0)


@pytest.mark.parametrize(
    ("G", "options"), [(GRAPHS["hubs"], {"resolution": 0.3}), (nx.MultiGraph(PEOPLE), {})]
)
def test_what_the_original_does_its_own_way_is_left_to_it(G, options):
    options = options | {"random_state": 1}
    assert community.best_partition(G, **options) == original(G, **options)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("G", "options", "error"),
    [
        (nx.DiGraph(PEOPLE), {}, TypeError),
        (PEOPLE, {"partition": {"Javert": 0}}, KeyError),
        (PEOPLE, {"random_state": "x"}, ValueError),
        (PEOPLE, {"random_state": 1, "randomize": True}, ValueError),
        (PEOPLE, {"unheard_of": 1}, TypeError),
        (nx.Graph([(0, 1, {"weight": -1}), (1, 2)]), {}, ValueError),
    ],
)
def test_errors_are_the_originals(G, options, error):
    with pytest.raises(error):
        community.best_partition(G, **options)
