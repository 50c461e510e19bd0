"""The stand-in for `spring_layout`, against NetworkX's own and its formula."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import nx_linkcomm as lc
from nx_linkcomm.drawing.spring import repulsion
from tests.helpers import ALL_CLASSES, graphs

pytestmark = pytest.mark.usefixtures("accelerated")


def original(G, **options):
    lc.accelerate(False)
    try:
        return nx.spring_layout(G, **options)
    finally:
        lc.accelerate()


def points_of(positions):
    return np.array(list(positions.values()), float)


def energy(G, positions):
    """NetworkX's, for a connected graph, less the pull of gravity on its centre."""
    k, cubes = len(G) ** -0.5, 0.0
    for u, v, weight in G.edges(data="weight", default=1):
        cubes += 2 * weight * np.linalg.norm(positions[u] - positions[v]) ** 3
    return cubes / (3 * k) - 2 * k**2 * np.log(pdist(points_of(positions))).sum()


@pytest.mark.parametrize("count", [1, 2, 16, 17, 1500])
@pytest.mark.parametrize("axes", [2, 3])
def test_repulsion_is_near_the_sum_over_all_pairs(count, axes):
    rng, points = np.random.default_rng(count), np.zeros((count, 3))
    points[:, :axes] = rng.normal(size=(count, axes)) + 5 * rng.integers(3, size=(count, axes))
    offsets = points[:, None] - points
    squares = np.maximum(np.square(offsets).sum(axis=2), 1e-6)
    exact = (offsets / squares[:, :, None]).sum(axis=1)
    logs, pushes = repulsion.repulsion(points, 1e-3)
    assert logs == pytest.approx(np.log(squares).sum() / 2, rel=0.005)
    assert np.linalg.norm(pushes - exact) <= 0.03 * np.linalg.norm(exact)


@given(
    graphs(ALL_CLASSES, st.sampled_from([0, 1, 2, 0.5, -1]), loops=True),
    st.fixed_dictionaries(
        {"method": st.sampled_from(["auto", "force", "energy"]), "seed": st.integers(0, 9)},
        optional={
            "k": st.sampled_from([0.2, 1]),
            "weight": st.none(),
            "scale": st.sampled_from([None, 3]),
            "gravity": st.just(4.0),
            "threshold": st.just(1e3),
        },
    ),
    st.sampled_from([2, 3]),
    st.sampled_from(["free", "started", "fixed"]),
)
def test_the_first_steps_are_networkxs_for_every_option(G, options, dim, start):
    """Later ones drift apart, as they do between two machines."""
    options = options | {"dim": dim, "iterations": 2, "center": [1, -2, 3][:dim]}
    if start != "free":
        options["pos"] = {0: [0.5, 2, 1][:dim], 1: [1, 0, 0][:dim], "stranger": [3, 1, 1][:dim]}
    if start == "fixed":
        options["fixed"] = [1, "stranger"]
    ours, theirs = nx.spring_layout(G, **options), original(G, **options)
    assert list(ours) == list(theirs)
    np.testing.assert_allclose(points_of(ours), points_of(theirs), atol=0.02)
    if start == "fixed":
        assert ours[1].tolist() == options["pos"][1]


@pytest.mark.parametrize(
    "G",
    [
        nx.powerlaw_cluster_graph(520, 4, 0.5, seed=1),
        nx.planted_partition_graph(5, 104, 0.2, 0.005, seed=1),
    ],
    ids=["hubs", "groups"],
)
@pytest.mark.parametrize("method", ["energy", "force"])
def test_the_energy_is_within_five_percent_of_networkxs(G, method):
    options = {"seed": 1, "scale": None, "method": method}
    ours, theirs = nx.spring_layout(G, **options), original(G, **options)
    assert not np.array_equal(points_of(ours), points_of(theirs))
    assert energy(G, ours) == pytest.approx(energy(G, theirs), rel=0.05)


def test_only_the_seed_decides(config):
    G, found = nx.random_regular_graph(3, 3000, seed=1), []
    for config.threads, seed in [(1, 1), (3, 1), (3, 2)]:
        found.append(points_of(nx.spring_layout(G, iterations=5, seed=seed)))
    assert np.array_equal(found[0], found[1])
    assert not np.array_equal(found[0], found[2])


def test_positions_are_stored_only_when_asked():
    G = nx.path_graph(9)
    nx.spring_layout(G, seed=1)
    assert not any(G.nodes.values())
    found = nx.spring_layout(G, seed=1, store_pos_as="place")
    assert all(G.nodes[node]["place"] is found[node] for node in G)


def test_nodes_that_start_in_one_place_stay_finite():
    G = nx.cycle_graph(600)
    assert np.isfinite(points_of(nx.spring_layout(G, pos=dict.fromkeys(G, (0, 0))))).all()


def test_what_we_do_not_do_is_left_to_networkx():
    G = nx.les_miserables_graph()
    for given_graph, options in [(G, {"dim": 4}), (list(G), {})]:
        ours, theirs = (f(given_graph, seed=1, **options) for f in (nx.spring_layout, original))
        assert np.array_equal(points_of(ours), points_of(theirs))
    for options in [{"method": "x"}, {"fixed": ["Valjean"]}, {"center": [1]}]:
        with pytest.raises(ValueError, match=r"method must|without positions|length of center"):
            nx.spring_layout(G, **options)
