"""The score of `docs/model.md`, written densely, with an entry for every pair of nodes."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.special import gammaln

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain import parameters
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.terms.attributes import profiles
from nx_linkcomm.inference.terms.attributes.term import Attributes
from nx_linkcomm.inference.terms.known import Known
from nx_linkcomm.inference.terms.relations.term import Relations
from nx_linkcomm.inference.terms.signs import Signs
from nx_linkcomm.runtime.arrays import Rows
from tests.overlap.planted import graph_of_groups

#: Apart, overlapping, and one inside another, with nodes in up to three.
GROUPS = [range(14), range(10, 26), range(22, 34), range(34, 46), range(8, 14)]
OPTIONS = {
    "signed": {"signed": True},
    "tags": {"attributes": "tags"},
    "vectors": {"attributes": "vector"},
    "relations": {"relation": "kind"},
    "directed relations": {"relation": "kind"},
}
KINDS = ["plain", "weighted", "directed", "famous", "known", "two-mode", *OPTIONS]
#: Nodes and the labels of their communities, for the kind "known".
KNOWN = np.array([[0, 5, 10, 10, 20], [0, 0, 0, 1, 1]])
each_kind = pytest.mark.parametrize("kind", KINDS)


def planted(kind):
    """Return a graph with `GROUPS` and one kind of evidence. `G.graph` has the options for it."""
    rng, is_directed = np.random.default_rng(1), "directed" in kind or kind == "famous"
    graph_class, density = (nx.DiGraph, 0.35) if is_directed else (nx.Graph, 0.6)
    G = graph_of_groups(GROUPS, 0.95 if kind == "two-mode" else density, rng, 0.02, graph_class)

    def groups_of(*nodes):
        return [label for label, group in enumerate(GROUPS) if all(node in group for node in nodes)]

    if kind == "weighted":
        for u, v, data in G.edges(data=True):
            data["weight"] = rng.random() + 0.5 * bool(groups_of(u, v))
    if kind == "two-mode":
        G.remove_edges_from([(u, v) for u, v in G.edges if u % 2 == v % 2])
    if kind == "famous":
        G.add_edges_from((node, 0) for node in range(1, len(G)))
    if kind == "signed":
        rivals = [pair for pair in nx.non_edges(G) if rng.random() < 0.05]
        G.add_weighted_edges_from((u, v, -rng.choice([0.5, 2])) for u, v in rivals)
    if kind in ("tags", "vectors"):
        for node, data in G.nodes(data=True):
            own = rng.choice(groups_of(node), 2)
            data["tags"] = [
                f"t{tag}" for tag in {*rng.integers(3, size=2) + 3 * own, rng.integers(15)}
            ]
            data["vector"] = rng.normal(np.eye(len(GROUPS))[groups_of(node)].mean(axis=0), 0.4)
    if "relations" in kind:
        pairs, G = G.edges, nx.empty_graph(G, nx.MultiDiGraph if is_directed else nx.MultiGraph)
        for u, v in pairs:
            kinds = {label % 3 if rng.random() < 0.8 else 3 for label in groups_of(u, v)}
            G.add_edges_from((u, v, {"kind": each}) for each in kinds or [rng.integers(4)])
    G.graph["options"] = OPTIONS.get(kind, {})
    G.graph["has_known"] = kind == "known"
    return G


def fitted_chain(G, groups=GROUPS, **options):
    labels, nodes = np.array([(i, node) for i, group in enumerate(groups) for node in group]).T
    cover = algebra.from_entries(nodes, labels, 1.0, (len(G), len(groups)))
    observed = observe(G, Options(**G.graph.get("options", {}) | options))
    if G.graph.get("has_known"):
        known = algebra.from_entries(*KNOWN, 1.0, cover.shape)
        observed.known = algebra.elementwise(known, cover)
    chain = fit_cover(observed, cover)
    # So that the expected links are those of these very rates.
    parameters.share_links(chain.state)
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
        terms = {type(term): term for term in chain.terms()}
        self.attributes = terms.get(Attributes)
        self.conflicts = np.zeros((count, count))
        if Signs in terms:
            costs = terms[Signs].cost_rows
            self.conflicts[costs.row_of_entries(), costs.columns] = costs.values
        self.is_known = np.zeros_like(self.member)
        if Known in terms:
            rewards = terms[Known].rewards
            self.is_known[rewards.row_of_entries(), rewards.columns] = True
        self.known_count = self.is_known.sum()
        # By pair and kind: 1 over its number of kinds. Without relations there is one kind.
        self.kinds, self.made = self.is_link[..., None] * 1.0, np.zeros((len(self.rates), 1))
        self.prior = self.chance_lifts = np.ones(1)
        if Relations in terms:
            self.read_marks(chain)

    def read_marks(self, chain):
        marks, arcs = self.state.marks, chain.network.arcs
        self.prior, self.chance_lifts = marks.table["prior"], marks.table["chance_lift"]
        self.kinds = np.zeros((*self.is_link.shape, len(self.prior)))
        for arc, pair in enumerate(zip(arcs.row_of_entries(), arcs.columns)):
            own = marks.of_arcs[marks.starts[arc] : marks.starts[arc + 1]]
            self.kinds[*pair, own] = 1 / len(own)
        self.made = np.zeros((len(self.rates), len(self.prior)))
        np.add.at(
            self.made, (marks.counts.row_of_entries(), marks.counts.columns), marks.counts.values
        )

    def mixes(self):
        """Communities by kinds: the share of its links that each gives to each."""
        return (self.made + self.prior) / (self.made + self.prior).sum(axis=1, keepdims=True)

    def lifts(self):
        return self.mixes() / (self.kinds.sum(axis=(0, 1)) / self.kinds.sum())

    def lifted_rates(self):
        """By community and pair: its rate, times how well the pair's kinds suit it."""
        return np.array(
            [
                rate * self.pairs_in(label) * (self.kinds @ lifts)
                for label, (rate, lifts) in enumerate(zip(self.rates, self.lifts()))
            ]
        )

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
        return 1 - np.exp(-self.chance_rates(mixing)) * (1 - by_fame - by_fame.T).clip(0) + 1e-300

    def ways_to_link(self):
        """By pair: the chance that a community, or else chance, gives it a link of its grade."""
        table, missed = self.state.grade_table[0][self.grades], np.exp(-self.pair_rates())
        of_chance = table["of_chance"] if self.grades.max() else 1
        lift = self.lifted_rates().sum(axis=0) / np.maximum(self.pair_rates(), 1e-300)
        chance_lift = np.where(self.is_link, self.kinds @ self.chance_lifts, 1)
        made = (1 - missed) * of_chance * table["odds"] * lift
        return made, missed * self.by_chance(self.realm["mixing"]) * of_chance * chance_lift

    def evidence(self):
        absent = -self.pair_rates() - self.chance_rates(self.realm["mixing"])
        return np.where(self.is_link, np.log(sum(self.ways_to_link())), absent)[self.is_pair].sum()

    def expected_links(self, label):
        """By pair: the expected number of times that a community made its link."""
        made, by_chance = self.ways_to_link()
        rates, lifted = np.maximum(self.pair_rates(), 1e-300), self.lifted_rates()
        times = lifted[label] / np.maximum(lifted.sum(axis=0), 1e-300) * rates / -np.expm1(-rates)
        return self.is_link * made / (made + by_chance) * times

    def shares_of(self, label):
        """By pair and kind: the probability that a community made such a link."""
        rates, odds = self.pair_rates(), self.state.grade_table[0][self.grades]["odds"]
        by_community = np.array(
            [rate * self.pairs_in(each) for each, rate in enumerate(self.rates)]
        )
        by_community *= odds * np.expm1(rates) / np.maximum(rates, 1e-300)
        made, with_prior = self.made[:, None, None], (self.made + self.prior)[:, None, None]
        by_others = (np.maximum(made - self.kinds, 0) + self.prior) / with_prior
        ways = by_community[..., None] * self.lifts()[:, None, None] * by_others
        by_chance = self.by_chance(self.realm["mixing"])[..., None] * self.chance_lifts
        return ways[label] / (ways.sum(axis=0) + by_chance)

    def kinds_made(self, label, pairs):
        """By kind: the links among some pairs that a community made."""
        return (self.kinds * self.shares_of(label) * pairs[..., None]).sum(axis=(0, 1)) / 2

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

    def of_mixes(self):
        """With this, the total has each community's mix of kinds summed out."""
        strength, links = self.prior.sum(), self.kinds.sum(axis=(0, 1)) / 2
        summed_out = (gammaln(self.made + self.prior) - gammaln(self.prior)).sum(axis=1)
        summed_out -= gammaln(self.made.sum(axis=1) + strength) - gammaln(strength)
        by_community = summed_out - (self.made * np.log(self.mixes())).sum(axis=1)
        of_all = np.log1p(links / 16) @ (1 - links / links.sum()) / 2
        return by_community[self.member.any(axis=0)].sum() - of_all

    def of_signs(self):
        return -(self.conflicts * (1.0 * self.member @ self.member.T))[self.is_pair].sum()

    def of_known(self):
        return -1e6 * (self.known_count - (self.is_known & self.member).sum())

    def of_attributes(self):
        """The library's own total, which `terms/test_attributes.py` holds against SciPy's."""
        if not self.attributes:
            return 0.0
        rows = sparse.csr_array(self.member * 1.0)
        rows, count = (
            Rows(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data),
            len(self.rates),
        )
        return profiles.total(profiles.counted(self.attributes.profiles, rows, count), rows, count)

    def total(self):
        terms = self.of_mixes() + self.of_signs() + self.of_known() + self.of_attributes()
        return self.evidence() + self.cover() + terms
