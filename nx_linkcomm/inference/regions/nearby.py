"""Some nodes' communities, from a region that grows until it holds them and their neighbours."""

from itertools import starmap

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Outside, region_evidence
from nx_linkcomm.inference.evidence.readers import Reader, ties_of
from nx_linkcomm.inference.evidence.region import Region, places_in
from nx_linkcomm.inference.regions import constants
from nx_linkcomm.inference.scale.finish import finish
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.search.start import chain_from_links
from nx_linkcomm.inference.seeded.picking import Picker
from nx_linkcomm.runtime.arrays import Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.randomness import Generator


def communities_of(reader: Reader, given: Ints, node_count: int, rng: Generator) -> list[Ints]:
    """Return the members of each community that holds all of some nodes, in the reader's numbers.

    If there is none, return one set: the nodes, with the communities that suit them best.
    """
    nodes, sources = given, np.arange(len(given), dtype=np.int32)
    members, volume = sources, constants.FIRST_VOLUME
    # No fit could do without the neighbours, so do not try one.
    around = ties_of(reader, nodes, constants.MOST_LINKS_READ)[1]
    while volume < min(2 * _costs(reader, np.append(nodes, around)).sum(), constants.MOST_VOLUME):
        volume *= constants.GROWTH
    while True:
        nodes = _grown(reader, nodes, members, volume) if len(around) else nodes
        regions = Region.read(reader, nodes, constants.MOST_LINKS_READ).for_search()
        of_any = [
            (region, places)
            for region in regions
            for places in _fit(region, len(given), node_count, rng)
        ]
        of_all = [(region, places) for region, places in of_any if np.isin(sources, places).all()]
        found = of_all or of_any
        if volume >= constants.MOST_VOLUME or all(starmap(_encloses, found)):
            break
        members = np.unique(np.concatenate([sources, *(places for _, places in found)]))
        volume *= constants.GROWTH
    if of_all:
        return [nodes[places] for _, places in of_all]
    if len(given) > 1:
        caution(
            "no community holds all of the nodes, so the result joins those that suit them best"
        )
    return [nodes[_picked([places for _, places in of_any], sources, len(nodes))]]


def _picked(communities: list[Ints], sources: Ints, node_count: int) -> Ints:
    if not communities:
        return sources
    listed, known = (_as_rows(each) for each in (communities, [sources]))
    picks = algebra.to_rows(Picker(listed, node_count).picks(known))
    return np.union1d(sources, listed.chosen(picks.columns).columns)


def _as_rows(groups: list[Ints]) -> Rows:
    members = np.concatenate(groups)
    return Rows(starts_of(np.array([*map(len, groups)])), members, np.ones(len(members)))


def _costs(reader: Reader, nodes: Ints) -> Ints:
    return np.minimum(reader.degrees(nodes), constants.MOST_LINKS_READ)


def _grown(reader: Reader, nodes: Ints, sources: Ints, volume: int) -> Ints:
    """Add, ring by ring, the nodes on which short walks from some places end most, per link."""
    spent = _costs(reader, nodes).sum()
    places, ends = ties_of(reader, nodes, constants.MOST_LINKS_READ, signed=True)
    for _ in range(constants.REACH):
        targets, others = places_in(nodes, ends)
        count = len(nodes) + len(others)
        start = np.bincount(sources, minlength=count).astype(float)
        mass, shares = start, 1 / np.bincount(places)[places]
        for _ in range(constants.REACH):
            mass = start + sums_by(targets, mass[places] * shares, count)
        costs = _costs(reader, others)
        order = np.argsort(-mass[len(nodes) :] / np.sqrt(costs), kind="stable")
        totals = np.cumsum(costs[order])
        is_in_ring = totals - costs[order] < max(spent, volume // constants.GROWTH)
        chosen = np.sort(order[is_in_ring & (spent + totals <= volume)])
        if not len(chosen):
            break
        more_places, more_ends = ties_of(
            reader, others[chosen], constants.MOST_LINKS_READ, signed=True
        )
        places, ends = np.append(places, len(nodes) + more_places), np.append(ends, more_ends)
        nodes, spent = np.append(nodes, others[chosen]), spent + costs[chosen].sum()
    return nodes


def _fit(region: Region, source_count: int, node_count: int, rng: Generator) -> list[Ints]:
    """Run the default method on a region. Return the communities of its first nodes, by place."""
    if not region.observed.links.degrees[:source_count].any():
        return []
    evidence, degrees = region_evidence(region), np.maximum(region.degrees, 1)
    rest = node_count - len(degrees) if (evidence.ties.degrees < region.degrees).any() else 0
    # Links lead to nodes in proportion to their degrees, which the harmonic mean undoes.
    # The communities outside are taken to be as large as a neighbourhood.
    outside = Outside(rest / np.mean(1 / degrees), rest / np.mean(degrees), rest)
    start = chain_from_links(evidence, rng)
    network = start.network
    network.place(region, outside)
    chain = Chain(network, start.matrix(), rng)
    settle(chain)
    found = algebra.to_rows(algebra.transposed(network.in_graph_order(finish(chain))))
    labels = np.unique(found.row_of_entries()[found.columns < source_count])
    return [found.columns[found.starts[label] : found.starts[label + 1]] for label in labels]


def _encloses(region: Region, members: Ints) -> bool:
    """Tell whether most links of some members are inside, and few outsiders might join them."""
    count, (tails, heads) = len(region.nodes), (region.ties.tails, region.ties.heads)
    is_member = np.zeros(region.ties.node_count, bool)
    is_member[members] = True
    ends = np.append(heads[is_member[tails]], tails[is_member[heads]])
    pulls = np.bincount(ends, minlength=len(is_member))
    # A suitor has several links to them, and half as many as a typical member.
    suitors = np.count_nonzero(pulls[count:] >= max(2, np.median(pulls[members]) / 2))
    is_out = heads >= count  # A tail comes before its head.
    unseen = np.bincount(tails[is_out], minlength=count)[members] / region.degrees[members]
    return bool(
        unseen.mean() <= constants.UNSEEN_SHARE and suitors <= constants.SUITOR_SHARE * len(members)
    )
