"""A second coarse cut: a run's communities, grouped by modularity.

Where classes touch, the links between their tiles are too even for a parent to pay for itself, or
one parent takes in several classes. Modularity draws borders there all the same. It would also
swallow small real groups, so it is tried only where those are rare.
"""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.agreement import FOUND
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.modularity.leiden import leiden
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.scale.tree.constants import (
    MODULES_RECOGNISED,
    MODULES_TOLERANCE,
    TILED_SHARE,
)
from nx_linkcomm.inference.search.large_groups import ties_by_realm
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.randomness import Generator


def main_communities(network: Network, cover: Rows) -> Ints:
    """Return, for each node, the community that has most of its links."""
    links = network.expected_links_in(cover_of(cover, len(network)))
    return algebra.to_rows(links).largest_columns()


def modules_of(network: Network, cover: Rows, main: Ints, rng: Generator) -> Ints:
    """Return each community's module, given the `main_communities`."""
    labels, count = renumbered(main)
    ties = ties_by_realm(network, network.holding_arcs())
    between = ties.grouped(labels, count, len(ties.rows.columns))
    of_nodes = leiden(between, rng)[labels]
    # One that is nobody's main community goes with its first member.
    modules = of_nodes[cover.columns[cover.starts[:-1]]]
    modules[main] = of_nodes
    return modules


def module_members(modules: Ints, main: Ints) -> Rows:
    """Put each node only in the module of its main community."""
    return members_of(algebra.indicator(modules[main], int(modules.max()) + 1))


def is_mostly_tiles(network: Network, cover: Rows, agreement: Floats) -> Array:
    """Mark the components whose communities are largely not found again, by number and by size."""
    components, is_tile = network.component_of[cover.columns[cover.starts[:-1]]], agreement < FOUND
    by_number = sums_by(components, is_tile) / np.bincount(components)
    by_size = sums_by(components, is_tile * cover.lengths()) / np.bincount(network.component_of)
    return np.minimum(by_number, by_size) > TILED_SHARE


def prefers_modules(of_cut: Floats, of_modules: Floats) -> Array:
    """Choose, given the mean agreement of each component's stable cut and of its modules.

    A few large parents are easier to find again than the classes in them, so must lead clearly.
    The roots give a share of misplaced nodes the same noise, however small it is.
    """
    lead = np.sqrt(np.maximum(1 - of_modules, 0)) - np.sqrt(np.maximum(1 - of_cut, 0))
    return (of_modules >= MODULES_RECOGNISED) & (lead < MODULES_TOLERANCE)
