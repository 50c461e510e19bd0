"""A hub in more communities than a search allows is looked up, with the gains of reading it all."""

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.inference.model.constants import MOST_MEMBERSHIPS
from nx_linkcomm.inference.moves import deaths, merges
from nx_linkcomm.runtime.randomness import generator
from tests.hubs.windmill import windmill
from tests.inference.literal import Literal, fitted_chain
from tests.inference.moves.test_gains import check_merge, gains_of_toggles, with_refitted_activity

BLADES = MOST_MEMBERSHIPS + 1


@pytest.fixture(scope="module")
def chain():
    """The hub shares a community with each other node, and the first ten of those form a path."""
    G = nx.star_graph(BLADES)
    nx.add_path(G, range(1, 11))
    return fitted_chain(G, [[0, 1, 2], *([0, node] for node in range(2, BLADES + 1))])


def test_a_merge(chain):
    (merge,) = merges.scored_merges(chain, np.array([0], np.int32), np.array([2], np.int32))
    check_merge(chain, merge)


def test_a_death(chain):
    twin = chain.fork(generator(1))
    deaths.remove(twin, np.arange(chain.label_count) == 1)
    before, after = Literal(chain), Literal(twin)
    after.costs = np.delete(before.costs, 1)
    assert deaths.savings(chain, [1])[0] == pytest.approx(before.total() - after.total(), abs=0.03)


def test_a_neighbor_weighs_its_neighbors_communities_and_one_more_of_the_hubs(chain):
    gains, before = gains_of_toggles(chain, 2), with_refitted_activity(Literal(chain), 2)
    weighed = set(np.flatnonzero(~np.isnan(gains)))
    assert weighed >= {0, 1, 2}
    assert len(weighed) <= 4
    for label in weighed:
        after = Literal(chain)
        after.member[2, label] ^= True
        after.sizes[2] = after.member[2].sum()
        assert gains[label] == pytest.approx(with_refitted_activity(after, 2) - before, abs=0.05)


def test_the_blades_stand_as_a_start_and_through_an_update_of_a_hub():
    mill = windmill(4000)
    started = lc.overlapping_communities(mill.G, initial=mill.cover, seed=1)
    updated = lc.update_communities(mill.G, mill.cover, [0], seed=1).values()
    assert lc.cover_f1(started, mill.cover) == lc.cover_f1(updated, mill.cover) == 1
