"""Hogan's spectral belonging: recursive division into overlapping groups, by two eigenvectors."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Memberships, Seed, Weight
from nx_linkcomm.engines.modularity.bisection import bisect
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.network import Network, node_network
from nx_linkcomm.measures.cover_quality import logistic
from nx_linkcomm.overlap.fuzzy.spectral_belonging import geometry
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.checks import check_number, check_resolution
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator

#: The thesis's smallest membership that still counts as belonging.
_ONE_THIRD = 1 / 3
# In a large graph the two eigenvectors often see only a few dense spots. Peeling those off one
# by one takes quadratic time, so an unknown group that keeps nearly everything is bisected.
_LARGE_GROUP, _NEARLY_EVERYTHING = 2000, 0.9


@dispatchable
def spectral_belonging_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    threshold: float = 1 / 3,
    steepness: float = 9,
    resolution: float = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by spectral belonging.

    The two leading eigenvectors of the modularity matrix place the nodes in a plane, where up to
    three communities show as directions. A node belongs to each by the share of its links that
    it seems to have there; the rest of it goes to an unknown group. The groups are divided again
    for as long as overlapping modularity rises.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    threshold : float
        The smallest membership, beyond its largest, that a node keeps. Above 0.5 the result is
        a partition.
    steepness : float
        The p of the function that turns memberships into edge weights; see `nicosia_modularity`.
    resolution : float
        Above 1 gives smaller communities, below 1 larger ones.
    seed : int, random generator or None
        Starts the eigensolver, so it matters only where eigenvalues are close.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> communities = nx.community.spectral_belonging_communities(nx.windmill_graph(2, 5), seed=1)
    >>> [sorted(community) for community in communities]
    [[0, 1, 2, 3, 4], [0, 5, 6, 7, 8]]

    References
    ----------
    Hogan, "Community detection detailed for online social networks", thesis, chapter 4.
    """
    links = as_links(G, weight)
    shares = _Recursion(links, threshold, steepness, resolution, generator(seed)).run(progress)
    return results.node_cover(links.labels, shares)


