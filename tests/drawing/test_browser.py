"""The page in Chromium. With LINKCOMM_REQUIRE_BROWSER set, a missing browser is a failure."""

import os
import shutil

import networkx as nx
import pytest

import nx_linkcomm as lc
from nx_linkcomm.drawing.page.method import write_html
from tests.core.test_trees import small_tree

HOSTILE = "</script><img src=x onerror=alert(1)><!-- $title"
#: A drawing can resize the map, which starts another drawing a frame later.
IDLE_FOR_SOME_FRAMES = """
    idle => (idle.frames = document.body.ariaBusy === "false" ? idle.frames + 1 : 0) > 3
"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        give_up = pytest.fail if os.environ.get("LINKCOMM_REQUIRE_BROWSER") else pytest.skip
        give_up("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader"]
        )


class Reader:
    """Opens a page, and acts as a reader would. It notes errors and requests."""

    def __init__(self, browser, path):
        self.page, self.path, self.trouble = browser.new_page(offline=True), path, []
        page, note = self.page, self.trouble.append
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: note(error))  # Playwright 1.45 takes no built-in.
        page.on("console", lambda message: message.type == "error" and note(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or note(request.url))
        page.on("dialog", lambda dialog: (note(dialog.message), dialog.dismiss()))

    def open(self, G, communities, **options):
        write_html(G, communities, self.path, **options)
        self.page.goto(self.path.as_uri())

    def reads(self, selector):
        self.page.wait_for_function(IDLE_FOR_SOME_FRAMES, arg={"frames": 0})
        return [" ".join(text.split()) for text in self.page.locator(selector).all_inner_texts()]

    def points_at(self, label, below=0):
        self.reads("#labels")
        box = self.page.locator("#labels div").filter(has_text=label).first.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + below)

    def clicks(self, label):
        self.points_at(label)
        self.page.mouse.down()
        self.page.mouse.up()

    def follows(self, name):
        self.page.locator("#panel").get_by_role("button", name=name).first.click()


@pytest.fixture
def reader(browser, tmp_path):
    reader = Reader(browser, tmp_path / "page.html")
    yield reader
    reader.page.close()
    assert reader.trouble == []


def two_clubs():
    """Two cliques that share Zoë. The second holds a hostile name."""
    chess = ["Zoë", *(f"c{number}" for number in range(9))]
    choir = ["Zoë", HOSTILE, *(f"s{number}" for number in range(6))]
    G = nx.compose(nx.complete_graph(chess), nx.complete_graph(choir))
    nx.set_node_attributes(G, dict.fromkeys(choir, "choir") | dict.fromkeys(chess, "chess"), "club")
    G.nodes["Zoë"]["motto"] = HOSTILE
    return G, [set(chess), set(choir)]


def test_click_search_and_hover(reader):
    reader.open(*two_clubs(), attributes="club", title=HOSTILE)
    page = reader.page
    assert reader.reads("#labels div") == ["chess 10 members", "choir 8 members", "1 shared Zoë"]
    assert reader.reads("h1") == [page.title()] == [HOSTILE]
    assert page.evaluate("Bokeh.index.roots[0].canvas_view.webgl != null")

    reader.clicks("choir")
    rows = reader.reads("#panel li")
    assert rows[:2] == ["club: choir 7 members; by chance 3.3", "chess 1 shared"]
    assert {"Zoë 7 links; also in 1 other", f"{HOSTILE} 7 links"} < set(rows[2:])
    assert len(rows) == 2 + 8
    reader.follows("1 shared")
    assert reader.reads("#panel li") == ["Zoë 7 and 9 links"]

    page.fill("#search", "nobody")
    assert "Nothing found" in reader.reads("#panel")[0]
    page.fill("#search", "zoe")
    page.press("#search", "Enter")
    about = ["club chess", f"motto {HOSTILE}", "chess 9 links into it", "choir 7 links into it"]
    assert reader.reads("#panel li") == about
    reader.points_at("Zoë", below=21)
    assert reader.reads("#tip li") == about

    page.click("#reset")
    page.check("#several")
    assert reader.reads("#panel li") == ["Zoë chess; choir"]
    assert reader.reads("#labels div") == ["Zoë"]

    page.click("#reset")
    reader.points_at("chess")
    for _ in range(4):
        page.mouse.wheel(0, -200)
    page.wait_for_selector("#labels .node")


def test_down_and_up_a_tree_in_a_narrow_window(reader):
    reader.page.set_viewport_size({"width": 360, "height": 700})
    names = {1: "left", 2: "right", 3: "first", 4: "second"}
    reader.open(nx.path_graph("abcdefg"), small_tree(), names=names)
    top = ["left 5 members", "right 3 members"]
    assert reader.reads("#labels .community") == reader.reads("#panel li") == top
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 360
    reader.clicks("left")
    assert {"first 3 members", "second 3 members"} <= set(reader.reads("#labels .community"))
    reader.clicks("second")
    assert reader.reads("#panel h2") == ["second"]
    reader.follows("left")
    assert reader.reads("#panel h2") == ["left"]
    reader.follows("All communities")
    assert reader.reads("#labels .community") == top


def test_a_large_graph_shows_main_members_and_says_so(reader):
    G = nx.disjoint_union(nx.star_graph(599), nx.star_graph(99))
    reader.open(G, [range(600), range(600, 700)], max_nodes=40)
    assert "only the main members (40 nodes)" in reader.reads(".warning")[0]
    reader.follows("Around 600")
    assert "100 members" in reader.reads("#panel .note")[0]
    assert reader.reads("#panel li")[0] == "600 99 links"


def test_inline_in_a_notebook_and_with_nothing_to_show(reader):
    reader.page.set_content(write_html(*two_clubs())._repr_html_())
    frame = reader.page.frame_locator("iframe")
    assert frame.locator("#labels .tie").inner_text() == "1 shared\nZoë"
    reader.open(nx.Graph(), [])
    assert reader.reads("#panel")[0].startswith("0 communities, 0 nodes, 0 links")


def test_relations_are_listed_and_one_can_be_chosen(reader):
    G, cover = two_clubs()
    kinds = {"games": G.subgraph(cover[0]), HOSTILE: G.subgraph(cover[1])}
    reader.open(lc.combine_relations(kinds), cover, relation="relation")
    assert reader.reads("#panel li")[:2] == ["games 45 links", f"{HOSTILE} 28 links"]
    reader.follows("games")
    drawn = "Bokeh.documents[0].get_model_by_name('links').get_length()"
    assert "Only links of “games”" in reader.reads("#key")[0]
    assert reader.page.evaluate(drawn) == 45
    reader.page.select_option("#relation", index=2)
    assert HOSTILE in reader.reads("#key")[0]
    assert reader.page.evaluate(drawn) == 28
    reader.follows("Around c0")
    assert reader.reads("#panel li")[0].startswith("games 45 links; by chance")


def test_a_reader_sees_which_memberships_the_links_bear_out(reader):
    G = nx.ring_of_cliques(6, 6)
    cover = [set(range(first, first + 6)) for first in range(0, 36, 6)]
    cover[0].add(20)
    saved = lc.membership_significance(G, cover)
    reader.open(G, cover, significance=True)
    reader.reads("#panel")
    reader.page.fill("#search", "20")
    reader.page.press("#search", "Enter")
    assert reader.reads("#panel small") == [
        f"5 links into it; saves {round(saved[3][20], 1):g} bits",
        f"0 links into it; not borne out ({round(saved[0][20], 1):g} bits)",
    ]
    with pytest.raises(ValueError, match="cut_tree"):
        reader.open(G, lc.community_tree(G, seed=1), significance=True)
