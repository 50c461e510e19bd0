"""The short ways around hubs, against slow literal forms. Here a few memberships make a hub."""

import random
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.hub_products import row_kinds
from nx_linkcomm.engines.covers.matching import CROWDED
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.judging.rates import Hubs, pair_rates
from tests.drawing.test_page import contents
from tests.hubs.windmill import HUBS, windmill

SEEDS = range(12)


@pytest.fixture
def small_hubs(monkeypatch):
    for module in ("engines.covers.hub_products", "export.contacts", "measures.omega"):
        monkeypatch.setattr(f"nx_linkcomm.{module}.CROWDED", 3)
    monkeypatch.setattr("nx_linkcomm.engines.covers.hub_products._COST_OF_ABRIDGING", 0)


def cover_with_hubs(rng, count=14, node_count=24):
    hubs = [{hub for hub in range(3) if rng.random() < 0.7} for _ in range(count)]
    return [held | set(rng.sample(range(3, node_count), rng.randint(1, 2))) for held in hubs]


def covered_graph(seed):
    rng = random.Random(seed)
    G = nx.gnp_random_graph(24, 0.12, seed, directed=seed % 2)
    G.add_edges_from(rng.sample([hub, v], 2) for hub in range(3) for v in G if v > hub + seed)
    nx.set_edge_attributes(G, {edge: rng.choice([1, 2, 4]) for edge in G.edges}, "weight")
    return G, cover_with_hubs(rng)


def test_rows_are_of_one_kind_only_if_they_are_equal():
    rng = random.Random(1)
    sets = [tuple(sorted(rng.sample(range(7), rng.randint(0, 7)))) for _ in range(400)]
    rows, columns = np.array([(at, column) for at, own in enumerate(sets) for column in own]).T
    kinds = row_kinds(algebra.summed_rows(rows, columns, np.ones(len(rows)), (400, 7))).tolist()
    assert len(set(kinds)) == len(set(sets)) == len(set(zip(kinds, sets)))


@pytest.mark.parametrize("seed", SEEDS)
def test_comparisons(seed, small_hubs):
    rng = random.Random(seed)
    a, b = cover_with_hubs(rng), cover_with_hubs(rng)
    f1 = np.array([[2 * len(x & y) / (len(x) + len(y)) for y in b] for x in a])
    assert lc.cover_f1(a, b) == pytest.approx((f1.max(0).mean() + f1.max(1).mean()) / 2)

    alike = np.array(
        [[len(x & y) / len(x | y) * (2 * len(x & y) >= min(len(x), len(y))) for y in b] for x in a]
    )
    is_best = (alike > 0) & ((alike == alike.max(0)) | (alike == alike.max(1, keepdims=True)))
    assert lc.match_communities(a, b) == [(i, j, alike[i, j]) for i, j in np.argwhere(is_best)]

    pairs = list(combinations(set().union(*a, *b), 2))
    first, second = (np.array([sum({*p} <= c for c in cover) for p in pairs]) for cover in (a, b))
    by_chance = sum((first == n).mean() * (second == n).mean() for n in range(len(a) + 1))
    omega = ((first == second).mean() - by_chance) / (1 - by_chance)
    assert lc.omega_index(a, b) == pytest.approx(omega)


@pytest.mark.parametrize("seed", SEEDS)
def test_mutual_information_is_that_of_all_pairs(seed, request):
    rng = random.Random(seed)
    a, b = cover_with_hubs(rng, node_count=9 + 2 * seed), cover_with_hubs(rng)
    of_all_pairs = lc.overlapping_nmi(a, b)
    request.getfixturevalue("small_hubs")
    assert lc.overlapping_nmi(a, b) == of_all_pairs


