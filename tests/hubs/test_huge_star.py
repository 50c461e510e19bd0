"""A hub makes the line graph quadratic. Every function either copes with it or refuses."""

import math
from collections.abc import ValuesView
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.catalogue import (
    GRAPH_FUNCTIONS,
    METHODS,
    NETWORKX_FUNCTIONS,
    READ_ONLY,
    call,
    parameters,
)
from tests.helpers import karate

pytestmark = pytest.mark.usefixtures("brief_search")


@pytest.fixture(scope="module")
def huge_star():
    return lc.Graph.from_edges(np.zeros(200_000, int), np.arange(1, 200_001))


BUILDERS = [
    name
    for name in GRAPH_FUNCTIONS
    if "hierarchical" in name or "meme" in name or "dendrogram" in name
]
BUILDERS += ["weighted_line_graph", "line_graph_partition", "line_graph"]
MEASURES = [
    name
    for name in READ_ONLY
    if name not in METHODS + BUILDERS and not name.startswith(("draw", "write"))
]
NOT_ON_THE_STAR = {
    # They take no graph, or only copy one.
    *("Graph", "accelerate", "attribute", "overlapping_lfr_graph", "combine_relations"),
    # They run the search of `overlapping_communities`.
    *("track_communities", "sharded_communities"),
    # By their definition, they go through all pairs of nodes, or of a hub's neighbours.
    *("average_shortest_path_length", "closeness_centrality", "eccentricity", "global_efficiency"),
    *("harmonic_centrality", "edge_betweenness_partition", "girvan_newman", "eagle_communities"),
    *("greedy_modularity_communities", "projected_graph", "weighted_projected_graph"),
}
OF_NETWORKX = sorted(set(NETWORKX_FUNCTIONS) - NOT_ON_THE_STAR - set(BUILDERS))
ON_THE_STAR = {*METHODS, *BUILDERS, *MEASURES, *OF_NETWORKX} - NOT_ON_THE_STAR


@pytest.mark.parametrize("name", sorted(set(METHODS) - {*BUILDERS, *NOT_ON_THE_STAR}))
def test_huge_star_finishes(name, huge_star):
    options = {"iterations": 10} if "iterations" in parameters(name) else {}
    if name.startswith("consensus"):
        options = {"method": lc.leiden_link_communities}
    assert sum(map(len, call(name, huge_star, **options))) >= 200_000


@pytest.mark.parametrize("name", MEASURES)
def test_huge_star_is_measured_and_converted(name, huge_star):
    options = {"weighting": "unit"} if name == "link_modularity_density" else {}
    result = call(name, huge_star, **options)
    assert math.isfinite(result) if isinstance(result, float | bool) else len(result)


@pytest.mark.parametrize("name", OF_NETWORKX)
def test_huge_star_gives_networkx_functions_the_form_of_a_small_one(name, huge_star):
    small = lc.Graph.from_edges(np.zeros(1000, int), np.arange(1, 1001))
    found, expected = call(name, huge_star), call(name, small)
    if isinstance(expected, dict | nx.Graph):
        assert len(found) - len(expected) == 199_000
    elif isinstance(expected, list | tuple | ValuesView):
        assert len(found) - len(expected) in (0, 199_000)
    else:  # A number stays as it is, or grows with the star.
        assert found in (pytest.approx(expected, abs=0.01), pytest.approx(200 * expected, rel=0.01))


KEEPS_TEAMS_WITH_THE_HUB = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="refining keeps a community's links at a hub together, so one team in fifteen stays",
)


@pytest.mark.parametrize(
    ("method", "shortfall"),
    [
        (lc.specdiv_link_partition, 0.003),
        pytest.param(lc.leiden_link_partition, 0.003, marks=KEEPS_TEAMS_WITH_THE_HUB),
        (lc.leiden_link_partition, 0.005),  # While the check above fails, it must get no worse.
    ],
)
def test_teams_around_one_hub_are_found(method, shortfall):
    """Each link of the hub meets every team. Reading them all would take minutes."""
    members = np.column_stack([np.zeros(20_000, int), np.arange(1, 100_001).reshape(-1, 5)])
    G = lc.Graph.from_edges(members[:, np.transpose(np.triu_indices(6, 1))].reshape(-1, 2))
    found = method(G, weighting="degree", seed=1)
    teams = [set(combinations(team, 2)) for team in members.tolist()]
    ours, planted = (
        lc.line_graph_modularity(G, each, weighting="degree") for each in (found, teams)
    )
    assert ours > planted - shortfall


def test_lfm_at_a_hub_and_along_a_path(huge_star):
    assert len(lc.lfm_communities(huge_star, alpha=4, seed=1)) < 200
    path = lc.Graph.from_edges(np.arange(200_000), np.arange(1, 200_001))
    assert len(lc.lfm_communities(path, alpha=0.5, seed=1)) == 1


@pytest.mark.parametrize("name", BUILDERS)
def test_huge_star_is_refused_with_size_limit_and_advice(name, huge_star):
    with pytest.raises(nx.NetworkXError, match=r"19,999,900,000 .* 100,000,000.*leiden_link"):
        call(name, huge_star)


def test_the_limit_is_a_setting(config):
    config.max_line_graph_pairs = 527  # Karate has 528.
    with pytest.raises(nx.NetworkXError, match="528 pairs"):
        lc.leiden_link_partition(karate(), weighting="jaccard")
    config.max_line_graph_pairs = 528
    assert lc.weighted_line_graph(karate()).number_of_edges() == 528
