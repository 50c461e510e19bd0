"""Every term's gain in every move, against the difference of the literal totals."""

import itertools
import math

import networkx as nx
import numba
import numpy as np
import pytest

from nx_linkcomm.inference.chain import parameters
from nx_linkcomm.inference.moves import births, deaths, merges, visit
from nx_linkcomm.inference.moves.splits import Halves
from nx_linkcomm.inference.terms.listed import TERMS
from nx_linkcomm.inference.terms.visits import node_terms
from nx_linkcomm.runtime.randomness import generator, new_stream
from tests.inference.literal import KINDS, Literal, each_kind, fitted_chain, planted
from tests.inference.terms.test_records import records_chain


def near(difference, literal, tolerance=0.03):
    """Where communities overlap, attributes hold the other communities' parameters still.

    Elsewhere their gains are exact, as `terms/test_attributes.py` checks.
    """
    if literal.attributes:
        return pytest.approx(difference, abs=1.5, rel=0.3)
    return pytest.approx(difference, abs=tolerance)


def test_the_kinds_cover_every_term():
    terms = {kind: set(map(type, fitted_chain(planted(kind)).terms())) for kind in KINDS}
    of_records = set(map(type, records_chain().terms()))  # `terms/test_records.py` has its gains.
    assert set().union(of_records, *terms.values()) == set(TERMS)
    assert [kind for kind in KINDS if not terms[kind]] == ["plain"]


def left_out_of_a_merge(before, after, small, large):
    """What the links that do not touch the smaller community gain beyond the bound used for them,
    and what their changed expected links do to the cost of the rate. The first is never below 0."""
    is_far = before.is_link & np.outer(*[before.member[:, large] & ~before.member[:, small]] * 2)
    exact = np.log(sum(after.ways_to_link()) / sum(before.ways_to_link()))
    exact += after.pair_rates() - before.pair_rates()
    old_links = before.expected_links(large)[is_far].sum() / 2
    new_links = after.expected_links(large)
    slack = exact[is_far].sum() / 2 - old_links * math.log(after.rates[large] / before.rates[large])
    of_kinds = before.made[large] - before.kinds_made(large, ~is_far)
    slack -= of_kinds @ np.log(after.mixes()[large] / before.mixes()[large])
    assumed = old_links + new_links[~is_far].sum() / 2
    return slack, math.log((32 + assumed) / (32 + new_links.sum() / 2)) / 2


def check_merge(chain, merge):
    small, large = merge["small"], merge["large"]
    before, after = Literal(chain), Literal(chain)
    in_both = after.member[:, small] & after.member[:, large]
    after.activity[in_both & (after.sizes == 2)] *= 2 ** after.realm["specialisation"]
    after.sizes -= in_both
    after.member[:, large] |= after.member[:, small]
    after.member[:, small], after.rates[large] = False, merge["rate"]
    after.made[large] += after.made[small]
    after.costs[large] = after.rate_cost(large)
    slack, precision = left_out_of_a_merge(before, after, small, large)
    assert slack > -1e-6
    assert merge["gain"] + slack + precision == near(after.total() - before.total(), before)
    return after


@each_kind
def test_merges(kind):
    chain = fitted_chain(planted(kind))
    pairs = np.array(list(itertools.combinations(range(chain.label_count), 2)), np.int32)
    scored = merges.scored_merges(chain, *pairs.T)
    for position, merge in enumerate(scored):
        expected, twin = check_merge(chain, merge), chain.fork(generator(1))
        assert merges.apply_merges(twin, scored[position:], most=1) == 1
        assert Literal(twin).pair_rates() == pytest.approx(expected.pair_rates(), rel=1e-5)


@each_kind
def test_a_split_is_judged_by_the_merge_that_undoes_it(kind):
    chain = fitted_chain(planted(kind), [range(26), range(22, 46)])
    halves = Halves(chain)
    trial = halves.trial
    trial.fit_parameters()
    parameters.share_links(trial.state)
    trial.recount(trial.state.communities["rate"].copy())
    rescored = merges.scored_merges(trial, halves.merges["small"], halves.merges["large"])
    assert len(rescored) == 2
    for merge in rescored:
        check_merge(trial, merge)
    assert halves.merges["gain"].min() < 0