@pytest.mark.parametrize("seed", SEEDS)
def test_closest_communities(seed, small_hubs):
    G, cover = covered_graph(seed)
    for node, closest in lc.node_table(G, cover)["closest"].fillna(-1).items():
        ties = [(u + v - node, w) for u, v, w in G.edges(data="weight") if node in (u, v)]
        pulls = [sum(w for far, w in ties if far in group) * (node not in group) for group in cover]
        assert closest == (np.argmax(pulls) if max(pulls) else -1)


@pytest.mark.parametrize("seed", SEEDS)
def test_contacts_in_the_graph_of_communities_and_on_the_page(seed, small_hubs, config):
    G, cover = covered_graph(seed)
    arcs, expected = G.to_directed().edges(data="weight"), {}
    for (i, one), (j, other) in permutations(enumerate(cover), 2):
        weights = [w for u, v, w in arcs if u in one - other and v in other - one]
        if weights or one & other:
            shared = len(one & other)
            expected[i, j] = {"shared": shared, "links": len(weights), "weight": sum(weights)}
    found = lc.community_graph(G, cover)
    assert dict(found.to_directed().edges) == expected

    groups = contents(G, cover)["communities"]
    ids = list(map(int, groups["id"]))
    for i, listed, count in zip(ids, groups["neighbors"], groups["neighborCount"]):
        rows = []
        for at, j in enumerate(ids):
            if both := [expected[pair] for pair in ((i, j), (j, i)) if pair in expected]:
                links = sum(data["links"] for data in both[: 1 + G.is_directed()])
                rows.append([at, both[0]["shared"], links])
        assert listed == sorted(rows, key=lambda row: (-row[1], -row[2]))
        assert count == len(rows)

    config.max_line_graph_pairs = found.number_of_edges()
    assert len(lc.community_graph(G, cover)) == len(cover)
    config.max_line_graph_pairs -= 1
    with pytest.raises(nx.NetworkXError, match="pairs of communities"):
        lc.community_graph(G, cover)


def test_rates_of_pairs_beside_hubs():
    rng, count = random.Random(1), 2 * CROWDED
    cover = [
        {2 + at, 2 + rng.randrange(count), *rng.sample(HUBS, rng.randint(1, 2))}
        for at in range(count)
    ]
    G = nx.empty_graph(count + 2)
    G.add_edges_from(p for group in cover for p in combinations(group, 2) if rng.random() < 0.7)
    nodes, labels = np.array([(node, at) for at, group in enumerate(cover) for node in group]).T
    matrix = algebra.from_entries(nodes, labels, 1.0, (len(G), count))
    chain = fit_cover(observe(G, Options()), matrix, np.zeros(len(G), np.int32))
    state, hubs = chain.state, Hubs.of(chain.state, chain.members())
    assert len(set(hubs.members.columns)) == 2

    links, shares = (
        algebra.pattern(each).to_dense(fill_value=0)
        for each in (algebra.from_rows(chain.network.arcs, len(chain.network)), chain.matrix())
    )
    reach = links @ (shares / np.maximum(shares.sum(axis=1, keepdims=True), 1))
    firsts, seconds = np.array(np.triu_indices(len(links), 1), np.int32)
    through_communities = (reach / state.accounts["volume"] @ reach.T)[firsts, seconds]
    found = pair_rates(state, hubs, firsts, seconds, skips_links=False)
    # With no limit on their volume, communities pass nothing on.
    state.accounts["volume"] = np.inf
    rest = pair_rates(state, Hubs.of(state, chain.members()), firsts, seconds, skips_links=False)
    assert 3 * (found - rest) == pytest.approx(through_communities, rel=1e-6, abs=1e-9)


def test_a_saving_beside_linked_hubs_is_the_change_in_length():
    mill = windmill(CROWDED + 50)
    lengths = [lc.description_length(mill.G, cover) for cover in (mill.cover[1:], mill.cover)]
    saved = lc.community_significance(mill.G, mill.cover)
    assert saved[0] == pytest.approx(lengths[0] - lengths[1], rel=0.25)
