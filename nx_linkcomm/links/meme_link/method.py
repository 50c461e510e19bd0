"""Meme-Link: a memetic algorithm on the Jaccard line graph."""

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.line_graph import check_pair_count
from nx_linkcomm.core.links import Links, as_links, as_undirected
from nx_linkcomm.core.types import Communities, LinkPartition, Seed, Weight
from nx_linkcomm.links.conversion import converter
from nx_linkcomm.links.meme_link.fitness import communities_of
from nx_linkcomm.links.meme_link.genotypes import Variation
from nx_linkcomm.links.meme_link.landscape import landscape_of
from nx_linkcomm.links.meme_link.population import Population
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import check_callable, check_choice, check_integer, check_number
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator
from nx_linkcomm.runtime.runs import independent_runs

Callback = Callable[[int, float], object]


@dispatchable
def meme_link_partition(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    population_size: int = 200,
    generations: int = 10,
    crossover_rate: float = 0.6,
    mutation_rate: float = 0.4,
    mutation_scope: str = "child",
    tournament_size: int = 2,
    lambda_: float = 0.3,
    gamma: float | tuple[float, float] = (0.6, 0.3),
    gamma_threshold: int = 10,
    populations: int = 1,
    n_jobs: int | None = None,
    callback: Callback | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> LinkPartition:
    """Partition the links of `G` with Meme-Link.

    In an individual each link points to one that it meets, and the pieces that this makes are
    its communities. The population evolves to raise `link_modularity_density`, and the best
    child of each generation is improved gene by gene. The defaults are the paper's.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    population_size, generations : int
    crossover_rate : float
        The chance that a child mixes two parents gene by gene, instead of copying one.
    mutation_rate : float
        The chance of a mutation, which draws a gene anew by similarity.
    mutation_scope : {"child", "gene"}
        Whether that is the chance for a child to have one mutation, or for each of its genes.
    tournament_size : int
        A parent is the fittest of this many individuals drawn at random.
    lambda_ : float
        From 0, for large communities, to 1, for small ones. The paper takes 0.1 on sparse graphs.
    gamma : float or pair of floats
        The share of a link's neighbours, the most similar first, that the local search tries.
        Of a pair, the second is for links with more than `gamma_threshold` neighbours.
    gamma_threshold : int
    populations : int
        How many independent populations to evolve. The fittest individual of all wins.
    n_jobs : int or None
        How many of them joblib runs at once; see `consensus_communities`.
    callback : function, optional
        Called as ``callback(generation, best_fitness)``, from generation 0. With several
        populations it is called once they are done, with the best of all.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of edges
        Largest first.

    Raises
    ------
    NetworkXError
        If more pairs of links meet than ``nx.config.backends.linkcomm.max_line_graph_pairs``.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> history = {}
    >>> links = nx.community.meme_link_partition(
    ...     bow_tie, lambda_=0.5, callback=history.__setitem__, seed=1
    ... )
    >>> [sorted(community) for community in links], round(history[10], 6)
    ([[(1, 2), (1, 3), (2, 3)], [(3, 4), (3, 5), (4, 5)]], 2.4)

    References
    ----------
    Li and Liu, "A link clustering based memetic algorithm for overlapping community
    detection", Physica A 503, 2018.
    """
    settings = _Settings(
        population_size, generations, crossover_rate, mutation_rate, mutation_scope,
        tournament_size, lambda_, gamma, gamma_threshold,
    )  # fmt: skip
    graph, rng = as_undirected(G, weight), generator(seed)
    return results.link_partition(
        *_meme_link(graph, settings, populations, n_jobs, callback, rng, progress)
    )


@dispatchable
def meme_link_communities(
    G: nx.Graph | Graph,
    *,
    conversion: str = "union",
    weight: Weight = "weight",
    population_size: int = 200,
    generations: int = 10,
    crossover_rate: float = 0.6,
    mutation_rate: float = 0.4,
    mutation_scope: str = "child",
    tournament_size: int = 2,
    lambda_: float = 0.3,
    gamma: float | tuple[float, float] = (0.6, 0.3),
    gamma_threshold: int = 10,
    populations: int = 1,
    n_jobs: int | None = None,
    callback: Callback | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities with `meme_link_partition`, whose options it takes.

    `conversion` is the `method` of `link_partition_to_communities`, by default the paper's.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> nx.community.meme_link_communities(bow_tie, lambda_=0.5, seed=1)
    [{1, 2, 3}, {3, 4, 5}]
    """
    settings = _Settings(
        population_size, generations, crossover_rate, mutation_rate, mutation_scope,
        tournament_size, lambda_, gamma, gamma_threshold,
    )  # fmt: skip
    convert, graph, rng = converter(conversion), as_undirected(G, weight), generator(seed)
    return convert(*_meme_link(graph, settings, populations, n_jobs, callback, rng, progress), rng)


class _Settings:
    """The checked options of one population."""

    def __init__(
        self,
        population_size: int,
        generations: int,
        crossover_rate: float,
        mutation_rate: float,
        mutation_scope: str,
        tournament_size: int,
        lambda_: float,
        gamma: float | tuple[float, float],
        gamma_threshold: int,
    ) -> None:
        self.population_size = check_integer("population_size", population_size, 1, 10**6)
        self.generations = check_integer("generations", generations, 0)
        self.tournament_size = check_integer("tournament_size", tournament_size, 1, 1000)
        self.variation = Variation(
            check_number("crossover_rate", crossover_rate, 0, 1),
            check_number("mutation_rate", mutation_rate, 0, 1),
            check_choice("mutation_scope", mutation_scope, ("child", "gene")) == "gene",
        )
        self.lambda_ = check_number("lambda_", lambda_, 0, 1)
        shares = gamma if isinstance(gamma, tuple | list) else (gamma, gamma)
        if len(shares) != 2:
            raise ValueError(f"gamma must be a number or a pair of numbers; got {gamma!r}")
        self.gamma_few, self.gamma_many = (check_number("gamma", share, 0, 1) for share in shares)
        self.gamma_threshold = check_integer("gamma_threshold", gamma_threshold, 0)

    def neighbors_to_try(self, neighbor_counts: Ints) -> Ints:
        shares = np.where(neighbor_counts > self.gamma_threshold, self.gamma_many, self.gamma_few)
        return np.ceil(shares * neighbor_counts - 1e-9).astype(np.int64)


def _meme_link(
    graph: Graph,
    settings: _Settings,
    populations: int,
    n_jobs: int | None,
    callback: Callback | None,
    rng: Generator,
    progress: bool | None,
) -> tuple[Links, Ints]:
    if callback is not None:
        check_callable("callback", callback)
    report = callback or (lambda generation, fitness: None)
    links = as_links(graph, "weight")
    check_pair_count(links.pair_count, "the Jaccard line graph")
    if check_integer("populations", populations, 1, 10**6) == 1:
        with progress_bar(progress, "Meme-Link", "generations", settings.generations) as advance:

            def after(generation: int, fitness: float) -> None:
                report(generation, fitness)
                advance(int(generation > 0))

            return links, _evolve(links, settings, rng, after)

    outcomes = []
    with progress_bar(progress, "Meme-Link", "populations", populations) as advance:
        run = partial(_one_population, settings)
        for outcome in independent_runs(run, graph, populations, rng, n_jobs):
            outcomes.append(outcome)
            advance()
    for generation, fitnesses in enumerate(zip(*(history for history, _ in outcomes))):
        report(generation, max(fitnesses))
    return links, max(outcomes, key=lambda outcome: outcome[0][-1])[1]


def _one_population(settings: _Settings, graph: Graph, seed: int) -> tuple[list[float], Ints]:
    history: list[float] = []
    links, rng = as_links(graph, "weight"), generator(seed)
    return history, _evolve(links, settings, rng, lambda _, fitness: history.append(fitness))


def _evolve(links: Links, settings: _Settings, rng: Generator, report: Callback) -> Ints:
    """Algorithm 1. Each generation's local search runs beside the breeding of the next."""
    landscape = landscape_of(links, settings.lambda_)
    tries = settings.neighbors_to_try(landscape.neighbors.lengths())
    population = Population(landscape, settings.variation, settings.population_size, tries, rng)
    for generation in range(settings.generations):
        report(generation, population.breed(settings.tournament_size))
    report(settings.generations, population.settle())
    return communities_of(population.best_genes())
