"""Running a user's method with many seeds, for the functions that compare the runs."""

import inspect
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.graph import Graph, labels_of
from nx_linkcomm.core.groups import flatten, known_positions
from nx_linkcomm.core.types import Groups
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.runtime.arrays import Ints, Rows
from nx_linkcomm.runtime.checks import check_callable
from nx_linkcomm.runtime.randomness import Generator
from nx_linkcomm.runtime.runs import independent_runs

Method = Callable[..., Groups]


def with_evidence(method: Method, evidence: Options) -> Method:
    """Return the method with the options that are given, all of which it must take."""
    check_callable("method", method)
    evidence.refuse_all_but(option_names(method), "method")
    return partial(method, **given) if (given := evidence.given()) else method


def option_names(method: Method) -> set[str]:
    try:
        return set(inspect.signature(method).parameters)
    except ValueError:  # Some compiled functions do not tell.
        return set()


def covers_of_runs(
    G: nx.Graph | Graph,
    method: Method,
    runs: int,
    rng: Generator,
    n_jobs: int | None,
    start: Rows | None = None,
) -> Iterator[Matrix]:
    """Yield each run's nodes by communities. `start` lists the members of its `initial` ones."""
    if isinstance(G, nx.Graph) and nx.is_frozen(G):
        # A view can list its nodes in another order in another process.
        edges = G.edges(data=True, keys=True) if G.is_multigraph() else G.edges(data=True)
        G = nx.create_empty_copy(G)
        G.add_edges_from(edges)
    node_count = len(labels_of(G))
    outcomes = independent_runs(partial(_one_run, method, start), G, runs, rng, n_jobs)
    for nodes, communities, count in outcomes:
        yield algebra.from_entries(nodes, communities, 1.0, (node_count, count))


def _one_run(
    method: Method, start: Rows | None, G: nx.Graph | Graph, seed: int
) -> tuple[Ints, Ints, int]:
    """Nodes travel as positions, as a worker's are copies that need not equal the user's."""
    labels = labels_of(G)
    if start is not None:
        method = partial(method, initial=results.sets_of(labels.at(start.columns), start.starts))
    cover = flatten(method(G, seed=seed), "the method's result")
    return known_positions(labels, cover.members), cover.group_of, cover.group_count
