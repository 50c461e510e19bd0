"""Tables for a spreadsheet or Parquet, and the way back from any table of nodes."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.helpers import as_sets

G = nx.Graph(["ab", "ac", "bc", "cd", "ce", "de"])
COVER = [set("abc"), set("cde")]
TEXTS = st.text("a1 ;,\"'=-[]#\n", min_size=1, max_size=4).filter(str.strip) | st.sampled_from(
    ["007", "NA", "1; 2", "[1]", "=A1", "'=A1", "np.int64(3)", "1.0"]
)


@st.composite
def named_covers(draw):
    nodes = draw(st.lists(TEXTS, min_size=2, max_size=6, unique=True))
    groups = st.sets(st.sampled_from(nodes), min_size=1)
    # Ids that differ only in their spaces would get a warning.
    ids = draw(st.lists(TEXTS, min_size=1, max_size=4, unique_by=lambda text: tuple(text.split())))
    cover = {key: draw(groups) for key in ids}
    return nx.path_graph(nodes), {"first": set(nodes[:2])} | cover


def groups_by_id(G, table):
    rows = lc.to_pandas(G, table)
    return {key: set(own) for key, own in rows.groupby("community")["node"]}


def test_a_plain_table_has_names_and_numbers():
    table = lc.node_table(G, COVER, plain=True, significance=[dict.fromkeys(G, 2.25)] * 2)
    assert lc.community_table(G, COVER, plain=True, n_central=2)[["name", "central"]].to_dict(
        "list"
    ) == {"name": ["Around a", "Around d"], "central": ["a; b", "c; d"]}
    assert table.loc["c"].drop("closest").to_dict() == {
        "community": "Around a",
        "others": "Around d",
        "degree": 4,
        "links": 2,
        "other_links": "Around d: 2",
        "closest_links": 0,
        "bridging": 0.5,
        "significance": 2.25,
        "other_significance": "Around d: 2.2",
    }
    assert table["closest"].isna().tolist() == [False, False, True, False, False]


def test_attributes_name_both_tables_alike():
    club = nx.karate_club_graph()
    cover = [{v for v in club if club.nodes[v]["club"] == one} for one in ("Mr. Hi", "Officer")]
    table = lc.node_table(club, cover, plain=True, attributes="club")
    assert table["community"].to_dict() == dict(club.nodes(data="club"))
    assert lc.node_table(club, cover, attributes="club").equals(lc.node_table(club, cover))


@pytest.mark.parametrize("nodes", [[1, "b", (2, 3), 2**70, 0.5], ["=a", "+b", "@c", "-d", "\t=e"]])
@pytest.mark.parametrize("ids", [[0, 1], ["=SUM(A1)", 7]])
def test_cells_are_numbers_or_text_that_is_no_formula(nodes, ids):
    graph = nx.relabel_nodes(G, dict(zip("abcde", nodes)))
    nx.set_edge_attributes(graph, "=kind", "kind")
    cover = dict(zip(ids, [set(nodes[:3]), set(nodes[2:4])]))
    for table in (
        lc.node_table(graph, cover, plain=True, significance=True),
        lc.community_table(graph, cover, plain=True, relation="kind"),
    ):
        cells = table.reset_index().to_numpy().ravel()
        assert all(isinstance(cell, str | int | float) or pd.isna(cell) is True for cell in cells)
        assert not any(cell.lstrip()[:1] in list("=+@-") for cell in cells if isinstance(cell, str))
        back = pd.read_parquet(io.BytesIO(table.to_parquet()))
        assert back.to_csv() == table.to_csv()


def test_nodes_that_would_look_alike_are_refused():
    with pytest.raises(ValueError, match="1 and '1' would both be written as 1"):
        lc.node_table(nx.path_graph([1, "1"]), [{1, "1"}], plain=True)


@given(named_covers())
def test_functions_take_any_table_of_nodes_with_its_ids_and_overlap(case):
    graph, cover = case
    plain = lc.node_table(graph, cover, plain=True)
    tables = lc.to_pandas(graph, cover), lc.node_table(graph, cover), plain, plain.reset_index()
    for table in (*tables, pd.read_parquet(io.BytesIO(plain.to_parquet()))):
        assert groups_by_id(graph, table) == cover


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("ids", [[0, 1], np.arange(2), ["x", "y; z"]])
def test_and_one_that_pandas_read_from_a_csv_file(plain, ids):
    text = lc.node_table(G, dict(zip(ids, COVER)), plain=plain).to_csv()
    assert as_sets(groups_by_id(G, pd.read_csv(io.StringIO(text))).values()) == as_sets(COVER)


@pytest.mark.filterwarnings("error")
@given(case=named_covers(), separator=st.sampled_from(",;\t"))
def test_read_cover_gives_any_table_of_nodes_back_whole(case, separator, tmp_path_factory):
    (graph, cover), path = case, tmp_path_factory.mktemp("tables") / "nodes.csv"
    tables = [lc.node_table(graph, cover, plain=plain) for plain in (False, True)]
    for table in (lc.to_pandas(graph, cover), *tables, tables[0].reset_index()):
        table.to_csv(path, sep=separator)
        assert (
            lc.read_cover(path, ids=True) == lc.read_cover(path, format="table", ids=True) == cover
        )


def test_numbered_communities_come_back_in_order_and_damage_is_named(tmp_path):
    path, cover = tmp_path / "nodes.csv", [set("cde"), set("abc")]
    text = lc.node_table(G, cover).to_csv()
    path.write_text(f"Our teams\n\n{text}# The end\n")
    assert lc.read_cover(path) == cover
    path.write_text(text.replace("[1]", "[1"))
    with pytest.raises(ValueError, match=r"line 4: the communities '\[1' cannot be read"):
        lc.read_cover(path)


def test_the_columns_of_communities_are_enough(tmp_path):
    graph = nx.relabel_nodes(G, {"a": "@ann"})
    cover = {"-x": {"@ann", "b", "c"}, "+y": set("cde")}
    table = lc.node_table(graph, cover, plain=True)[["community", "others"]]
    table.to_csv(tmp_path / "nodes.csv")
    assert groups_by_id(graph, table) == lc.read_cover(tmp_path / "nodes.csv", ids=True) == cover


def test_ids_of_digits_stay_together_where_pandas_made_numbers_of_some():
    cover = {"1": set("abc"), "2": set("cd")}
    assert groups_by_id(G, pd.read_csv(io.StringIO(lc.node_table(G, cover).to_csv()))) == cover


@pytest.mark.parametrize("plain", [False, True])
def test_a_table_of_communities_is_no_cover(plain, tmp_path):
    lc.community_table(G, dict(zip("xy", COVER)), plain=plain).to_csv(tmp_path / "table.csv")
    with pytest.raises(ValueError, match="save node_table"):
        lc.read_cover(tmp_path / "table.csv")


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: pd.read_csv(io.StringIO(text), dtype={"community": float}).to_csv(),
        lambda text: text.replace("node,community,others", "Node,Community,Others"),
        lambda text: text.replace(",", ", "),
        lambda text: text.replace("bridging", "é\0"),
    ],
)
def test_a_table_that_was_saved_again_keeps_its_overlap(resave, tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_text(resave(lc.node_table(G, COVER).to_csv()), encoding="utf-8")
    assert lc.read_cover(path) == COVER


def test_slips_in_a_table_of_nodes_get_a_warning(tmp_path):
    path, text = tmp_path / "nodes.csv", lc.node_table(G, COVER, plain=True).to_csv()
    path.write_text(text.replace("a,Around a", "a,around a", 1))
    with pytest.warns(UserWarning, match="spell them alike"):
        lc.read_cover(path)
    path.write_text(text + "Total,1,,12,12,,,4,0.5\n")
    with pytest.warns(UserWarning, match="line 7: .* if it is a sum"):
        lc.read_cover(path)
