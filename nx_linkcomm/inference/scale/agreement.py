"""The default result: the coarser cut of one run that the other runs agree on best."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.engines.covers.agreement import FOUND, MISSED, beyond_chance
from nx_linkcomm.engines.covers.matching import places_in_matches
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.chain.stretches import side_by_side
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.scale.constants import TRIFLING_SHARE
from nx_linkcomm.inference.scale.finish import sampled_cover
from nx_linkcomm.inference.scale.fitting import (
    Fit,
    communities_of,
    first_chain,
    fit_from,
    further_fit,
)
from nx_linkcomm.inference.scale.layers import joined_fit
from nx_linkcomm.inference.scale.matches import (
    agreements_of,
    matches_of,
    mean_agreement,
    without_unfound_cores,
)
from nx_linkcomm.inference.scale.revising.given_start import is_outdone
from nx_linkcomm.inference.scale.themes import theme_fits
from nx_linkcomm.inference.scale.tree.hierarchy import upper_tree
from nx_linkcomm.inference.scale.tree.modules import (
    is_mostly_tiles,
    main_communities,
    module_members,
    modules_of,
    prefers_modules,
)
from nx_linkcomm.inference.scale.tree.stable_cut import stable_cut
from nx_linkcomm.inference.search.large_groups import merits
from nx_linkcomm.inference.search.refit import refitted
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


def agreed_fit(
    observed: Observed, runs: int, rng: Generator, advance: Advance, initial: Matrix | None = None
) -> Fit:
    """Fit `runs` times, and return the best run at the scale that the others find again."""
    if observed.layers:
        return _layered_fit(observed, runs, rng, advance, initial)
    lead, others = _best_run(observed, runs, rng, advance, initial)
    return _or_themes(at_agreed_scale(lead, others), runs) if others else lead


def _best_run(
    observed: Observed, runs: int, rng: Generator, advance: Advance, initial: Matrix | None
) -> tuple[Fit, list[Rows]]:
    """Return the run with the best score, and the communities of the others."""
    start, leads, others = first_chain(observed, rng, advance), list[Fit](), list[Rows]()
    if initial is not None or runs == 1:
        leads = [fit_from(start, initial)]
        if runs == 1 or leads[0].has_scale:
            return leads[0], []
    network = start.network
    waiting = [] if leads else [partial(fit_from, start)]
    waiting += [partial(further_fit, network, own_rng, advance) for own_rng in rng.spawn(runs - 1)]
    del start
    while waiting:  # Two at a time, as each holds a chain.
        leads += side_by_side(network.arc_count, waiting[:2])
        del waiting[:2]
        leads.sort(key=lambda each: -merits(each.chain).sum())
        others += [each.communities for each in leads[1:]]
        del leads[1:]
    return leads[0], others


def _or_themes(agreed: Fit, runs: int) -> Fit:
    if not (fits := theme_fits(agreed, runs))[1:]:
        return agreed
    own, *others = (each.communities for each in fits)
    scores = _beyond_chance(agreed.chain.network, own, others, np.zeros(own.row_count, np.int32))
    is_agreed = np.average(scores, weights=own.lengths()) > MISSED
    return _pooled(fits[0], others) if is_agreed else agreed


def _layered_fit(
    observed: Observed, runs: int, rng: Generator, advance: Advance, initial: Matrix | None
) -> Fit:
    fits = {
        name: agreed_fit(layer, runs, rng, advance)
        for name, layer in observed.layers.items()
        if not layer.is_empty()
    }
    joined = joined_fit(observed, fits, rng, advance)
    if initial is None:
        return joined
    given = fit_from(first_chain(observed, rng, advance), initial)
    return given if given.has_scale and not is_outdone(given.chain, joined.chain) else joined


def at_agreed_scale(lead: Fit, others: list[Rows]) -> Fit:
    """Return `lead` with parents in place of the communities that `others` lay elsewhere."""
    network, covers = lead.chain.network, [lead.communities, *others]
    if network.has_records:
        covers = without_unfound_cores(network, covers)
        lead, others = replace(lead, communities=covers[0]), covers[1:]
    agreements = agreements_of(network, covers)
    if _is_found_again(network, covers[0], agreements[0]):
        return _pooled(lead, others)
    runs = side_by_side(
        network.arc_count, [partial(_Run, network, *run) for run in zip(covers, agreements)]
    )
    holders, scores = _stable_cut(runs)
    if (is_tiled := is_mostly_tiles(network, covers[0], agreements[0])).any():
        for run in runs:
            run.find_modules(lead.chain.rng)
        holders = _or_modules(runs, holders, scores, is_tiled)
    if len(np.unique(holders)) < len(holders):
        chain = refitted(lead.chain, runs[0].unions(holders))
        coarser = communities_of(sampled_cover(chain, brief=True))
        lead = replace(lead, chain=chain, communities=coarser, tiles=lead.communities)
    return _pooled(lead, [run.all_scales() for run in runs[1:]])


def _is_found_again(network: Network, cover: Rows, agreement: Floats) -> bool:
    """Tell whether each component has too few tiles to be worth the trees."""
    components, sizes = _components(network, cover), cover.lengths()
    unfound = sums_by(components, sizes * (agreement < FOUND))
    return bool((unfound <= TRIFLING_SHARE * sums_by(components, sizes)).all())


class _Run:
    """One run's communities, which are the leaves of its tree, and what lies above them."""

    def __init__(self, network: Network, leaves: Rows, agreement: Floats) -> None:
        self.network, self.leaves, self.agreement = network, leaves, agreement
        self.tree = upper_tree(network, leaves, agreement)
        self.main = main_communities(network, leaves)
        #: By leaf, once they are sought.
        self.modules = np.empty(0, np.int32)

    def find_modules(self, rng: Generator) -> None:
        self.modules = modules_of(self.network, self.leaves, self.main, rng)

    def unions(self, group_of: Ints) -> Rows:
        return self.tree.unions(np.flatnonzero(self.tree.is_default), group_of, len(self.network))

    def all_scales(self) -> Rows:
        members = self.tree.members
        return stacked([members, self.unions(self.modules)]) if len(self.modules) else members

    def main_members(self) -> Rows:
        """Put each node only in the leaf that has most of its links, and in all above that.

        So parents are compared without the fringe of their tiles, which differs in each run.
        """
        tree, nodes, pairs = self.tree, np.arange(len(self.network)), []
        holders = np.flatnonzero(tree.is_default)[self.main]
        while len(nodes):
            pairs.append((holders, nodes))
            holders = tree.parents[holders]
            nodes, holders = nodes[holders != ROOT], holders[holders != ROOT]
        holders, nodes = np.hstack(pairs)
        shape = len(tree.parents), len(self.network)
        return algebra.to_rows(algebra.from_entries(holders, nodes, 1.0, shape))


