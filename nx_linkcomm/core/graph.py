"""The backend's own graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, edge_arrays
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.arcs import Arcs, negative_weight, overflowing_weight, read_arcs, read_weights
from nx_linkcomm.core.dispatch import check_weight_name
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.subclasses import has_own_edges
from nx_linkcomm.core.types import Link, Node, Weight
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, row_of_entries, starts_of, sums_by
from nx_linkcomm.runtime.checks import check_flag


class Graph:
    """A graph that cannot change, for repeated calls or for sizes beyond NetworkX.

    Every function of the backend takes one in place of a NetworkX graph, with no ``backend=``.
    Make one with `from_networkx`, `from_edges`, `from_scipy`, `from_pandas` or `from_graphblas`.
    It holds one weight per edge, which a call uses unless it passes ``weight=None``. It has only
    the methods listed here; for the rest of NetworkX, call `to_networkx`.

    Examples
    --------
    >>> import nx_linkcomm
    >>> G = nx_linkcomm.Graph.from_edges([1, 1, 2, 3, 3, 4], [2, 3, 3, 4, 5, 5])
    >>> G
    <nx_linkcomm.Graph: 5 nodes, 6 edges>
    >>> nx.community.leiden_link_communities(G, seed=1)
    [{1, 2, 3}, {3, 4, 5}]
    """

    __networkx_backend__ = "linkcomm"

    def __init__(
        self,
        arcs: Arcs,
        weights: Floats | None = None,
        *,
        directed: bool = False,
        multigraph: bool = False,
        weight_name: Weight = "weight",
    ) -> None:
        if not isinstance(arcs, Arcs):
            raise TypeError("make a Graph with Graph.from_networkx, Graph.from_edges and the like")
        self._arcs = arcs
        self._weights = weights
        self._directed = directed
        self._multigraph = multigraph
        self._weight_name = weight_name

    @staticmethod
    def from_networkx(G: nx.Graph, *, weight: Weight = "weight", signed: bool = False) -> Graph:
        """Copy a NetworkX graph of any class, with the edge attribute `weight` as its weights."""
        check_weight_name(G, weight)
        return as_graph(G, weight, allow_negative=check_flag("signed", signed))

    @staticmethod
    def from_edges(
        sources: Any,
        targets: Any = None,
        weights: Any = None,
        *,
        nodes: Iterable[Node] | None = None,
        directed: bool = False,
        signed: bool = False,
    ) -> Graph:
        """Build a graph from arrays of integers or strings, with no Python loop per edge.

        Parameters
        ----------
        sources, targets : array_like
            The two ends of each edge; or one array with two columns. An edge that is listed
            again becomes one edge with the summed weight.
        weights : array_like, optional
            One weight per edge; 1 by default.
        nodes : iterable, optional
            Every node, those without edges included. By default, the ends in sorted order.
        directed : bool
        signed : bool
            Whether to keep negative weights, for functions that are called with ``signed=True``.
        """
        labels, matrix = edge_arrays.read_edges(
            sources, targets, weights, nodes, *_flags(directed, signed)
        )
        return _from_matrix(labels, matrix, directed)

    @staticmethod
    def from_scipy(
        A: Any, *, nodes: Iterable[Node] | None = None, directed: bool = False, signed: bool = False
    ) -> Graph:
        """Build a graph from a SciPy or NumPy adjacency matrix, symmetric unless `directed`.

        `nodes` names the rows; by default they are 0, 1, 2, ... Opposite entries may differ by
        rounding, up to one part in a million. The matrix means its values: a stored 0 is no edge,
        and entries at one position are added up. A DataFrame is read by `from_pandas`.
        """
        if is_pandas(A, "DataFrame") and nodes is None:
            return Graph.from_pandas(A, directed=directed, signed=signed)
        labels, matrix = edge_arrays.read_scipy(A, nodes, *_flags(directed, signed))
        return _from_matrix(labels, matrix, directed)

    @staticmethod
    def from_pandas(table: Any, *, directed: bool = False, signed: bool = False) -> Graph:
        """Build a graph from a square DataFrame, such as ``data.corr()``, less its diagonal.

        The index and the columns name the nodes, in any order. A 0 is no edge.
        """
        labels, matrix = edge_arrays.read_square_table(table, *_flags(directed, signed))
        return _from_matrix(labels, matrix, directed)

    @staticmethod
    def from_graphblas(
        A: Matrix,
        *,
        nodes: Iterable[Node] | None = None,
        directed: bool = False,
        signed: bool = False,
    ) -> Graph:
        """Build a graph from a copy of a GraphBLAS adjacency matrix, as `from_scipy` does."""
        labels, matrix = edge_arrays.read_graphblas(A, nodes, *_flags(directed, signed))
        return _from_matrix(labels, matrix, directed)

    def to_networkx(self) -> nx.Graph:
        """Return the same graph as a NetworkX graph."""
        G = self._networkx_class()()
        G.add_nodes_from(self)
        sources, targets, weights = self._edge_list()
        ends = self._labels.at(sources), self._labels.at(targets)
        if self._weights is None:
            G.add_edges_from(zip(*ends))
        else:
            G.add_weighted_edges_from(zip(*ends, weights.tolist()), weight=self._weight_name)
        return G

    def to_graphblas(self) -> Matrix:
        """Return a copy of the adjacency matrix, with parallel edges summed."""
        return algebra.foreign_copy(self._matrix)

    def to_undirected(self) -> Graph:
        """Return an undirected graph, in which opposite edges become one with the larger weight."""
        if not self._directed:
            return self
        either_way = algebra.evaluate(self._matrix.ewise_add(self._matrix.T, algebra.binary.max))
        return _from_matrix(self._labels, either_way, False, self._weight_name)

    @property
    def nodes(self) -> list[Node]:
        """The nodes, in order."""
        return list(self)

    @property
    def edges(self) -> list[Link]:
        """The edges as ``(u, v)``, in NetworkX's order."""
        return self._labels.pairs_at(*self._edge_list()[:2])

    def is_directed(self) -> bool:
        return self._directed

    def is_multigraph(self) -> bool:
        return self._multigraph

    def number_of_nodes(self) -> int:
        return len(self)

    def number_of_edges(self) -> int:
        return self._edge_count

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Node]:
        return iter(self._labels.nodes)

    def __contains__(self, node: Node) -> bool:
        try:
            return node in self._labels.position
        except TypeError:
            return False

    def __repr__(self) -> str:
        kind = "directed edges" if self._directed else "edges"
        return f"<nx_linkcomm.Graph: {len(self)} nodes, {self._edge_count} {kind}>"

    def __getstate__(self) -> dict[str, Any]:
        """Pickle as plain data, which no private class and no version of NumPy can outdate."""
        return {
            "format": 1,
            "nodes": self._labels.nodes,
            "starts": self._arcs.starts.astype("<i8").tobytes(),
            "targets": self._arcs.targets.astype("<i4").tobytes(),
            "weights": None if self._weights is None else self._weights.astype("<f8").tobytes(),
            "directed": self._directed,
            "multigraph": self._multigraph,
            "weight_name": self._weight_name,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != 1:
            raise ValueError("this Graph was pickled by a newer nx-linkcomm; upgrade to open it")
        starts = np.frombuffer(state["starts"], "<i8").astype(np.int64)
        targets = np.frombuffer(state["targets"], "<i4").astype(np.int32)
        self._arcs = Arcs(Labels(state["nodes"]), starts, targets)
        weights = state["weights"]
        self._weights = None if weights is None else np.frombuffer(weights, "<f8").astype(float)
        self._directed = state["directed"]
        self._multigraph = state["multigraph"]
        self._weight_name = state["weight_name"]

    # The rest is for the package's own modules.

    @property
    def _labels(self) -> Labels:
        return self._arcs.labels

    def _networkx_class(self) -> type[nx.Graph]:
        if self._multigraph:
            return nx.MultiDiGraph if self._directed else nx.MultiGraph
        return nx.DiGraph if self._directed else nx.Graph

    def _arc_rows(self) -> Rows:
        """Return the arcs with their weights, in NetworkX's order."""
        targets = self._arcs.targets
        weights = np.ones(len(targets)) if self._weights is None else self._weights
        return Rows(self._arcs.starts, targets, weights)

    def _distinct_arcs(self) -> Rows:
        """Return `_arc_rows` with parallel arcs, which follow each other, summed into one."""
        arcs = self._arc_rows()
        if not self._multigraph or not len(arcs.columns):
            return arcs
        is_first = np.diff(arcs.columns, prepend=-1) != 0
        is_first[arcs.starts[:-1][arcs.lengths() > 0]] = True
        sums = sums_by(np.cumsum(is_first) - 1, arcs.values)
        if not np.isfinite(sums).all():
            arc = np.flatnonzero(is_first)[np.argmin(np.isfinite(sums))]
            raise overflowing_weight(self._arcs.edge_at(arc))
        return Rows(starts_of(is_first)[arcs.starts], arcs.columns[is_first], sums)

    def _edge_list(self) -> tuple[Ints, Ints, Floats]:
        """Return the source, target and weight of each edge, in the order of ``G.edges``."""
        sources, targets = row_of_entries(self._arcs.starts), self._arcs.targets
        listed = slice(None) if self._directed else np.flatnonzero(sources <= targets)
        sources, targets = sources[listed], targets[listed]
        weights = np.ones(len(sources)) if self._weights is None else self._weights[listed]
        return sources, targets, weights

    @cached_property
    def _edge_count(self) -> int:
        return len(self._edge_list()[0])

    @cached_property
    def _has_self_loops(self) -> bool:
        return bool((row_of_entries(self._arcs.starts) == self._arcs.targets).any())

    @cached_property
    def _matrix(self) -> Matrix:
        rows = self._arc_rows()
        if self._multigraph:
            shape = len(self), len(self)
            return algebra.from_entries(rows.row_of_entries(), rows.columns, rows.values, shape)
        return algebra.from_rows(rows, len(self))

    def _is_symmetric(self) -> bool:
        arcs = self._arc_rows()
        sources = arcs.row_of_entries()
        forward, backward = np.lexsort((arcs.columns, sources)), np.lexsort((sources, arcs.columns))
        mirrored = (sources, arcs.columns), (arcs.columns, sources), (arcs.values, arcs.values)
        return all(np.array_equal(one[forward], other[backward]) for one, other in mirrored)

    def _from_edge_list(self, tails: Ints, heads: Ints, weights: Floats) -> Graph:
        """Return the undirected graph on these nodes that adding these edges in order makes."""
        is_arc = np.column_stack([np.ones(len(tails), bool), tails != heads]).ravel()
        sources = np.column_stack([tails, heads]).ravel()[is_arc]
        targets = np.column_stack([heads, tails]).ravel()[is_arc]
        order = np.argsort(sources, kind="stable")
        starts = starts_of(np.bincount(sources, minlength=len(self)))
        return Graph(
            Arcs(self._labels, starts, targets[order]),
            np.repeat(weights, 2)[is_arc][order],
            multigraph=self._multigraph,
            weight_name=self._weight_name,
        )

    @cached_property
    def _first_negative_arc(self) -> tuple[int, float] | None:
        if self._weights is None or self._weights.min(initial=0) >= 0:
            return None
        arc = int(np.argmax(self._weights < 0))
        return arc, float(self._weights[arc])

    def _without_negative_weights(self) -> Graph:
        """Return this graph, or say which edge is negative."""
        if self._first_negative_arc is not None:
            arc, weight = self._first_negative_arc
            raise negative_weight(self._arcs.edge_at(arc), weight)
        return self

    def _has_summable_weights(self, kind: Any = float) -> bool:
        """Tell whether a float of this kind holds the sum of all weights, once for each pair."""
        if self._weights is None or not len(self._weights):
            return True
        most = float(np.finfo(kind).max) / len(self._weights) / len(self) ** 2
        return bool(np.abs(self._weights).max() < most)

    def _with_summable_weights(self) -> Graph:
        """Scale huge weights down by a power of two, for results that the scale cannot change."""
        if self._weights is None or np.abs(self._weights).max(initial=0) < 2.0**900:
            return self
        return self._with_weights(self._weights * 2.0**-124)

    def _with_weights(self, weights: Floats | None) -> Graph:
        return Graph(
            self._arcs,
            weights,
            directed=self._directed,
            multigraph=self._multigraph,
            weight_name=self._weight_name,
        )


def _flags(directed: object, signed: object) -> tuple[bool, bool]:
    return check_flag("directed", directed), check_flag("signed", signed)


def _from_matrix(
    labels: Labels, matrix: Matrix, directed: bool, weight_name: Weight = "weight"
) -> Graph:
    rows = algebra.to_rows(matrix)
    weights = None if (rows.values == 1).all() else rows.values
    arcs = Arcs(labels, rows.starts, rows.columns)
    if not np.isfinite(rows.values).all():
        raise overflowing_weight(arcs.edge_at(int(np.argmax(rows.values))))
    return Graph(arcs, weights, directed=bool(directed), weight_name=weight_name)


def as_networkx(G: nx.Graph | Graph) -> nx.Graph:
    return G.to_networkx() if isinstance(G, Graph) else G


def labels_of(G: nx.Graph | Graph) -> Labels:
    """Return the nodes of `G`, without reading its edges."""
    return Labels(list(G)) if isinstance(G, nx.Graph) else as_graph(G, None)._labels


def as_graph(G: nx.Graph | Graph, weight: Weight, *, allow_negative: bool = False) -> Graph:
    """Return `G` as a `Graph` with the weights that a call's ``weight=`` asks for."""
    if callable(weight) or isinstance(weight, bool | list | dict | set | np.ndarray):
        raise TypeError(f"weight must be the name of an edge attribute or None; got {weight!r}")
    if isinstance(G, Graph):
        if weight is None:
            return G if G._weights is None else G._with_weights(None)
        if weight not in ("weight", G._weight_name):
            raise ValueError(
                f"this Graph does not hold the edge attribute {weight!r}; "
                f"build it with Graph.from_networkx(G, weight={weight!r})"
            )
        return G if allow_negative else G._without_negative_weights()
    if not isinstance(G, nx.Graph):
        raise TypeError(f"G must be a NetworkX graph or an nx_linkcomm.Graph; got {type(G)}")
    arcs = read_arcs(G)
    weights = read_weights(G, arcs, weight)
    graph = Graph(
        arcs, weights, directed=G.is_directed(), multigraph=G.is_multigraph(), weight_name=weight
    )
    if not allow_negative:
        graph._without_negative_weights()
    # In a view or a subclass the ends of an edge can disagree, and kernels rely on them to agree.
    is_plain = type(G._adj) is dict and not has_own_edges(G)
    if not is_plain and not G.is_directed() and not graph._is_symmetric():
        return graph._from_edge_list(*graph._edge_list())
    return graph
