"""Letting the nodes find their places in another cover of a fitted chain's network."""

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import cover_of
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.runtime.arrays import Rows


def refitted(fitted: Chain, members: Rows) -> Chain:
    """Return a fork that has swept from other communities, and has moved none as a whole.

    `members` lists each one's nodes, in the network's numbers, and must leave no node out. The
    fork draws from the same generator as `fitted`.
    """
    chain, network = fitted.fork(fitted.rng), fitted.network
    cover = cover_of(members, len(network))
    chain.assign(algebra.to_rows(network.expected_links_in(cover)), rescales=True)
    chain.pace.wake(slice(None))
    run_rounds(chain, [Round()] * 2)
    return chain
