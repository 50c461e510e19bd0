"""What the page holds. `test_browser.py` tests what it does."""

import json
import re
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import nx_linkcomm as lc
from nx_linkcomm.drawing.layout.method import community_layout
from nx_linkcomm.drawing.page.method import write_html
from tests.drawing.test_layout import graphs_with_trees
from tests.export.test_overview import covered_graphs


def contents(*arguments, **options):
    text = write_html(*arguments, **options).text
    return json.loads(re.search(r'id="contents">(.*?)</script>', text)[1])


@given(covered_graphs())
def test_the_page_agrees_with_the_tables_and_the_layout(case):
    G, cover = case
    found, overview = contents(G, cover), lc.community_graph(G, cover)
    nodes, groups = found["nodes"], found["communities"]
    ids, pos = list(map(int, groups["id"])), community_layout(G, cover)
    assert sorted(ids) == [number for number, group in enumerate(cover) if len(group) > 1]
    for name, x, y, own in zip(*map(nodes.get, ["name", "x", "y", "memberships"])):
        assert (x, y) == pytest.approx(pos[int(name)], abs=1e-5)
        assert {ids[at] for at, _ in own} == {key for key in ids if int(name) in cover[key]}
    for at, key in enumerate(ids):
        columns = {"size": "size", "links": "links", "label": "name"}
        assert overview.nodes[key] == {name: groups[columns[name]][at] for name in columns}
        expected = {}
        for *ends, data in overview.edges(data=True):
            if key in ends and (other := sum(ends) - key) in ids:
                expected[other] = [data["shared"], data["links"] + expected.get(other, [0, 0])[1]]
        assert {ids[other]: rest for other, *rest in groups["neighbors"][at]} == expected


@given(graphs_with_trees())
def test_in_a_tree_no_neighbor_is_above_or_below(case):
    G, tree = case
    groups = contents(G, tree)["communities"]
    ids = list(map(int, groups["id"]))
    for key, parent, neighbors in zip(ids, groups["parent"], groups["neighbors"]):
        assert tree.has_edge([*ids, 0][parent], key)
        line = nx.ancestors(tree, key) | nx.descendants(tree, key)
        assert line.isdisjoint(ids[other] for other, *_ in neighbors)


def test_hover_chooses_what_the_file_gives_away():
    G = nx.path_graph(2)
    G.add_node(0, pay=1234.5, tags={"b", "a"}, vector=np.array([1 / 3, 2]))
    everything = [["pay", ["1234.5", ""]], ["tags", ["a, b", ""]], ["vector", ["0.3333, 2", ""]]]
    assert contents(G, [G])["attributes"] == everything
    assert contents(G, [G], hover="tags")["attributes"] == everything[1:2]
    assert contents(G, [G], hover=[])["attributes"] == []
    table = pd.DataFrame({"x": ["one", None]}, [1, 0])
    assert contents(G, [G], hover=table)["attributes"] == [["x", ["", "one"]]]
    with pytest.raises(ValueError, match="hover names 'age'"):
        write_html(G, [G], hover=["age"])


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    with pytest.raises(ImportError, match=r"pip install bokeh.*\[html\]"):
        write_html(nx.path_graph(2), [])
