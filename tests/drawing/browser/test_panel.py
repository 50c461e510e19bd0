import networkx as nx
import pandas as pd
import pytest

import nx_linkcomm as lc
from tests.drawing.browser.cases import HOSTILE, chain, family, two_clubs


def test_a_community_its_shared_members_and_one_of_them(reader):
    reader.opens(*two_clubs(), attributes="club")
    reader.clicks_label("choir")
    rows = reader.reads("#panel li")
    assert rows[:2] == ["club: choir 7 members; by chance 3.3", "chess 1 shared"]
    assert {"Zoë 7 links; also in 1 other", f"{HOSTILE} 7 links"} < set(rows[2:])
    assert len(rows) == 2 + 8
    reader.follows("1 shared")
    assert reader.reads("#panel li") == ["Zoë 7 and 9 links"]
    reader.follows("Zoë")
    about = ["club chess", f"motto {HOSTILE}", "chess 9 links into it", "choir 7 links into it"]
    assert reader.reads("#panel li") == about
    reader.clicks("#reset")
    reader.clicks("#several")
    assert reader.reads("#panel li") == ["Zoë chess; choir"]
    assert reader.reads("#labels div") == ["Zoë"]


def test_map_panel_and_table_use_the_same_names(reader):
    G, cover = chain(3)
    reader.opens(G, cover := list(cover.values()))
    names = lc.community_table(G, cover, plain=True)["name"].tolist()
    assert reader.reads("#labels .community span:first-child") == names
    assert reader.reads("#panel li .link") == names


def test_a_node_of_a_tree_is_listed_by_level_under_a_way_that_leads_to_it(reader):
    G, tree, names = family()
    reader.opens(G, tree, names=names | {0: "The island"})
    reader.follows("south")
    reader.follows("bay")
    reader.searches("20", "Enter")
    assert reader.reads("#panel nav") == ["‹ The island › Results for “20”"]  # noqa: RUF001
    assert reader.reads("#panel h3") == [
        "Level 1: in 1 community",
        "Level 2: in 3 parts of north",
        "Level 3: in 2 parts of west",
    ]


def test_in_several_says_at_which_level(reader):
    G, tree, names = family()
    reader.opens(G, tree, names=names)
    reader.clicks("#several")
    assert reader.subject == "1 node in several top communities"
    assert reader.reads("#panel li") == ["59 north; south"]
    for name in ("All communities", "north", "west"):
        reader.follows(name)
    assert "In several of its parts: 4 nodes." in reader.reads("#panel .note")
    reader.clicks("#several")
    assert reader.subject == "4 nodes in several parts of west"
    assert reader.reads("#key") == ["A pie is a node in several parts of west."]


def test_every_neighbour_is_counted_and_can_be_listed(reader, monkeypatch):
    cover = [set(range(68)), *({at, f"leaf {at}"} for at in range(68))]
    G = nx.complete_graph(68)
    G.add_edges_from((at, f"leaf {at}") for at in range(68))
    reader.opens(G, cover, names={0: "core"})
    reader.follows("core")
    assert "68 neighbours, 68 with shared members" in reader.reads("#panel h3")
    reader.follows("Show 62 more")
    assert reader.reads("#panel .link").count("1 shared") == 68
    monkeypatch.setattr("nx_linkcomm.drawing.page.neighbors._MOST_NEIGHBORS", 69 * 10)
    reader.opens(G, cover, names={0: "core"})
    reader.follows("core")
    assert "The 10 closest of 68 neighbours" in reader.reads("#panel h3")


