"""How long to search and to sample."""

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model import constants


def effort(chain: Chain) -> float:
    """Return the factor on the length of a search.

    Small graphs get more, as it costs little, unless their nodes are sure where they belong.
    """
    network = chain.network
    arcs = network.arc_count + network.outside.volume + sum(term.size for term in network.terms)
    by_size = (constants.ARCS_AT_UNIT_EFFORT / max(arcs, 1)) ** constants.EFFORT_POWER
    by_doubt = 1 + constants.EFFORT_OF_DOUBT * chain.pace.unsure_share()
    return max(min(by_size, by_doubt, constants.MOST_EFFORT), constants.LEAST_EFFORT)


def sweeps_per_round(chain: Chain) -> int:
    return round(constants.SWEEPS_PER_ROUND * min(effort(chain), 1))
