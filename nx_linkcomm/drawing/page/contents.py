"""What the page shows, as plain lists. Nodes and communities refer to each other by place."""

from collections.abc import Iterable, Mapping, Set
from itertools import chain, islice, pairwise
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import is_missing
from nx_linkcomm.core.attributes.reading import values_of
from nx_linkcomm.core.attributes.tables import rows_by_node
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.drawing.layers.text import read_names, shortened
from nx_linkcomm.drawing.layout.method import Family, arrange, is_free, leanings
from nx_linkcomm.drawing.layout.nested import TOP
from nx_linkcomm.drawing.page.relations import relation_contents
from nx_linkcomm.drawing.palette import community_colors
from nx_linkcomm.export.description import Trait
from nx_linkcomm.export.nodes import ranked_memberships
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.export.significance import bits_of, read_significance
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.measures.memberships import read_memberships
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, starts_of
from nx_linkcomm.runtime.randomness import Generator

_MOST_COMMUNITIES, _LINKS_PER_NODE = 5000, 5
_MOST_NEIGHBORS, _MOST_TRAITS, _MOST_ATTRIBUTES, _LONGEST_VALUE = 20, 8, 12, 120


def page_contents(
    G: Any,
    communities: Any,
    hover: Any,
    options: Options,
    names: Any,
    significance: Any,
    max_nodes: int,
    rng: Generator,
) -> dict[str, Any]:
    arcs = as_links(G, options.weight, directed=True, signed=options.signed)
    family, negative_count = Family.of(communities), int((arcs.weights < 0).sum())
    arcs, ids = arcs.only(arcs.weights >= 0), family.cover.ids
    links = arcs.either_way()
    links = links.reweighted(np.ones(len(links)))
    members = algebra.positive_part(read_memberships(links.labels, family.cover))
    columns = _hover_columns(G, links.labels, hover)
    given_names = {} if names is None else read_names("names", names, ids)
    whole = Overview.of_members(arcs, algebra.pattern(members), ids)
    described = whole.described(G, options.attributes)
    all_names = [given_names.get(*pair) for pair in zip(whole.ids, whole.names(G, described))]
    points, centers, radii = arrange(links, members, rng, family.parents)

    groups = np.flatnonzero(whole.sizes > 1)
    is_group = np.isin(np.arange(len(ids)), whole.numbers[groups])
    if family.parents is None:
        groups = groups[np.argsort(-whole.sizes[groups], kind="stable")]
    chosen = groups[:_MOST_COMMUNITIES]
    shown = whole.only(chosen)
    place = np.full(len(ids) + 1, TOP)  # The last entry is what TOP itself reaches.
    place[shown.numbers] = np.arange(len(chosen))
    parents = (
        np.full(len(chosen), TOP)
        if family.parents is None
        else place[family.parents[shown.numbers]]
    )
    palette = community_colors(is_group, None, ids if family.parents is None else range(0))

    own = ranked_memberships(arcs, leanings(links, members))
    own = own.only(place[own.columns] != TOP)
    bits = _significance(G, family, significance, options, links.labels, own)
    own = own._replace(columns=place[own.columns])
    nodes = _main_members(own, shown.sizes, links.degrees, max_nodes)
    ends = _links_among(links, nodes, _LINKS_PER_NODE * max_nodes, rng)
    pairs = np.column_stack([own.columns, own.values]).astype(int)
    traits = _traits_by_community(described)
    return {
        "isTree": family.parents is not None,
        "discsHoldNodes": family.parents is not None or not is_free(links),
        "spacing": _spacing(points[nodes]),
        "totals": {
            "nodes": links.node_count,
            "links": len(arcs),
            "communities": len(groups),
            "leftOutLinks": len(links) - len(ends),
            "negativeLinks": negative_count,
        },
        "communities": {
            "id": list(map(str, shown.ids)),
            "name": [all_names[at] for at in chosen],
            "isNamedAfterMember": [
                at not in traits and key not in given_names
                for at, key in zip(chosen.tolist(), shown.ids)
            ],
            "size": shown.sizes.tolist(),
            "links": shown.links_inside().tolist(),
            "parent": parents.tolist(),
            "x": _rounded(centers[shown.numbers, 0]),
            "y": _rounded(centers[shown.numbers, 1]),
            "radius": _rounded(radii[shown.numbers]),
            "color": [
                "#" + bytes(rgb).hex()
                for rgb in (palette[shown.numbers] * 255).round().astype(np.uint8)
            ],
            "traits": [traits.get(at, []) for at in chosen.tolist()],
            "neighbors": _neighbors(shown, parents),
        },
        "nodes": {
            "name": list(map(str, links.labels.at(nodes))),
            "x": _rounded(points[nodes, 0]),
            "y": _rounded(points[nodes, 1]),
            "degree": arcs.degrees[nodes].tolist(),
            "memberships": [pairs[own.starts[at] : own.starts[at + 1]].tolist() for at in nodes],
            "bits": bits and [bits[own.starts[at] : own.starts[at + 1]] for at in nodes],
        },
        "attributes": [
            [str(name), [_as_text(column[at]) for at in nodes]] for name, column in columns
        ],
        "links": ends.ravel().tolist(),
        "relations": relation_contents(G, options, shown.members, nodes, ends),
    }