def test_a_search_puts_exact_matches_first_marks_them_and_can_be_returned_to(reader):
    G, cover = chain(2)
    sexes = ["female", "male", "male, married"] * 7
    G = nx.relabel_nodes(G, {0: "Maleficent"})
    cover = [{"Maleficent", *range(1, 12)}, cover["team 1"]]
    reader.opens(G, cover, attributes=pd.DataFrame({"sex": sexes}, list(G)))
    reader.searches("male", "Enter")
    results = reader.reads("#panel li")
    assert results[:7] == [f"{node} sex: male" for node in results_in_order(G, sexes, "male")]
    assert results[12].startswith("Maleficent")
    assert not any("female" in row for row in results)
    assert len(reader.drawn("marks")) == 14
    reader.follows("Show 6 more")
    results = reader.reads("#panel li")
    assert sum("sex: female" in row for row in results) == 6
    reader.follows("Maleficent")
    assert reader.reads("#panel li")[0] == "sex female"
    reader.follows("Results for “male”")
    assert reader.reads("#panel li") == results


def results_in_order(G, sexes, wanted):
    return sorted(
        (node for node, sex in zip(G, sexes) if sex == wanted), key=lambda v: -G.degree[v]
    )


def test_a_search_finds_what_people_type(reader):
    found = {"soren": "Søren", "strasse": "Straße", "O'Brien": "O’Brien", "lodz": "Łódź"}  # noqa: RUF001
    found |= {"zoe": "Zoë", "Zoe": "Zoe", "c++": "C++", "107": "107", "anne marie": "Anne-Marie"}
    found |= {"lee ann": "Ann Lee", "कमल": "कमल"}
    G = nx.complete_graph(["1070", "2107", "कोमल", *found.values()])
    G.add_node("107", skills=[f"skill{number}" for number in range(40)])
    G.add_node("C++", pay=123.45)
    found |= {"skill39": "107", "123.45": "C++"}
    reader.opens(G, [G])
    for typed, name in found.items():
        reader.searches(typed, "Enter")
        assert reader.subject == name
    reader.searches("कमल")
    assert reader.reads("#panel li .link") == ["कमल"]
    reader.searches("nobody")
    assert reader.reads("#panel .note") == ["Nothing found."]


def test_a_large_graph_shows_main_members_and_says_so(reader):
    G = nx.disjoint_union(nx.star_graph(599), nx.star_graph(99))
    reader.opens(G, [range(600), range(600, 700)], max_nodes=40)
    assert "only the main members (40 nodes)" in reader.reads("#panel .warning")[0]
    reader.follows("Around 600")
    assert "100 members" in reader.reads("#panel .note")[0]
    assert reader.reads("#panel li")[0] == "600 99 links"


def test_nothing_to_show(reader):
    reader.opens(nx.Graph(), [])
    assert reader.reads("#panel p")[0] == "0 communities, 0 nodes, 0 links."


def test_relations_are_listed_and_one_can_be_chosen(reader):
    G, cover = two_clubs()
    kinds = {"games": G.subgraph(cover[0]), HOSTILE: G.subgraph(cover[1])}
    reader.opens(lc.combine_relations(kinds), cover, relation="relation")
    assert reader.reads("#panel li")[:2] == ["games 45 links", f"{HOSTILE} 28 links"]
    reader.follows("games")
    drawn = "Bokeh.documents[0].get_model_by_name('links').get_length()"
    assert "Only links of “games”" in reader.reads("#key")[0]
    assert reader.asks(drawn) == 45
    reader.asks("document.getElementById('relation').focus()")
    reader.tab.press("ArrowDown")
    assert HOSTILE in reader.reads("#key")[0]
    assert reader.asks(drawn) == 28
    reader.follows("Around c0")
    assert reader.reads("#panel li")[0].startswith("games 45 links; by chance")


def test_a_reader_sees_which_memberships_the_links_bear_out(reader):
    G = nx.ring_of_cliques(6, 6)
    cover = [set(range(first, first + 6)) for first in range(0, 36, 6)]
    cover[0].add(20)
    saved = lc.membership_significance(G, cover)
    reader.opens(G, cover, significance=True)
    reader.searches("20", "Enter")
    assert reader.reads("#panel small") == [
        f"5 links into it; saves {round(saved[3][20], 1):g} bits",
        f"0 links into it; not borne out ({round(saved[0][20], 1):g} bits)",
    ]
    with pytest.raises(ValueError, match="cut_tree"):
        reader.opens(G, lc.community_tree(G, seed=1), significance=True)
