"""How well other runs of a method find the communities of any cover again."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph, labels_of
from nx_linkcomm.core.groups import flatten, read_cover
from nx_linkcomm.core.types import Groups, Seed, Weight
from nx_linkcomm.engines.covers.agreement import RECOGNISED, agreement, beyond_chance, found_again
from nx_linkcomm.engines.covers.matching import members_of
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.judging.doubts import without_doubts
from nx_linkcomm.overlap.default import overlapping_communities
from nx_linkcomm.overlap.repeated import covers_of_runs, with_evidence
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def community_stability(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    method: Callable[..., Groups] | None = None,
    runs: int = 10,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> list[float]:
    """Return how well other runs find each community again, from 0 to 1.

    A run finds a community fully if it has a match with an F1 score of 0.9 or more, and not at all
    at 0.7 or less, once the score of two random sets of that size is taken off. The result is the
    mean over the runs.

    This is the check for graphs of nearest neighbours, projections and correlations. Any patch of
    those is denser than chance, and so passes `community_significance`, but each run draws the
    borders of such patches elsewhere. It tells what a method repeats: one that is not random
    repeats noise too, and a real group at another scale than the method's is not found.

    Parameters
    ----------
    G : graph
        Any graph that `method` takes.
    communities : iterable of sets of nodes
        From any method, or known beforehand. Each is judged by itself.
    method : function or None
        Called as ``method(G, seed=...)``; by default `overlapping_communities`. Give it other
        options with `functools.partial`.
    runs : int
        Each takes the time of `method`.
    weight, attributes, signed, relation, seed, n_jobs, progress
        As for `consensus_communities`.

    Returns
    -------
    list of floats
        In the order of `communities`. Above 0.8 is stable, and under 0.4 is arbitrary. The tiles
        of a cloud of noise average about 0.3, or 0.5 in a plane, but a few of them are stable too.

    Raises
    ------
    ValueError
        If a community has a node that `G` has not.

    Examples
    --------
    >>> G = nx.ring_of_cliques(8, 6)
    >>> nx.community.community_stability(G, [set(range(6)), set(range(3, 9))], runs=3, seed=1)
    [1.0, 0.0]
    """
    evidence = Options(weight, attributes, signed, relation)
    method = with_evidence(overlapping_communities if method is None else method, evidence)
    runs, labels = check_integer("runs", runs, 1, 10**6), labels_of(G)
    members = members_of(read_cover(labels, flatten(communities)))
    shares, found = members.lengths() / max(len(labels), 1), np.zeros(members.row_count)
    with progress_bar(progress, "Stability", "runs", runs) as advance:
        for cover in covers_of_runs(G, partial(_quietly, method), runs, generator(seed), n_jobs):
            if len(members.columns):
                scores = agreement(members, [members_of(cover)], len(labels))
                found += found_again(beyond_chance(scores, shares), RECOGNISED)
            advance()
    return (found / runs).tolist()


def _quietly(method: Callable[..., Groups], G: nx.Graph | Graph, seed: int) -> Groups:
    with without_doubts():
        return method(G, seed=seed)
