"""The bits that memberships save, as a table or the page is asked to show them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import Flattened
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Memberships
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.measures.description import membership_significance
from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.checks import as_float


def read_significance(
    G: nx.Graph | Graph, cover: Flattened, given: Any, options: Options
) -> Memberships | None:
    """Take False, True, or a result of `membership_significance`."""
    if isinstance(given, bool | np.bool_):
        return membership_significance(G, cover.groups, **options.given()) if given else None
    if not (isinstance(given, Sequence) and all(isinstance(each, Mapping) for each in given)):
        raise TypeError(
            "significance must be True, False or a result of membership_significance, which is a "
            "list with a dict for each community"
        )
    if len(given) != cover.group_count:
        raise ValueError(
            f"significance has {len(given):,} communities, and the cover {cover.group_count:,}"
        )
    return list(given)


def bits_of(saved: Memberships, labels: Labels, held: Rows) -> list[float]:
    """Return the bits of each entry of a matrix of nodes by communities."""
    entries = list(zip(labels.at(held.row_of_entries()), held.columns.tolist()))
    bits = [as_float(saved[place].get(node)) for node, place in entries]
    for (node, place), value in zip(entries, bits):
        if not math.isfinite(value):
            raise ValueError(
                f"significance has no number for node {node!r} in its community at place {place}; "
                "was it made from these communities, in this order?"
            )
    return bits
