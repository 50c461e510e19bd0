"""The terms for attributes and signs: their totals and changes, against literal forms."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import dirichlet_multinomial, multinomial, multivariate_normal, norm

from nx_linkcomm.core.attributes.kinds import Vectors
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.evidence.attributes import principal_components
from nx_linkcomm.inference.moves import deaths, merges
from nx_linkcomm.inference.terms.attributes import profiles as term
from nx_linkcomm.inference.terms.signs import Signs
from nx_linkcomm.runtime.randomness import generator
from tests.inference.literal import GROUPS, fitted_chain, planted
from tests.inference.moves.test_gains import gains_of_toggles

PARTS = [range(12), range(12, 24), range(24, 34), range(34, 46)]
NAMES = pytest.mark.parametrize("name", ["kind", "tags", "vector"])


def with_attributes():
    G, rng = planted("plain"), np.random.default_rng(0)
    for node, data in G.nodes(data=True):
        part = node // 12
        data["kind"] = "abcd"[part if rng.random() < 0.8 else rng.integers(4)]
        data["tags"] = [
            f"t{tag}" for tag in {*rng.integers(3, size=2) + 3 * part, rng.integers(12)}
        ]
        data["vector"] = rng.normal([2 * part, part % 2])
    del G.nodes[5]["kind"], G.nodes[6]["tags"], G.nodes[7]["vector"]
    return G


def literal_gain(profiles, groups):
    """The log chance of the attributes with each group's parameters summed out, less without."""
    tags, vectors, gain = profiles.tags, profiles.vectors, 0.0
    held = np.zeros((len(vectors.values), len(tags.shares)))
    held[tags.held.row_of_entries()[: len(tags.held.columns)], tags.held.columns] = tags.held.values
    for group in map(list, groups):
        if len(tags.shares):
            counts = held[group, 1:].sum(axis=0).astype(int)
            gain += dirichlet_multinomial.logpmf(counts, tags.priors[1:], counts.sum())
            gain -= multinomial.logpmf(counts, counts.sum(), tags.shares[1:])
        for values, noise, prior_strength in zip(
            vectors.values[group].T, vectors.noise, vectors.prior_strength
        ):
            if not len(values := values[~np.isnan(values)]):
                continue
            spread = noise * (np.eye(len(values)) + 1 / prior_strength)
            gain += multivariate_normal.logpdf(values, cov=spread) - norm.logpdf(values).sum()
    return gain


@NAMES
def test_total_merges_and_deaths(name):
    chain = fitted_chain(with_attributes(), PARTS, attributes=name)
    profiles, rows = chain.terms()[0].profiles, chain.memberships()
    before = literal_gain(profiles, PARTS)
    assert before > 10
    assert term.total(profiles, rows, len(PARTS)) == pytest.approx(before, abs=1e-3)
    scored = merges.scored_merges(chain, *np.array([[0, 1], [2, 3], [0, 3]], np.int32).T)
    for merge, gain in zip(scored, term.merge_gains(profiles, rows, chain.members(), scored)):
        pair = merge["small"], merge["large"]
        groups = [part for label, part in enumerate(PARTS) if label not in pair]
        after = literal_gain(profiles, [*groups, [*PARTS[pair[0]], *PARTS[pair[1]]]])
        assert gain == pytest.approx(after - before, abs=1e-3)
    for label, saved in enumerate(term.savings(profiles, rows, len(PARTS))):
        groups = [*PARTS[:label], *PARTS[label + 1 :], *([node] for node in PARTS[label])]
        assert saved == pytest.approx(before - literal_gain(profiles, groups), abs=1e-3)


@NAMES
def test_a_node_gains_what_the_total_would(name):
    G = with_attributes()
    chain, plain = fitted_chain(G, PARTS, attributes=name), fitted_chain(G, PARTS)
    profiles, rows = chain.terms()[0].profiles, chain.memberships()
    before, checked = term.total(profiles, rows, len(PARTS)), 0
    for node in range(0, len(G), 4):
        gains = gains_of_toggles(chain, node) - gains_of_toggles(plain, node)
        for label in np.flatnonzero(~np.isnan(gains)):
            groups = [[*part, node] if place == label else part for place, part in enumerate(PARTS)]
            joined = fitted_chain(G, groups).memberships()
            after = term.total(term.counted(profiles, joined, len(PARTS)), joined, len(PARTS))
            # The total deals a tag whole to one community, and a visit shares it out.
            assert gains[label] == pytest.approx(
                after - before, abs=0.01 if name == "vector" else 0.25
            )
            checked += 1
    assert checked > 5


def test_each_negative_link_costs_each_community_that_holds_it():
    G = planted("plain")
    conflicts = [pair for pair in itertools.combinations(range(0, 46, 3), 2) if pair not in G.edges]
    H = nx.compose(G, nx.Graph((u, v, {"weight": -1}) for u, v in conflicts))
    plain, signed = (fitted_chain(H, signed=True) for _ in range(2))
    plain._terms = tuple(each for each in plain.terms() if not isinstance(each, Signs))

    def cost(*groups):
        return 4 * sum(u in group and v in group for u, v in conflicts for group in groups)

    assert totals.scores(plain) - totals.scores(signed) == pytest.approx(cost(*GROUPS))
    labels = np.arange(len(GROUPS))
    lost = deaths.savings(plain, labels) - deaths.savings(signed, labels)
    assert lost == pytest.approx(list(map(cost, GROUPS)))
    pairs = np.array(list(itertools.combinations(labels, 2)), np.int32).T
    for one, other in zip(*(merges.scored_merges(chain, *pairs) for chain in (plain, signed))):
        small, large = GROUPS[one["small"]], GROUPS[one["large"]]
        assert one["gain"] - other["gain"] == pytest.approx(
            cost({*small, *large}) - cost(small, large)
        )
    for node in range(0, 46, 3):
        lost = gains_of_toggles(plain.fork(generator(1)), node) - gains_of_toggles(signed, node)
        for label in np.flatnonzero(~np.isnan(lost)):
            assert lost[label] == pytest.approx(
                cost({*GROUPS[label]} ^ {node}) - cost(GROUPS[label])
            )


@pytest.mark.parametrize("shape", [(20, 3), (6, 50)])
def test_principal_components_keep_all_distances(shape):
    values = np.random.default_rng(1).uniform(-1, 1, shape)
    components = principal_components(Vectors("x", values, np.ones(shape[0], bool)))
    assert pdist(components) * np.abs(values).max() == pytest.approx(pdist(values))
