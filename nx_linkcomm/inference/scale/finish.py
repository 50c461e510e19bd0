"""The steps from a settled chain to its result, for a whole graph, a region and shards alike."""

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.scale.cores import without_cores
from nx_linkcomm.inference.scale.noise import undivide
from nx_linkcomm.inference.scale.parts import join_parts
from nx_linkcomm.inference.scale.samples import connected_cover, sampled_memberships


def finish(chain: Chain) -> Matrix:
    """Return the network's nodes by communities, with probabilities. The chain moves on."""
    to_reported_scale(chain)
    return sampled_cover(chain)


def to_reported_scale(chain: Chain) -> None:
    join_parts(chain)
    # A region's links would count as chance, and yet be far more than chance makes.
    if not chain.network.outside.memberships:
        undivide(chain)


def sampled_cover(chain: Chain, *, brief: bool = False) -> Matrix:
    """Sample at the scale that the chain has, leave each core to its host, and mend."""
    network, found = chain.network, sampled_memberships(chain, brief=brief)
    return connected_cover(chain, without_cores(found, network.realm_of, network.is_record))
