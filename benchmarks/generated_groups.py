"""Families of generated networks with known groups, which need no data."""

from functools import cache

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from benchmarks.harness import lfr


def planted_overlap(nodes, count, size, density, *, seed):
    """Groups of random nodes. Each that two nodes share is one more chance of a link."""
    rng = np.random.default_rng(seed)
    groups = [rng.choice(nodes, size, replace=False) for _ in range(count)]
    return _linked_by_groups(nodes, groups, density, 1 / nodes, rng)


def dense_blocks(sizes, inside, between, *, seed):
    """NetworkX's generator of these gives other graphs in each version."""
    blocks = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    density = 1 - (1 - inside) / (1 - between)
    return _linked_by_groups(sum(sizes), blocks, density, between, np.random.default_rng(seed))


def _linked_by_groups(nodes, groups, density, noise, rng):
    unlinked = np.full((nodes, nodes), 1 - noise)
    for group in groups:
        unlinked[np.ix_(group, group)] *= 1 - density
    links = np.argwhere(np.triu(rng.random(unlinked.shape) > unlinked, 1))
    G = nx.Graph(links.tolist())
    return G, [set(group.tolist()) & set(G) for group in groups]


def lfr_graph(*settings, seed):
    G = lfr(*settings, seed=seed)
    return G, G.graph["communities"]


def point_clouds(count, size, dimensions, neighbors, *, seed):
    """Gaussian clouds that lie far apart. Each point is linked to its nearest neighbours."""
    rng = np.random.default_rng(seed)
    centres = rng.normal(0, 20 / dimensions**0.5, (count, dimensions))
    points = np.repeat(centres, size, axis=0) + rng.normal(size=(count * size, dimensions))
    nearest = KDTree(points).query(points, neighbors + 1)[1][:, 1:]
    G = nx.Graph(dict(enumerate(nearest.tolist())))
    return G, [set(range(first, first + size)) for first in range(0, count * size, size)]


def planted_records(members, count, overlap, records, largest, noise, skew, *, seed):
    """Return records and groups. A record draws from one group by popularity, but for `noise`.

    Each member has a home group, and a group has a share of further members, its `overlap`.
    """
    rng = np.random.default_rng(seed)
    popularity, home = rng.lognormal(0, skew, members), rng.integers(count, size=members)
    homes = (np.flatnonzero(home == group) for group in range(count))
    groups = [np.union1d(own, rng.choice(members, int(overlap * len(own)))) for own in homes]

    def draw(among, size):
        chances = popularity[among] / popularity[among].sum()
        return rng.choice(among, min(size, len(among)), replace=False, p=chances).tolist()

    sizes, everyone, drawn = np.array([len(group) for group in groups]), np.arange(members), []
    for group in rng.choice(count, records, p=sizes / sizes.sum()):
        size = rng.integers(2, largest + 1)
        strays = rng.binomial(size, noise)
        drawn.append(
            draw(groups[group], size - strays) + (draw(everyone, strays) if strays else [])
        )
    seen = set().union(*drawn)
    return drawn, [set(group.tolist()) & seen for group in groups]


#: Each family's generator, and its settings. Each setting gives a graph for each of `GRAPH_SEEDS`.
GENERATED = {
    "planted overlap": (
        planted_overlap,
        [(600, 30, 30, 0.25), (600, 100, 10, 0.6), (600, 12, 100, 0.1), (600, 60, 30, 0.3)],
    ),
    "LFR": (
        lfr_graph,
        [
            (2000, 0.3, 10, 50, 20, 100, 200, 2),
            (2000, 0.3, 10, 50, 10, 50, 1000, 2),
            (1000, 0.3, 8, 50, 20, 80, 300, 4),
            (1000, 0.1, 5, 30, 20, 50, 100, 4),
        ],
    ),
    "dense blocks": (
        dense_blocks,
        [
            ((200, 200), 0.5, 0.3),
            ((100,) * 4, 0.5, 0.3),
            ((40,) * 8, 0.6, 0.2),
            ((200, 50, 15), 0.5, 0.05),
        ],
    ),
    "clouds of points": (
        point_clouds,
        [(3, 300, 10, 15), (10, 100, 20, 10), (4, 250, 2, 10), (20, 40, 5, 10)],
    ),
    "records": (
        planted_records,
        [
            (200, 8, 0.2, 3000, 6, 0.25, 0.8),
            (2000, 25, 0.5, 2500, 8, 0.1, 0.7),
            (600, 6, 0.3, 300, 40, 0.2, 0.5),
            (500, 20, 0.1, 4000, 2, 0.2, 0.5),
        ],
    ),
}
GRAPH_SEEDS = (1, 2)


@cache
def generated_networks(family):
    """Return ``{name: (graph or records, groups)}``."""
    generate, settings = GENERATED[family]
    return {
        f"{family}/{setting}, seed {seed}": generate(*setting, seed=seed)
        for setting in settings
        for seed in GRAPH_SEEDS
    }
