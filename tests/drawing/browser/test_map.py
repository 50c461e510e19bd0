import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import nx_linkcomm as lc
from tests.drawing.browser.cases import FAMILY, HOSTILE, chain, family, two_clubs


def opens_family(reader):
    G, tree, names = family()
    reader.opens(G, tree, names=names)


def names_on_map(reader, kind=".community"):
    return set(reader.reads(f"#labels {kind} span:first-child"))


def dots_in_middle_disc(reader):
    """A choice puts its disc in the middle."""
    discs = reader.drawn("discs")
    x, y, radius = discs[cdist(discs[:, :2], [reader.middle_of("#map")]).argmin()]
    return int((cdist(reader.dots(), [[x, y]]) < radius).sum())


def test_the_overview_and_its_tooltips(reader):
    reader.opens(*two_clubs(), attributes="club", title=HOSTILE)
    assert reader.reads("#labels div") == ["chess 10 members", "choir 8 members", "1 shared Zoë"]
    assert reader.reads("h1") == [reader.asks("document.title")] == [HOSTILE]
    assert reader.asks("document.documentElement.scrollWidth <= innerWidth")
    has_webgl = reader.asks("document.createElement('canvas').getContext('webgl') != null")
    assert reader.asks("Bokeh.index.roots[0].canvas_view.webgl != null") == has_webgl
    reader.tab.move(*reader.middle_of("#labels div", "choir"))
    assert reader.reads("#tip li") == ["club: choir 7 members; by chance 3.3"]
    reader.clicks("#show-nodes")
    reader.tab.move(*reader.drawn("pies")[0, :2])
    assert reader.reads("#tip li") == [
        *("club chess", f"motto {HOSTILE}", "chess 9 links into it", "choir 7 links into it")
    ]


@pytest.mark.parametrize("width", [None, 900])
def test_plus_shows_the_nodes_and_a_resize_keeps_the_zoom(reader, width):
    if width:
        reader.tab.resize(width, 700)
    G = nx.les_miserables_graph()
    reader.opens(G, list(nx.community.greedy_modularity_communities(G)))
    whole, box = reader.view, reader.boxes("#map")
    assert not len(reader.dots())
    reader.clicks("#zoom-in")
    closer = [*whole[:2], whole[2] / 2]
    assert len(reader.dots()) > 10
    assert (reader.view, reader.boxes("#map")) == (pytest.approx(closer), box)
    reader.tab.resize(1000, 600)
    assert reader.view == pytest.approx(closer)