def _stable_cut(runs: list[_Run]) -> tuple[Ints, Floats]:
    """Return the community of the cut that holds each leaf of the first run, and its agreement."""
    network, tree, own = runs[0].network, runs[0].tree, runs[0].main_members()
    component_of = np.append(
        0, _components(network, tree.members.part(slice(1, len(tree.parents))))
    )
    others = (run.main_members() for run in runs[1:])
    scores = _beyond_chance(network, own, others, component_of)
    scores[tree.is_default] = runs[0].agreement
    holders = stable_cut(tree, scores, own.lengths(), component_of)[tree.is_default]
    return holders, scores[holders]


def _or_modules(runs: list[_Run], holders: Ints, scores: Floats, is_tiled: Array) -> Ints:
    """Return `holders`, with modules in those tiled components where they serve better."""
    lead, network = runs[0], runs[0].network
    own, *others = (module_members(run.modules, run.main) for run in runs)
    component_of = _components(network, own)
    of_modules = _beyond_chance(network, own, others, component_of)
    of_modules[np.bincount(component_of)[component_of] == 1] = 0  # A whole shows nothing.
    components, sizes = _components(network, lead.leaves), lead.leaves.lengths()
    means = (
        sums_by(components, sizes * by_leaf) / sums_by(components, sizes)
        for by_leaf in (scores, of_modules[lead.modules])
    )
    is_modular = (is_tiled & prefers_modules(*means))[components]
    return np.where(is_modular, len(lead.tree.parents) + lead.modules, holders)


def _components(network: Network, members: Rows) -> Ints:
    return network.component_of[members.columns[members.starts[:-1]]]


def _beyond_chance(
    network: Network, members: Rows, others: Iterable[Rows], component_of: Ints
) -> Floats:
    shares = members.lengths() / np.bincount(network.component_of)[component_of]
    return beyond_chance(mean_agreement(network, members, others), shares)


def _pooled(lead: Fit, others: list[Rows]) -> Fit:
    """Average each membership's probability with that in its community's match in each run."""
    cover = lead.communities
    sums, scores = cover.values.copy(), []
    for other in others:
        matches, f1 = matches_of(lead.chain.network, cover, other)
        places, is_there = places_in_matches(cover, other, matches)
        sums += other.values[places] * is_there
        scores.append(f1)
    pooled = cover._replace(values=sums / (1 + len(others)))
    return replace(lead, communities=pooled, agreement=np.mean(scores, axis=0))