@each_kind
def test_deaths(kind):
    chain = fitted_chain(planted(kind))
    for label, saved in enumerate(deaths.savings(chain, np.arange(chain.label_count))):
        twin = chain.fork(generator(1))
        deaths.remove(twin, np.arange(chain.label_count) == label)
        after, others = Literal(twin), np.delete(Literal(chain).costs, label)
        after.costs[:], after.costs[: len(others)] = 0, others  # Other parameters are held.
        after.made[:], after.made[: len(others)] = 0, np.delete(Literal(chain).made, label, axis=0)
        known = np.delete(Literal(chain).is_known, label, axis=1)
        after.is_known[:], after.is_known[:, : len(others)] = False, known
        assert saved == near(Literal(chain).total() - after.total(), after)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "two-mode"])  # No triangles.
def test_births(kind):
    G = planted(kind)
    G.add_edges_from(
        itertools.permutations(range(1, 46, 6), 2), **({"weight": 2} if kind == "weighted" else {})
    )
    chain = fitted_chain(G)
    born = births.proposed_births(chain)
    assert len(born)
    for seed in set(born["seed"]):
        twin, own = chain.fork(generator(1)), born[born["seed"] == seed]
        births.apply_births(twin, own)
        before, after = Literal(chain), Literal(twin)
        made, by_chance = before.ways_to_link()
        unexplained = by_chance / (made + by_chance) * np.outer(*[after.member[:, -1]] * 2)
        after.made = np.vstack([before.made, np.tensordot(unexplained, before.kinds) / 2])
        after.costs = np.append(before.costs, after.rate_cost(-1))
        assert own["gain"][0] == near(after.total() - before.total(), before)


@numba.njit
def toggle_each(state, index, scratch, gains):
    visit.begin_visit(state, state.nodes, index, 0, len(state.nodes), scratch)
    now = scratch.visit[0]
    for candidate in scratch.candidates[: now["candidates"]]:
        if candidate["was_held"]:
            visit.weigh(candidate, 1, scratch)
            visit.switch(candidate, 1, scratch)
    added, present = visit.size_terms(state, now, now["size"], now["known"])
    present += visit.standing(now, 0.0, added)
    for candidate in scratch.candidates[: now["candidates"]]:
        sign = -1 if candidate["is_held"] else 1
        if now["known"] + sign:
            added, score = visit.size_terms(state, now, now["size"] + sign, now["known"] + sign)
            visit.weigh(candidate, sign, scratch)
            score += visit.switched_score(candidate, sign, added, scratch)
            gains[candidate["community"]] = score - present


def gains_of_toggles(chain, node):
    """By community: what the node gains by joining or leaving it, or NaN if it is no candidate."""
    gains = np.full(chain.label_count, np.nan)
    extras = node_terms(chain.terms(), chain, chain.lookalikes())
    scratch = visit.new_scratch(1000, new_stream(generator(1)), extras)
    toggle_each(chain.fork(generator(1)).state, node, scratch, gains)
    return gains


def with_refitted_activity(literal, node):
    """The total, plus what one step of EM on the node's activity is sure to add."""
    expected_links = 8 + sum(
        literal.expected_links(label)[node].sum() for label in range(len(literal.rates))
    )
    predicted = np.delete(literal.pair_rates()[node], node).sum()
    usual = (literal.degrees[node] / literal.sizes[node]) ** literal.realm["specialisation"]
    predicted += 8 * literal.activity[node] / usual
    total = literal.total()
    step = expected_links * math.log(expected_links / predicted) - expected_links + predicted
    literal.activity[node] *= expected_links / predicted
    assert literal.total() > total + step - 1e-6
    return total + step


@each_kind
def test_a_node_joins_and_leaves(kind):
    chain, checked = fitted_chain(planted(kind)), 0
    for node in range(0, len(chain.network), 5):
        gains = gains_of_toggles(chain, node)
        before = with_refitted_activity(Literal(chain), node)
        for label in np.flatnonzero(~np.isnan(gains)):
            after = Literal(chain)
            after.member[node, label] ^= True
            after.sizes[node] = after.member[node].sum()
            # A sweep holds the number of all memberships still, which is off by one when leaving.
            assert gains[label] == near(with_refitted_activity(after, node) - before, after, 0.05)
            checked += 1
    assert checked > 10


def test_a_birth_may_reach_every_node():
    """With bounds checks on, this fails if the list of pulled nodes has no room for them all."""
    G = nx.complete_graph(8)
    chain = fitted_chain(G, [[node] for node in G])
    chain.state.odds[:] = 100
    assert set(births.proposed_births(chain)["node"]) == set(G)
