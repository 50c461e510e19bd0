from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest

import nx_linkcomm as lc
from nx_linkcomm.core.groups import community_ids
from tests.catalogue import (
    TAKE_COMMUNITIES,
    TAKE_LINK_PARTITION,
    call,
    comparable,
    halves,
    parameters,
)
from tests.helpers import karate
from tests.test_ordinary_use import COMPARISONS

COVER = [set(range(20)), set(range(15, 34))]


@pytest.mark.parametrize(
    "name", [*TAKE_COMMUNITIES, *TAKE_LINK_PARTITION, *COMPARISONS, "to_pandas"]
)
def test_a_table_or_a_result_object_serves_as_its_communities(name):
    G = karate()
    key = next(key for key in parameters(name) if key != "G")
    groups = halves(G.edges) if name in TAKE_LINK_PARTITION else COVER
    groups = halves(G) if name == "nonbacktracking_modularity" else groups  # It takes no overlap.
    expected = comparable(call(name, G, **{key: groups}))
    for given in (lc.to_pandas(G, groups)[::-1], SimpleNamespace(communities=groups)):
        assert comparable(call(name, G, **{key: given})) == expected


@pytest.mark.parametrize("name", [*TAKE_COMMUNITIES, *TAKE_LINK_PARTITION, *COMPARISONS])
def test_a_dict_of_sets_serves_as_its_communities(name):
    G = karate()
    key = next(key for key in parameters(name) if key != "G")
    groups = halves(G.edges if name in TAKE_LINK_PARTITION else G)
    by_id = dict(enumerate(map(set, groups)))
    assert comparable(call(name, G, **{key: by_id})) == comparable(call(name, G, **{key: groups}))


@pytest.mark.parametrize(("ids", "none"), [([70, 3], -1), (["x", "y"], "")])
def test_tables_attributes_and_matches_use_the_keys_of_a_dict(ids, none):
    G, cover = nx.path_graph("abcd"), dict(zip(ids, [{"a", "b"}, {"c"}]))
    assert community_ids(cover) == ids
    assert list(community_ids(cover.values())) == [0, 1]
    assert lc.to_pandas(G, cover)["community"].tolist() == [ids[0], *ids]
    assert lc.match_communities(cover, [{"c"}]) == [(ids[1], 0, 1)]
    lc.set_community_attributes(G, cover)
    assert [label for _, label in G.nodes(data="community")] == [ids[0], *ids, none]
    assert [label for *_, label in G.edges(data="community")] == [ids[0], none, none]


@pytest.mark.parametrize(
    "labels", [{0: "x", 1: "y"}, {0: 0, 1: 1}, {0: [0], 1: [0, 1]}, {0: {0, 1}, 1: {0, 1}}]
)
def test_a_dict_of_labels_gets_a_hint(labels):
    with pytest.raises(TypeError, match="cover_from_labels"):
        lc.overlap_summary(nx.path_graph(2), labels)


def test_a_set_of_labels_for_each_node_gets_a_hint():
    with pytest.warns(UserWarning, match="cover_from_labels"):
        lc.overlap_summary(nx.path_graph(3), {0: {0}, 1: {0, 1}, 2: {1}})


def test_communities_keep_their_numbers_when_rows_are_left_out():
    table = lc.to_pandas(karate(), COVER).query("community == 1")
    assert lc.community_table(karate(), table)["size"].to_dict() == {1: 19}


@pytest.mark.parametrize("names", [["x", "x", "y", None], [10**12, 10**12, 5, None]])
def test_communities_may_have_names_or_be_missing(names):
    table = pd.DataFrame({"node": list("abcd"), "community": names})
    assert lc.match_communities(table, [{"a", "b"}, {"c"}]) == [(names[0], 0, 1), (names[2], 1, 1)]


def test_a_series_of_sets_is_a_list_of_communities():
    assert lc.cover_f1(pd.Series(COVER, index=["communities", "other"]), COVER) == 1


def test_another_table_is_refused():
    with pytest.raises(TypeError, match=r"\['id', 'club'\].*cover_from_labels"):
        lc.overlap_summary(nx.path_graph(1), pd.DataFrame({"id": [0], "club": ["x"]}))


@pytest.mark.parametrize("missing", [float("nan"), pd.NA, pd.NaT])
def test_an_empty_cell_that_became_a_node_warns(missing, tmp_path):
    G = nx.Graph([("a", "b"), ("b", missing)])
    for use in (
        lambda: lc.to_pandas(G, [set(G)]),
        lambda: lc.cover_f1([set(G)], [{"a"}]),
        lambda: lc.cover_from_labels(dict.fromkeys(G, 1)),
        lambda: lc.write_cover([set(G)], tmp_path / "cover"),
    ):
        with pytest.warns(UserWarning, match="empty cell.*dropna"):
            use()


def test_signed_beside_unsigned_columns_keep_large_ids_apart():
    large = pd.Series([2**60 + 1, 2**60 + 2], dtype="int64")
    table = pd.DataFrame({"a": large, "b": pd.Series([1, 2], dtype="uint64")})
    assert lc.Graph.from_edges(table).edges == [(1, 2**60 + 1), (2, 2**60 + 2)]
