"""Kinds of link, and edges with keys, in pictures."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection

import nx_linkcomm as lc
from nx_linkcomm.drawing.palette import NEUTRAL
from tests.drawing.test_keys import drawn
from tests.overlap.planted import work_and_family

RED, BLUE = (1, 0, 0), (0, 0, 1)


def lines(ax):
    """Return the dashes, colour and middle of each line."""
    return [
        (
            str(layer.get_linestyle()[0][1] is None),
            tuple(color[:3]),
            tuple(path[len(path) // 2].round(6)),
        )
        for layer in ax.collections
        if isinstance(layer, LineCollection)
        for path, color in zip(layer.get_segments(), np.resize(layer.get_colors(), (10**4, 4)))
    ]


def triangle_twice():
    return lc.combine_relations({"work": nx.cycle_graph(3), "$x^$": nx.path_graph(3)})


def test_each_keyed_edge_has_its_own_line_colour_and_dashes():
    G = triangle_twice()
    partition = [[(v, u, key) for u, v, key in G.edges if key == kind] for kind in ("work", "$x^$")]
    ax = drawn(lc.draw_link_communities, G, partition, relation="relation", colors=[RED, BLUE])
    found = lines(ax)
    assert sorted(line[:2] for line in found) == [("False", BLUE)] * 2 + [("True", RED)] * 3
    assert len({middle for *_, middle in found}) == 5
    assert [text.get_text() for text in ax.get_legend().get_texts()][-2:] == ["work", "$x^$"]


def test_a_link_table_is_drawn_with_the_colours_of_its_communities():
    G = nx.barbell_graph(5, 0)
    table = lc.link_table(G, [range(5, 10), range(5)])
    colors = [
        line[1] for line in lines(drawn(lc.draw_link_communities, G, table, colors=[RED, BLUE]))
    ]
    assert colors == [tuple(NEUTRAL), *[BLUE] * 10, *[RED] * 10]


def test_a_subgraph_takes_the_whole_table_but_a_copy_does_not():
    G, groups = work_and_family()
    table, part = lc.link_table(G, groups, relation="kind"), G.subgraph(groups[0])
    assert len(lines(drawn(lc.draw_link_communities, part, table, relation="kind"))) == len(
        part.edges
    )
    with pytest.raises(nx.NetworkXError, match="not a copy"):
        drawn(lc.draw_link_communities, part.copy(), table)


def test_each_edge_has_its_own_sign_and_width():
    G = triangle_twice()
    G.edges[0, 1, "$x^$"]["weight"] = -50
    ax = drawn(
        lc.draw_link_communities,
        G,
        [list(G.edges)],
        signed=True,
        colors=[BLUE],
        width=[1, 2, 3, 4, 5],
    )
    assert [color == BLUE for _, color, _ in lines(ax)] == [False, True, True, True, True]
    assert list(ax.collections[1].get_linewidths()) == [1, 3, 4, 5]
