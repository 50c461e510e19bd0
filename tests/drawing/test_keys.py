"""Legends, colours by id, subgraphs, and users' text."""

import io
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nx_linkcomm as lc
from nx_linkcomm.drawing.palette import community_colors
from nx_linkcomm.drawing.timeline import draw_timeline
from nx_linkcomm.drawing.tree import draw_tree
from tests.core.test_trees import small_tree
from tests.helpers import BOW_TIE_TRIANGLES, bow_tie


def drawn(function, *arguments, **options):
    ax = function(*arguments, ax=Figure().add_subplot(), **options)
    ax.figure.savefig(io.BytesIO(), format="raw")
    return ax


def legend_of(*arguments, function=lc.draw_overlapping_communities, **options):
    legend = drawn(function, *arguments, **options).get_legend()
    return legend and [text.get_text() for text in legend.get_texts()]


def test_the_legend_names_communities_as_the_table_does():
    G, cover = nx.karate_club_graph(), {"_x": set(range(14)), "y": set(range(13, 34))}
    assert legend_of(G, cover) == ["y: 33 (21 nodes)", "_x: 0 (14)", "in several"]
    assert legend_of(G, cover, attributes="club")[1] == "_x: Mr. Hi (14)"
    assert legend_of(G, cover, legend={"y": "why"}) == ["why", "in several"]
    assert legend_of(G, cover, legend=False) is None
    links = legend_of(bow_tie(), BOW_TIE_TRIANGLES, function=lc.draw_link_communities)
    assert links == ["0: 1 (3 links)", "1: 4 (3)", "in several"]


def test_a_long_legend_stays_in_the_figure_and_overlaps_stay_visible():
    G = nx.ring_of_cliques(400, 5)
    cover = [range(at, at + 5) for at in range(0, 2000, 5)]
    ax = drawn(lc.draw_overlapping_communities, G, [*cover, [0, 7]])
    *named, more, _ = ax.get_legend().get_texts()
    assert more.get_text() == f"and {401 - len(named)} more"
    assert all(map(ax.figure.bbox.contains, *ax.get_legend().get_window_extent().corners().T))
    sizes = ax.collections[1].get_sizes()
    assert sizes[0] == sizes[7] >= 4 * sizes[1]


def node_colors(G, cover):
    colors = drawn(lc.draw_overlapping_communities, G, cover).collections[1].get_facecolors()
    return dict(zip(G, colors.tolist()))


def test_a_subgraph_keeps_the_colors_of_the_whole():
    G, cover = nx.path_graph(9), [{0, 1, 2}, {3, 4, 5}, {6, 7, 8}]
    part = G.subgraph(range(2, 9)).subgraph([5, 6, 7])
    assert node_colors(part, cover).items() <= node_colors(G, cover).items()
    assert legend_of(part, cover, shade=True) == ["2: 7 (3 nodes)", "1: 4 (3)"]
    whole, half = (
        drawn(lc.draw_link_communities, H, BOW_TIE_TRIANGLES).collections[0].get_colors()
        for H in (bow_tie(), bow_tie().subgraph([3, 4, 5]))
    )
    assert np.array_equal(half, whole[3:])
    with pytest.raises(nx.NetworkXError, match=r"node 0 is not in the graph.*G\.subgraph"):
        node_colors(part.copy(), cover)


@pytest.mark.parametrize("ids", [(7, 30, 2), ("red", "team", "x")])
def test_an_id_keeps_its_color(ids):
    G, groups = nx.path_graph(9), [{0, 1, 2}, {3, 4, 5}, {6, 7, 8}]
    before = node_colors(G, dict(zip(ids, groups)))
    after = node_colors(G, {ids[2]: groups[2], ids[1]: groups[1]})
    assert before[4] == after[4] != before[7] == after[7]
    discs = drawn(lc.draw_community_graph, G, {ids[1]: groups[1]}).collections[1]
    bars = drawn(draw_timeline, [{ids[1]: groups[1]}]).collections[1]
    assert discs.get_facecolors().tolist() == bars.get_facecolors().tolist() == [before[4]]


#: Vienot, Brettel and Mollon's, which are not the ones that the palette is made with.
PROTANOPE = [[0.112, 0.888, 0], [0.112, 0.888, 0], [0, 0, 1]]
DEUTERANOPE = [[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]]


@pytest.mark.parametrize("vision", [PROTANOPE, DEUTERANOPE])
def test_the_first_colors_differ_for_those_who_confuse_red_and_green(vision):
    seen = (community_colors(np.ones(12, bool))[:-1] ** 2.2 @ np.transpose(vision)).clip(0) ** 0.45
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 0.1


def test_a_series_serves_for_a_dict():
    G, names = nx.path_graph("abc"), pd.Series({"c": "sea", "a": "ay"})
    pos = pd.Series({"c": (2, 0), "a": (0, 0), "b": (1, 1)})
    cover = {"a": set(G), "c": {"a", "b"}}
    ax = drawn(lc.draw_overlapping_communities, G, cover, labels=names, legend=names, pos=pos)
    assert {text.get_text(): text.xy[0] for text in ax.texts} == {"sea": 2, "ay": 0}
    assert [text.get_text() for text in ax.get_legend().get_texts()][:2] == ["ay", "sea"]
    with pytest.raises(TypeError, match="labels must be a dict"):
        drawn(lc.draw_overlapping_communities, G, cover, labels=["a"])


def test_names_and_bad_formulas_are_drawn_as_text():
    G, bad = nx.relabel_nodes(nx.barbell_graph(4, 0), {0: "$A_", 1: "$B_", 4: "$_$"}), "$A_$B"
    cover = {bad: set(G)}
    assert r"\$A_" in str(drawn(lc.draw_link_dendrogram, G, with_labels=True).get_xticklabels())
    for ax in (
        drawn(lc.draw_overlapping_communities, G, cover, labels={2: bad}, legend={bad: bad}),
        drawn(lc.draw_link_communities, G, {bad: set(G.edges)}, labels={2: bad}),
        drawn(lc.draw_community_graph, G, cover, labels={bad: bad}),
        drawn(draw_timeline, [cover], times=[bad], labels={bad: bad}),
        drawn(draw_tree, small_tree(), labels={1: bad}),
    ):
        assert [text.get_parse_math() for text in ax.texts if bad in text.get_text()] == [False]
    (formula,) = drawn(lc.draw_overlapping_communities, G, cover, labels={2: "$x^2$"}).texts
    assert formula.get_parse_math()
