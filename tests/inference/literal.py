"""The score of `docs/model.md`, written densely, with an entry for every pair of nodes."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.special import gammaln

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain import parameters
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.judging.description import fit_cover
from tests.overlap.planted import graph_of_groups

#: Apart, overlapping, and one inside another, with nodes in up to three.
GROUPS = [range(14), range(10, 26), range(22, 34), range(34, 46), range(8, 14)]
each_kind = pytest.mark.parametrize("kind", ["plain", "weighted", "directed", "famous"])


def planted(kind):
    rng = np.random.default_rng(1)
    graph_class, density = (nx.DiGraph, 0.35) if kind in ("directed", "famous") else (nx.Graph, 0.6)
    G = graph_of_groups(GROUPS, density, rng, 0.02, graph_class)
    if kind == "weighted":
        for u, v, data in G.edges(data=True):
            data["weight"] = rng.random() + 0.5 * any(u in group and v in group for group in GROUPS)
    if kind == "famous":
        G.add_edges_from((node, 0) for node in range(1, len(G)))
    return G


def fitted_chain(G, groups=GROUPS, **options):
    labels, nodes = np.array([(i, node) for i, group in enumerate(groups) for node in group]).T
    cover = algebra.from_entries(nodes, labels, 1.0, (len(G), len(groups)))
    chain = fit_cover(observe(G, Options(**options)), cover)
    # So that the expected links are those of these very rates.
    parameters.refit_nodes(chain.state, False)
    chain.recount(chain.state.communities["rate"].copy())
    return chain


class Literal:
    """A chain of one realm as dense arrays, which a test may change before it asks for `total`."""

    def __init__(self, chain):
        self.state = state = chain.state
        (self.realm,), count = state.realms, len(state.nodes)
        self.degrees, self.fame = state.degrees, state.fame
        self.activity, self.lean, self.sizes = (
            state.nodes[field].astype(float) for field in ("activity", "lean", "size")
        )
        self.rates, accounts = state.communities["rate"].copy(), state.accounts
        ratios = self.rates / np.where(accounts["usual"] > 0, accounts["usual"], 1)
        self.costs = (
            32 * (ratios - 1 - np.log(ratios)) + np.log1p(accounts["expected_links"] / 32) / 2
        )
        self.member = np.zeros((count, len(self.rates)), bool)
        rows = chain.memberships()
        self.member[rows.row_of_entries(), rows.columns] = True
        self.is_pair = np.tri(count, k=-1, dtype=bool)
        self.grades = np.full((count, count), -1)
        self.grades[chain.network.arcs.row_of_entries(), state.neighbors] = state.grades
        self.is_link = self.grades >= 0

    def both_ways(self, amounts):
        one_way = np.outer(amounts * (1 + self.lean), amounts * (1 - self.lean))
        return (one_way + one_way.T) / 2

    def pairs_in(self, label):
        return self.both_ways(self.activity) * np.outer(*[self.member[:, label]] * 2)

    def pair_rates(self):
        return sum(rate * self.pairs_in(label) for label, rate in enumerate(self.rates))

    def chance_rates(self, mixing):
        return mixing * self.both_ways(self.degrees) / self.degrees.sum()

    def by_chance(self, mixing):
        sent = self.degrees * (1 + self.lean)
        by_fame = np.outer(sent / sent.sum(), self.fame)
        return 1 - np.exp(-self.chance_rates(mixing)) * (1 - by_fame - by_fame.T).clip(0)

    def ways_to_link(self):
        """By pair: the chance that a community, or else chance, gives it a link of its grade."""
        table, missed = self.state.grade_table[0][self.grades], np.exp(-self.pair_rates())
        of_chance = table["of_chance"] if self.grades.max() else 1
        made = (1 - missed) * of_chance * table["odds"]
        return made, missed * self.by_chance(self.realm["mixing"]) * of_chance

    def evidence(self):
        absent = -self.pair_rates() - self.chance_rates(self.realm["mixing"])
        return np.where(self.is_link, np.log(sum(self.ways_to_link())), absent)[self.is_pair].sum()

    def expected_links(self, label):
        """By pair: the expected number of times that a community made its link."""
        made, by_chance = self.ways_to_link()
        rates = np.maximum(self.pair_rates(), 1e-300)
        times = self.rates[label] * self.pairs_in(label) / -np.expm1(-rates)
        return self.is_link * made / (made + by_chance) * times

    def rate_cost(self, label):
        inside = self.member[:, label]
        links = self.realm["inside"] * (self.degrees / self.sizes)[inside].sum() / 2
        density = min(links / max(math.comb(inside.sum(), 2), 0.5), 0.9)
        ratio = self.rates[label] * self.activity[inside].mean() ** 2 / -math.log(1 - density)
        return (
            32 * (ratio - 1 - math.log(ratio))
            + math.log(1 + self.expected_links(label).sum() / 64) / 2
        )

    def cover(self):
        counts, concentration = self.member.sum(axis=0), self.realm["concentration"]
        picks = (gammaln(counts[counts > 0]) + math.log(concentration)).sum()
        picks -= gammaln(counts.sum() + concentration) - gammaln(concentration)
        of_sizes = self.state.sizes["score"][self.sizes.astype(int)].sum()
        ratios = self.activity / (self.degrees / self.sizes) ** self.realm["specialisation"]
        unknown = self.sizes - self.member.sum(axis=1)
        of_nodes = 8 * (np.log(ratios) - ratios + 1) - gammaln(unknown + 1)
        of_nodes -= unknown * self.activity * self.realm["usual_exposure"]
        costs = self.costs[counts > 0].sum() + self.realm["cost"]
        return self.realm["price"] * (picks + of_sizes) + of_nodes.sum() - costs

    def total(self):
        return self.evidence() + self.cover()