@dispatchable
def spectral_belonging_memberships(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    threshold: float = 1 / 3,
    steepness: float = 9,
    resolution: float = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> Memberships:
    """Return the result of `spectral_belonging_communities` with each node's share in each.

    Returns
    -------
    list of dicts
        For each community, ``{node: membership}``. A node's memberships add up to 1.

    Examples
    --------
    >>> memberships = nx.community.spectral_belonging_memberships(nx.windmill_graph(2, 5), seed=1)
    >>> [round(community[0], 3) for community in memberships]
    [0.5, 0.5]
    """
    links = as_links(G, weight)
    shares = _Recursion(links, threshold, steepness, resolution, generator(seed)).run(progress)
    return results.fuzzy_cover(links.labels, shares)


class _Group(NamedTuple):
    nodes: Ints
    shares: Floats


#: The known groups within a group, if any, and what is left unknown.
_Split = tuple[list[_Group], _Group | None]
#: A group and its known groups, then its unknown group and the known groups in that, and so on.
_Chain = list[tuple[_Group, list[_Group]]]


class _Recursion:
    def __init__(
        self, links: Links, threshold: float, steepness: float, resolution: float, rng: Generator
    ) -> None:
        self._threshold = check_number("threshold", threshold, 0.05, 1)
        self._steepness = check_number("steepness", steepness, 1, 30)
        self._graph = node_network(links, check_resolution(resolution))
        self._rng = rng

    def run(self, progress: bool | None) -> Matrix:
        count = len(self._graph)
        waiting, finished = [_Group(np.arange(count), np.ones(count))], []
        with progress_bar(progress, "Spectral belonging", "communities") as advance:
            while waiting:
                chains, waiting = self._chains(waiting), []
                for divisible, final in map(self._judge, chains):
                    waiting += divisible
                    finished += final
                    advance(len(final))
        nodes, shares = map(np.concatenate, zip(*finished))
        communities = np.repeat(np.arange(len(finished)), [len(group.nodes) for group in finished])
        return algebra.from_entries(nodes, communities, shares, (count, len(finished)))

    def _chains(self, groups: list[_Group]) -> list[_Chain]:
        """Split each group, then its unknown group, and so on: all the groups in step."""
        chains: list[_Chain] = [[] for _ in groups]
        unknown = dict(enumerate(groups))
        while unknown:
            splits = dict(zip(unknown, self._split_all(list(unknown.values()))))
            for index, (known, _) in splits.items():
                chains[index].append((unknown[index], known))
            unknown = {index: rest for index, (_, rest) in splits.items() if rest is not None}
        return chains

    def _judge(self, chain: _Chain) -> tuple[list[_Group], list[_Group]]:
        """Return the groups to divide further, and the one that is final, if any.

        A division is judged only after its unknown group has been divided in turn, and so on.
        """
        divisible: list[_Group] = []
        final: list[_Group] = []
        value = 0.0
        for whole, known in reversed(chain):
            value += sum(map(self._modularity, known))
            divisible += known
            as_one = self._modularity(whole)
            if not known or value <= as_one + 1e-11 * abs(as_one):
                divisible, final, value = [], [whole], as_one
        return divisible, final

    def _weighted(self, group: _Group) -> Network:
        """Return the group's subgraph, with each edge weighted by how far it belongs (Eq. 3.15)."""
        block, belonging = self._graph.part(group.nodes), self._belonging(group.shares)
        rows = block.rows
        values = rows.values * np.repeat(belonging, rows.lengths()) * belonging[rows.columns]
        return Network(
            rows._replace(values=values), len(block), False, block.masses * belonging[:, None]
        )

    def _belonging(self, shares: Floats) -> Floats:
        return logistic(shares, self._steepness) / logistic(1.0, self._steepness)

    def _modularity(self, group: _Group) -> float:
        """Return the group's term of Eq. 3.18, times twice the whole weight."""
        block = self._weighted(group)
        return float(block.rows.values.sum() - 2 * block.masses.sum(axis=0).prod())

    def _split_all(self, groups: list[_Group]) -> list[_Split]:
        splits: list[_Split] = [([], None)] * len(groups)
        connected: dict[int, Network] = {}
        for index, group in enumerate(groups):
            if len(group.nodes) < 2:
                continue
            block = self._weighted(group)
            component_of, count = block.components()
            if count == 1:
                connected[index] = block
            else:
                pieces = sorted(_parts(group, component_of), key=lambda piece: len(piece.nodes))
                splits[index] = pieces[:-1], pieces[-1]
        planes = geometry.vertex_vectors(list(connected.values()), self._rng)
        for (index, block), vectors in zip(connected.items(), planes):
            if vectors.any():
                splits[index] = self._split(groups[index], block, vectors)
        return splits

    def _split(self, group: _Group, block: Network, vectors: Array) -> _Split:
        memberships = geometry.memberships(vectors, block.degrees)
        shares = self._rebalanced(block, memberships, group.shares)
        *known, unknown = (
            _Group(group.nodes[column > 0], column[column > 0]) for column in shares.T
        )
        known = [part for part in known if len(part.nodes)]
        size = len(group.nodes)
        if (
            size > _LARGE_GROUP
            and max(len(part.nodes) for part in [*known, unknown]) > _NEARLY_EVERYTHING * size
        ):
            side_of, gains = bisect(Blocks.of_all(block, np.array([0, size])), self._rng)
            return _parts(group, side_of) if gains[0] else [], None
        if any(len(part.nodes) == size for part in [*known, unknown]):
            return [], None
        return known, unknown if len(unknown.nodes) else None

    def _rebalanced(self, block: Network, memberships: Floats, before: Floats) -> Floats:
        """Steps 6 and 7: take away the memberships that no edge supports, until none is left."""
        sources, targets = block.rows.row_of_entries(), block.rows.columns
        weakest_edge = float(logistic(_ONE_THIRD, self._steepness)) ** 2
        mean_weights = block.degrees / block.rows.lengths()
        while True:
            belonging = self._belonging(memberships)
            stays = np.empty(memberships.shape, bool)
            for column, own in enumerate(belonging.T):
                edges = own[sources] * own[targets]
                if column < belonging.shape[1] - 1:
                    stays[:, column] = (
                        np.maximum.reduceat(edges, block.rows.starts[:-1]) >= weakest_edge
                    )
                else:
                    stays[:, column] = sums_by(
                        sources, edges * block.rows.values
                    ) >= mean_weights * (1 - 1e-3)
            kept = memberships * stays
            is_homeless = ~kept.any(axis=1)
            kept[is_homeless] = memberships[is_homeless]
            if np.count_nonzero(kept) == np.count_nonzero(memberships):
                break
            memberships = kept / kept.sum(axis=1, keepdims=True)
        # A node that would lose all has nothing to rebalance, and follows its neighbours.
        if is_homeless.any():
            ties = block.matrix()
            around = np.column_stack(
                [algebra.times_vector(ties, own * ~is_homeless) for own in memberships.T]
            )
            follows = is_homeless & around.any(axis=1)
            memberships[follows] = around[follows] / around[follows].sum(axis=1, keepdims=True)
        shares = memberships * before[:, None]
        is_largest = np.arange(shares.shape[1]) == shares.argmax(axis=1)[:, None]
        shares *= is_largest | (shares >= self._threshold - 1e-6)
        return shares * (before / shares.sum(axis=1))[:, None]


def _parts(group: _Group, part_of: Ints) -> list[_Group]:
    order, borders = np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1]
    return [_Group(group.nodes[part], group.shares[part]) for part in np.split(order, borders)]
