"""One more start: a partition that a term suggests, for groups that the links barely show."""

from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.model.constants import GUIDED_ROUNDS
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.large_groups import merits
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.search.start import chain_from_labels
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


def or_from_themes(settled: Chain) -> Chain:
    """Search again from themes if the links alone do not pay. Return the better chain."""
    network = settled.network
    if not network.joins_any_nodes or link_saving(settled) > 0:
        return settled
    guided = guided_chain(network, settled.rng.spawn(1)[0], settled.advance)
    if guided is None or merits(guided).sum() <= merits(settled).sum():
        return settled
    searched = guided.fork(guided.rng)
    settle(searched)
    return max(guided, searched, key=lambda chain: merits(chain).sum())


def guided_chain(
    network: Network, rng: Generator, advance: Advance, count: int | None = None
) -> Chain | None:
    """Let the nodes find their places in the best partition that is suggested, if any is."""
    chains = [
        chain_from_labels(network, labels, rng)
        for term in network.terms
        for labels in term.groupings(network.arcs, rng, count)
    ]
    if not chains:
        return None
    for chain in chains:
        chain.advance = advance
        chain.fit_parameters(2)
    chain = best_division(chains)
    run_rounds(chain, [Round(sweeps=1)] * GUIDED_ROUNDS)
    return chain


def best_division(chains: list[Chain]) -> Chain:
    """The score chooses. If its choice does not pay on the links, they have nothing to say."""
    best = max(chains, key=lambda chain: merits(chain).sum())
    return best if link_saving(best) > 0 else max(chains, key=node_saving)


def node_saving(chain: Chain) -> float:
    """Return the share of the score that is saved on what is known of the nodes."""
    return sum(float(term.total(chain)) for term in chain.terms() if term.describes_nodes)


def link_saving(chain: Chain) -> float:
    """Return the rest of what the cover saves: its gain on the links, less its own cost."""
    return float((merits(chain) - totals.undivided_scores(chain)).sum()) - node_saving(chain)
