"""Shortening the first call after an install, by compiling its kernels on two cores."""

from functools import cache

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import collector_paused
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.inference.moves.births import found_communities
from nx_linkcomm.inference.moves.gains import fit_gains
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.inference.search import schedule as search
from nx_linkcomm.inference.search.start import chain_from_cover, chain_from_links
from nx_linkcomm.runtime.compiling.kernels import was_never_compiled
from nx_linkcomm.runtime.compiling.second_process import compile_side_by_side


@cache
def compile_if_new() -> None:
    if was_never_compiled(sweep):
        with collector_paused():  # The compiler makes millions of objects.
            compile_side_by_side(_rehearse_start_and_merges, _rehearse_sweeps_and_births)


def _rehearse_start_and_merges() -> None:
    chain = chain_from_links(_two_cliques(), np.random.default_rng(0))
    chain.learn(0)
    search.merge(chain, fit_gains)
    search.split(chain, fit_gains)


def _rehearse_sweeps_and_births() -> None:
    links = _two_cliques()
    cover = algebra.indicator(np.zeros(links.node_count, np.int32), 1)
    chain = chain_from_cover(links, cover, np.random.default_rng(0), is_full=True)
    chain.sweep()
    found_communities(chain)


def _two_cliques() -> Links:
    return as_links(nx.barbell_graph(5, 0), None)
