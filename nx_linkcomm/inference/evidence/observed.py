"""All that the model may know of a user's graph, or of a region of it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.attributes.kinds import Attribute
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges, merged_edges
from nx_linkcomm.core.types import Weight
from nx_linkcomm.inference.evidence.attributes import is_known, telling, warn_of_ignored
from nx_linkcomm.inference.evidence.ranks import flattened
from nx_linkcomm.inference.evidence.relations import screened
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import check_flag


class RefusedOption(TypeError, ValueError):
    """A function has no form for some evidence."""


class Options(NamedTuple):
    """The options that all functions of the model share, with their defaults."""

    weight: Weight = "weight"
    attributes: Any = None
    signed: bool = False
    relation: Hashable = None

    def edges_of(self, G: nx.Graph | Graph) -> Edges:
        return merged_edges(G, self.weight, self.signed, self.relation)

    def given(self) -> dict[str, Any]:
        """Return those that are not left at their defaults."""
        is_given = {
            "weight": not (isinstance(self.weight, str) and self.weight == "weight"),
            "attributes": self.attributes is not None,
            "signed": check_flag("signed", self.signed),
            "relation": self.relation is not None,
        }
        return {name: getattr(self, name) for name in self._fields if is_given[name]}

    def refuse_all_but(self, taken: Iterable[str], function: str) -> None:
        """Raise, for a function that has no form for some options, if one of those is given."""
        for name in self.given():
            if name not in {"weight", *taken}:
                raise RefusedOption(
                    f"{name} conflicts with {function}, which cannot use that option"
                )


class RecordFacts(NamedTuple):
    """What the links of members and records leave out."""

    #: By member: the node whose community it takes, which is mostly itself.
    leaders: Ints
    #: The links of the staples, which are not searched.
    staple_links: Links
    #: Pairs of members that share a record, if attributes are to be judged on those.
    companions: Links | None = None


@dataclass(eq=False)
class Observed:
    #: Those of positive weight, one for each pair.
    links: Links
    attributes: Sequence[Attribute] = ()
    #: The links of negative weight, with its size, on the scale of `links`.
    conflicts: Links | None = None
    #: The links of each pair and kind, if there are several kinds.
    edges: Edges | None = None
    #: Sets of the links that show different groups, by name, if `for_search` has found several.
    layers: dict[str, "Observed"] = field(default_factory=dict)
    #: Nodes by the first communities of a given cover: the members that must stay.
    known: Matrix | None = None
    #: If given, the first nodes are members, and the others their records.
    of_records: RecordFacts | None = None

    @staticmethod
    def of(read: Edges, attributes: Sequence[Attribute] = ()) -> "Observed":
        """Take edges of any sign, which are `merged`."""
        read = read.by_size()
        edges = read if len(read.names) > 1 else None
        links = flattened(edges) if edges else read.links
        if links.weights.min(initial=0) >= 0:
            return Observed(links.positive(), attributes, None, edges)
        positive, negative = (
            links.only(np.flatnonzero(side * links.weights > 0)) for side in (1, -1)
        )
        return Observed(positive, attributes, replace(negative, weights=-negative.weights), edges)

    def for_search(self) -> "Observed":
        """Leave out the relations that show no groups, and find which of the others agree."""
        if self.edges is None:
            return self
        edges, (is_kept, layers) = self.edges, screened(self.edges)

        def names_of(is_chosen: Array) -> str:
            return edges.only(is_chosen[edges.kinds]).by_size().listed_names()

        def part(is_chosen: Array) -> Observed:
            return Observed.of(edges.only(is_chosen[edges.kinds]), self.attributes)

        kept = self if is_kept.all() else part(is_kept)
        if stranded := np.count_nonzero((self.links.degrees > 0) & (kept.links.degrees == 0)):
            caution(
                f"relation {names_of(~is_kept)} shows no groups and is left out, so {stranded:,} "
                "of the nodes have no link that counts"
            )
        return replace(kept, layers={f"relation {names_of(each)}": part(each) for each in layers})

    @property
    def likely_alike(self) -> Links:
        """Pairs of nodes that have attributes, and mostly share a community."""
        return (self.of_records and self.of_records.companions) or self.links

    @cached_property
    def telling(self) -> Sequence[Attribute]:
        """The attributes that bear on the links."""
        return telling(self.attributes, self.likely_alike)

    @property
    def joins_any_nodes(self) -> bool:
        """Whether a community may hold nodes that no links join."""
        return bool(self.telling)

    def is_known_without_links(self) -> Array:
        return np.any([np.zeros(self.links.node_count, bool), *map(is_known, self.telling)], axis=0)

    def all_links(self) -> Links:
        """Add the negative links, but for those of nodes that have no other, and so stand alone."""
        links, conflicts = self.links, self.conflicts
        if not conflicts:
            return links
        has_friend = links.degrees > 0
        conflicts = conflicts.only(
            np.flatnonzero(has_friend[conflicts.tails] & has_friend[conflicts.heads])
        )
        both = links.tails_by_heads(), conflicts.tails_by_heads(-conflicts.weights)
        tails, heads, weights = algebra.entries(algebra.evaluate(both[0].ewise_add(both[1])))
        return replace(links, tails=tails, heads=heads, weights=weights)

    def is_empty(self) -> bool:
        """Tell whether there is nothing to fit."""
        return not len(self.links) and not self.telling


def observe(G: nx.Graph | Graph, options: Options) -> Observed:
    """Read a whole graph."""
    edges = options.edges_of(G)
    observed = Observed.of(edges, read_attributes(G, edges.links.labels, options.attributes))
    warn_of_ignored(observed.attributes, observed.telling)
    return observed
