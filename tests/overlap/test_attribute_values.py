"""Attributes as people have them: repeated, as text or dates, wild, or in another order."""

import datetime
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import nx_linkcomm as lc
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.evidence.repeats import novelties
from tests.helpers import as_sets

GROUPS = np.arange(200).reshape(4, 50).tolist()
#: Too sparse to show its groups.
FAINT = nx.planted_partition_graph(4, 50, 0.06, 0.012, seed=1)
AMOUNTS = np.arange(200) // 50 + np.random.default_rng(1).normal(0, 0.15, 200)


def f1_with(attributes, G=FAINT):
    return lc.cover_f1(lc.overlapping_communities(G, attributes=attributes, seed=1), GROUPS)


def column(values):
    return pd.Series(list(values), name="given")


def novelties_of(G, attributes):
    observed = observe(G, Options(attributes=attributes))
    return novelties(observed.telling, observed.links)


def test_the_links_alone_do_not_show_the_groups():
    assert f1_with(None) < 0.6


@pytest.mark.parametrize("copies", [2, 5])
def test_copies_of_a_column_count_once_together(copies):
    rng = np.random.default_rng(1)
    noisy = [
        np.where(rng.random(200) < 0.7, np.arange(200) // 50, rng.integers(4, size=200))
        for _ in "ab"
    ]
    table = pd.DataFrame({f"copy {n}": noisy[0] + n for n in range(copies)} | {"other": noisy[1]})
    *of_copies, of_other = (each.whole for each in novelties_of(FAINT, table))
    assert sum(of_copies) == pytest.approx(1, abs=0.15)
    assert of_other > 0.7


def test_words_that_come_together_count_once_together():
    rng = random.Random(1)
    words = [[f"{node // 50}-{rng.randrange(8)}" for _ in range(4)] for node in FAINT]
    doubled = [own + [word + " too" for word in own if word.startswith("0")] for own in words]
    observed = observe(FAINT, Options(attributes=column(doubled)))
    (tags,), (novelty,) = observed.telling, novelties(observed.telling, observed.links)
    is_doubled = np.array([word.startswith("0") for word in tags.values])
    assert novelty.of_tags[is_doubled].mean() == pytest.approx(0.5, abs=0.1)
    assert novelty.of_tags[~is_doubled].mean() > 0.85


def test_coarse_attributes_do_not_overrule_plain_communities():
    G, cliques = nx.ring_of_cliques(30, 20), np.arange(600).reshape(30, 20).tolist()
    table = pd.DataFrame({"country": [["FR", "DE", "ES"][node // 20 % 3] for node in G]})
    vectors = np.random.default_rng(0).normal(0, 0.3, (600, 2)) + (np.c_[:600] // 20 % 2)
    for attributes in table.assign(language=table["country"].str.lower()), vectors:
        found = lc.overlapping_communities(G, attributes=attributes, seed=1)
        assert as_sets(found) == as_sets(cliques)


@pytest.mark.parametrize(
    "convert",
    [
        lambda days: pd.Timestamp("2020-01-01", tz="Europe/Paris") + pd.Timedelta(days=days),
        lambda days: datetime.date(2020, 1, 1) + datetime.timedelta(days),
        lambda days: np.timedelta64(round(days), "D"),
        datetime.timedelta,
    ],
)
def test_dates_and_durations_are_amounts(convert):
    assert f1_with(column(map(convert, 300 * AMOUNTS))) > 0.85


def test_dates_are_described_as_dates():
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta((300 * AMOUNTS).round(), "D")
    values = lc.describe_communities(FAINT, GROUPS, dates)["value"]
    assert values.str.contains(r"20\d\d-\d\d-\d\d").all()


def test_the_last_date_of_all_can_be_described():
    dates = column([datetime.datetime.max] * 50 + [datetime.datetime(2020, 1, 1)] * 150)
    assert "end of time" in lc.describe_communities(FAINT, GROUPS, dates)["value"][0]


@pytest.mark.parametrize(
    "convert", [np.asarray, pd.DataFrame, np.sign, lambda x: pd.DataFrame(np.where(x, x, -999))]
)
def test_columns_that_are_mostly_one_value_do_not_break_plain_groups(convert):
    G, rng = nx.planted_partition_graph(4, 100, 0.1, 0.012, seed=0), np.random.default_rng(1)
    is_spent = rng.random((400, 3)) < np.where(np.arange(3) == np.c_[:400] // 100, 0.4, 0.03)
    found = lc.overlapping_communities(
        G, attributes=convert(is_spent * rng.random((400, 3))), seed=1
    )
    assert lc.cover_f1(found, np.arange(400).reshape(4, 100).tolist()) > 0.95


def test_vectors_with_many_gaps_get_a_warning():
    vectors = np.where(np.random.default_rng(1).random((200, 8)) < 0.1, np.nan, np.c_[AMOUNTS])
    with pytest.warns(UserWarning, match="vectors of 'attributes' have gaps"):
        lc.describe_communities(FAINT, GROUPS, vectors)


def test_an_ignored_column_is_named_with_how_it_was_read():
    texts = column(f"{amount:.3f}".replace(".", ",") for amount in AMOUNTS)
    with pytest.warns(UserWarning, match=r"ignored: 'given' \(categories: 1\d\d\)"):
        f1_with(texts)


def test_a_few_wild_values_do_no_harm():
    assert f1_with(column(np.where(np.arange(200) % 10, AMOUNTS, -999))) > 0.8


@pytest.mark.parametrize(
    ("spell", "kind"), [("{:.3f}".format, "number"), (lambda x: f"[{x:.2f}, {-x:.2f}]", "vector")]
)
def test_text_that_spells_numbers_gets_a_warning_unless_its_kind_is_stated(spell, kind):
    texts = column(map(spell, AMOUNTS))
    with pytest.warns(UserWarning, match=f"'given' holds {kind}s as text"):
        assert f1_with(texts) > 0.85
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*as text")
        assert f1_with(lc.attribute(texts, kind=kind)) > 0.85


def test_a_stated_kind_overrules_the_guess():
    codes = column(1000 + np.arange(200) // 5)
    groups = np.arange(200).reshape(40, 5).tolist()
    table = lc.describe_communities(FAINT, groups, lc.attribute(codes, kind="category"))
    assert list(table["value"]) == list(range(1000, 1040))


def test_codes_with_a_blank_stay_codes():
    codes = column([None, *np.arange(1, 200) // 50])
    assert codes.dtype == float
    assert list(lc.describe_communities(FAINT, GROUPS, codes)["value"]) == [0, 1, 2, 3]


def test_weighted_words_find_topics_and_a_vocabulary_names_them():
    rng, topic = np.random.default_rng(0), np.c_[:200] // 50
    is_used = rng.random((200, 120)) < np.where(topic == np.arange(120) % 4, 0.3, 0.02)
    weights = is_used * rng.uniform(0.5, 1.5, 120) / np.sqrt(is_used.sum(axis=1, keepdims=True))
    matrix, words = scipy.sparse.csr_array(weights), [f"{'abcd'[n % 4]}{n}" for n in range(120)]
    assert f1_with(matrix) > 0.9
    for vocabulary in words, {word: place for place, word in enumerate(words)}:
        table = lc.describe_communities(FAINT, GROUPS, lc.attribute(matrix, vocabulary=vocabulary))
        assert list(table.groupby("community")["value"].first().str[0]) == list("abcd")


def test_other_containers_are_read_alike():
    ones = np.eye(4)[np.arange(200) // 50]
    gappy = pd.DataFrame(np.where(ones, 1, np.nan)).astype(pd.SparseDtype(float, np.nan))
    codes = ones.argmax(axis=1)
    arrays = pd.Categorical(codes), pd.array(codes), pd.Series(pd.arrays.SparseArray(codes))
    for given in *arrays, scipy.sparse.dok_array(ones), gappy:
        assert list(lc.describe_communities(FAINT, GROUPS, given)["value"]) == [0, 1, 2, 3]


def test_an_array_for_nodes_out_of_order_gets_a_warning_unless_its_order_is_stated():
    G = nx.Graph(random.Random(1).sample(list(FAINT.edges), len(FAINT.edges)))
    G.add_nodes_from(FAINT)
    with pytest.warns(UserWarning, match="order") as caught:
        f1_with(AMOUNTS, G)
    assert "order of the graph" in str(caught[0].message)
    assert f1_with(lc.attribute(AMOUNTS, nodes=sorted(G)), G) > 0.85


def test_a_column_of_ids_under_a_default_index_is_named():
    table = pd.DataFrame({"id": range(200), "x": AMOUNTS}).iloc[::-1].reset_index(drop=True)
    with pytest.warns(UserWarning, match=r"column 'id' lists the nodes.*set_index\('id'\)"):
        lc.describe_communities(FAINT, GROUPS, table)
    with pytest.raises(ValueError, match=r"set_index\('id'\)"):
        f1_with(table.astype({"id": str}), nx.relabel_nodes(FAINT, str))


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ("x", {"kind": "amount"}, "kind"),
        ("x", {"nodes": [1]}, "nodes orders the rows"),
        ([1, 2], {}, "got list"),
        (np.eye(2), {"vocabulary": ["a"]}, "1 words for 2 columns"),
        (np.eye(2), {"vocabulary": ["a", "a"]}, "'a' more than once"),
        (np.eye(2), {"vocabulary": {"a", "b"}}, "in order"),
        (np.eye(2), {"vocabulary": ["a", "b"], "kind": "vector"}, "matrix of tags"),
    ],
)
def test_a_statement_that_cannot_hold_is_refused(values, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        lc.attribute(values, **options)
