"""`record_communities`."""

import copy
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from benchmarks.generated_groups import planted_records
from nx_linkcomm.core.records import read_records
from nx_linkcomm.inference.evidence.records import _after_peeling, two_mode_links
from tests.helpers import as_sets, run_python
from tests.overlap.planted import ring_of_groups

RECORDS, GROUPS = planted_records(300, 6, 0.2, 1500, 5, 0.1, 0.5, seed=1)
any_records = st.lists(st.lists(st.integers(0, 25), max_size=6), max_size=25)


def find(records, **options):
    return nx.community.record_communities(records, **{"seed": 1} | options)


def test_planted_groups_and_their_overlap_are_found():
    found = find(RECORDS, backend="linkcomm")
    assert lc.cover_f1(found, GROUPS) > 0.97
    assert lc.overlapping_node_scores(found, GROUPS).f_score > 0.85


def test_the_southern_women_form_their_two_known_groups():
    """Most of the analyses that Freeman (2003) compares part them so."""
    G = nx.davis_southern_women_graph()
    women = G.graph["top"]
    events = {event: G[event] for event in G.graph["bottom"]}
    first, second = set(women[:7]), set(women[9:15])
    covers = (find(events, seed=seed) for seed in range(20))
    parts = [[community & (first | second) for community in found] for found in covers]
    assert parts.count([first, second]) + parts.count([second, first]) >= 14


@pytest.mark.parametrize(
    ("members", "count", "largest", "skew"),
    [
        (30, 40, 3, 0),
        (20, 3000, 2, 1),
        (20, 100, 5, 0),
        (1000, 700, 3, 0),
        (200, 60, 30, 0),
        (3000, 700, 10, 1),
    ],
)
def test_random_records_give_one_community_to_each_component(members, count, largest, skew):
    records, _ = planted_records(members, 1, 0, count, largest, 0, skew, seed=2)
    assert as_sets(find(records)) == as_sets(nx.connected_components(lc.record_graph(records)))


def test_one_community_comes_with_a_word():
    records, _ = planted_records(100, 1, 0, 500, 4, 0, 0.5, seed=1)
    with pytest.warns(UserWarning, match="no groups beyond chance, so 100 members"):
        find(records)
    with warnings.catch_warnings(action="error"):
        find(RECORDS), find(records, n_communities=1)


@pytest.mark.parametrize(
    "large",
    [
        [*range(1000, 1400), 1, 2],
        range(0, 300, 3),
        range(300),
        [*range(0, 300, 20), *range(900, 930)],
    ],
)
@pytest.mark.parametrize("attributes", [False, True])
def test_a_single_record_is_no_community(large, attributes):
    homes = {member: f"group {at}" for at, group in enumerate(GROUPS) for member in group}
    known = pd.Series({member: homes.get(member) for member in {*homes, *large}})
    found = find([*RECORDS, large], attributes=known if attributes else None)
    assert len(found) == len(GROUPS)
    assert lc.cover_f1([community & homes.keys() for community in found], GROUPS) > 0.95


def test_casts_of_newcomers_go_with_the_regulars_that_they_play_with():
    extras = iter(range(1000, 10**6))
    casts = [[*record, *(next(extras) for _ in range(12))] for record in RECORDS[:900]]
    found = find(casts)
    assert lc.cover_f1([community & set(range(300)) for community in found], GROUPS) > 0.9
    assert all(any(set(cast[-12:]) <= community for community in found) for cast in casts)


@pytest.mark.parametrize("times", [2, 5, 50])
def test_teams_that_meet_again_are_communities(times):
    teams = ring_of_groups(12, 6, 1)
    assert as_sets(find(teams * times)) == as_sets(teams)


def test_a_few_habits_do_not_shatter_the_groups():
    habits = [record for record in RECORDS[:30] for _ in range(200)]
    assert lc.cover_f1(find(RECORDS + habits), GROUPS) > 0.9


