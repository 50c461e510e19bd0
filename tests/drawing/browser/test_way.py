"""Where the reader is: the address, the keyboard, and what stays in sight."""

import html

import networkx as nx
import pytest

import nx_linkcomm as lc
from tests.core.test_trees import small_tree
from tests.drawing.browser.cases import HOSTILE, chain, family, two_clubs


def sight(reader):
    return reader.reads("#panel"), reader.reads("#labels div"), pytest.approx(reader.view, abs=1e-3)


def test_back_undoes_each_step_and_a_zoom_is_none(reader):
    G, tree, names = family()
    reader.opens(G, tree, names=names)
    sights = [sight(reader)]
    for step in (
        lambda: (reader.follows("north"), reader.clicks("#zoom-out")),
        lambda: reader.clicks("#several"),
        lambda: reader.searches("20"),
        lambda: reader.tab.press("Enter"),
    ):
        step()
        sights.append(sight(reader))
    for panel, _, view in reversed(sights[:-1]):
        reader.goes_back()
        assert (reader.reads("#panel"), reader.view) == (panel, view)
    assert reader.asks("document.getElementById('search').value") == ""


def test_a_reload_and_a_link_show_the_same(reader):
    reader.opens(*two_clubs(), attributes="club")
    reader.follows("choir")
    reader.follows(HOSTILE)
    reader.clicks("#zoom-in")
    panel, labels, view = sight(reader)
    assert reader.address["node"] == HOSTILE
    for again in reader.tab.reload, lambda: reader.visits(reader.url):
        again()
        assert (reader.reads("#panel"), reader.view) == (panel, view)
        assert set(reader.reads("#labels div")) == set(labels)


@pytest.mark.parametrize(
    ("address", "subject"),
    [
        ("node=nobody&view=1_x&community=%&relation=none&other=team+1", "All communities"),
        ("community=team+5&node=0&other=team+4&view=0_0_1e300", "0"),
        ("community=team+5&other=team+5", "team 5"),
    ],
)
def test_an_address_that_does_not_fit_is_read_as_far_as_it_does(reader, address, subject):
    lc.write_html(*chain(), reader.path)
    reader.visits(f"{reader.path.as_uri()}#{address}")
    assert reader.subject == subject
    assert "team" not in reader.reads("#panel nav")[0]
    assert ["nobody" in text for text in reader.reads("#unknown:not([hidden])")] == (
        [True] if "nobody" in address else []
    )


def test_back_finds_a_list_as_it_was_left(reader):
    reader.opens(*chain(40))
    reader.follows("Show 10 more")
    reader.middle_of("#panel .link", "team 39")
    place = reader.boxes("#panel li")[-1]
    reader.follows("team 39")
    reader.goes_back()
    assert reader.boxes("#panel li")[-1] == place


def test_the_keyboard_moves_the_map(reader):
    reader.opens(*chain())
    x, y, span = reader.view
    reader.asks("document.getElementById('several').focus()")
    for key in ("Tab", "+", "ArrowRight", "ArrowUp", "ArrowUp"):
        reader.tab.press(key)
    assert reader.view == pytest.approx([x + span / 10, y + span / 5, span / 2])
    reader.tab.press("Home")
    assert reader.view == pytest.approx([x, y, span])
    reader.tab.press("Tab")
    assert reader.reads(":focus") == ["+"]


def test_focus_follows_each_choice_and_escape_goes_up(reader):
    G, tree, names = family()
    reader.opens(G, tree, names=names)
    reader.follows("north")
    assert reader.reads(":focus") == ["north"]
    for key in ("Tab", "Tab", "Enter"):  # Past the nodes in several, to the first part.
        reader.tab.press(key)
    assert reader.reads("h2:focus") == ["west"]
    reader.follows("Show 10 more")
    assert len(reader.reads("#panel li:focus")) == 1
    reader.tab.press("Escape")
    assert reader.reads("h2:focus") == ["north"]


def test_a_choice_far_down_a_list_leaves_its_name_and_the_map_in_sight(reader):
    reader.opens(*chain(30))
    height = reader.asks("innerHeight")
    for act in lambda: reader.follows("team 29"), lambda: reader.searches("team"):
        act()
        for box in reader.boxes("#map, #panel h2"):
            assert 0 <= box["top"] < box["bottom"] <= height
        assert reader.boxes("#map")[0]["height"] > 300


def test_inline_in_a_notebook(reader):
    frame = lc.write_html(*two_clubs(), attributes="club")._repr_html_()
    # The frame is sandboxed, so only it can say what it shows.
    report = """<script>
        choose({community: 1});
        setInterval(() => document.body.ariaBusy === "false" && parent.postMessage(
            ["#panel h2", "#labels div"].map((one) => document.querySelector(one).innerText), "*"
        ), 50);
    </script>"""
    frame = frame.replace("&lt;/body&gt;", html.escape(report))
    listen = "<script>told = new Promise((done) => (onmessage = ({data}) => done(data)))</script>"
    reader.path.write_text(f"<meta charset=utf-8>{listen}{frame}", encoding="utf-8")
    reader.visits(reader.path.as_uri())
    assert reader.tab.evaluate("told") == ["choir", "Zoë"]
    assert reader.tab.evaluate("location.hash") == ""


def test_down_and_up_a_tree_on_the_narrowest_phone(reader):
    reader.tab.resize(360, 700)
    names = {1: "left", 2: "right", 3: "first", 4: "second"}
    reader.opens(nx.path_graph("abcdefg"), small_tree(), names=names)
    top = ["left 5 members", "right 3 members"]
    assert reader.reads("#labels .community") == reader.reads("#panel li") == top
    assert reader.asks("document.documentElement.scrollWidth") <= 360
    reader.clicks_label("left")
    assert {"first 3 members", "second 3 members"} <= set(reader.reads("#labels .community"))
    reader.clicks_label("second")
    assert reader.subject == "second"
    reader.follows("left")
    assert reader.subject == "left"
    reader.follows("All communities")
    assert reader.reads("#labels .community") == top
