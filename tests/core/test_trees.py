import networkx as nx
import pytest

from nx_linkcomm.core.trees import InvalidTree, check_tree


def small_tree():
    tree = nx.DiGraph([(0, 1), (0, 2), (1, 3), (1, 4)])
    for community, members in enumerate(["abcdefg", "abcde", "efg", "abc", "cde"]):
        depth = nx.shortest_path_length(tree, 0, community)
        tree.add_node(community, members=set(members), depth=depth, stability=1 - community / 8)
        tree.add_node(community, separation=community / 3, is_default=community > 1)
    return tree


def test_parents_come_first():
    assert check_tree(small_tree()) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda tree: tree.remove_node(0), "no root"),
        (lambda tree: tree.add_node("x"), "'x' is not an integer"),
        (lambda tree: tree.add_edge(2, 4), "4 has 2 parents"),
        (lambda tree: tree.remove_edge(0, 2), "2 has 0 parents"),
        (lambda tree: tree.add_edge(2, 0), "root 0 has a parent"),
        (lambda tree: (tree.remove_edge(0, 1), tree.add_edge(3, 1)), "1 is not below the root"),
        (lambda tree: tree.nodes[3].pop("members"), "3 has no attribute 'members'"),
        (lambda tree: tree.add_node(3, members=["a"]), "a list, not a set"),
        (lambda tree: tree.add_node(3, members=set()), "3 has no members"),
        (lambda tree: tree.add_node(3, members={"g"}), "'g' is in community 3, but not its parent"),
        (lambda tree: tree.add_node(3, depth=5), "3 has depth 5"),
        (lambda tree: tree.add_node(3, stability=2), "3 has stability 2"),
    ],
)
def test_errors_say_why(spoil, message):
    tree = small_tree()
    spoil(tree)
    with pytest.raises(InvalidTree, match=message):
        check_tree(tree)


def test_other_things_are_no_tree():
    with pytest.raises(InvalidTree, match="it is a Graph"):
        check_tree(nx.karate_club_graph())
    with pytest.raises(TypeError, match="got list"):
        check_tree([{1, 2}])
