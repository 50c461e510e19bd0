"""Taking a fit to another scale: a cut of its tree, in which the nodes then find their places."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.limits import Limiter, Limits
from nx_linkcomm.engines.covers.matching import best_matches, cover_of
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model.constants import ROUNDS, TRIAL_SPLIT
from nx_linkcomm.inference.moves.splits import Halves, split
from nx_linkcomm.inference.scale.finish import sampled_cover
from nx_linkcomm.inference.scale.fitting import Fit, communities_of
from nx_linkcomm.inference.scale.samples import likely_memberships
from nx_linkcomm.inference.scale.tree.constants import (
    LEVELS_APART,
    LEVELS_SLACK,
    MOST_LEVELS,
    NEAR_COPY,
)
from nx_linkcomm.inference.scale.tree.hierarchy import (
    Hierarchy,
    upper_tree,
    whole_tree,
)
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.effort import effort
from nx_linkcomm.inference.search.refit import refitted
from nx_linkcomm.runtime.arrays import Array, Ints, Rows


def at_count(fitted: Fit, wanted: int, is_stray: Array) -> Matrix:
    """Return about `wanted` communities of the graph's nodes, beside those of the stray ones."""
    network = fitted.chain.network
    loners = np.count_nonzero(~is_stray) - np.count_nonzero(~is_stray[network.order])
    is_stray = is_stray[network.order]
    wanted += len(np.unique(network.component_of[is_stray])) - int(loners)
    return network.in_graph_order(likely_memberships(to_count(fitted, wanted, is_stray)))


def at_resolution(fitted: Fit, factor: float) -> Matrix:
    """Return about `factor` times as many communities as the default result has."""
    network, count = fitted.chain.network, fitted.communities.row_count
    wanted = round(min(max(factor * count, int(network.component_of.max()) + 1), len(network)))
    found = likely_memberships(to_count(fitted, wanted))
    if factor > 1:  # Sampling wears away the splits that the links do not support.
        adjacency = algebra.from_rows(network.holding_arcs(), len(network))
        joined = network.component_of if network.joins_any_nodes else None
        limiter = Limiter(adjacency, Limits(wanted), fitted.chain.rng, joined)
        found = limiter.apply(found)
    return network.in_graph_order(found)


def to_count(fitted: Fit, wanted: int, is_stray: Array | None = None) -> Chain:
    """Return a new chain with about `wanted` communities; sampling may wear some away.

    The communities of the network's nodes that `is_stray` marks are the first to be joined.
    """
    network = fitted.chain.network
    is_finer = wanted > fitted.communities.row_count
    tree = (
        whole_tree(fitted)
        if is_finer
        else upper_tree(network, fitted.communities, fitted.agreement)
    )
    leaves, steps = tree.leaves(), tree.steps.copy()
    if is_stray is not None:
        steps[~is_stray[tree.members.columns[tree.members.starts[:-1]]] & (steps > 0)] += (
            steps.max()
        )
    joins = np.sort(steps[steps > 0])
    last = np.append(0, joins)[np.clip(len(leaves) - wanted, 0, len(joins))]
    groups = tree._replace(steps=steps).groups_after(last)
    chain = refitted(fitted.chain, tree.unions(leaves, groups[leaves], len(network)))
    splitting = Round([partial(_split_towards, wanted)], if_idle="stop")
    run_rounds(chain, [splitting] * round(ROUNDS * effort(chain)))
    return chain


def _split_towards(wanted: int, chain: Chain) -> int:
    """Below the tree's leaves, the score chooses which communities to halve."""
    missing = wanted - chain.count
    if missing <= 0:
        return 0
    halves = Halves(chain)
    best_first = np.argsort(halves.merges["gain"], kind="stable")
    return halves.keep(best_first[: min(missing, chain.count // 2 + 1)])


def parts_for_large(fitted: Fit, max_size: int) -> Matrix:
    """Return the default result, in which the tree's parts stand for communities over the size."""
    network = fitted.chain.network
    if network.without_records(fitted.communities).lengths().max(initial=0) <= max_size:
        return fitted.memberships
    tree = whole_tree(fitted)
    is_open = network.without_records(tree.members).lengths() > max_size
    is_open[tree.leaves()] = False
    is_reached = tree.is_default.copy()
    for _ in range(tree.depths().max()):
        is_reached |= (is_reached & is_open)[tree.parents]
    members = tree.members.chosen(np.flatnonzero(is_reached & ~is_open))
    return network.in_graph_order(cover_of(members, len(network)))


def level_memberships(fitted: Fit) -> list[Matrix]:
    """Return the memberships at each level, fine to coarse."""
    network, levels = fitted.chain.network, [fitted.memberships]
    tree = upper_tree(network, fitted.communities, fitted.agreement)
    kept = [communities_of(levels[0])]
    for level in map(network.in_graph_order, _other_levels(fitted, tree)):
        members = communities_of(level)
        if all(_likeness(members, other, level.nrows) <= NEAR_COPY for other in kept):
            levels.append(level)
            kept.append(members)
        if len(levels) == MOST_LEVELS:
            break
    return [levels[i] for i in np.argsort([-rows.row_count for rows in kept], kind="stable")]


def _other_levels(fitted: Fit, tree: Hierarchy) -> Iterator[Matrix]:
    finer, network = fitted.finest.fork(fitted.finest.rng), fitted.chain.network
    if fitted.tiles is not None:
        yield cover_of(fitted.tiles, len(network))
    found = likely_memberships(finer, brief=True)
    run_rounds(finer, [Round([partial(split, tolerance=TRIAL_SPLIT)])])
    yield from (likely_memberships(finer, brief=True), found)
    leaves = tree.leaves()
    for groups in _coarser_cuts(tree, int(network.component_of.max()) + 1):
        chain = refitted(fitted.chain, tree.unions(leaves, groups, len(network)))
        yield sampled_cover(chain, brief=True)


def _coarser_cuts(tree: Hierarchy, component_count: int) -> Iterator[Ints]:
    """Group the leaves at distinct scales: by the parents at each height, and then in between."""
    leaves, depths, cuts = tree.leaves(), tree.depths(), []
    above = leaves
    for depth in range(depths.max() - 1, 0, -1):
        above = np.where(depths[above] > depth, tree.parents[above], above)
        cuts.append(above)
    # Counted so that small components, which no level can join, do not matter.
    own = len(leaves) - component_count + 1
    apart = max(LEVELS_APART, (own / 2) ** (1 / (MOST_LEVELS - 2)))
    between = np.unique(np.round(2 * apart ** np.arange(MOST_LEVELS)))
    cuts = cuts[::-1] + [tree.groups_after(own - count)[leaves] for count in between[between < own]]
    counts = [1, own]
    for groups in cuts:
        count = len(np.unique(groups)) - component_count + 1
        if all(
            max(count / other, other / count) >= min(LEVELS_SLACK * apart, 2) for other in counts
        ):
            counts.append(count)
            yield groups


def _likeness(first: Rows, second: Rows, node_count: int) -> float:
    """Return the cover F1 score."""
    pairs = (first, second), (second, first)
    return float(np.mean([best_matches(*pair, node_count)[1].mean() for pair in pairs]))
