"""The total and the parameters, against their literal forms."""

import math

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression, minimize_scalar
from scipy.stats import rankdata

from nx_linkcomm.core.links import as_links
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.evidence.ranks import ranks_within
from nx_linkcomm.inference.model.state import GRADE
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.terms import links, weights
from nx_linkcomm.inference.terms.direction import Direction
from tests.inference.literal import Literal, each_kind, fitted_chain, planted

# Python cannot call a helper.
link_terms = numba.njit(lambda odds, rate: links.link_terms(odds, rate))
learn_grades = numba.njit(lambda counts, grades: weights.learn_grades(counts, grades))


@each_kind
def test_the_total_is_the_literal_one_before_and_after_sweeps(kind):
    chain = fitted_chain(planted(kind))
    for _ in range(3):
        assert totals.scores(chain).sum() == pytest.approx(Literal(chain).total(), abs=0.03)
        run_rounds(chain, [Round(sweeps=2, smoothing=0.5)])
    assert chain.state.fame.any() == (kind == "famous")


@each_kind
def test_fitted_parameters_are_those_of_their_formulas(kind):
    chain = fitted_chain(planted(kind))
    literal, realm = Literal(chain), chain.state.realms[0]
    labels = range(chain.label_count)
    expected_links = [literal.expected_links(label).sum() / 2 for label in labels]
    assert chain.state.accounts["expected_links"] == pytest.approx(expected_links, rel=1e-3)
    assert literal.costs == pytest.approx(list(map(literal.rate_cost, labels)), abs=1e-3)
    correlation = np.corrcoef(np.log(literal.sizes), np.log(literal.degrees))[0, 1]
    assert realm["specialisation"] == pytest.approx(1 - correlation**2, abs=1e-3)
    expected = realm["concentration"] * math.log1p(literal.member.sum() / realm["concentration"])
    assert expected == pytest.approx(len(labels), rel=1e-3)
    for size in (1, 2, 3, 4):
        chance = 0.98 * (literal.sizes == size).mean() + 0.02 * 6 / (math.pi * size) ** 2
        assert chain.state.sizes["score"][size] == pytest.approx(
            math.log(chance * math.factorial(size))
        )


@pytest.mark.parametrize("kind", ["plain", "famous"])
def test_one_community_is_described_by_chance_at_its_best_mixing(kind):
    G = planted(kind)
    chain = fitted_chain(G, [list(G)])
    literal = Literal(chain)

    def cost(mixing):
        by_pair = np.log(literal.by_chance(mixing)), -literal.chance_rates(mixing)
        return -np.where(literal.is_link, *by_pair)[literal.is_pair].sum()

    counts = np.bincount(chain.state.grades) / 2
    of_grades = sum(count * math.log(count / counts.sum()) for count in counts if count)
    best = of_grades - minimize_scalar(cost, bounds=(0.1, 10)).fun
    assert (
        totals.scores(chain).sum()
        == totals.undivided_scores(chain).sum()
        == pytest.approx(best, abs=0.03)
    )


def test_components_are_scored_as_if_each_were_alone():
    first, second = planted("weighted"), nx.ring_of_cliques(7, 5)
    covers = [range(23), range(20, 46)], [range(15), range(15, 35)]
    both = [*covers[0], *([node + len(first) for node in group] for group in covers[1])]
    apart = [totals.scores(fitted_chain(*case))[0] for case in zip((first, second), covers)]
    together = totals.scores(fitted_chain(nx.disjoint_union(first, second), both))
    assert together == pytest.approx(apart, abs=0.01)


def test_a_one_way_link_points_from_the_sender_to_the_receiver():
    G, lean = nx.DiGraph([(0, 1), (1, 2), (2, 1)]), np.array([0.5, -0.2, 0.1])
    forth, back = 1.5 * 1.2, 0.8 * 0.5
    found = Direction(as_links(G, None, directed=True), lean).fixed_total()
    assert found == pytest.approx(math.log(forth / (forth + back)))


@given(st.floats(1e-6, 1), st.floats(0, 20))
def test_link_terms_follow_from_a_poisson_number_of_makings(chance, rate):
    makings = [math.exp(-rate) * rate**times / math.factorial(times) for times in range(100)]
    linked = chance * makings[0] + sum(makings[1:])
    expected = sum(times * share for times, share in enumerate(makings)) / linked
    factor, links_per_rate = link_terms(1 / chance, rate)
    assert factor == pytest.approx(linked / chance / makings[0], rel=1e-3)
    assert rate * links_per_rate == pytest.approx(expected, rel=1e-3)


@given(st.lists(st.tuples(st.floats(0.05, 0.95), st.floats(1e6, 1e8)), min_size=1, max_size=12))
def test_the_odds_of_grades_are_an_isotonic_regression(points):
    shares, numbers = np.array(points).T
    counts, grades = np.zeros(len(points), weights.GRADE_COUNT), np.empty(len(points), GRADE)
    counts["links"], counts["inside"] = numbers, shares * numbers
    learn_grades(counts, grades)
    rising, overall = (
        isotonic_regression(shares, weights=numbers).x,
        np.average(shares, weights=numbers),
    )
    assert grades["odds"] == pytest.approx(rising / (1 - rising) * (1 / overall - 1), rel=1e-3)
    assert grades["of_chance"].sum() == pytest.approx(1, rel=1e-3)
    assert grades["of_chance"] @ grades["odds"] == pytest.approx(1, rel=1e-3)


@given(st.lists(st.tuples(st.sampled_from([0.5, 1, 2, 1e9]), st.integers(0, 2)), min_size=1))
def test_weights_are_ranked_within_their_realm(pairs):
    values, realms = np.array(pairs).T
    found = ranks_within(values, realms.astype(np.int32))
    for realm in set(realms):
        own = values[realms == realm]
        expected = (rankdata(own) - 0.5) / len(own) if len(set(own)) > 1 else 1
        assert found[realms == realm] == pytest.approx(expected)


@pytest.mark.parametrize("factor", [1, 0.5, 1.5, 3])
def test_weights_that_differ_by_rounding_share_a_rank(factor):
    values = factor * np.array([0.7 + 0.2 + 0.1, 1, 1 + 2**-52, 0.25])
    found = ranks_within(values, np.zeros(4, np.int32))
    assert found.tolist() == [0.625, 0.625, 0.625, 0.125]


@pytest.mark.parametrize("kind", ["relations", "directed relations"])
def test_the_counts_of_kinds_are_each_communitys_expected_ones(kind):
    literal = Literal(fitted_chain(planted(kind)))
    expected = [literal.kinds_made(label, literal.is_link) for label in range(len(literal.rates))]
    assert literal.made.sum() > 100
    assert literal.made == pytest.approx(np.array(expected), abs=0.05)
