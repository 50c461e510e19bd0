"""The default method's engine, against slow and literal forms of its formulas."""

import itertools
import math

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.stats import gamma

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.inference.model import state as model
from nx_linkcomm.inference.model.background import _rising
from nx_linkcomm.inference.moves.merges import apply_merges, scored_merges
from nx_linkcomm.inference.search import schedule as search
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.runtime.randomness import generator
from tests.overlap.planted import graph_of_groups

#: Apart, overlapping, and one inside another, with nodes in up to three.
GROUPS = [range(14), range(10, 26), range(22, 34), range(34, 46), range(8, 14)]
each_kind = pytest.mark.parametrize("kind", ["plain", "weighted", "directed", "famous"])


def fitted_chain(kind, rounds=2):
    rng = np.random.default_rng(1)
    is_directed = kind in ("directed", "famous")
    graph_class, density = (nx.DiGraph, 0.35) if is_directed else (nx.Graph, 0.6)
    G = graph_of_groups(GROUPS, density, rng, 0.02, graph_class)
    if kind == "weighted":
        for u, v, data in G.edges(data=True):
            data["weight"] = rng.random() + 0.5 * any(u in group and v in group for group in GROUPS)
    if kind == "famous":
        G.add_edges_from((node, 0) for node in range(1, len(G)))
    labels, nodes = np.array([(i, node) for i, group in enumerate(GROUPS) for node in group]).T
    cover = algebra.from_entries(nodes, labels, 1.0, (len(G), len(GROUPS)))
    links = as_links(G, "weight", directed=True)
    chain = chain_from_cover(links, cover, generator(1), is_full=True)
    for _ in range(rounds):
        search.refit(chain, sweeps=2, doubt=0.5)
    return G, chain


class Literal:
    """A chain's state as dense arrays, with an entry for every pair of nodes."""

    def __init__(self, chain):
        state, count = chain.state, len(chain.state.nodes)
        self.chain, self.degrees = chain, state.degrees
        self.activity, self.lean, self.sizes = (
            state.nodes[field].astype(float) for field in ("activity", "lean", "size")
        )
        self.rates = state.communities["rate"].copy()
        self.member = np.zeros((count, len(self.rates)), bool)
        rows = chain.memberships()
        self.member[rows.row_of_entries(), rows.columns] = True
        self.arcs = np.repeat(np.arange(count), np.diff(state.starts)), state.neighbors
        self.is_pair = np.tri(count, k=-1, dtype=bool)
        self.odds = self.by_pair(state.odds)
        self.is_link = self.odds > 0

    def by_pair(self, by_arc):
        values = np.zeros(self.is_pair.shape)
        values[self.arcs] = by_arc
        return values * self.is_pair

    def both_ways(self, amounts):
        one_way = np.outer(amounts * (1 + self.lean), amounts * (1 - self.lean))
        return (one_way + one_way.T) / 2

    def pairs_in(self, label):
        inside = np.outer(self.member[:, label], self.member[:, label])
        return self.both_ways(self.activity) * inside * self.is_pair

    def pair_rates(self):
        return sum(rate * self.pairs_in(label) for label, rate in enumerate(self.rates))

    def volume(self, label):
        return (self.degrees / self.sizes)[self.member[:, label]].sum()

    def log_likelihood(self, pair_rates=None):
        """Against chance alone. A pair is linked by a community, or failing that by chance."""
        missed = np.exp(-(self.pair_rates() if pair_rates is None else pair_rates))
        ratios = np.where(self.is_link, (1 - missed) * self.odds + missed, missed)
        return np.log(ratios[self.is_pair]).sum()

    def hits(self, label, pair_rates=None):
        """The expected number of times that a community made a link, given the links."""
        missed = np.exp(-(self.pair_rates() if pair_rates is None else pair_rates))
        made = self.rates[label] * self.pairs_in(label) * self.odds
        return (made / ((1 - missed) * self.odds + missed)).sum()

    def usual_rate(self, label):
        inside = self.member[:, label]
        links = self.chain.priors.inside * self.volume(label) / 2
        density = min(links / max(math.comb(inside.sum(), 2), 0.5), model._DENSEST)
        return -math.log(1 - density) / self.activity[inside].mean() ** 2

    def rate_score(self, label, hits):
        usual = self.usual_rate(label)
        prior = log_rate_prior(self.rates[label], usual) - log_rate_prior(usual, usual)
        return prior - math.log(1 + hits / model.RATE_FIRMNESS) / 2

    def log_prior(self):
        counts = self.member.sum(axis=0)
        of_sizes = self.chain.priors.sizes[self.sizes.astype(int)].sum()
        # Each membership is one draw among all of them, whose number a merge barely changes.
        draws = counts.sum() * math.log(self.chain.priors.memberships)
        return of_sizes + sum(map(math.lgamma, counts[counts > 0])) - draws

    def merge(self, small, large, rate):
        in_both = self.member[:, small] & self.member[:, large]
        sizes = self.sizes - in_both
        self.activity *= (self.sizes / sizes) ** self.chain.priors.division
        self.sizes, self.rates[large] = sizes, rate
        self.member[:, large] |= self.member[:, small]
        self.member[:, small] = False


