"""Nodes that are in very many communities: no function goes through the pairs of those."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from tests.catalogue import NETWORKX_FUNCTIONS, parameters
from tests.drawing.test_page import contents
from tests.hubs.test_huge_star import NOT_ON_THE_STAR, ON_THE_STAR
from tests.hubs.windmill import COVER_PARAMETERS, HUBS, windmill

BLADES = 4000
NODES, LINKS = 2 + 3 * BLADES, 1 + 9 * BLADES

pytestmark = pytest.mark.usefixtures("brief_search")


@pytest.fixture
def mill(monkeypatch):
    """Fail once GraphBLAS has made a matrix, or handed out entries, for most pairs of blades."""
    evaluate, unpack, unpacked = algebra.evaluate, algebra._unpack, []

    def checked_evaluate(*arguments, **options):
        result = evaluate(*arguments, **options)
        assert result.nvals < BLADES**2 / 10
        return result

    def checked_unpack(matrix, sort):
        unpacked.append(matrix.nvals)
        assert sum(unpacked) < 0.9 * BLADES**2
        return unpack(matrix, sort)

    monkeypatch.setattr(algebra, "evaluate", checked_evaluate)
    monkeypatch.setattr(algebra, "_unpack", checked_unpack)
    return windmill(BLADES)


def are_blades(found):
    return sorted(map(sorted, found)) == list(map(sorted, windmill(BLADES).cover))


def has_shapes(ax, count):
    return any(count in (len(c.get_paths()), len(c.get_offsets())) for c in ax.collections)


def are_alike_and_positive(values):
    return len(values) == BLADES and 0 < min(values) > 0.5 * max(values)


#: By function: what holds of its result on the windmill.
CHECKS = {
    "community_events": lambda events: events == [],
    "community_layout": lambda pos: len({tuple(xy) for xy in pos.values()}) == NODES,
    "community_significance": are_alike_and_positive,
    "community_stability": lambda scores: list(scores) == pytest.approx([1] * BLADES),
    "community_table": lambda table: table["links"].tolist() == [10] * BLADES,
    "consensus_communities": are_blades,
    "consensus_memberships": are_blades,
    "cover_f1": lambda score: score == 1,
    "cut_tree": are_blades,
    "describe_communities": lambda table: table["value"].tolist().count("marked") == 1,
    "description_length": lambda bits: 0 < bits < LINKS * np.log2(NODES),
    "draw_community_graph": lambda ax: has_shapes(ax, 30),
    "draw_link_communities": lambda ax: has_shapes(ax, LINKS),
    "draw_overlapping_communities": lambda ax: has_shapes(ax, LINKS),
    "draw_timeline": lambda ax: has_shapes(ax, 2 * 13),
    "draw_tree": lambda ax: has_shapes(ax, BLADES + 1),
    "is_cover": lambda answer: answer is True,
    "is_link_partition": lambda answer: answer is True,
    "line_graph_modularity": lambda score: 0 < score < 1,
    "link_modularity_density": lambda score: score < 0,
    "link_partition_to_communities": are_blades,
    "link_table": lambda table: len(table) == LINKS,
    "match_communities": lambda pairs: pairs == [(at, at, 1) for at in range(BLADES)],
    "membership_significance": lambda bits: are_alike_and_positive([b[max(b)] for b in bits]),
    "membership_strengths": lambda shares: shares[7][0] == pytest.approx(1 / BLADES),
    "nicosia_modularity": lambda score: score == pytest.approx(1 / 3, abs=0.001),
    "node_table": lambda table: table["closest"].tolist()[2:8] == [1, 1, 1, 0, 0, 0],
    "omega_index": lambda score: score == 1,
    "overlap_significance": lambda bits: bits > BLADES,
    "overlap_summary": lambda found: found["membership_counts"] == {1: NODES - 2, BLADES: 2},
    "overlapping_modularity": lambda score: score == pytest.approx(1 / 3, abs=0.001),
    "overlapping_nmi": lambda score: score == 1,
    "overlapping_node_scores": lambda scores: scores == (1, 1, 1),
    "partition_density": lambda score: score == pytest.approx(5 / 6, abs=0.001),
    "predict_links": lambda found: len({(u, v) for u, v, p in found if 0 < p < 0.1}) == 100,
    "record_communities": lambda found: len(set().union(*found)) == NODES,
    "record_graph": lambda G: G.number_of_edges() == LINKS,
    "record_table": lambda table: table["community"].tolist() == list(range(BLADES)),
    "salient_communities": are_blades,
    "to_pandas": lambda table: len(table) == 5 * BLADES,
    "tree_to_pandas": lambda table: len(lc.tree_from_pandas(table)) == BLADES + 1,
    "update_communities": lambda found: are_blades(found.values()),
}
#: These have tests of their own below, or are called by a check.
OTHERS = {
    *("community_graph", "write_html", "set_community_attributes", "write_cover", "read_cover"),
    *("cover_from_labels", "tree_from_pandas", "nonbacktracking_modularity"),
}


def the_blades(G, seed=None, **options):
    return windmill(BLADES).cover


OPTIONS = {
    **{name: {"method": the_blades} for name in CHECKS if name.startswith("consensus")},
    "community_stability": {"method": the_blades},
    "describe_communities": {
        "attributes": pd.Series(["hub"] * 2 + ["marked"] * 3 + ["plain"] * (NODES - 5))
    },
    "link_modularity_density": {"weighting": "unit"},
    "link_partition_to_communities": {"method": "union"},
    "update_communities": {"previous": [5, 6, 50]},
}


def test_every_public_function_meets_a_hub():
    on_the_windmill = CHECKS.keys() | OTHERS
    public = {*lc.__all__, *NETWORKX_FUNCTIONS}
    assert public == on_the_windmill | ON_THE_STAR | NOT_ON_THE_STAR
    given = COVER_PARAMETERS | {"link_partition", "tree", "covers", "records"}
    own = set(lc.__all__) - {"Graph"}
    assert {name for name in own if given & set(parameters(name))} <= on_the_windmill


@pytest.mark.parametrize("name", CHECKS)
def test_the_result_on_a_windmill(name, mill):
    assert CHECKS[name](mill.call(name, **OPTIONS.get(name, {})))


def test_the_graph_of_communities_is_refused_with_its_cause(mill, config):
    config.max_line_graph_pairs = 1_000_000
    with pytest.raises(nx.NetworkXError, match=r"7,998,000 pairs .* 1,000,000. A node that is in"):
        mill.call("community_graph")


def test_matches_that_all_tie_are_refused(mill, config):
    config.max_line_graph_pairs = 1_000_000
    before, after = ([{*HUBS, first + at} for at in range(BLADES)] for first in (2, 2 + BLADES))
    with pytest.raises(nx.NetworkXError, match=r"equally good matches has at least 16,000,000"):
        lc.match_communities(before, after)


def test_the_page_counts_all_neighbors_and_lists_a_few(mill, monkeypatch):
    monkeypatch.setattr("nx_linkcomm.drawing.page.contents._MOST_COMMUNITIES", 1000)
    groups = contents(mill.G, mill.cover)["communities"]
    assert groups["neighborCount"] == [999] * 1000
    assert groups["neighbors"][0] == [[other, 2, 0] for other in range(1, 151)]


def test_memberships_go_to_attributes_and_files_and_come_back(mill, tmp_path):
    G = mill.G.to_networkx()
    lc.set_community_attributes(G, mill.cover)
    assert len({G.nodes[node]["community"] for node in G}) == BLADES
    lc.write_cover(mill.cover, tmp_path / "cover.txt")
    assert are_blades(lc.read_cover(tmp_path / "cover.txt", nodetype=int))
    labels = {node: [(node - 2) // 3] for node in G} | {hub: list(range(BLADES)) for hub in HUBS}
    assert are_blades(lc.cover_from_labels(labels))


def test_a_partition_of_the_blades_is_measured(mill):
    parts = [set(HUBS), *(blade - set(HUBS) for blade in mill.cover)]
    assert -1 < lc.nonbacktracking_modularity(mill.G, parts) < 1


@pytest.mark.parametrize(
    "limits",
    [{"min_size": 8, "max_size": 11}, {"min_size": 7, "max_size": 7}, {"n_communities": 9}],
)
def test_blades_are_joined_or_grown_to_meet_limits(limits, mill):
    found = mill.call("consensus_communities", method=the_blades, **limits)
    sizes = Counter(map(len, found))
    assert limits.get("min_size", 1) <= min(sizes) <= max(sizes) <= limits.get("max_size", NODES)
    assert len(found) == limits.get("n_communities", len(found))
    assert set().union(*found) == set(mill.G)


def test_moses_finds_the_blades():
    G, firsts = nx.windmill_graph(BLADES, 6), range(1, 5 * BLADES, 5)
    found = lc.moses_communities(G, rounds=2, seed=1)
    assert lc.cover_f1(found, [{0, *range(first, first + 5)} for first in firsts]) > 0.99
