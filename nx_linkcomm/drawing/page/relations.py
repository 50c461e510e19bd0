"""What the page shows of the kinds of link. A kind goes by its place among the names."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.relations import positive_edges
from nx_linkcomm.export.description import relation_traits
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.runtime.arrays import Ints, Rows


def relation_contents(
    G: Any, options: Options, members: Matrix, nodes: Ints, ends: Ints
) -> dict[str, Any] | None:
    """`nodes` are those on the page, and `ends` has two places among them for each link."""
    if options.relation is None:
        return None
    edges = positive_edges(G, options.weight, options.signed, options.relation)
    links, count = edges.links, len(edges.names)
    homes: list[list[Any]] = [[] for _ in range(members.ncols)]
    place_of = dict(zip(edges.names, range(count)))
    for trait in relation_traits(members, edges, options.relation):
        homes[trait.community].append(
            [place_of[trait.value], trait.member_count, round(float(trait.expected), 1)]
        )
    both_ends, kinds = np.append(links.tails, links.heads), np.tile(edges.kinds, 2)
    by_node = algebra.summed_rows(
        both_ends, kinds, np.ones(len(kinds)), (links.node_count, count)
    ).chosen(nodes)
    shown = replace(
        links, tails=nodes[ends].min(axis=1), heads=nodes[ends].max(axis=1), is_directed=False
    )
    lines = shown.positions(links.tails, links.heads)
    is_shown = lines >= 0
    by_line = algebra.summed_rows(
        lines[is_shown], edges.kinds[is_shown], np.ones(is_shown.sum()), (len(ends), count)
    )
    return {
        "name": ["no kind" if name is None else str(name) for name in edges.names],
        "links": np.bincount(edges.kinds, minlength=count).tolist(),
        "ofCommunities": homes,
        "ofNodes": _listed(by_node, np.column_stack(by_node[1:]).astype(int).tolist()),
        "ofLinks": _listed(by_line, by_line.columns.tolist()),
    }


def _listed(rows: Rows, entries: list[Any]) -> list[list[Any]]:
    return [entries[start:stop] for start, stop in pairwise(rows.starts.tolist())]
