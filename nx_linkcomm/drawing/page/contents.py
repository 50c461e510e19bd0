"""What the page shows, as plain lists. Nodes and communities refer to each other by place."""

from typing import Any

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.drawing.layers.text import read_names
from nx_linkcomm.drawing.layout.method import Family, is_free, leanings
from nx_linkcomm.drawing.layout.nested import TOP
from nx_linkcomm.drawing.page.neighbors import neighbor_contents
from nx_linkcomm.drawing.page.places import Places
from nx_linkcomm.drawing.page.relations import relation_contents
from nx_linkcomm.drawing.page.values import node_values
from nx_linkcomm.drawing.palette import community_colors
from nx_linkcomm.export.description import Trait, attributes_in_words, traits
from nx_linkcomm.export.nodes import ranked_memberships
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.export.significance import bits_of, read_significance
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.measures.memberships import read_memberships
from nx_linkcomm.runtime.arrays import Ints, Rows
from nx_linkcomm.runtime.randomness import Generator

_MOST_COMMUNITIES, _LINKS_PER_NODE, _MOST_TRAITS = 5000, 5, 8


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
    arcs, ids, is_tree = arcs.only(arcs.weights >= 0), family.cover.ids, family.parents is not None
    links = arcs.either_way()
    links = links.reweighted(np.ones(len(links)))
    members = algebra.positive_part(read_memberships(links.labels, family.cover))
    whole = Overview.of_members(arcs, algebra.pattern(members), ids)
    attributes = attributes_in_words(G, links.labels, options.attributes)
    described = traits(whole.members, attributes)
    given_names = _given_names(names, [ROOT, *ids] if is_tree else ids)
    titles = whole.titles(G, described, whole.named_by_ids(options.attributes) | given_names)

    groups = np.flatnonzero(whole.sizes > 1)
    is_group = np.isin(np.arange(len(ids)), whole.numbers[groups])
    if not is_tree:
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
    palette = community_colors(is_group, None, range(0) if is_tree else ids)[shown.numbers]

    strengths = leanings(links, members)
    own = ranked_memberships(arcs, strengths)
    own = own.only(place[own.columns] != TOP)
    bits = _significance(G, family, significance, options, links.labels, own)
    own = own._replace(columns=place[own.columns])
    nodes = _main_members(own, shown.sizes, links.degrees, max_nodes)
    values = node_values(G, links.labels, nodes, hover, options.attributes, attributes)
    places = Places.of(links, members, strengths, family.parents, nodes, shown.numbers, rng)
    ends = _links_among(links, nodes, _LINKS_PER_NODE * max_nodes, rng)
    pairs = np.column_stack([own.columns, own.values]).astype(int)
    traits_of = _traits_by_community(described)
    return {
        "isTree": is_tree,
        "discsHoldNodes": not is_free(links, family.parents),
        "rootName": given_names.get(ROOT) if is_tree else None,
        "totals": {
            "nodes": links.node_count,
            "links": len(arcs),
            "communities": len(groups),
            "leftOutLinks": len(links) - len(ends),
            "negativeLinks": negative_count,
        },
        "communities": {
            "id": list(map(str, shown.ids)),
            "name": [titles[at] for at in chosen],
            "size": shown.sizes.tolist(),
            "links": shown.links_inside().tolist(),
            "parent": parents.tolist(),
            "color": ["#" + bytes(rgb).hex() for rgb in (palette * 255).round().astype(np.uint8)],
            "traits": [traits_of.get(at, []) for at in chosen.tolist()],
            **places.of_discs(),
            **neighbor_contents(shown, parents),
        },
        "nodes": {
            "name": list(map(str, links.labels.at(nodes))),
            "degree": arcs.degrees[nodes].tolist(),
            "memberships": [pairs[own.starts[at] : own.starts[at + 1]].tolist() for at in nodes],
            "bits": bits and [bits[own.starts[at] : own.starts[at + 1]] for at in nodes],
        },
        "dots": places.of_dots(),
        "attributes": values,
        "links": ends.ravel().tolist(),
        "relations": relation_contents(G, options, shown.members, nodes, ends),
    }


def _given_names(names: Any, ids: Any) -> dict[Any, str]:
    """A blank name would leave nothing to click."""
    given = {} if names is None else read_names("names", names, ids)
    return {key: text for key, text in given.items() if text.strip()}


def _significance(
    G: Any, family: Family, given: Any, options: Options, labels: Labels, own: Rows
) -> list[float] | None:
    if family.parents is not None and given is not False:
        raise ValueError("significance is for a cover; cut_tree makes one of a tree")
    # The page's attributes only name the communities.
    saved = read_significance(G, family.cover, given, options._replace(attributes=None))
    return None if saved is None else [round(bits, 1) for bits in bits_of(saved, labels, own)]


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


def _traits_by_community(described: list[Trait]) -> dict[int, list[Any]]:
    by_community: dict[int, list[Any]] = {}
    for trait in described:
        if len(of_one := by_community.setdefault(trait.community, [])) < _MOST_TRAITS:
            text = f"{trait.attribute}: {trait.value}"
            of_one.append([text, trait.member_count, round(float(trait.expected), 1)])
    return by_community
