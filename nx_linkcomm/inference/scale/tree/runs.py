"""The tree of a graph, checked against the trees of other runs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.engines.covers.agreement import MISSED, agreement, found_again
from nx_linkcomm.engines.covers.pieces import rows_of
from nx_linkcomm.inference.chain.stretches import side_by_side
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.scale.agreement import agreed_fit
from nx_linkcomm.inference.scale.fitting import Fit, further_fit
from nx_linkcomm.inference.scale.tree.constants import OTHER_RUNS
from nx_linkcomm.inference.scale.tree.hierarchy import (
    Hierarchy,
    bare_root,
    whole_tree,
    with_small_leaves,
)
from nx_linkcomm.inference.scale.tree.modules import is_mostly_tiles, main_communities, modules_of
from nx_linkcomm.inference.scale.tree.qualities import separations
from nx_linkcomm.runtime.arrays import Floats, Rows, stacked
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


class JudgedTree(NamedTuple):
    #: With the graph's own numbers of nodes, and its communities in the order of a result.
    tree: Hierarchy
    stability: Floats
    separation: Floats


def judged_tree(
    observed: Observed, max_size: int, runs: int, rng: Generator, advance: Advance
) -> JudgedTree:
    """The runs that chose the default result do not judge it: they would flatter it."""
    count, tree = observed.links.node_count, bare_root()
    stability = separation = np.ones(1)
    if not observed.is_empty():
        fitted = agreed_fit(observed, runs, rng, advance)
        judge = partial(_other_tree, observed, fitted, max_size, runs, advance)
        tasks: list[Callable[[], Any]] = [partial(judge, each) for each in rng.spawn(OTHER_RUNS)]
        tasks.append(partial(_own_tree, fitted, max_size, rng))
        *others, (tree, separation) = side_by_side(fitted.chain.network.arc_count, tasks)
        del fitted, judge, tasks
        stability = np.mean(
            [found_again(agreement(tree.members, [each], count), MISSED) for each in others], axis=0
        )
        stability[ROOT] = separation[ROOT] = 1
    tree = _with_loners(tree, count)
    ones = np.ones(len(tree.parents) - len(stability))
    return _in_order(
        JudgedTree(tree, np.append(stability, ones), np.append(separation, ones)), count
    )


def _own_tree(fitted: Fit, max_size: int, rng: Generator) -> tuple[Hierarchy, Floats]:
    """Return the tree of a run, and its separations."""
    network, tree = fitted.chain.network, _tree_of(fitted, max_size, rng)
    members = network.graph_members(tree.members)
    return tree._replace(members=members), separations(network.holding_arcs(), tree.members)


def _other_tree(
    observed: Observed, fitted: Fit, max_size: int, runs: int, advance: Advance, rng: Generator
) -> Rows:
    """Run again, and return the members of that run's communities at all scales."""
    network, count = fitted.chain.network, observed.links.node_count
    # The tree of one run has the coarser scales, but no themes, nor those of each layer.
    if observed.layers or observed.joins_any_nodes:
        other = agreed_fit(observed, runs, rng, advance)
    else:
        other = further_fit(network, rng, advance)
    if runs > 1:  # It needs parents and modules over its tiles too.
        fine = network.graph_members(fitted.tiles or fitted.communities)
        own = other.chain.network.graph_members(other.communities)
        other.agreement = agreement(own, [fine], count)
    members = other.chain.network.graph_members(_tree_of(other, max_size, rng).members)
    return stacked([members, *_modules(other, count)])


def _tree_of(fitted: Fit, max_size: int, rng: Generator) -> Hierarchy:
    return with_small_leaves(whole_tree(fitted), fitted.chain.network.holding_arcs(), max_size, rng)


def _modules(fitted: Fit, node_count: int) -> list[Rows]:
    """Return the members of a run's modules, if it has the tiles that call for those."""
    network, cover = fitted.chain.network, fitted.communities
    if fitted.agreement is None or not is_mostly_tiles(network, cover, fitted.agreement).any():
        return []
    modules = modules_of(network, cover, main_communities(network, cover), fitted.chain.rng)
    nodes = network.order[cover.columns]
    return [rows_of(modules[cover.row_of_entries()], nodes, cover.values, node_count)]


def _with_loners(tree: Hierarchy, node_count: int) -> Hierarchy:
    alone = np.flatnonzero(np.bincount(tree.members.columns, minlength=node_count) == 0)
    loners = Rows(np.arange(len(alone) + 1), alone.astype(np.int32), np.ones(len(alone)))
    zeros = np.zeros(len(alone), np.int64)
    return Hierarchy(
        stacked([tree.members, loners]),
        np.append(tree.parents, zeros),
        np.append(tree.partners, zeros),
        np.append(tree.steps, zeros),
        np.append(tree.is_default, zeros == 0),
    )


def _in_order(found: JudgedTree, node_count: int) -> JudgedTree:
    """Number the communities as a result lists them: largest first, ties by their members."""
    tree, rows = found.tree, found.tree.members
    if not node_count:
        return found
    rows = rows_of(rows.row_of_entries(), rows.columns, rows.values, node_count)
    ranks = np.zeros(rows.row_count, np.int64)
    listed = results.cover_order(rows.columns, rows.starts)
    ranks[listed] = np.arange(len(listed))
    # Of equal communities, that order lists one. The others follow the ones of their size.
    is_repeat = np.bincount(listed, minlength=rows.row_count) == 0
    order = np.append(ROOT, 1 + np.lexsort((ranks[1:], is_repeat[1:], -rows.lengths()[1:])))
    numbers = np.argsort(order)
    tree = Hierarchy(
        rows.chosen(order),
        numbers[tree.parents[order]],
        numbers[tree.partners[order]],
        tree.steps[order],
        tree.is_default[order],
    )
    return JudgedTree(tree, found.stability[order], found.separation[order])
