"""One run of the sampler: start, search, sample, and report."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.limits import Limiter, Limits
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.report import scale
from nx_linkcomm.inference.report.cores import without_cores
from nx_linkcomm.inference.search import schedule as search
from nx_linkcomm.inference.search.first_call import compile_if_new
from nx_linkcomm.inference.search.start import chain_from_cover, chain_from_links
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator

#: A cover that leaves out more than this share of the linked nodes calls for a full search.
_FEW_NODES = 0.1
_FEWEST_SAMPLES = 7


class Request(NamedTuple):
    """What the user asks for beyond the model's own answer."""

    resolution: float = 1
    limits: Limits = Limits()
    #: Nodes by communities.
    initial: Matrix | None = None


def infer_memberships(
    links: Links,
    rng: Generator,
    request: Request | None = None,
    *,
    start: Ints | None = None,
    advance: Advance = silent,
) -> Matrix:
    """Return, nodes by communities, the probability of each membership that is worth reporting.

    `start` gives each link's community. Nodes without a link of positive weight may get none.
    """
    request = request or Request()
    start, links = None if start is None else start[links.weights > 0], links.positive()
    limiter = (
        None if request.limits == Limits() else Limiter(links.adjacency(), request.limits, rng)
    )
    if not len(links):
        return algebra.from_entries(links.tails, links.tails, 1.0, (links.node_count, 0))
    compile_if_new()
    is_update = request.initial is not None and _covers_most(request.initial, links)
    if request.initial is None:
        chain = chain_from_links(links, rng, start)
    else:
        chain = chain_from_cover(links, request.initial, rng, is_full=is_update)
    chain.advance = advance
    earlier = algebra.pattern(chain.matrix()) if is_update else None
    if is_update:
        search.update(chain)
    else:
        search.settle(chain)
        if request.limits.n_communities is None:  # Otherwise the number decides what joins.
            search.join_parts(chain)
    if limiter is None and request.resolution == 1:
        found = without_cores(likely_memberships(chain, brief=is_update, earlier=earlier))
        return chain.background.in_graph_order(found)
    found = chain.background.in_graph_order(_as_requested(chain, request, links.node_count))
    return found if limiter is None else limiter.apply(found)


def _covers_most(cover: Matrix, links: Links) -> bool:
    return bool((algebra.row_sums(cover)[links.degrees > 0] == 0).mean() <= _FEW_NODES)


def _as_requested(chain: Chain, request: Request, node_count: int) -> Matrix:
    """Refit at the scale and within the limits that are asked for."""
    limits, background, linked = request.limits, chain.background, len(chain.pace)
    wanted = limits.n_communities
    if wanted is not None:
        wanted -= node_count - linked
    elif request.resolution != 1:
        fewest = int(background.component_of.max()) + 1
        wanted = round(min(max(request.resolution * chain.count, fewest), linked))
    if wanted is not None:
        scale.to_count(chain, wanted)
    if limits._replace(n_communities=None) != Limits():
        exact = None if limits.n_communities is None else wanted
        limiter = Limiter(background.adjacency, limits._replace(n_communities=exact), chain.rng)
        chain.assign(background.hits_in(limiter.apply(chain.matrix())))
        chain.wake(slice(None))
        search.refit(chain, 2)
    found = likely_memberships(chain)
    if request.resolution > 1:  # Sampling wears away the splits that the links do not support.
        return Limiter(background.adjacency, Limits(wanted), chain.rng).apply(found)
    return without_cores(found) if wanted is None and limits.max_size >= linked else found


def likely_memberships(
    chain: Chain, *, brief: bool = False, earlier: Matrix | None = None
) -> Matrix:
    """Sample, and return the probability of each node's likeliest membership and all over 1/2.

    An `earlier` cover settles the doubtful cases: it votes like half as many samples again.
    """
    samples = max(round((3 if brief else 10) * search.effort(chain) ** 2), _FEWEST_SAMPLES)
    node_count, count = len(chain.pace), len(chain.hits)
    times_in = algebra.from_entries(np.empty(0), np.empty(0), 1.0, (node_count, count))
    for _ in range(samples):
        chain.sweep()
        rows = chain.memberships()
        now = algebra.from_rows(rows._replace(values=np.ones(len(rows.columns))), count)
        times_in = algebra.evaluate(times_in.ewise_add(now), order_free=True)
    rows = algebra.to_rows(times_in)
    votes, voters = rows.values, float(samples)
    if earlier is not None:
        votes, voters = _with_votes_of(earlier, times_in, samples / 2), 1.5 * samples
    nodes, likeliest = rows.row_of_entries(), rows._replace(values=votes).largest_columns()
    # A node's only link may be owed to either of two communities, but it shows no overlap.
    is_likely = (2 * votes > voters) & (np.diff(chain.state.starts) > 1)[nodes]
    rows = _without_needless_loners(rows.only((rows.columns == likeliest[nodes]) | is_likely))
    return algebra.from_rows(rows._replace(values=rows.values / samples), count)


def _without_needless_loners(rows: Rows) -> Rows:
    """Drop each community that has only one sure member, if that node has company elsewhere."""
    nodes, has_company = rows.row_of_entries(), np.bincount(rows.columns)[rows.columns] > 1
    return rows.only(has_company | (sums_by(nodes, has_company) == 0)[nodes])


def _with_votes_of(earlier: Matrix, votes: Matrix, weight: float) -> Floats:
    """Add `weight` to each membership that the node had in the community's main forerunner."""
    shared = algebra.to_rows(algebra.product(votes.T, earlier, order_free=True))
    forerunners = np.maximum(shared.largest_columns(), 0)
    by_forerunner = algebra.indicator(forerunners, earlier.ncols, np.full(len(forerunners), weight))
    added = algebra.product(earlier, by_forerunner.T, mask=votes.S, order_free=True)
    return algebra.to_rows(algebra.evaluate(votes.ewise_add(added), order_free=True)).values