def _significance(
    G: Any, family: Family, given: Any, options: Options, labels: Labels, own: Rows
) -> list[float] | None:
    if family.parents is not None and given is not False:
        raise ValueError("significance is for a cover; cut_tree makes one of a tree")
    # The page's attributes only name the communities.
    saved = read_significance(G, family.cover, given, options._replace(attributes=None))
    return None if saved is None else [round(bits, 1) for bits in bits_of(saved, labels, own)]


def _rounded(values: Array) -> list[float]:
    return values.round(5).tolist()


def _spacing(points: Array) -> float:
    """Return the usual distance from a node to the nearest other."""
    from scipy.spatial import KDTree

    return float(np.median(KDTree(points).query(points, [2])[0])) if len(points) > 1 else 1.0


def _main_members(own: Rows, sizes: Ints, degrees: Ints, most: int) -> Ints:
    """Return the nodes to show, best linked first. A large community keeps more than a small."""
    order = np.lexsort((-own.values, own.columns))
    communities = own.columns[order]
    ranks = np.arange(len(order)) - np.searchsorted(communities, communities)
    obscurity = np.full(len(degrees), np.inf)
    np.minimum.at(obscurity, own.row_of_entries()[order], ranks / np.sqrt(sizes[communities]))
    nodes = np.sort(np.lexsort((-degrees, obscurity))[:most])
    return nodes[np.argsort(-degrees[nodes], kind="stable")]


def _links_among(links: Links, nodes: Ints, most: int, rng: Generator) -> Ints:
    place = np.full(links.node_count, -1)
    place[nodes] = np.arange(len(nodes))
    ends = place[np.column_stack([links.tails, links.heads])]
    ends = ends[ends.min(axis=1) >= 0]
    return ends if len(ends) <= most else ends[np.sort(rng.choice(len(ends), most, replace=False))]


def _neighbors(shown: Overview, parents: Ints) -> list[list[list[int]]]:
    """Return each community's strongest neighbours, with shared members and links between.

    In a tree, those are among its siblings and its ancestors' siblings.
    """
    firsts, seconds, shared, counts, _ = shown.contacts()
    if shown.directed:
        shared = shared / 2  # Both directions are listed, and added up below.
    firsts, seconds = np.append(firsts, seconds), np.append(seconds, firsts)
    shape = len(parents), len(parents)
    both, between = (
        algebra.summed_rows(firsts, seconds, np.tile(values, 2) * 1.0, shape)
        for values in (shared, counts)
    )
    ancestors, others = both.row_of_entries(), both.columns
    is_beside = np.zeros(len(others), bool)
    while (is_live := ancestors != TOP).any():
        is_beside |= is_live & (parents[ancestors] == parents[others]) & (ancestors != others)
        ancestors = np.where(is_live, parents[ancestors], TOP)
    owners = both.row_of_entries()[is_beside]
    rows = np.column_stack([others, both.values, between.values])[is_beside].astype(int)
    rows = rows[np.lexsort((-rows[:, 2], -rows[:, 1], owners))]
    starts = starts_of(np.bincount(owners, minlength=len(parents))).tolist()
    return [rows[start:stop][:_MOST_NEIGHBORS].tolist() for start, stop in pairwise(starts)]


def _traits_by_community(described: list[Trait]) -> dict[int, list[Any]]:
    traits: dict[int, list[Any]] = {}
    for trait in described:
        if len(of_one := traits.setdefault(trait.community, [])) < _MOST_TRAITS:
            text = f"{trait.attribute}: {trait.value}"
            of_one.append([text, trait.member_count, round(float(trait.expected), 1)])
    return traits


def _hover_columns(G: Any, labels: Labels, hover: Any) -> list[tuple[Any, list[Any]]]:
    if is_pandas(hover, "Series"):
        hover = hover.to_frame()
    if is_pandas(hover, "DataFrame"):
        return [
            (name, column.tolist()) for name, column in rows_by_node(labels, hover, "hover").items()
        ]
    if hover is None:
        data = G.nodes.values() if isinstance(G, nx.Graph) else ()
        hover = islice(dict.fromkeys(chain.from_iterable(data)), _MOST_ATTRIBUTES)
    elif isinstance(hover, str) or not isinstance(hover, Iterable):
        hover = [hover]
    return [(name, values_of(G, labels, name, "hover")) for name in hover]


def _as_text(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        return f"{value:.10g}" if abs(float(value)) >= 1000 else f"{value:.4g}"
    if isinstance(value, np.ndarray):
        value = value.ravel()[:_LONGEST_VALUE].tolist()
    if isinstance(value, list | tuple | Set | Mapping):
        items = list(map(_as_text, islice(value, _LONGEST_VALUE // 3 + 1)))
        value = ", ".join(sorted(items) if isinstance(value, Set) else items)
    return shortened(str(value), _LONGEST_VALUE)
