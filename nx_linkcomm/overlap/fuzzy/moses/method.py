"""MOSES: the cover that best explains the links, when each shared community is one more chance."""

import math
from operator import itemgetter

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Seed
from nx_linkcomm.engines.growth.growing import no_communities
from nx_linkcomm.overlap.fuzzy.moses.expansion import expanded, needs_patience, pruned
from nx_linkcomm.overlap.fuzzy.moses.model import Model, fit_rates, new_model, objective
from nx_linkcomm.overlap.fuzzy.moses.tuning import fine_tuned
from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.progress import Advance, progress_bar
from nx_linkcomm.runtime.randomness import Generator, generator, shuffled

#: A search keeps to communities about as dense as its first p_in, so there are several. Each has
#: a p_in, and the share of the links that p_out is first taken to explain.
_STARTS = ((0.75, 1.0), (0.5, 0.5), (0.25, 0.5))
#: A search ends with a round that raises the objective by less than this share of it.
_WORTHWHILE_GAIN = 2e-3


@dispatchable
def moses_communities(
    G: nx.Graph | Graph, *, rounds: int = 10, seed: Seed = None, progress: bool | None = None
) -> Communities:
    """Find highly overlapping communities by model-based overlapping seed expansion (MOSES).

    In the model, any two nodes are linked with probability p_out, and each community that they
    share gives them a further chance p_in. Communities grow from random links, and are kept while
    they raise the posterior probability of the cover. Then each node chooses its communities
    anew. Both probabilities are learnt. The model has no weights, so they are ignored.

    A node in over 200 communities offers a neighbour only eight of them, beside those that the
    neighbour is in or has another link to. That keeps hubs from taking quadratic time.

    Parameters
    ----------
    G : graph
        An undirected graph.
    rounds : int
        The most rounds of expansion, deletion and fine-tuning in each of three searches, or up to
        six on a dense graph. They start from different probabilities, and the most probable result
        is taken.
    seed : int, random generator or None
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. Nodes in no community stand alone.

    Examples
    --------
    >>> nx.community.moses_communities(nx.windmill_graph(3, 6), seed=1)
    [{0, 1, 2, 3, 4, 5}, {0, 6, 7, 8, 9, 10}, {0, 11, 12, 13, 14, 15}]

    References
    ----------
    McDaid and Hurley, "Detecting highly overlapping communities with model-based overlapping seed
    expansion", ASONAM, 2010.
    """
    rounds, rng = check_integer("rounds", rounds, 1), generator(seed)
    links = as_links(G, None)
    neighbors, count = links.neighbors(), links.node_count
    if not len(links):
        return results.node_partition(links.labels, np.arange(count))
    density = len(links) / (math.comb(count, 2) + 1)
    starts = [(p_in, share * density) for p_in, share in _STARTS]
    plans = [(start, False) for start in starts]
    plans += [(start, True) for start in starts if needs_patience(new_model(neighbors, *start))]
    with progress_bar(progress, "MOSES", "seeds", len(plans) * rounds * len(links)) as advance:
        searches = (
            _search(links, new_model(neighbors, *start), is_patient, rounds, rng, advance)
            for start, is_patient in plans
        )
        _, cover = max(searches, key=itemgetter(0))
    return results.node_cover(links.labels, algebra.transposed(algebra.from_rows(cover, count)))


def _search(
    links: Links, model: Model, is_patient: bool, rounds: int, rng: Generator, advance: Advance
) -> tuple[float, Rows]:
    """Return the objective that a search reaches, and its cover."""
    ends = np.column_stack([links.tails, links.heads]).astype(np.int32)
    cover, reached = no_communities(), -math.inf
    for done in range(1, rounds + 1):
        seeds = ends[shuffled(len(ends), rng)]
        cover = pruned(model, expanded(model, cover, seeds, advance, is_patient))
        cover = pruned(model, fine_tuned(model, cover, shuffled(links.node_count, rng)))
        fit_rates(model, cover.lengths())
        before, reached = reached, objective(model, cover.lengths())
        if reached - before <= _WORTHWHILE_GAIN * abs(reached):
            advance((rounds - done) * len(links))
            break
    return reached, cover
