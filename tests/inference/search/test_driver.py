"""The order of a round's steps, and further searches of a network that exists."""

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from nx_linkcomm.core import results
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.inference.scale.fitting import fit, further_fit
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.runtime.progress import silent
from nx_linkcomm.runtime.randomness import generator


class Log(list):
    """Stands in for a chain, and notes what is done to it."""

    def learn(self, smoothing):
        self.append(f"learn {smoothing}")


def step(name, result=0):
    return lambda log: log.append(name) or result


def test_a_round_makes_every_move_and_then_sweeps_and_learns():
    log, moves = Log(), [step("busy", 1), step("idle")]
    run_rounds(log, [Round(moves, 2, 0.5, "stop", step("sweep")), Round(moves, sweeps=0)])
    assert log == ["busy", "idle", "sweep", "sweep", "learn 0.5", "busy", "idle"]


@pytest.mark.parametrize(
    ("if_idle", "expected"),
    [("sweep", ["idle", "sweep", "learn 0.0"] * 2), ("skip", ["idle"] * 2), ("stop", ["idle"])],
)
def test_what_follows_idle_moves(if_idle, expected):
    log = Log()
    run_rounds(log, [Round([step("idle")], 1, if_idle=if_idle, sweep=step("sweep"))] * 2)
    assert log == expected


@pytest.mark.parametrize("kind", ["plain", "weighted", "directed"])
def test_an_independent_run_shares_the_arcs_and_finds_the_groups_again(kind):
    G = nx.planted_partition_graph(6, 30, 0.4, 0.01, seed=1, directed=kind == "directed")
    if kind == "weighted":
        nx.set_edge_attributes(G, dict(zip(G.edges, generator(1).random(G.size()))), "weight")
    observed = observe(G, Options())
    network = fit(observed, generator(1)).chain.network
    fits = [further_fit(network, generator(seed), silent) for seed in (2, 2, 3)]
    chains = [fitted.chain for fitted in fits]
    first, again, other = (chain.state.nodes["activity"].tolist() for chain in chains)
    assert first == again != other
    assert np.shares_memory(chains[0].state.neighbors, network.arcs.columns)
    found = results.node_cover(observed.links.labels, fits[0].memberships)
    assert lc.cover_f1(found, G.graph["partition"]) > 0.95
