"""`record_table`, `record_graph`, and the names of communities on that graph."""

import itertools
import re
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from benchmarks.generated_groups import planted_records

any_records = st.lists(st.sets(st.integers(0, 15), max_size=6), max_size=15)


@given(any_records)
def test_the_graph_is_networkx_s_collaboration_projection(records):
    B = nx.Graph((f"r{at}", member) for at, record in enumerate(records) for member in record)
    members, G = set().union(*records), lc.record_graph(records)
    expected = nx.bipartite.collaboration_weighted_projected_graph(B, members)
    counts = Counter(pair for each in records for pair in itertools.combinations(sorted(each), 2))
    assert list(G) == sorted(members)
    assert {(u, v): count for u, v, count in G.edges(data="records")} == counts
    for u, v, weight in expected.edges(data="weight"):
        assert G[u][v]["weight"] == pytest.approx(weight)


def test_too_many_pairs_are_refused_with_advice_that_works():
    records = {"all": range(100_000), "a": [1, 2, 3], "b": [3, 4]}
    with pytest.raises(nx.NetworkXError, match=r"4,999,950,004 pairs.*'all', has 100,0") as caught:
        lc.record_graph(records)
    size = int(re.search(r"max_record_size=(\d+)", str(caught.value))[1])
    G = lc.record_graph(records, max_record_size=size)
    assert (len(G), G.number_of_edges()) == (100_000, 4)
    assert len(lc.record_table(records, lc.record_communities(records, seed=1))) == 3
    with nx.config.backends.linkcomm(max_line_graph_pairs=3), pytest.raises(nx.NetworkXError):
        lc.record_graph(records, max_record_size=size)


@pytest.mark.parametrize("count", [2, 8])
def test_no_community_is_named_after_an_item_in_every_basket(count, tmp_path):
    baskets, groups = planted_records(30 * count, count, 0, 300 * count, 5, 0.1, 0.5, seed=1)
    G = lc.record_graph([[*basket, "bag"] for basket in baskets])
    cover = [group | {"bag"} for group in groups]
    table = lc.community_table(G, cover)
    assert {central[0] for central in table["central"]} == {"bag"}
    assert all(int(name) in group for name, group in zip(table["name"], groups))
    assert list(dict(lc.community_graph(G, cover).nodes(data="label")).values()) == [*table["name"]]


def test_staples_in_one_community_do_not_name_it():
    baskets, groups = planted_records(600, 20, 0, 6000, 4, 0.1, 1, seed=1)
    staples = ["bag"], ["bag", "milk"], ["bag", "milk", "egg"]
    G = lc.record_graph([basket + staples[at % 3] for at, basket in enumerate(baskets)])
    for cover in [groups[0] | {"bag", "milk", "egg"}, *groups[1:]], [set(G) - {"egg"}]:
        names = lc.community_table(G, cover)["name"]
        assert all(member.isdigit() for name in names for member in re.split(", | and ", name))


def test_the_table_is_not_sure_of_a_tie_or_of_a_mail_to_everyone():
    table = lc.record_table([[0, 1], [1, 2], [0, 2]] * 50, [{0, 1, 2}, {0, 1, 2}])
    assert table["probability"].mean() == pytest.approx(0.5, abs=0.1)
    mails, teams = planted_records(90, 6, 0, 600, 4, 0, 0, seed=1)
    assert lc.record_table([*mails, range(90)], teams)["probability"].iloc[-1] < 0.01


def test_the_table_shows_which_papers_make_an_author_a_bridge():
    def papers_of(team):
        return {"+".join(authors): authors for authors in itertools.combinations(team, 3)}

    papers = papers_of("abcdx") | papers_of("efghx") | {"both": ["a", "e"], "none": [], "z": ["z"]}
    table = lc.record_table(papers, {"left": set("abcdx"), "right": set("efghx")})
    table = table.set_index("record")
    assert list(table.index) == [paper for paper in papers if papers[paper]]
    assert table.loc[["a+b+x", "e+f+x"], "community"].tolist() == ["left", "right"]
    assert table["probability"].iloc[:-2].min() > 0.99
    assert table.loc["both", "probability"] == pytest.approx(0.5, abs=0.1)
    assert table.loc["z"].isna().all()


def test_the_probabilities_mean_what_they_say():
    rng = np.random.default_rng(1)
    groups, makers = [range(20 * at, 20 * at + 30) for at in range(5)], rng.integers(5, size=6000)
    sources = np.where(rng.random((4, 6000)) < 0.75, makers, rng.integers(5, size=(4, 6000))).T
    records = [[rng.choice(groups[at]) for at in row[: rng.integers(2, 5)]] for row in sources]
    table = lc.record_table(records, groups)
    table["is_right"] = table["community"] == makers
    bins = table.groupby(pd.cut(table["probability"], [0, 0.6, 0.9, 1]), observed=False)
    assert bins.size().min() > 300
    assert (bins["probability"].mean() - bins["is_right"].mean()).abs().max() < 0.05


@given(any_records, st.lists(st.sets(st.integers(0, 15)), max_size=5))
def test_a_record_of_any_cover_goes_to_a_community_of_one_of_its_members(records, cover):
    cover = [community & set().union(*records) for community in cover]
    table = lc.record_table(records, cover)
    assert table["record"].tolist() == [at for at, record in enumerate(records) if record]
    for at, home, probability in table.itertuples(index=False):
        if pd.isna(home):
            assert np.isnan(probability)
            assert not records[at] & set().union(*cover)
        else:
            assert records[at] & cover[home]
            assert 0 < probability <= 1 + 1e-9


def test_a_stranger_in_the_cover_is_named():
    with pytest.raises(ValueError, match="node 3 is not in any record"):
        lc.record_table([[1, 2]], [{1, 3}])
