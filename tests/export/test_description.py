from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import fisher_exact, hypergeom

import nx_linkcomm as lc
from nx_linkcomm.export.description import describe_communities

NODES = range(12)
COVERS = st.lists(st.sets(st.sampled_from(NODES)), max_size=4)


def columns(values):
    return st.lists(st.none() | values, min_size=len(NODES), max_size=len(NODES))


@given(COVERS, columns(st.sampled_from("pq")), columns(st.lists(st.sampled_from("xyz"))))
def test_p_values_are_fishers_times_the_number_of_tests(cover, categories, tags):
    G = nx.Graph()
    G.add_nodes_from((v, {"kind": categories[v], "tags": tags[v]}) for v in NODES)
    tests = {}
    for number, group in enumerate(cover):
        for name, column in (("kind", categories), ("tags", tags)):
            known = [v for v in NODES if column[v] is not None]
            for value in {value for v in known for value in column[v]} if group else ():
                cells = Counter((v in group, value in column[v]) for v in known)
                table = [[cells[inside, has] for has in (True, False)] for inside in (True, False)]
                expected = sum(table[0]) * (table[0][0] + table[1][0]) / len(known)
                chance = fisher_exact(table, alternative="greater").pvalue
                tests[number, name, value] = table[0][0], expected, chance
    found = describe_communities(G, cover, ["kind", "tags"], max_p_value=1).to_numpy().tolist()
    assert {tuple(row[:3]): pytest.approx(row[3:]) for row in found} == {
        key: [count, expected, min(1, chance * len(tests))]
        for key, (count, expected, chance) in tests.items()
        if count > expected
    }


def test_tails_of_a_large_population_and_the_limit():
    rng, G = np.random.default_rng(1), nx.empty_graph(5000)
    has = rng.random((5000, 40)) < 0.2
    has[:900] |= rng.random((900, 40)) < np.linspace(0, 0.15, 40)
    exact = 40 * hypergeom.sf(has[:900].sum(0) - 1, 5000, has.sum(0), 900)
    table = describe_communities(G, {"first": set(range(900))}, sp.csr_array(has))
    assert 10 < len(table) < 40
    assert table["value"].tolist() == [at for at in np.argsort(exact) if exact[at] <= 0.05]
    assert table["p_value"].tolist() == pytest.approx(exact[table["value"].tolist()], 1e-8, 0)
    assert set(table["community"]) == {"first"}


def test_numbers_and_vectors_are_cut_into_thirds():
    G, cover = nx.empty_graph(30), [range(10), range(10, 20), range(20, 30)]
    ages = pd.DataFrame({"age": np.arange(30.0)})
    values = ["up to 9", "over 9, up to 19", "over 19"]
    assert describe_communities(G, cover, ages)["value"].tolist() == values
    vectors = np.column_stack([np.arange(30) % 10, np.arange(30)])
    assert describe_communities(G, cover, vectors)["value"].tolist() == [f"[1] {v}" for v in values]
    assert lc.community_table(G, cover, attributes=ages)["name"][2] == "age over 19"


def test_a_changed_attribute_is_seen():
    G = nx.karate_club_graph()
    for club in ("Mr. Hi", "Hi's"):
        nx.set_node_attributes(G, {v: club for v in G if "Hi" in G.nodes[v]["club"]}, "club")
        table = describe_communities(G, [range(14)], "club")
        assert table["value"].tolist() == [club]
