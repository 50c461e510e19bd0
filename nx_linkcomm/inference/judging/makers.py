"""Which community made each link."""

import numpy as np

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model.state import State, spread_rates
from nx_linkcomm.inference.terms.lifts import foreseen_lift
from nx_linkcomm.inference.terms.links import mark_shares
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import kernel, slices

#: The maker of a link that chance explains best.
CHANCE = -1


def likeliest_makers(chain: Chain, firsts: Ints, seconds: Ints, marks: Ints) -> tuple[Ints, Floats]:
    """Return the label of the community that likeliest made each of some links, or `CHANCE`, and
    the probability of that. Nodes are the graph's. A pair that has no arc gets NaN.
    """
    network, state = chain.network, chain.state
    arcs = network.arcs_between(firsts, seconds)
    makers, probabilities = np.full(len(arcs), CHANCE, np.int32), np.full(len(arcs), np.nan)
    in_order = np.argsort(arcs, kind="stable")[np.count_nonzero(arcs < 0) :]
    rates, marks = np.zeros(chain.label_count), marks.astype(np.int32)
    for block in slices(len(in_order), 1 << 20):
        _find_makers(state, in_order[block], arcs, marks, rates, makers, probabilities)
    return makers, probabilities


@kernel
def _find_makers(
    state: State, links: Ints, arcs: Ints, marks: Ints, rates: Floats, makers: Ints, best: Floats
) -> None:
    """`links` are places in the other arrays, in the order of their arcs."""
    index = 0
    spread_rates(state, state.nodes[index], rates, 1.0)
    for link in links:
        arc, mark = arcs[link], marks[link]
        while state.starts[index + 1] <= arc:
            spread_rates(state, state.nodes[index], rates, 0.0)
            index += 1
            spread_rates(state, state.nodes[index], rates, 1.0)
        other = state.nodes[state.neighbors[arc]]
        best[link], per_rate = mark_shares(state, arc, mark, state.nodes[index], other, rates)
        for slot in range(other["start"], other["start"] + other["known"]):
            label = state.slots[slot]["community"]
            share = 0.0
            if rates[label]:
                share = per_rate * rates[label] * foreseen_lift(state.marks, arc, mark, label)
            if share > best[link]:
                makers[link], best[link] = label, share
    spread_rates(state, state.nodes[index], rates, 0.0)
