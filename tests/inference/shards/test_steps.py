"""Steps that are spread over shards, against the same steps on a chain that has all the links."""

import copy

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.evidence.ranks import ranks_within
from nx_linkcomm.inference.moves.deaths import savings
from nx_linkcomm.inference.moves.merges import scored_merges
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.scale.parts import credited_gains
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.shards import chain as sharded_chain
from nx_linkcomm.inference.shards.blocks import joined
from nx_linkcomm.inference.shards.placing import placed
from nx_linkcomm.inference.terms.weights import grades_of
from nx_linkcomm.runtime.arrays import starts_of
from nx_linkcomm.runtime.progress import silent
from tests.inference.shards.in_process import InProcess, arcs_of, communities


def planted(nodes=600):
    return lc.overlapping_lfr_graph(nodes, 2, 1, 0.2, overlapping_nodes=nodes // 5, seed=1)


def place(G, shards):
    rng = np.random.default_rng(1)
    return placed(InProcess(), arcs_of(G), G.size(), len(G), shards, rng, silent)


@pytest.fixture(scope="module")
def chains():
    """Return a chain in five shards, and its twin in one piece."""
    G, rng = planted(), np.random.default_rng(1)
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.random(G.size()))), "weight")
    sharded = sharded_chain.ShardedChain(InProcess(), place(G, 5), rng)
    run_rounds(sharded, [Round(sweeps=3, smoothing=0.3)])
    whole, links = copy.copy(sharded), joined(sharded.blocks())
    whole.__class__, whole.state = (
        Chain,
        sharded.state._replace(
            starts=starts_of(links.lengths),
            neighbors=links.neighbors,
            grades=links.grades,
            odds=links.odds,
            realms=sharded.state.realms.copy(),
        ),
    )
    whole.state.realms["chance_links"] /= sharded.network.sampled_share
    whole.network = copy.copy(sharded.network)
    whole.network.sampled_share = 1.0
    return sharded, whole


def test_merges_gain_the_same(chains):
    pairs = closest_pairs(chains[0], np.arange(chains[0].label_count))
    spread, whole = (np.sort(scored_merges(chain, *pairs)) for chain in chains)
    assert len(whole) > 10
    assert spread.tolist() == whole.tolist()
    assert credited_gains(chains[0], whole).tolist() == credited_gains(chains[1], whole).tolist()


def test_communities_save_the_same(chains):
    labels = np.flatnonzero(chains[0].state.communities["members"] > 1)
    assert savings(chains[0], labels) == pytest.approx(savings(chains[1], labels))


def test_merges_too_large_to_gather_gain_the_same(chains):
    """To within what the rates differ by: the shards fit theirs from another first guess."""
    sharded, pairs = chains[0].fork(chains[0].rng), closest_pairs(chains[1], np.arange(20))
    home_of, guests = sharded.homes()
    sharded._homes = np.where(np.arange(len(home_of)) % 2, home_of, -1), guests
    spread, whole = (scored_merges(chain, *pairs) for chain in (sharded, chains[1]))
    assert (sharded.homes()[0][spread["small"]] < 0).sum() > 3
    assert spread["gain"] == pytest.approx(whole["gain"], abs=0.5)
    assert credited_gains(sharded, whole) == pytest.approx(credited_gains(chains[1], whole))


def test_the_score_is_the_same(chains):
    """As one community, to within the mixing that the leader fits to its sample."""
    assert totals.divided_scores(chains[0]) == pytest.approx(totals.divided_scores(chains[1]))
    assert totals.undivided_scores(chains[0]) == pytest.approx(
        totals.undivided_scores(chains[1]), abs=5
    )


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 11), st.integers(1, 11), st.integers(1, 4)), min_size=1),
    st.integers(1, 20),
)
def test_shards_hold_each_link_once_each_way_with_its_grade(rows, shards):
    G, merged = nx.empty_graph(12, nx.MultiGraph), nx.Graph()
    G.add_weighted_edges_from((u, (u + step) % 12, weight) for u, step, weight in rows)
    for u, v in G.edges():
        merged.add_edge(u, v, weight=sum(data["weight"] for data in G[u][v].values()))
    graph = place(G, shards)
    links = joined(graph.blocks)
    arcs = list(zip(graph.order[links.tails()].tolist(), graph.order[links.neighbors].tolist()))
    assert sorted(arcs) == sorted(merged.to_directed().edges)
    assert [block.nodes[0] for block in graph.blocks] == graph.bounds[:-1]
    weights = np.array([merged.edges[arc]["weight"] for arc in arcs], float)
    expected = grades_of(ranks_within(weights, np.zeros(len(arcs), np.int32)))
    assert links.grades.tolist() == expected.tolist()


def grades_by_arc(rows):
    tails, heads, weights = zip(*rows)
    edges, rng = [(np.int32(tails), np.int32(heads), np.float64(weights))], np.random.default_rng(1)
    graph = placed(InProcess(), edges, len(rows), max(tails + heads) + 1, 2, rng, silent)
    links = joined(graph.blocks)
    arcs = zip(graph.order[links.tails()].tolist(), graph.order[links.neighbors].tolist())
    return dict(zip(arcs, links.grades.tolist()))


def test_repeats_that_add_up_to_one_rank_as_one_does():
    rows = [(0, 1, 0.7), (0, 1, 0.2), (0, 1, 0.1), (1, 2, 1), (2, 3, 1)]
    assert set(grades_by_arc(rows).values()) == {0}


def test_both_arcs_of_a_link_get_one_grade():
    """The leader sizes its table of grades by one arc of each link, and kernels read it by both."""
    low, high = 3.0, 3.00001
    while np.nextafter(low, 4) < high:  # Find two weights that the least rounding tells apart.
        middle = (low + high) / 2
        is_low = np.float32(np.log2(middle)) == np.float32(np.log2(low))
        low, high = (middle, high) if is_low else (low, middle)
    crumb = 0.4 * (high - low)  # Two of these count only if they are added first.
    grades = grades_by_arc([(0, 1, low), (1, 0, crumb), (1, 0, crumb), (1, 2, 1), (2, 3, 1)])
    assert grades[0, 1] == grades[1, 0]


def test_most_links_end_up_inside_a_shard():
    graph = place(planted(2000), 4)
    inside = [np.isin(block.neighbors, block.nodes).mean() for block in graph.blocks]
    assert min(inside) > 0.55  # Hashing would give a quarter.


@pytest.mark.parametrize("shards", [4, 16])
def test_as_accurate_as_one_machine(shards):
    G = planted(3000)
    truth = G.graph["communities"]
    alone = lc.cover_f1(lc.overlapping_communities(G, seed=1), truth)
    assert lc.cover_f1(communities(G, shards), truth) > alone - 0.02


def test_noise_is_left_in_its_components():
    G = nx.disjoint_union(nx.gnm_random_graph(1000, 8000, seed=1), nx.path_graph(2))
    assert communities(G, 3) == list(nx.connected_components(G))


@pytest.mark.parametrize(("shards", "seed"), [(4, 1), (4, 2), (16, 3)])
def test_communities_too_large_to_gather_come_out_whole(monkeypatch, shards, seed):
    monkeypatch.setattr(sharded_chain, "ALWAYS_GATHERED", 0)
    G = nx.planted_partition_graph(2, 400, 0.06, 0.004, seed=seed)
    found = communities(G, shards, seed)
    assert len(found) == 2
    assert lc.cover_f1(found, G.graph["partition"]) > 0.99
    cliques = [set(range(first, first + 60)) for first in (0, 60, 120)]
    assert communities(nx.ring_of_cliques(3, 60), shards, seed) == cliques