def log_rate_prior(rate, usual):
    """The density of the logarithm of a rate that has a Gamma distribution."""
    firmness = model.RATE_FIRMNESS
    return gamma.logpdf(rate, firmness, scale=usual / firmness) + math.log(rate)


# Python cannot call a helper.
link_terms = numba.njit(lambda odds, rate: model.link_terms(odds, rate))
best_rate = numba.njit(lambda usual, hits, pairs: model.best_rate(usual, hits, pairs))
rate_score = numba.njit(lambda rate, usual, hits: model.rate_score(rate, usual, hits))


@numba.njit
def shared_rate(state, u, v):
    return model.shared_rate(state, state.nodes[u], state.nodes[v])


@numba.njit
def pair_activity(nodes, u, v):
    return model.pair_activity(nodes[u], nodes[v])


@given(st.floats(1e-6, 1), st.floats(0, 20))
def test_link_terms_follow_from_a_poisson_number_of_makings(chance, rate):
    makings = [math.exp(-rate) * rate**times / math.factorial(times) for times in range(100)]
    linked = chance * makings[0] + sum(makings[1:])
    expected = sum(times * share for times, share in enumerate(makings)) / linked
    factor, hits_per_rate = link_terms(1 / chance, rate)
    # The factor is against an absent link, whose cost is counted for every pair.
    assert factor == pytest.approx(linked / chance / makings[0], rel=1e-3)
    assert rate * hits_per_rate == pytest.approx(expected, rel=1e-3)


@given(st.floats(1e-3, 10), st.floats(0, 1000), st.floats(0, 1000))
def test_the_best_rate_has_the_highest_posterior(usual, hits, pairs):
    def cost(log_rate):
        rate = math.exp(log_rate)
        return rate * pairs - hits * log_rate - log_rate_prior(rate, usual)

    best = math.exp(minimize_scalar(cost, bounds=(-15, 10)).x)
    assert best_rate(usual, hits, pairs) == pytest.approx(best, rel=1e-3)
    prior = log_rate_prior(best, usual) - log_rate_prior(usual, usual)
    precision = math.log(1 + hits / model.RATE_FIRMNESS) / 2
    assert rate_score(best, usual, hits) == pytest.approx(prior - precision, abs=1e-3)


@each_kind
def test_the_rate_of_every_pair(kind):
    _, chain = fitted_chain(kind)
    literal, state = Literal(chain), chain.state
    assert literal.member.sum(axis=1).max() > 1
    activity = literal.both_ways(literal.activity)
    for u, v in itertools.permutations(range(len(state.nodes)), 2):
        shared = literal.rates[literal.member[u] & literal.member[v]].sum()
        assert math.isclose(shared_rate(state, u, v), shared)
        assert math.isclose(pair_activity(state.nodes, u, v), activity[u, v], rel_tol=1e-5)