def test_the_wheel_and_a_drag_move_the_map_and_choose_nothing(reader):
    reader.opens(*chain())
    whole, (x, y) = reader.view, reader.middle_of("#labels div", "team")
    for _ in range(4):
        reader.tab.scroll(x, y, -200)
    assert reader.view[2] < whole[2] / 2
    assert len(reader.dots())
    before, start = reader.view, reader.dots()[len(reader.dots()) // 2]
    reader.tab.drag(start, start + 40)
    assert reader.view[0] < before[0]
    assert list(reader.address) == ["view"]


def test_a_tree_opens_with_true_areas_and_shows_what_is_inside(reader):
    opens_family(reader)
    assert reader.reads("#labels .community") == ["north 60 members", "south 45 members"]
    radii = np.sort(reader.drawn("discs")[:, 2])
    assert len(radii) == len(FAMILY)
    assert (radii[-1] / radii[-2]) ** 2 == pytest.approx(60 / 45, 0.01)


def test_zooming_into_a_disc_shows_its_parts(reader):
    opens_family(reader)
    discs = reader.drawn("discs")
    while "west" not in (names := names_on_map(reader, "div")):
        assert "north" in names
        reader.tab.scroll(*discs[discs[:, 2].argmax(), :2], -100)
    assert "east" in names


def test_the_panel_follows_a_zoom_until_something_is_chosen(reader):
    opens_family(reader)
    discs = reader.drawn("discs")
    for _ in range(8):
        if reader.subject == "All communities":
            reader.tab.scroll(*discs[discs[:, 2].argmax(), :2], -200)
    assert reader.subject == "north"
    reader.clicks("#zoom-out")
    assert reader.subject == "All communities"
    reader.follows("north")
    reader.clicks("#zoom-out")
    assert reader.subject == "north"


def test_at_its_closest_the_map_stays_put(reader):
    reader.opens(*chain())
    for _ in range(10):
        reader.clicks("#zoom-in")
    view, (x, y) = reader.view, reader.middle_of("#map")
    reader.tab.scroll(x + 100, y + 100, -200)
    assert reader.view == pytest.approx(view)


def test_down_and_up_a_tree_where_each_leaf_shows_all_its_members(reader):
    opens_family(reader)
    reader.clicks_label("north")
    assert names_on_map(reader) >= {"west", "east", "guests"}
    reader.clicks_label("guests")
    assert (reader.subject, dots_in_middle_disc(reader)) == ("guests", 15)
    for name in ("north", "west", "dale"):
        reader.follows(name)
    assert (reader.subject, dots_in_middle_disc(reader)) == ("dale", 22)
    reader.follows("All communities")
    assert names_on_map(reader) == {"north", "south"}


def test_the_largest_disc_and_a_leaf_of_a_real_tree(reader, facebook_page):
    path, tree = facebook_page
    reader.visits(path.as_uri())
    top, discs = names_on_map(reader), reader.drawn("discs")
    for _ in range(3):
        reader.tab.scroll(*discs[discs[:, 2].argmax(), :2], -200)
    assert len(names_on_map(reader, "div") - top) > 1
    leaves = [key for key in tree if not tree.succ[key] and len(tree.nodes[key]["members"]) > 20]
    for leaf in leaves[:: len(leaves) // 3]:
        reader.tab.visit(f"{path.as_uri()}#community={leaf}")
        assert dots_in_middle_disc(reader) == len(tree.nodes[leaf]["members"])


@pytest.fixture(scope="module")
def facebook_page(network, tmp_path_factory):
    G, path = network("real/facebook_combined"), tmp_path_factory.mktemp("real") / "page.html"
    tree = lc.community_tree(G, runs=1, seed=1)
    lc.write_html(G, tree, path)
    return path, tree


def test_each_name_opens_its_own_community(reader):
    G = nx.karate_club_graph()
    # Discs that lie on each other, and small ones whose names stand beside them.
    reader.opens(G, [range(20), range(4, 22), range(22, 34), {24, 25}, {5, 16}])
    names = names_on_map(reader)
    assert len(names) > 2
    for name in names:
        reader.clicks_label(name)
        assert reader.subject == name
        reader.goes_back()


def test_a_double_click_is_one_choice(reader):
    opens_family(reader)
    discs = reader.drawn("discs")
    reader.tab.click(*discs[discs[:, 2].argmax(), :2], 2)
    assert reader.subject == "north"
    reader.follows("west", count=2)
    assert reader.subject == "west"


@pytest.mark.parametrize("is_tree", [False, True])
def test_a_click_between_dots_keeps_the_zoom(reader, is_tree):
    opens_family(reader) if is_tree else reader.opens(*chain())
    reader.searches("20", "Enter")
    reader.clicks("#zoom-in")
    view, dots = reader.view, reader.dots()
    labels = [(one["x"] + one["width"] / 2, one["y"] + 7) for one in reader.boxes("#labels div")]
    steps = np.array(list(itertools.product(range(-100, 101, 10), repeat=2)))
    spots = reader.middle_of("#map") + steps
    reader.tab.click(*spots[cdist(spots, [*dots, *labels]).min(axis=1).argmax()])
    assert reader.view == pytest.approx(view)
    assert np.array_equal(reader.dots(), dots)


def test_a_tie_opens_the_shared_members_and_marks_them(reader):
    reader.opens(*chain(2))
    reader.clicks_label("3 shared")
    assert reader.reads("#panel li .link") == ["9", "10", "11"]
    assert len(reader.drawn("marks")) == 3
    assert set(reader.reads("#labels .node")) <= {"9", "10", "11"}
    assert "Ringed: the shared members" in reader.reads("#key")[0]


def test_a_search_in_a_small_tree_shows_the_node_among_its_fellows(reader):
    opens_family(reader)
    whole = reader.view
    reader.searches("90", "Enter")
    assert reader.reads("#labels .chosen") == ["90"]
    assert reader.view[2] < whole[2] / 2
    assert dots_in_middle_disc(reader) == 20
    assert pdist(reader.dots()).min() > 7


def test_only_nodes_in_several_brings_them_all_into_view(reader):
    reader.opens(*chain())
    reader.follows("team 0")
    reader.clicks("#zoom-in")
    reader.clicks("#several")
    assert len(reader.dots()) == len(reader.reads("#panel li")) == 15


def test_a_long_name_is_wrapped_whole(reader):
    name = "The parents' council 👩‍👩‍👧‍👦 of the harbour school"
    reader.opens(*two_clubs(), names={0: name})
    assert name in names_on_map(reader)
    assert reader.asks(
        "[...document.querySelectorAll('#labels span')]"
        ".every((one) => one.scrollHeight <= one.clientHeight + 2)"
    )


def test_labels_keep_apart_and_those_of_ties_lie_on_one_line_only(reader):
    pairs = list(itertools.combinations(range(6), 2))
    cover = [{f"{at}{i}" for i in range(9)} for at in range(6)]
    for first, second in pairs:
        for group in cover[first], cover[second]:
            group.update(f"{first}-{second}-{i}" for i in range(3 + (second - first == 3)))
    G = nx.Graph(pair for group in cover for pair in itertools.combinations(sorted(group), 2))
    reader.opens(G, cover, names=dict(enumerate("ABCDEF")))
    for one, other in itertools.combinations(reader.boxes("#labels div"), 2):
        assert not all(
            one[low] < other[high] and other[low] < one[high]
            for low, high in (("left", "right"), ("top", "bottom"))
        )
    ties = reader.asks("Bokeh.documents[0].get_model_by_name('ties').data")
    (x, y, span), box = reader.view, reader.boxes("#map")[0]
    scale = min(box["width"], box["height"]) / span * np.array([1, -1])
    starts, ends = (
        (np.column_stack([ties[f"x{end}"], ties[f"y{end}"]]) - [x, y]) * scale for end in "01"
    )
    points = np.linspace(starts, ends, 300) + reader.middle_of("#map")
    labels = reader.boxes("#labels .tie")
    assert labels
    for one in labels:
        is_on = (points > [one["left"], one["top"]]) & (points < [one["right"], one["bottom"]])
        assert is_on.all(axis=2).any(axis=0).sum() == 1


def test_in_a_crowd_of_discs_the_largest_is_still_named(reader):
    G, cover = chain(600, 6)
    reader.opens(G, {"large": set(range(12))} | cover)
    assert "large" in names_on_map(reader)
