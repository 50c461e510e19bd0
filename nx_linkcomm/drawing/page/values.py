"""The attributes that the page shows of each node, as text."""

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain, islice, pairwise
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.attributes.kinds import Attribute, Tags, is_missing
from nx_linkcomm.core.attributes.reading import names_in, values_of
from nx_linkcomm.core.attributes.tables import rows_by_node
from nx_linkcomm.core.attributes.times import in_words
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.drawing.layers.text import shortened
from nx_linkcomm.runtime.arrays import Ints

_MOST_ATTRIBUTES, _MOST_NUMBERS = 12, 16
#: The most characters that a value may have, as far as all the values of an attribute have room.
_LONGEST, _LONGEST_IF_CROWDED, _ROOM = 2000, 120, 3_600_000


def node_values(
    G: Any, labels: Labels, nodes: Ints, hover: Any, attributes: Any, read: list[Attribute]
) -> list[list[Any]]:
    """Return names, each with a text for each of `nodes`. `read` is what `attributes` holds."""
    columns = (
        _chosen(G, labels, hover) if hover is not None else _usual(G, labels, attributes, read)
    )
    return [
        [str(name), _fitted([_as_text(column[at]) for at in nodes])] for name, column in columns
    ]


def _fitted(texts: list[str]) -> list[str]:
    """A search finds only what the page holds, so text is cut as little as may be."""
    is_crowded = sum(min(len(text), _LONGEST) for text in texts) > _ROOM
    longest = max(_ROOM // len(texts), _LONGEST_IF_CROWDED) if is_crowded else _LONGEST
    return [shortened(text, longest) for text in texts]


def _chosen(G: Any, labels: Labels, hover: Any) -> Iterator[tuple[Any, list[Any]]]:
    if is_pandas(hover, "Series"):
        hover = hover.to_frame()
    if is_pandas(hover, "DataFrame"):
        table = rows_by_node(labels, hover, "hover")
        return ((name, column.tolist()) for name, column in table.items())
    if isinstance(hover, str) or not isinstance(hover, Iterable):
        hover = [hover]
    return ((name, values_of(G, labels, name, "hover")) for name in hover)


def _usual(
    G: Any, labels: Labels, attributes: Any, read: list[Attribute]
) -> Iterator[tuple[Any, list[Any]]]:
    """Yield the graph's first attributes, and the first of those that describe the communities."""
    data = G.nodes.values() if isinstance(G, nx.Graph) else ()
    named = names_in(attributes)
    own = islice(dict.fromkeys(chain.from_iterable(data)), _MOST_ATTRIBUTES)
    given = [one for one in read if one.name not in named][:_MOST_ATTRIBUTES]
    replaced = {one.name for one in given}
    yield from _chosen(G, labels, [n for n in dict.fromkeys([*own, *named]) if n not in replaced])
    yield from ((one.name, _listed(one)) for one in given)


def _listed(attribute: Attribute) -> list[Any]:
    if isinstance(attribute, Tags):
        tags = [attribute.values[column] for column in attribute.rows.columns.tolist()]
        return [tags[start:stop] for start, stop in pairwise(attribute.rows.starts.tolist())]
    unit, numbers = attribute.unit, attribute.values[:, 0].tolist()
    return [
        (in_words(number, unit) if unit else number) if is_known else None
        for number, is_known in zip(numbers, attribute.is_known)
    ]


def _as_text(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        exact = f"{value:.10g}"
        return exact if len(exact) < 10 or abs(float(value)) >= 1000 else f"{value:.4g}"
    if isinstance(value, np.ndarray):
        value = value.ravel()[:_LONGEST].tolist()
    if not isinstance(value, list | tuple | Set | Mapping):
        return str(value)
    is_vector = isinstance(next(iter(value), None), float | np.floating)
    most = _MOST_NUMBERS if is_vector else _LONGEST // 3
    items = list(map(_as_text, islice(value, most)))
    items = sorted(items) if isinstance(value, Set) else items
    return ", ".join(items + ["…"] * (len(value) > most))
