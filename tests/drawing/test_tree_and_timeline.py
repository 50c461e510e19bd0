import networkx as nx
import numpy as np
import pytest

from nx_linkcomm.drawing.timeline import draw_timeline
from nx_linkcomm.drawing.tree import draw_tree
from tests.core.test_trees import small_tree
from tests.drawing.test_keys import drawn


def boxes(collection):
    return np.array([path.get_extents().bounds for path in collection.get_paths()])


def thicknesses(ax):
    return sorted(np.ptp(path.vertices[[0, -2], 1]) for path in ax.collections[0].get_paths())


def test_boxes_lie_under_their_parents_and_show_sizes():
    ax = drawn(draw_tree, small_tree(), labels={2: "two"})
    lefts, tops, widths, _ = boxes(ax.collections[0]).T
    assert widths == pytest.approx([7, 35 / 8, 21 / 8, 35 / 16, 35 / 16])
    assert lefts == pytest.approx([0, 0, 35 / 8, 0, 35 / 16])
    assert tops.round().tolist() == [0, 1, 1, 2, 2]
    assert [text.get_text() for text in ax.texts] == ["All\n7", "#1\n5", "two\n3", "#3\n3", "#4\n3"]
    assert len(ax.collections[1].get_segments()) == 3
    with pytest.raises(nx.NetworkXError, match="not a tree"):
        draw_tree(nx.path_graph(3, nx.DiGraph))


def test_a_text_shows_only_where_it_fits():
    ax = drawn(draw_tree, small_tree(), labels={3: "far too long " * 9})
    assert [text.get_visible() for text in ax.texts] == [True, True, True, False, True]


def test_bands_carry_the_members_that_move():
    before = {"a": set(range(10)), "b": set(range(10, 14))}
    after = {"a": set(range(7)), "b": {*range(7, 14), 99}}
    ax = drawn(draw_timeline, {2020: before, 2021: after})
    assert thicknesses(ax) == pytest.approx([3, 4, 7])
    assert boxes(ax.collections[1])[:, 3] == pytest.approx([10, 4, 8, 7])
    assert [text.get_text() for text in ax.get_xticklabels()] == ["2020", "2021"]


def test_a_lasting_overlap_is_no_flow_and_lists_get_lasting_numbers():
    cover = [set(range(6)), set(range(4, 9))]
    ax = drawn(draw_timeline, iter([cover, cover[::-1]]))
    assert thicknesses(ax) == pytest.approx([5, 6])
    assert [text.get_text() for text in ax.texts] == ["0", "1", "0", "1"]


def test_small_communities_share_a_bar_and_a_time_may_be_empty():
    cover = {key: set(range(10 * key, 11 * key)) for key in range(2, 7)}
    ax = drawn(draw_timeline, [{}, cover, cover, {}], max_communities=2)
    assert [text.get_text() for text in ax.texts] == ["6", "5", "3 more"] * 2
    assert thicknesses(ax) == pytest.approx([5, 6, 9])


@pytest.mark.parametrize(
    ("covers", "times", "message"),
    [([], None, "empty"), ([[{1, 2}]], "ab", "1 covers, but 2"), ({0: {1, 2}}, None, "single")],
)
def test_bad_timelines_are_explained(covers, times, message):
    with pytest.raises((TypeError, ValueError), match=message):
        draw_timeline(covers, times=times)
