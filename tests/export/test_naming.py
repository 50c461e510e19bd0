import re

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from tests.export.test_description import COVERS, NODES


def names(G, cover, **options):
    return lc.community_table(G, cover, plain=True, **options)["name"].tolist()


def names_by(values, cover):
    return names(nx.empty_graph(len(values)), cover, attributes=pd.Series(values, name="unit"))


@given(COVERS)
def test_no_two_communities_get_one_name(cover):
    G = nx.star_graph(NODES)
    labels = [name for _, name in lc.community_graph(G, cover * 3).nodes(data="label")]
    assert len(set(labels)) == len(set(names(G, cover * 3))) == 3 * sum(map(bool, cover))


def test_names_come_from_attributes_and_then_from_members():
    G, tags = nx.empty_graph(200), [["jazz", "piano"]] * 20 + [["jazz"]] * 30 + [[]] * 150
    nx.set_node_attributes(G, dict(enumerate(tags)), "tags")
    G.add_edge(150, 151)
    cover = {"a": set(range(20, 45)), "b": set(range(20, 50)), "c": {150, 151}, "d": set(range(20))}
    table = lc.community_table(G, cover, attributes="tags")
    expected = {"a": "jazz, around 20", "b": "jazz", "c": "150", "d": "piano"}
    assert table["name"].to_dict() == expected
    overview = lc.community_graph(G, cover, attributes="tags")
    assert dict(overview.nodes(data="label")) == expected
    assert overview.edges["a", "b"]["shared"] == 25


def test_the_best_claim_gets_the_plain_name_and_not_the_largest():
    values = ["Tax"] * 60 + ["Law"] * 340
    assert names_by(values, [range(20, 90), range(50)]) == ["Tax, around 20", "Tax"]


def test_a_community_without_a_majority_is_called_mixed():
    values = ["Tax"] * 40 + ["Law"] * 30 + [f"Unit {at % 15}" for at in range(330)]
    assert names_by(values, [range(100)]) == ["Mixed: Tax and Law"]
    assert names_by(values, [[*range(20), *range(100, 180)]]) == ["Mixed, around 0"]


def test_missing_values_make_no_mixture():
    values = ["Tax"] * 20 + [None] * 60 + ["Law"] * 100
    assert names_by(values, [range(80)]) == ["Tax where known"]


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.integers(5, 40)), min_size=2), st.data())
def test_a_value_names_only_a_community_where_most_have_it(runs, data):
    values = [value for value, length in runs for _ in range(length)]
    ends = st.sets(st.integers(0, len(values)), min_size=2, max_size=2).map(sorted)
    cover = [range(*data.draw(ends)) for _ in range(3)]
    for name, group in zip(names_by(values, cover), cover):
        if found := re.match(r"[ABC]\b", name):
            assert 2 * sum(values[node] == found[0] for node in group) > len(group)


@pytest.mark.parametrize(
    ("G", "cover", "expected"),
    [
        (nx.star_graph(9), [range(10), [3]], ["Around 0", "3 alone"]),
        (nx.path_graph(30), [range(30)], ["Around 1, 2 and 3"]),
        # Its two hubs each reach only a half.
        (
            nx.Graph((hub, f"{hub}{at}") for hub in "ab" for at in range(6)),
            None,
            ["Around a and b"],
        ),
    ],
)
def test_more_members_are_listed_where_one_would_mislead(G, cover, expected):
    assert names(G, cover or [G]) == expected


def test_a_member_of_many_communities_names_none_by_itself():
    G = nx.star_graph(12)
    found = names(G, [{0, *range(first, first + 4)} for first in (1, 5, 9)])
    assert len(set(found)) == 3
    assert "Around 0" not in found


def test_departments_name_the_communities_of_real_mail(network, known_cover):
    G = network("real/email-Eu-core")
    units = {
        v: f"Dept {at}" for at, one in enumerate(known_cover("real/email-Eu-core")) for v in one
    }
    nx.set_node_attributes(G, units, "unit")
    cover = lc.overlapping_communities(G, runs=1, seed=1)
    found = names(G, cover, attributes="unit")
    for name, group in zip(found, cover):
        if name.startswith("Dept"):
            assert 2 * sum(units[node] == name.split(",")[0] for node in group) > len(group)
    assert {name[:4] for name in found} >= {"Dept", "Mixe"}
    assert not any("(" in name for name in found)


def test_values_that_the_same_few_members_have_make_no_majority_together():
    values = [["chess", "go"]] * 6 + [["x"]] * 394
    assert names_by(values, [range(20)]) == ["Mixed, around 0"]


def test_two_values_name_a_community_only_if_most_members_have_both():
    units = ["Sales"] * 111 + ["Law"] * 889
    for first, expected in (100, "Sales, Oslo"), (109, "Sales, around 100"):
        towns = ["Oslo" if first <= at < first + 11 or at > 850 else "Rome" for at in range(1000)]
        table = pd.DataFrame({"unit": units, "town": towns})
        found = names(nx.empty_graph(1000), [range(100), range(100, 120)], attributes=table)
        assert found == ["Sales", expected]


def test_gaps_and_blanks_are_said():
    values = ["A"] * 10 + ["B"] * 10 + [None] * 30 + ["C"] * 200 + [" "] * 20
    assert names_by(values, [range(50), range(250, 270)]) == [
        "Mixed: A and B where known",
        "unit blank",
    ]
