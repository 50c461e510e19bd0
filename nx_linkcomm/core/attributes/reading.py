"""The way in: all that ``attributes=`` takes."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.attributes.columns import read_column
from nx_linkcomm.core.attributes.kinds import UNNAMED, Attribute
from nx_linkcomm.core.attributes.stated import Stated
from nx_linkcomm.core.attributes.tables import read_matrix, read_table
from nx_linkcomm.core.given_tables import is_pandas, refuse_dask
from nx_linkcomm.core.labels import Labels


def read_attributes(G: Any, labels: Labels, attributes: Any) -> list[Attribute]:
    """Read a name, a table, a matrix, or a list of those. `labels` orders the nodes of `G`."""
    return [each for stated in _listed(attributes) for each in _read(G, labels, stated)]


def names_in(attributes: Any) -> list[Any]:
    """Return those that are given by name, and not as values."""
    return [each.values for each in _listed(attributes) if not _has_rows(each.values)]


def _listed(attributes: Any) -> list[Stated]:
    if attributes is None:
        return []
    if isinstance(attributes, Mapping) and not _has_rows(attributes):
        raise TypeError(
            "attributes must be names of node attributes, a DataFrame or a matrix; for a dict "
            "from node to value, pass pandas.Series(values), and to state a kind, "
            "nx_linkcomm.attribute(name, kind=...)"
        )
    if (
        _has_rows(attributes)
        or isinstance(attributes, str | bytes)
        or not isinstance(attributes, Iterable)
    ):
        attributes = [attributes]
    found, names = list[Stated](), set()
    for item in sorted(attributes, key=repr) if isinstance(attributes, Set) else attributes:
        if isinstance(item, Hashable) and not _has_rows(item):
            if item in names:
                continue
            names.add(item)
        found.append(item if isinstance(item, Stated) else Stated(item))
    return found


def _has_rows(values: Any) -> bool:
    """The columns of a table, as an index, are a list of names. An index of dates is not."""
    is_of_names = is_pandas(values, "Index") and values.dtype.kind not in "mM"
    return hasattr(values, "shape") and not (np.isscalar(values) or is_of_names)


def _read(G: Any, labels: Labels, stated: Stated) -> list[Attribute]:
    values, name = stated.values, stated.name
    refuse_dask(values, "attributes")
    if is_pandas(values, "Series"):
        name = next((each for each in (name, values.name) if each is not None), UNNAMED)
        if hasattr(values, "sparse"):  # One column is no matrix of tags, whatever its storage.
            values = values.sparse.to_dense()
        return read_table(labels, values.to_frame(name), stated)
    if is_pandas(values, "DataFrame"):
        return read_table(labels, values, stated)
    if not _has_rows(values):
        column = values_of(G, labels, values)
        return [read_column(labels, values if name is None else name, column, stated.kind)]
    values = values.array if is_pandas(values, "Index") else values
    is_of_pandas = "pandas" in sys.modules and isinstance(
        values, sys.modules["pandas"].api.extensions.ExtensionArray
    )
    if not (is_of_pandas or hasattr(values, "nnz") or isinstance(values, np.ndarray)):
        raise TypeError(
            f"attributes cannot read a {type(values).__name__}; pass it as a NumPy array or a "
            "pandas table"
        )
    return read_matrix(labels, values, stated)


def values_of(G: Any, labels: Labels, name: Any, option: str = "attributes") -> list[Any]:
    """Return each node's value of an attribute that some node has, or None."""
    if not isinstance(name, Hashable):
        raise TypeError(
            f"{option} holds {name!r}, which is not a name; if that is a node's row, pass a table"
        )
    if not isinstance(G, nx.Graph):
        raise ValueError(
            f"an nx_linkcomm.Graph holds no node attributes, so it has no {name!r}; "
            f"as {option}, pass a table with a row for each node"
        )
    data = list(map(G.nodes.__getitem__, labels.nodes))
    if data and not any(name in of_node for of_node in data):
        present = ", ".join(map(repr, islice(dict.fromkeys(chain.from_iterable(data)), 10)))
        raise ValueError(
            f"{option} names {name!r}, but no node has the attribute; they have {present or 'none'}"
        )
    return [of_node.get(name) for of_node in data]
