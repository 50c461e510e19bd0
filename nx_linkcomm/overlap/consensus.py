"""One stable cover from many seeded runs of a method."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph, labels_of
from nx_linkcomm.core.groups import read_known_part
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Communities, Groups, Memberships, Seed, Weight
from nx_linkcomm.engines.covers.hub_products import HubCover
from nx_linkcomm.engines.covers.limits import Limits, checked_limits
from nx_linkcomm.engines.covers.matching import Shared, cover_of, members_of
from nx_linkcomm.engines.covers.mending import mended
from nx_linkcomm.inference.evidence.observed import Options, observe
from nx_linkcomm.overlap.default import (
    limiter_for,
    overlapping_communities,
    overlapping_memberships,
)
from nx_linkcomm.overlap.repeated import covers_of_runs, option_names, with_evidence
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, stacked
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

#: A run's community and a consensus community are the same only above this F1 score.
_LEAST_LIKENESS = 0.3
#: A consensus community must be found by this share of the runs.
_QUORUM = 0.3
_DEFAULT_METHOD = overlapping_communities, overlapping_memberships


@dispatchable
def consensus_communities(
    G: nx.Graph | Graph,
    *,
    method: Callable[..., Groups] = overlapping_communities,
    runs: int = 10,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    n_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Groups | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Communities:
    """Run a method with many seeds, and return the communities that the runs agree on.

    Communities are matched across runs. One is kept if 30% of the runs find it, with the nodes
    that at least half of those put in it. A node left over goes where it was most often.

    Parameters
    ----------
    G : graph
        Any graph that `method` takes.
    method : function
        Called as ``method(G, seed=...)``. Give it other options with `functools.partial`.
    runs : int
        With fewer than four, one run is enough to keep a community.
    weight : str or None
        Passed on to `method`, unless it is left at its default.
    attributes, signed, relation
        As for `overlapping_communities`. `method` must have these options, if they are given.
    n_communities, min_size, max_size : int or None
        As for `overlapping_communities`. They hold for the consensus whatever the method, and are
        passed on to one that has options of these names. Under a limit, communities are connected,
        unless attributes count.
    initial : iterable of sets of nodes, or None
        Communities that every run starts from. `method` must have this option.
    seed : int, random generator or None
        The same seed gives the same result wherever the runs take place.
    n_jobs : int or None
        How many runs joblib does at once, in other processes; -1 is one for each core. None
        follows `joblib.parallel_config`: by default one after the other, and with its Dask
        backend on all workers. Each process or worker holds the whole graph.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> nx.community.consensus_communities(nx.barbell_graph(4, 0), runs=3, seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """
    limits = {"n_communities": n_communities, "min_size": min_size, "max_size": max_size}
    evidence = Options(weight, attributes, signed, relation)
    found = _consensus(G, method, runs, evidence, limits, initial, seed, n_jobs, progress)
    return results.node_cover(*found)


@dispatchable
def consensus_memberships(
    G: nx.Graph | Graph,
    *,
    method: Callable[..., Groups] = overlapping_communities,
    runs: int = 10,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    n_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Groups | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Memberships:
    """Return the result of `consensus_communities` with each membership's support.

    Returns
    -------
    list of dicts
        For each community, ``{node: share of all runs that put the node in it}``. A node that no
        run put in a kept community stands alone, with 1. A membership that was added only to meet
        a limit has 0.5.

    Examples
    --------
    >>> nx.community.consensus_memberships(nx.barbell_graph(4, 0), runs=3, seed=1)[0]
    {0: 1.0, 1: 1.0, 2: 1.0, 3: 1.0}
    """
    limits = {"n_communities": n_communities, "min_size": min_size, "max_size": max_size}
    evidence = Options(weight, attributes, signed, relation)
    found = _consensus(G, method, runs, evidence, limits, initial, seed, n_jobs, progress)
    return results.fuzzy_cover(*found)


def _consensus(
    G: nx.Graph | Graph,
    method: Callable[..., Groups],
    runs: int,
    evidence: Options,
    limits: dict[str, int | None],
    initial: Groups | None,
    seed: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> tuple[Labels, Matrix]:
    method = with_evidence(method, evidence)
    runs, labels = check_integer("runs", runs, 1, 10**6), labels_of(G)
    method, checked = _with_limits(method, limits)
    rng, limiter, start = generator(seed), None, None
    is_default = getattr(method, "func", method) in _DEFAULT_METHOD
    if is_default and isinstance(method, partial):
        evidence = Options(*map(method.keywords.get, Options._fields, evidence))
    if checked != Limits():
        limiter = limiter_for(observe(G, evidence), checked, rng)
    if initial is not None:
        if "initial" not in option_names(method):
            raise ValueError("initial conflicts with method, which has no option of that name")
        start = algebra.to_rows(algebra.transposed(read_known_part(labels, initial, "initial")))
    covers = []
    with progress_bar(progress, "Consensus", "runs", runs) as advance:
        for cover in covers_of_runs(G, method, runs, rng, n_jobs, start):
            covers.append(cover)
            advance()
    support = _supported(*_pool(covers), runs)
    if limiter:
        return labels, limiter.apply(support)
    if is_default and not (observed := observe(G, evidence)).joins_any_nodes:
        arcs = observed.links.arcs()
        support = cover_of(mended(arcs, members_of(support)), len(labels))
    return labels, support


def _with_limits(
    method: Callable[..., Groups], limits: dict[str, int | None]
) -> tuple[Callable[..., Groups], Limits]:
    """Return the method with those of the limits that it takes, and the consensus's own."""
    given = {name: value for name, value in limits.items() if value is not None}
    if given:
        taken = given.keys() & option_names(method)
        method = partial(method, **{name: given[name] for name in taken})
    if isinstance(method, partial) and method.func in _DEFAULT_METHOD:
        limits = {name: method.keywords.get(name) for name in limits}
    return method, checked_limits(**limits)


def _pool(covers: list[Matrix]) -> tuple[Matrix, Floats]:
    """Match each run to the pool of those before. Return how many runs put each node in each
    pooled community, and how many found the community."""
    votes, finders = covers[0], np.ones(covers[0].ncols)
    for cover in covers[1:]:
        pooled = _mutual_best_matches(cover, votes, finders)
        unmatched = np.flatnonzero(pooled < 0)
        pooled[unmatched] = len(finders) + np.arange(len(unmatched))
        count = len(finders) + len(unmatched)
        widened = algebra.product(votes, algebra.indicator(np.arange(len(finders)), count))
        new_votes = algebra.product(cover, algebra.indicator(pooled, count))
        votes = algebra.evaluate(widened.ewise_add(new_votes), order_free=True)
        finders = np.append(finders, np.zeros(len(unmatched))) + np.bincount(
            pooled, minlength=count
        )
    return votes, finders


def _mutual_best_matches(cover: Matrix, votes: Matrix, finders: Floats) -> Ints:
    """Return, for each community of a run, the pooled one that it is the same as, or -1."""

    def appeal_of(shared: Shared) -> Rows:
        found_by = finders[shared.seconds]
        likeness = 2 * shared.counts / (shared.first_sizes * found_by + shared.second_sizes)
        # A community that many runs found wins over a stray look-alike.
        appeal = shared.rows._replace(values=likeness * np.sqrt(found_by))
        return appeal.only(likeness > _LEAST_LIKENESS)

    pool = HubCover(votes, algebra.column_sums(votes), finders)
    blocks = [appeal_of(shared) for shared, _ in pool.shared_with(members_of(cover))]
    appeal = algebra.from_rows(stacked(blocks), votes.ncols)
    matches, suitors = algebra.to_rows(appeal).largest_columns(), members_of(appeal)
    is_mutual = np.append(suitors.largest_columns(), -1)[matches] == np.arange(len(matches))
    return np.where(is_mutual, matches, -1)


def _supported(votes: Matrix, finders: Floats, runs: int) -> Matrix:
    rows = algebra.to_rows(votes)
    rows = rows.only(finders[rows.columns] >= _QUORUM * runs - 1e-9)
    nodes, is_majority = rows.row_of_entries(), 2 * rows.values >= finders[rows.columns]
    is_left_over = np.bincount(nodes[is_majority], minlength=rows.row_count) == 0
    kept = rows.only(
        is_majority | (is_left_over[nodes] & (rows.columns == rows.largest_columns()[nodes]))
    )
    return algebra.from_rows(kept._replace(values=kept.values / runs), votes.ncols)
