"""What the page holds. `browser/` tests what it does."""

import json
import re
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import nx_linkcomm as lc
from nx_linkcomm.drawing.layers.text import shortened
from nx_linkcomm.drawing.layout.method import community_layout
from nx_linkcomm.drawing.page.method import write_html
from tests.core.test_trees import small_tree
from tests.drawing.test_layout import graphs_with_trees
from tests.export.test_overview import covered_graphs


def contents(*arguments, **options):
    text = write_html(*arguments, **options).text
    return json.loads(re.search(r'id="contents">(.*?)</script>', text)[1])


@given(covered_graphs())
def test_the_page_agrees_with_the_tables_and_the_layout(case):
    G, cover = case
    found, overview = contents(G, cover), lc.community_graph(G, cover)
    nodes, dots, groups = found["nodes"], found["dots"], found["communities"]
    ids, pos = list(map(int, groups["id"])), community_layout(G, cover)
    assert sorted(ids) == [number for number, group in enumerate(cover) if len(group) > 1]
    assert dots["node"] == list(range(len(G)))
    for name, own, x, y in zip(nodes["name"], nodes["memberships"], dots["x"], dots["y"]):
        assert (x, y) == pytest.approx(pos[int(name)], abs=1e-5)
        assert {ids[at] for at, _ in own} == {key for key in ids if int(name) in cover[key]}
    table, columns = lc.community_table(G, cover, plain=True), ["size", "links", "name"]
    for at, key in enumerate(ids):
        assert table.loc[key, columns].tolist() == [groups[name][at] for name in columns]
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


@given(graphs_with_trees())
def test_each_disc_has_a_dot_for_each_of_its_members_and_for_no_other(case):
    G, tree = case
    found = contents(G, tree)
    groups, dots = found["communities"], found["dots"]
    names = np.array(found["nodes"]["name"], int)[dots["node"]]
    for key, x, y, radius in zip(*map(groups.get, ["id", "x", "y", "radius"])):
        is_inside = np.hypot(np.subtract(dots["x"], x), np.subtract(dots["y"], y)) < radius
        assert set(names[is_inside]) == tree.nodes[int(key)]["members"]
    for parent in set(groups["parent"]):
        areas = (np.square(groups["radius"]) / groups["size"])[np.equal(groups["parent"], parent)]
        assert areas == pytest.approx(areas[0], 0.02)


def test_a_large_cover_has_a_dot_for_each_membership():
    cover = [range(first, first + 30) for first in range(0, 600, 20)]
    dots = contents(nx.path_graph(610), cover)["dots"]
    assert np.bincount(dots["community"]).tolist() == [30] * 30


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, "", " "])
def test_a_blank_name_is_none_and_the_root_may_have_one(blank):
    G, tree = nx.path_graph("abcdefg"), small_tree()
    found = contents(G, tree, names=pd.Series({0: "all", 1: blank, 2: "right"}, dtype=object))
    usual = contents(G, tree)["communities"]["name"][0]
    assert [found["rootName"], *found["communities"]["name"][:2]] == ["all", usual, "right"]


def test_ids_that_are_text_are_the_names():
    G, cover = nx.path_graph(5), {"Around 3": {0, 1, 2}, 7: {2, 3, 4}}
    assert contents(G, cover)["communities"]["name"] == ["Around 3", "Around 3 and 4"]


def test_attributes_show_in_whatever_form_they_were_given():
    G = nx.path_graph(2)
    G.add_node(0, own="x")
    table = pd.DataFrame({"unit": ["b", "a"], "born": pd.to_datetime(["2001-02-03", None])}, [1, 0])
    tags = lc.attribute(np.array([[1, 1], [0, 1]]), name="likes", vocabulary=["tea", "jam"])
    assert dict(contents(G, [G], attributes=[table, tags])["attributes"]) == {
        "own": ["x", ""],
        "unit": ["a", "b"],
        "born": ["", "2001-02-03"],
        "likes": ["tea, jam", "jam"],
    }
    assert contents(G, [G], attributes=table, hover=[])["attributes"] == []


@pytest.mark.parametrize("whole", ["👩\u200d👩\u200d👧", "🇳🇴", "👍🏽", "e\u0301", "❤\ufe0f"])
def test_text_is_not_cut_inside_a_letter_or_an_emoji(whole):
    for longest in range(6, 12):
        assert not shortened(whole * 20, longest)[:-1].replace(whole, "")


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