@each_kind
def test_sums_and_rates_stay_right_from_sweep_to_sweep(kind):
    _, chain = fitted_chain(kind, rounds=0)
    for _ in range(4):
        search.refit(chain, sweeps=1)
        literal, communities = Literal(chain), chain.state.communities
        rows = chain.memberships()
        assert (rows.lengths() >= 1).all()
        assert (rows.lengths() <= literal.sizes).all()
        assert rows.columns.tolist() == np.nonzero(literal.member)[1].tolist(), "slots in order"
        assert chain.priors.memberships == literal.member.sum()
        assert communities["members"].tolist() == literal.member.sum(axis=0).tolist()
        assert communities["activity"] == pytest.approx(literal.activity @ literal.member)
        leaning = literal.activity * literal.lean
        assert communities["lean"] == pytest.approx(leaning @ literal.member, abs=1e-4)
        for label in np.flatnonzero(communities["members"]):
            pairs = literal.pairs_in(label).sum()
            assert chain.pairs[label] == pytest.approx(pairs, rel=1e-5)
            assert chain.volumes[label] == pytest.approx(literal.volume(label))
            rate = best_rate(literal.usual_rate(label), chain.hits[label], pairs)
            assert literal.rates[label] == pytest.approx(rate, rel=1e-5)


@each_kind
def test_a_visit_gives_a_node_its_expected_hits_and_its_best_activity(kind):
    _, chain = fitted_chain(kind)
    for node in range(0, len(chain.pace), 3):
        before, priors = Literal(chain), chain.priors
        chain.pace["rest"] = np.arange(len(chain.pace)) != node
        chain.sweep()
        after, rows = Literal(chain), chain.memberships()
        assert set(np.nonzero(after.member != before.member)[0]) <= {node}
        # The visit saw the new memberships at the old activities and rates.
        before.member = after.member
        is_own = np.arange(len(chain.pace)) == node
        before.is_pair &= is_own[:, None] | is_own
        labels = np.flatnonzero(after.member[node])
        hits = [before.hits(label) for label in labels]
        assert rows.values[rows.row_of_entries() == node] == pytest.approx(hits, rel=1e-3)
        exposure = before.pair_rates().sum() / before.activity[node]
        exposure += (after.sizes[node] - len(labels)) * priors.usual_exposure
        usual = (after.degrees[node] / after.sizes[node]) ** priors.division
        best = (model.ACTIVITY_FIRMNESS + sum(hits)) / (model.ACTIVITY_FIRMNESS / usual + exposure)
        assert after.activity[node] == pytest.approx(best, rel=1e-3)


def chance_rates(literal, mixing):
    return mixing * literal.both_ways(literal.degrees) / literal.degrees.sum()


@each_kind
def test_odds_are_those_of_the_weight_over_the_chance_of_the_link(kind):
    G, chain = fitted_chain(kind)
    literal, background = Literal(chain), chain.background
    order = background.order.tolist()
    fame = nx.to_numpy_array(G.to_undirected(), order, weight=None).sum(axis=1) - literal.degrees
    assert fame.any() == (kind == "famous")
    sent = literal.degrees * (1 + literal.lean)
    by_fame = np.outer(sent / sent.sum(), fame)
    missed = np.exp(-chance_rates(literal, background.mixing)) * (1 - by_fame - by_fame.T).clip(0)
    expected = background.weight_odds[background.grades] / (1 - missed[literal.arcs])
    assert background.odds() == pytest.approx(expected, rel=1e-4)
    assert chain.state.odds == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", ["plain", "weighted", "directed"])
def test_evidence_is_the_log_likelihood_less_that_of_chance_alone(kind):
    _, chain = fitted_chain(kind)
    literal, background = Literal(chain), chain.background

    def by_chance(mixing):
        missed = np.exp(-chance_rates(literal, mixing))
        return np.log(np.where(literal.is_link, 1 - missed, missed)[literal.is_pair]).sum()

    of_weights = literal.by_pair(background._log_shares_of_chance[background.grades]).sum()
    with_communities = by_chance(background.mixing) + of_weights + literal.log_likelihood()
    found = background.evidence(chain.state) - literal.rates @ chain.pairs
    assert found == pytest.approx(with_communities - by_chance(background._mixing_alone), abs=0.01)


