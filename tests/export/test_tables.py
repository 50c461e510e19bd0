import sys
import tracemalloc

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import BOW_TIE_TRIANGLES, bow_tie, covers, graphs


def test_a_row_per_link():
    G = bow_tie()
    G.edges[4, 5]["weight"] = 6
    table = lc.to_pandas(G, BOW_TIE_TRIANGLES)
    assert list(table.columns) == ["source", "target", "weight", "community"]
    assert table.to_numpy()[[0, -1]].tolist() == [[1, 2, 1, 0], [4, 5, 6, 1]]


def test_given_probabilities_are_the_strengths():
    table = lc.to_pandas(nx.path_graph(2), [{0: 0.9}, {0: 0.8, 1: 1}])
    assert table.to_dict("list") == {
        "node": [0, 0, 1],
        "community": [0, 1, 1],
        "strength": [0.9, 0.8, 1],
    }


def test_the_main_community_is_the_one_with_most_links_in_any_form():
    G = nx.Graph([(0, 1), (0, 2), (0, 3)])
    for cover in ([{0, 1}, {0, 2, 3}], [{0: 1, 1: 1}, {0: 0.6, 2: 1, 3: 1}]):
        lc.set_community_attributes(G, cover)
        assert G.nodes[0]["community_list"] == "1;0"


@given(G=graphs(min_edges=1), data=st.data())
def test_an_edge_is_in_the_community_that_its_ends_share_most(G, data):
    cover = data.draw(covers(G))
    strengths = lc.membership_strengths(G, cover)
    lc.set_community_attributes(G, cover)
    for u, v, found in G.edges(data="community"):
        shared = {i: of[u] * of[v] for i, of in enumerate(strengths) if u in of and v in of}
        assert found == max(shared, key=shared.get, default=-1)


def test_a_hub_in_many_communities_takes_little_memory():
    G = nx.windmill_graph(1000, 4)
    teams = [{0, *range(1 + 3 * i, 4 + 3 * i)} for i in range(1000)]
    lc.set_community_attributes(bow_tie(), [{1, 2}])
    tracemalloc.start()
    lc.set_community_attributes(G, teams)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6  # A row of the hub's communities for each of its links takes 24 MB or more.


def test_tuple_nodes_are_not_taken_for_links():
    G = nx.grid_2d_graph(2, 2)
    assert lc.to_pandas(G, [set(G)])["node"].tolist() == list(G)
    assert lc.to_pandas(G, [set(G.edges)])["source"].tolist() == [u for u, _ in G.edges]


@pytest.mark.parametrize("result", [BOW_TIE_TRIANGLES, [{1, 2, 3}, {3, 4, 5}]])
@pytest.mark.parametrize(
    ("write", "read"), [(nx.write_gexf, nx.read_gexf), (nx.write_graphml, nx.read_graphml)]
)
def test_attributes_survive_files(result, write, read, tmp_path):
    G = bow_tie()
    G.edges[3, 4]["weight"] = 2.0
    G.add_edge(6, 6)
    lc.set_community_attributes(G, result, backend="linkcomm")
    write(G, tmp_path / "graph")
    back = read(tmp_path / "graph")
    assert dict(back.nodes(data="community")) == {"1": 0, "2": 0, "3": 1, "4": 1, "5": 1, "6": -1}
    assert (back.nodes["3"]["community_list"], back.nodes["3"]["community_count"]) == ("1;0", 2)
    assert [label for _, _, label in back.edges(data="community")] == [0, 0, 0, 1, 1, 1, -1]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install pandas.*\[pandas\]"):
        lc.to_pandas(bow_tie(), BOW_TIE_TRIANGLES)


def test_a_directed_graph_counts_its_edges_either_way():
    G = nx.MultiDiGraph([(0, 1), (1, 0), (1, 0), (2, 1), (2, 2)])
    cover = [{0, 1}, {1, 2}]
    assert lc.to_pandas(G, cover)["strength"].tolist() == [1, 0.75, 0.25, 1]
    lc.set_community_attributes(G, cover)
    assert [community for *_, community in G.edges(data="community")] == [0, 0, 0, 1, -1]


def test_a_subclass_with_one_dict_for_all_edges_is_refused_unchanged():
    class Thin(nx.Graph):
        def edge_attr_dict_factory(self):
            return shared

    shared = {"weight": 1}
    G = Thin([(0, 1), (1, 2)])
    with pytest.raises(TypeError, match="Thin does not keep attributes"):
        lc.set_community_attributes(G, [{0, 1}, {2}])
    assert (shared, G.nodes[0]) == ({"weight": 1}, {})


def test_a_planted_cover_goes_into_a_graphml_file_as_the_generator_says(tmp_path):
    G = lc.overlapping_lfr_graph(300, 2, 1, 0.2, overlapping_nodes=30, seed=1)
    lc.set_community_attributes(G, G.graph.pop("communities"))
    nx.write_graphml(G, tmp_path / "lfr.graphml")
    counts = nx.get_node_attributes(nx.read_graphml(tmp_path / "lfr.graphml"), "community_count")
    assert sum(counts.values()) == 330


def test_opposite_edges_may_be_in_different_link_communities():
    G = nx.DiGraph([(0, 1, {"weight": 5}), (1, 0), (2, 1), (2, 2)])
    partition = [{(0, 1)}, {(1, 0), (2, 1)}]
    assert lc.to_pandas(G, partition).to_numpy().tolist() == [
        [0, 1, 5, 0],
        [1, 0, 1, 1],
        [2, 1, 1, 1],
    ]
    lc.set_community_attributes(G, partition)
    assert [community for *_, community in G.edges(data="community")] == [0, 1, 1, -1]
    assert G.nodes[1]["community_list"] == "0;1"
    with pytest.raises(nx.NetworkXError, match=r"\(1, 2\) is not in the graph"):
        lc.to_pandas(G, [{(0, 1), (1, 0), (1, 2)}])
