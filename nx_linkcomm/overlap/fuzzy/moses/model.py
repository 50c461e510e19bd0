"""The model of MOSES: its state, its two probabilities, and what a change to a cover gains.

Two nodes that share s communities are linked with probability ``1 - q_out * q_in ** s``. A cover
of Q communities on N nodes has the prior ``Q! / product((N + 1) * comb(N, size))``. Gains are
changes to the log of the joint probability of the graph and the cover.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from nx_linkcomm.runtime.arrays import Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper

#: A fit could make p_in 1 or p_out 0, and no later step could then leave the cover that it has.
_HIGHEST_RATE = math.log(1000)
_FIT_STEPS = 50


class Model(NamedTuple):
    #: The value of an arc is what its ends gain by sharing one more community, as against a pair
    #: with no link.
    neighbors: Rows
    #: For each arc, the opposite arc, and the number of communities that its ends share.
    twins: Ints
    shared: Ints
    #: ``-log(q_in)`` and ``-log(q_out)``.
    rates: Floats


def new_model(neighbors: Rows, p_in: float, p_out: float) -> Model:
    model = Model(
        neighbors._replace(values=np.empty(len(neighbors.columns))),
        np.argsort(neighbors.columns, kind="stable"),
        np.zeros(len(neighbors.columns), np.int32),
        np.empty(2),
    )
    set_rates(model, -math.log1p(-p_in), -math.log1p(-p_out))
    return model


def set_rates(model: Model, inside: float, outside: float) -> None:
    model.rates[:] = inside, outside
    rates = outside + inside * np.arange(model.shared.max(initial=0) + 2)
    model.neighbors.values[:] = (np.diff(np.log(-np.expm1(-rates))) + inside)[model.shared]


def fit_rates(model: Model, sizes: Ints) -> None:
    """Make p_in and p_out the most likely for the cover, by expectation maximisation."""
    pairs_inside, pairs = (sizes * (sizes - 1) // 2).sum(), math.comb(model.neighbors.row_count, 2)
    links = np.bincount(model.shared) / 2
    shared, (inside, outside) = np.arange(len(links)), model.rates
    for _ in range(_FIT_STEPS):
        causes = links / -np.expm1(-outside - inside * shared)
        if pairs_inside:
            inside = min(inside * (causes * shared).sum() / pairs_inside, _HIGHEST_RATE)
        outside = max(outside * causes.sum(), 1) / pairs
    set_rates(model, inside, outside)


def objective(model: Model, sizes: Ints) -> float:
    """Return the log of the joint probability of the graph and a cover with these sizes."""
    node_count, (inside, outside) = model.neighbors.row_count, model.rates
    rates = outside + inside * model.shared
    no_links = -outside * math.comb(node_count, 2) - inside * (sizes * (sizes - 1) // 2).sum()
    prior = math.lgamma(len(sizes) + 1) + betaln(sizes + 1, node_count - sizes + 1).sum()
    return float(no_links + (np.log(-np.expm1(-rates)) + rates).sum() / 2 + prior)


@helper
def link_gain(model: Model, shared: int) -> float:
    """Return the value of an arc whose ends share so many communities."""
    inside = model.rates[0]
    rate = model.rates[1] + inside * shared
    return math.log(math.expm1(-rate - inside) / math.expm1(-rate)) + inside


@helper
def share(model: Model, arc: int, change: int) -> None:
    """Change the number of communities that the ends of a link share."""
    twin = model.twins[arc]
    model.shared[arc] = model.shared[twin] = model.shared[arc] + change
    model.neighbors.values[arc] = model.neighbors.values[twin] = link_gain(model, model.shared[arc])


@helper
def cost_of_joining(model: Model, size: int) -> float:
    """Return what a node with no link to a community of this size would lose by joining it."""
    node_count = len(model.neighbors.starts) - 1
    return model.rates[0] * size + math.log((node_count - size) / (size + 1))


@helper
def cost_of_community(model: Model, size: int, other_communities: int) -> float:
    """Return what a new community with no link inside would lose."""
    node_count = len(model.neighbors.starts) - 1
    choices = math.lgamma(node_count + 2) - math.lgamma(size + 1)
    choices -= math.lgamma(node_count - size + 1)
    return model.rates[0] * size * (size - 1) / 2 + choices - math.log(other_communities + 1)