def test_every_copy_counts_where_there_are_few_products():
    baskets, groups = planted_records(20, 4, 0.2, 5000, 3, 0.25, 0.8, seed=1)
    assert lc.cover_f1(find(baskets), groups) > 0.9


@pytest.mark.parametrize("members", [300, 3000])
def test_an_item_in_every_basket_is_in_every_community_and_joins_none(members):
    baskets, groups = planted_records(members, members // 50, 0, 4 * members, 5, 0.1, 0.3, seed=1)
    found = find([[*basket, "bag"] for basket in baskets])
    assert all("bag" in community for community in found)
    assert lc.cover_f1([community - {"bag"} for community in found], groups) > 0.95


@pytest.mark.parametrize("share", [1, 0.6, 0.3])
def test_a_staple_does_not_divide_random_records(share):
    baskets, _ = planted_records(2000, 1, 0, 5000, 6, 0, 0, seed=1)
    for basket in baskets[: int(share * len(baskets))]:
        basket.append("bag")
    assert len(find([*baskets, ["bag", "rare"]])) == 1


@pytest.mark.parametrize("count", [4, 30])
def test_a_mail_to_all_staff_joins_no_teams(count):
    teams = [range(5 * at, 5 * at + 5) for at in range(count)]
    assert as_sets(find([*teams * 50, range(5 * count)])) == as_sets(teams)


def test_a_community_of_everyone_beside_others_is_not_taken_for_none():
    rng = np.random.default_rng(1)
    mails = [15 * (at % 6) + rng.choice(15, 4) for at in range(600)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert len(find(mails + [rng.choice(90, 80, replace=False) for _ in range(30)])) >= 6
    assert not any("no groups" in str(each.message) for each in caught)


def test_items_that_go_with_anything_are_no_bridges():
    baskets, groups = planted_records(200, 10, 0, 6000, 7, 0.1, 0.3, seed=1)
    rng = np.random.default_rng(1)
    for basket in baskets[::3]:
        basket.append(int(rng.integers(200, 250)))
    found = find(baskets)
    assert lc.cover_f1([community - set(range(200, 250)) for community in found], groups) > 0.98
    assert sum(sum(item in each for each in found) > 1 for item in range(200, 250)) <= 5


@given(any_records, st.integers(0, 9))
def test_any_records_give_a_cover_of_their_members(records, seed):
    before, G = copy.deepcopy(records), lc.record_graph(records)
    found = find(records, seed=seed)
    assert records == before
    assert set().union(*found) == set(G)
    assert len(as_sets(found)) == len(found)
    assert all(found)
    assert [len(community) for community in found] == sorted(map(len, found), reverse=True)
    assert all({loner} in found for loner in nx.isolates(G))
    assert all(any(each <= part for part in nx.connected_components(G)) for each in found)


@given(any_records)
def test_peeling_leaves_the_two_core(records):
    read = read_records(records, None, None)
    links = two_mode_links(read.rows, len(read.members))
    core = nx.k_core(nx.Graph(links.named()), 2, backend="networkx") if len(links) else ()
    assert set(np.flatnonzero(_after_peeling(links))) == set(core)


def test_repeats_empty_records_and_loners_change_nothing_else():
    untidy = [each for record in RECORDS for each in ([*record, record[0]][::-1], [])]
    assert find(untidy) == find(RECORDS)
    *found, last = find([*RECORDS, [999], [999], [5]])
    assert last == {999}
    assert lc.cover_f1(found, GROUPS) > 0.97


@pytest.mark.parametrize(
    "limits",
    [
        {"n_communities": 2},
        {"n_communities": 6},
        {"n_communities": 15},
        {"max_size": 25},
        {"min_size": 90},
        {"n_communities": 8, "min_size": 30, "max_size": 60},
    ],
)
def test_limits_count_members(limits):
    found = find(RECORDS, **limits)
    sizes = list(map(len, found))
    assert set().union(*found) == set(range(300))
    assert len(found) == limits.get("n_communities", len(found))
    assert limits.get("min_size", 1) <= min(sizes) <= max(sizes) <= limits.get("max_size", 300)


def test_limits_that_the_groups_meet_change_little():
    for limits in (
        {"n_communities": 8},
        {"max_size": 90},
        {"min_size": 20},
        {"runs": 1},
        {"runs": 3},
    ):
        found = find([*RECORDS, [700, 701], [800]], **limits)
        assert found[-2:] == [{700, 701}, {800}]
        assert lc.cover_f1(found[:-2], GROUPS) > 0.97


@given(any_records, st.integers(1, 4), st.booleans())
def test_any_records_meet_a_number_or_refuse_it(records, count, has_attributes):
    G = lc.record_graph(records)
    known = pd.Series({member: "ab"[member % 2] for member in G}, dtype=object)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if count > len(G):
            with pytest.raises(ValueError, match="cannot be met"):
                find(records, n_communities=count)
        else:
            found = find(records, n_communities=count, attributes=known if has_attributes else None)
            parts = nx.number_connected_components(G)  # If too many, some are not counted.
            assert count <= len(found) <= (count if parts <= count else count + parts - 1)
            assert set().union(*found) == set(G)


def faint_records_with_attributes():
    records, groups = planted_records(600, 6, 0, 900, 4, 0.3, 0.5, seed=1)
    rng, homes = np.random.default_rng(1), {v: at for at, group in enumerate(groups) for v in group}
    words = {
        v: [f"w{6 * at + word}" for word in rng.integers(6, size=3)] for v, at in homes.items()
    }
    vectors = {v: rng.normal(np.eye(6)[at], 0.3) for v, at in homes.items()}
    noise = {v: f"n{rng.integers(6)}" for v in homes}
    return records, groups, pd.DataFrame({"words": words, "vector": vectors, "noise": noise})


@pytest.mark.parametrize("column", ["words", "vector"])
def test_attributes_of_the_members_help(column):
    records, groups, known = faint_records_with_attributes()
    found = find(records, attributes=known[column])
    assert lc.cover_f1(found, groups) > max(lc.cover_f1(find(records), groups) + 0.1, 0.9)
    table = pd.Series(records, name="member").explode().reset_index(name="member")
    table = table.join(known, on="member")
    assert find(table, record="index", attributes=iter([column])) == found


def test_an_attribute_that_says_nothing_is_named_and_changes_nothing():
    records, _, known = faint_records_with_attributes()
    with pytest.warns(UserWarning, match="attributes ignored: 'noise'"):
        assert find(records, attributes=known["noise"]) == find(records)


def test_a_name_as_an_attribute_must_be_a_column_about_the_members():
    table = pd.DataFrame({"record": [1, 1, 2], "member": list("aba"), "year": [1990, 1990, 2001]})
    with pytest.raises(ValueError, match="'a' has both 1990 and 2001"):
        find(table, attributes="year")
    with pytest.raises(ValueError, match="no column 'age'"):
        find(table, attributes="age")
    with pytest.raises(TypeError, match="indexed by member"):
        find(RECORDS, attributes="age")


def test_neither_the_hash_seed_nor_threads_matter():
    code = """
        import numpy as np, nx_linkcomm as lc
        rng = np.random.default_rng(1)
        drawn = rng.integers(25, size=(200, 4)) + 20 * rng.integers(5, size=(200, 1))
        records = {frozenset(map(str, record)) for record in drawn}
        print([sorted(community) for community in lc.record_communities(records, seed=1)])
    """
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")
    records, _ = planted_records(3000, 30, 0.3, 30_000, 6, 0.2, 0.5, seed=1)
    with nx.config.backends.linkcomm(threads=1):
        alone = find(records)
    with nx.config.backends.linkcomm(threads=3):
        assert find(records) == alone
