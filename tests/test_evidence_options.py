"""Which function takes which evidence, and that each of them obeys it."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.inference.evidence.observed import Options
from tests.catalogue import call, comparable, parameters

ROOT = Path(__file__).parents[1]
SHARED = {"attributes", "signed", "relation"}


def camps(size=60):
    G = nx.gnp_random_graph(size, 0.3, seed=1)
    for u, v, data in G.edges(data=True):
        data.update(weight=1 if u % 2 == v % 2 else -1, kind=(u + v) % 3)
    nx.set_node_attributes(G, {node: "ab"[node % 2] for node in G}, "side")
    return G, [set(range(0, size, 2)), set(range(1, size, 2))]


def table_of_the_manual():
    page = (ROOT / "docs/limits.md").read_text(encoding="utf-8")
    head, _, *rows = re.search(r"### Which function takes what.*?(\|.*?)\n\n", page, re.S)[
        1
    ].splitlines()
    assert re.findall(r"`(\w+)`", head) == list(Options._fields)
    for names, *cells in (row.strip("|").split("|") for row in rows):
        for name in re.findall(r"`(\w+)`", names):
            yield name, dict(zip(Options._fields, map(str.strip, cells), strict=True))


def test_the_manual_has_every_function_with_just_its_options():
    functions = [name for name in lc.__all__ if name != "Graph" and SHARED & set(parameters(name))]
    listed = {
        name: {o for o, cell in cells.items() if cell} for name, cells in table_of_the_manual()
    }
    assert listed == {name: set(Options._fields) & set(parameters(name)) for name in functions}


@pytest.mark.filterwarnings("ignore:doubtful")
@pytest.mark.parametrize(("name", "cells"), list(table_of_the_manual()))
def test_each_function_takes_its_options_together_or_refuses_by_name(name, cells):
    given = {"weight": "weight", "attributes": "side", "signed": True, "relation": "kind"}
    for option in (option for option in cells if cells[option] == "refused"):
        with pytest.raises(ValueError, match=f"{option} conflicts with {name}"):
            getattr(lc, name)(None, **{option: given[option]})
    if name == "record_communities":  # A list of records has no attributes by name.
        given["attributes"] = np.array(list("aabbb"))
    if "refused" not in cells.values():
        G = camps()[0] if cells["signed"] else nx.path_graph(5)
        result = call(name, G, **{option: given[option] for option in cells if cells[option]})
        assert result is not None or G.nodes[0]["community"] == 0


@pytest.mark.parametrize(
    "name",
    [
        *("node_table", "community_table", "community_graph", "to_pandas", "membership_strengths"),
        *("community_layout", "draw_overlapping_communities", "draw_community_graph"),
    ],
)
def test_a_negative_link_is_no_tie_in_a_table_or_a_layout(name):
    G, cover = camps()
    friends = nx.create_empty_copy(G)
    friends.add_edges_from(edge for edge in G.edges(data=True) if edge[2]["weight"] > 0)
    groups = {"result" if name == "to_pandas" else "communities": cover}
    signed, positive = call(name, G, signed=True, **groups), call(name, friends, **groups)
    if name == "draw_overlapping_communities":  # The negative links are one more layer.
        signed.collections[0].remove()
    assert comparable(signed) == comparable(positive)


def test_a_picture_mentions_negative_weights_that_were_not_announced():
    G, cover = camps()
    with pytest.warns(UserWarning, match="negative weight, so it is drawn as no tie"):
        guessed = lc.community_layout(G, cover)
    assert comparable(guessed) == comparable(lc.community_layout(G, cover, signed=True))
    assert comparable(guessed) != comparable(lc.community_layout(G, cover, weight=None))


def test_only_positive_links_are_predicted():
    G, cover = camps()
    G.add_edge(*(rivals := lc.predict_links(G, cover, top=1, signed=True)[0][:2]), weight=-1)
    top = lc.predict_links(G, cover, top=200, signed=True)
    assert all(u % 2 == v % 2 and not G.has_edge(u, v) for u, v, _ in top)
    assert rivals[0] % 2 == rivals[1] % 2


def test_a_local_query_finds_a_whole_camp():
    G, cover = camps(200)
    G.remove_edges_from(list(G.edges)[::3])
    for node in range(4):
        assert lc.local_communities(G, node, signed=True, seed=1) == [cover[node % 2]]


def test_a_local_query_uses_attributes():
    G = nx.planted_partition_graph(4, 40, 0.09, 0.015, seed=1)
    sides = np.repeat(np.eye(4), 40, axis=0)
    with_sides, without = (
        np.mean(
            [
                lc.cover_f1(lc.local_communities(G, v, attributes=a, seed=1), [range(40)])
                for v in range(3)
            ]
        )
        for a in (sides, None)
    )
    assert with_sides > 0.95 > without


def test_no_move_search_or_report_names_a_kind_of_evidence():
    named = re.compile(
        r"terms\.(attributes|direction|modes|relations|signs|weights)|\.(conflicts|telling|edges|profiles)\b"
        r"|\b(fame|lean|grades)\b"
    )
    inference = Path(lc.__file__).parent / "inference"
    for folder in "moves", "search", "scale", "judging", "regions":
        for path in (inference / folder).rglob("*.py"):
            assert not named.search(path.read_text(encoding="utf-8")), path
