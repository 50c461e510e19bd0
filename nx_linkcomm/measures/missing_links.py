"""Predicting links from any cover."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten, known_positions, read_cover
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.core.types import Groups, Node, Weight
from nx_linkcomm.inference.evidence.observed import Observed, Options
from nx_linkcomm.inference.judging.calibration import calibrated
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.judging.prediction import Predictor
from nx_linkcomm.inference.terms.relations.term import relations_of
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import check_integer, check_number


@dispatchable
def predict_links(
    G: nx.Graph | Graph,
    communities: Groups,
    ebunch: Iterable[tuple[Node, Node]] | None = None,
    *,
    top: int = 100,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    kind: Hashable = None,
    missing: float = 0.1,
) -> list[tuple[Node, Node, float]]:
    """Return how likely pairs of nodes are to be linked, given some communities.

    A link may come from the default method's model, fitted to the communities; from a common
    neighbour; or from communities that neighbours of both nodes are in. These count alike.

    The probabilities are calibrated on `G`, by hiding a tenth of its pairs at a time: of the pairs
    that get 0.7 while nothing is known of them, about 70% are linked. A pair that was looked at and
    found unlinked is less likely than that to be a missing link, though the order holds. The
    communities have seen the hidden links, so tiny ones, such as triangles, get too much credit.

    Parameters
    ----------
    G : graph
        Undirected or directed. A probability is that of a link in either direction.
    communities : iterable of sets of nodes
        They may overlap. A node that they leave out is explained by chance.
    ebunch : iterable of pairs of nodes, or None
        The pairs to judge, linked or not. None asks for the likeliest pairs that are not linked.
        In a two-mode graph, a pair within a mode gets 0 and is never offered. A graph counts as
        one if all its cycles are even, and it has at least two.
    top : int
        How many of those to return. They are sought among the most active members of each
        community and the most active neighbours of each node, never among all pairs.
    weight, attributes, signed, relation
        As for `overlapping_communities`. Only positive links are predicted, and no pair with a
        negative one is offered. Once the communities are given, attributes say no more.
    kind : optional
        One value of the attribute `relation`: asks for links of that kind. Pairs that have only
        other kinds are offered too, and count for more where the kinds go together. A kind may
        have two modes of its own, such as actors and films.
    missing : float
        The share of the true links that `G` is taken to lack, from 0 to 0.9. If you have hidden
        some, give that share. It changes the probabilities, and never their order.

    Returns
    -------
    list of (u, v, probability)
        In the order of `ebunch`, or else likeliest first. A node and itself get 0.

    Raises
    ------
    ValueError
        If a community or a pair has a node that `G` has not, or no link is of that `kind`.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 6)
    >>> communities = nx.community.overlapping_communities(G, seed=1)
    >>> G.remove_edge(2, 3)
    >>> nx.community.predict_links(G, communities, top=1)[0][:2]
    (2, 3)
    """
    edges = Options(weight, None, signed, relation).edges_of(G)
    labels, top = edges.links.labels, check_integer("top", top, 0)
    missing = check_number("missing", missing, 0, 0.9)
    positive = edges.only(edges.links.weights > 0).by_size()
    observed = Observed.of(positive, read_attributes(G, labels, attributes))
    cover = read_cover(labels, flatten(communities))
    if kind is not None and relation is None:
        raise ValueError("kind needs relation, the name of the edge attribute that holds the kinds")
    wanted = [] if kind is None else [positive.name_for(kind)]
    pairs = None if ebunch is None else _read_pairs(labels, ebunch)
    firsts, seconds = np.empty((2, 0), np.int32) if pairs is None else pairs
    chances = np.zeros(len(firsts))
    if len(observed.links):
        predictor = _predictor(observed, cover, wanted)
        if pairs is None:
            negative = edges.links.only(edges.links.weights < 0)
            firsts, seconds = predictor.likeliest_absent(top, negative)
        is_own = np.ones(len(positive.links), bool)
        if wanted:
            is_own = positive.kinds == positive.names.index(wanted[0])

        def fit(kept: Edges) -> Predictor:
            return _predictor(Observed.of(kept), cover, wanted)

        curve = calibrated(fit, positive, is_own, cover, missing)
        chances = curve.probabilities(predictor.rates(firsts, seconds))
    return list(zip(labels.at(firsts), labels.at(seconds), chances.tolist()))


def _predictor(observed: Observed, cover: Matrix, wanted: list[Hashable]) -> Predictor:
    """`wanted` has the name of the one kind of link to predict, or is empty for any."""
    chain = fit_cover(observed, cover, np.zeros(cover.nrows, np.int32))
    if wanted and (term := relations_of(chain.terms())):
        return Predictor(chain, *term.of_one_mark(chain.state, term.marks_of(wanted)[0]))
    return Predictor(chain, chain.state, np.ones(chain.network.arc_count, bool))


def _read_pairs(labels: Labels, ebunch: Iterable[tuple[Node, Node]]) -> tuple[Ints, Ints]:
    try:
        ends = [node for first, second in ebunch for node in (first, second)]
    except (TypeError, ValueError):
        raise ValueError("ebunch must be an iterable of pairs of nodes (u, v)") from None
    positions = known_positions(labels, ends)
    return positions[::2], positions[1::2]