@pytest.mark.parametrize("kind", ["weighted", "directed"])
def test_a_heavier_or_returned_link_says_more(kind):
    G, chain = fitted_chain(kind)
    background, A = chain.background, nx.to_numpy_array(G, chain.background.order.tolist())
    lightest_first = np.argsort((A + A.T)[Literal(chain).arcs])
    odds = background.weight_odds[background.grades[lightest_first]]
    assert (np.diff(odds) >= -1e-12).all()
    assert odds[-1] > odds[0]


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.1, 100)), min_size=1, max_size=8))
def test_isotonic_regression_pools_adjacent_violators(points):
    pools = []
    for value, weight in points:
        pools.append((value, weight, 1))
        while len(pools) > 1 and pools[-2][0] > pools[-1][0]:
            (a, of_a, a_count), (b, of_b, b_count) = pools.pop(), pools.pop()
            pools.append(((a * of_a + b * of_b) / (of_a + of_b), of_a + of_b, a_count + b_count))
    expected = [value for value, _, count in pools for _ in range(count)]
    assert _rising(*np.array(points).T) == pytest.approx(expected, abs=1e-9)


def all_merges(chain):
    labels = np.flatnonzero(chain.state.communities["members"]).astype(np.int32)
    return scored_merges(chain, *np.array(list(itertools.combinations(labels, 2))).T)


@each_kind
def test_a_merge_is_scored_by_the_log_likelihood_before_and_after(kind):
    _, chain = fitted_chain(kind)
    before = Literal(chain)
    # A sweep leaves each node's hits as they were at its visit. The formula wants today's.
    chain.hits[:] = [before.hits(label) for label in range(len(chain.hits))]
    for merge in all_merges(chain):
        small, large, after = merge["small"], merge["large"], Literal(chain)
        after.merge(small, large, merge["rate"])
        assert merge["prior"] == pytest.approx(after.log_prior() - before.log_prior())

        # For links away from the smaller community, the score has EM's lower bound.
        old, new = Literal(chain), Literal(chain)
        new.merge(small, large, merge["rate"])
        is_away = before.member[:, large] & ~before.member[:, small]
        old.is_pair = new.is_pair = before.is_pair & np.outer(is_away, is_away)
        far_hits = old.hits(large)
        bound = far_hits * math.log(merge["rate"] / before.rates[large])
        bound -= new.pair_rates().sum() - old.pair_rates().sum()
        exact = new.log_likelihood() - old.log_likelihood()
        assert bound <= exact + 1e-6

        # Third communities are scored at their members' old activities.
        others = before.pair_rates()
        others -= sum(before.rates[label] * before.pairs_in(label) for label in (small, large))
        rates = others + merge["rate"] * after.pairs_in(large)
        fit = after.log_likelihood(rates) - before.log_likelihood() + bound - exact
        fit += after.rate_score(large, after.hits(large, rates) - new.hits(large) + far_hits)
        fit -= sum(before.rate_score(label, chain.hits[label]) for label in (small, large))
        assert merge["fit"] == pytest.approx(fit, abs=0.01)


@each_kind
def test_a_merge_counts_the_arcs_of_its_smaller_side(kind):
    _, chain = fitted_chain(kind)
    literal = Literal(chain)
    tails, heads = literal.arcs
    for merge in all_merges(chain):
        small, large = literal.member[:, merge["small"]], literal.member[:, merge["large"]]
        assert small[tails].sum() <= large[tails].sum()
        assert merge["inside"] == (small[tails] & small[heads]).sum()
        assert merge["leaving"] == (small[tails] & ~small[heads]).sum()
        assert merge["into"] == (small[tails] & (large & ~small)[heads]).sum()


@each_kind
def test_a_merge_makes_the_state_that_was_scored_and_leaves_other_forks_alone(kind):
    _, chain = fitted_chain(kind)
    before, merges = Literal(chain), all_merges(chain)
    for position, merge in enumerate(merges):
        twin, expected = chain.fork(generator(1)), Literal(chain)
        assert apply_merges(twin, merges[position:], most=1) == 1
        expected.merge(merge["small"], merge["large"], merge["rate"])
        found = Literal(twin)
        assert found.member.tolist() == expected.member[:, expected.member.any(axis=0)].tolist()
        assert found.sizes.tolist() == expected.sizes.tolist()
        assert np.allclose(found.pair_rates(), expected.pair_rates(), rtol=1e-5)
        search.refit(twin, sweeps=1)
    assert (Literal(chain).pair_rates() == before.pair_rates()).all()
    assert (chain.background.odds() == chain.state.odds).all()
