"""Each step of the search that reads links: the shards take it, and the leader adds up."""

from collections.abc import Callable
from itertools import repeat

import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.halving import halves
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.covers.membership_graph import piece_labels
from nx_linkcomm.engines.covers.mending import crumbs, mended
from nx_linkcomm.inference.chain.pace import Pace
from nx_linkcomm.inference.chain.stretches import Stretches
from nx_linkcomm.inference.chain.totals import link_scores
from nx_linkcomm.inference.model.state import SLOT, State, copied, shared_rate
from nx_linkcomm.inference.moves.births import grown_communities
from nx_linkcomm.inference.moves.deaths import link_savings
from nx_linkcomm.inference.moves.hubs import Admission, with_hubs
from nx_linkcomm.inference.moves.merges import RATE_STEPS, rescored
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.moves.splits import shares_in_halves
from nx_linkcomm.inference.moves.sweep import resample
from nx_linkcomm.inference.scale.noise import components_of
from nx_linkcomm.inference.scale.parts import ARCS, attachments
from nx_linkcomm.inference.scale.samples import connected_cover
from nx_linkcomm.inference.shards.chain import ShardedChain
from nx_linkcomm.inference.shards.constants import BORROWED_FOR_BIRTHS
from nx_linkcomm.inference.shards.shard import Shard
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, spans, stacked, starts_of
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import shuffled


@resample.register
def _resample(chain: ShardedChain, pace: Pace, inertia: float) -> None:
    """Each shard is one stretch of the sweep."""
    paces = [pace.nodes[first:stop] for first, stop in chain.stretches]
    answers = chain.spread(_resample_shard, paces, repeat(inertia))
    nodes, slots, new_pace = map(np.concatenate, zip(*answers))
    nodes, pace.nodes = nodes.view(chain.state.nodes.dtype), new_pace.view(pace.nodes.dtype)
    nodes["start"] = starts_of(nodes["known"])[:-1]
    chain.state = chain.state._replace(nodes=nodes, slots=slots.view(SLOT))


def _resample_shard(shard: Shard, own_pace: Array, inertia: float) -> list[Array]:
    """Return the shard's nodes, their slots and their pace, as bytes."""
    pace = Pace(len(shard.network))
    pace.nodes[shard.own] = own_pace
    shard.copy_for_a_sweep()
    resample(shard, pace, inertia)
    nodes = shard.state.nodes[shard.own]
    slots = shard.state.slots.take(spans(nodes["start"], nodes["known"]))
    return [array.view(np.uint8).copy() for array in (nodes, slots, pace.nodes[shard.own])]


def _by_home(chain: ShardedChain, labels: Ints) -> list[Ints]:
    """Return, for each shard, the positions in `labels` of the communities at home there."""
    homes = chain.homes()[0][labels]
    return [np.flatnonzero(homes == shard) for shard in range(len(chain.stretches))]


@closest_pairs.register
def _closest_pairs(chain: ShardedChain, asking: Ints) -> tuple[Ints, Ints]:
    """For a community without a home, each shard proposes a partner from the links that it has."""
    homeless = asking[chain.homes()[0][asking] < 0]
    shares = [np.append(asking[places], homeless) for places in _by_home(chain, asking)]
    answers = chain.spread(closest_pairs, shares, guests=chain.homes()[1], with_members=True)
    firsts, seconds = map(np.concatenate, zip(*answers))
    keys = np.minimum(firsts, seconds).astype(np.int64) << 32 | np.maximum(firsts, seconds)
    distinct = np.unique(keys, return_index=True)[1]
    return firsts[distinct], seconds[distinct]


@rescored.register
def _rescored(chain: ShardedChain, merges: Array) -> Array:
    """A merge reads the links of its smaller side, so it is scored at that one's home.

    Without a home, the shards agree on a rate, and add up what their own links gain at it.
    """
    merges, is_homeless = _at_homes(chain, rescored, merges, copied(merges))
    if is_homeless.any():
        expected_links, some = chain.state.accounts["expected_links"], merges[is_homeless]
        some["expected_links"] = expected_links[some["small"]] + expected_links[some["large"]] + 1
        for _ in range(RATE_STEPS):
            answers = chain.spread(_own_share_of_merges, repeat(some), with_members=True)
            some = copied(answers[0][1])
            for field in ("expected_links", "gain"):
                some[field] += sum(own[field] - linkless[field] for own, linkless in answers)
        merges[is_homeless] = some
    return merges


def _own_share_of_merges(shard: Shard, merges: Array) -> tuple[Array, Array]:
    """Score merges with the shard's links, and with none."""
    with_links = rescored(shard, merges)
    shard.state = shard.state._replace(starts=np.zeros_like(shard.state.starts))
    return with_links, rescored(shard, merges)


@attachments.register
def _attachments(chain: ShardedChain, merges: Array) -> Array:
    arcs, is_homeless = _at_homes(chain, attachments, merges, np.zeros(len(merges), ARCS))
    if is_homeless.any():
        answers = chain.spread(attachments, repeat(merges[is_homeless]), with_members=True)
        arcs[is_homeless] = np.sum([answer.view(float) for answer in answers], axis=0).view(ARCS)
    return arcs


def _at_homes(
    chain: ShardedChain, step: Callable[..., Array], merges: Array, result: Array
) -> tuple[Array, Array]:
    """Fill in `result` for each merge whose smaller side has a home. Also mark the others."""
    (home_of, guests), places = chain.homes(), _by_home(chain, merges["small"])
    answers = chain.spread(
        step, [merges[some] for some in places], guests=guests, with_members=True
    )
    result[np.concatenate(places)] = np.concatenate(answers)
    return result, home_of[merges["small"]] < 0


@link_savings.register
def _link_savings(chain: ShardedChain) -> Floats:
    return np.sum(chain.spread(link_savings), axis=0)


@shares_in_halves.register
def _shares_in_halves(chain: ShardedChain) -> Floats:
    """A community without a home stays whole."""
    members, labels = chain.members(), _by_home(chain, np.arange(chain.label_count))
    answers = chain.spread(_halve, labels, guests=chain.homes()[1], with_members=True)
    shares = np.repeat([[1.0], [0.0]], len(members.columns), axis=1)
    halved = np.concatenate(labels)
    shares[:, spans(members.starts[halved], members.lengths()[halved])] = np.hstack(answers)
    return shares


def _halve(shard: Shard, labels: Ints) -> Floats:
    return halves(shard.network.arcs, shard.members().chosen(labels), shard.rng)


@grown_communities.register
def _grown_communities(chain: ShardedChain, is_barred: None) -> Array:
    """Shards may find the same community. Only the best of those that mostly coincide is kept."""
    answers = chain.spread(_propose, guests=chain.borrowed(chain.spread(_likely_founders)))
    keys = np.concatenate([answer["seed"] + np.int64(k << 32) for k, answer in enumerate(answers)])
    born = np.concatenate(answers)
    born["seed"] = np.unique(keys, return_inverse=True)[1]
    born = born[np.argsort(-born["gain"], kind="stable")]
    firsts = np.unique(born["node"], return_index=True)[1]
    sizes = np.bincount(born["seed"])
    is_new = 2 * np.bincount(born["seed"][firsts], minlength=len(sizes)) > sizes
    return born[is_new[born["seed"]]]


def _likely_founders(shard: Shard) -> Ints:
    """Return the other shards' nodes that some random own ones have unexplained links to."""
    state, first, stop = shard.state, shard.own.start, shard.own.stop
    is_wanted, seeds = np.zeros(len(state.nodes), bool), first + shuffled(stop - first, shard.rng)
    _mark_strangers(state, seeds, BORROWED_FOR_BIRTHS * len(state.neighbors), is_wanted)
    return np.flatnonzero(is_wanted).astype(np.int32)


@kernel
def _mark_strangers(state: State, seeds: Ints, budget: float, is_wanted: Array) -> None:
    for seed in seeds:
        if budget < 0:
            return
        for other in state.neighbors[state.starts[seed] : state.starts[seed + 1]]:
            is_new = state.starts[other] == state.starts[other + 1] and not is_wanted[other]
            if is_new and not shared_rate(state, state.nodes[seed], state.nodes[other]):
                is_wanted[other] = True
                budget -= state.degrees[other]


def _propose(shard: Shard) -> Array:
    """Guests may be founders too."""
    shard.stretches = Stretches([0, len(shard.network)])
    return grown_communities(shard, np.diff(shard.state.starts) == 0)


@with_hubs.register
def _with_hubs(chain: ShardedChain) -> Admission | None:
    before, after = chain.memberships(), stacked(chain.spread(_with_own_hubs))
    hubs = np.flatnonzero(after.lengths() != before.lengths())
    return Admission(after, hubs) if len(hubs) else None


def _with_own_hubs(shard: Shard) -> Rows:
    admission = with_hubs(shard)
    rows = (admission.memberships if admission else shard.memberships()).part(shard.own)
    return Rows(*(array.copy() for array in rows))


@link_scores.register
def _link_scores(chain: ShardedChain, mixings: Floats, with_communities: bool) -> Floats:
    return np.sum(chain.spread(link_scores, repeat(mixings), repeat(with_communities)), axis=0)


@components_of.register
def _components_of(chain: ShardedChain) -> Ints:
    forest = map(np.concatenate, zip(*chain.spread(_spanning_forest)))
    return components(len(chain.network), *forest)[0]


def _spanning_forest(shard: Shard) -> tuple[Ints, Ints]:
    arcs = shard.network.arcs
    return _stars(components(arcs.row_count, arcs.row_of_entries(), arcs.columns)[0])


def _stars(label_of: Ints) -> tuple[Ints, Ints]:
    """Pair each item with the first that has its label."""
    roots = np.unique(label_of, return_index=True)[1][label_of]
    items = np.flatnonzero(roots != np.arange(len(roots)))
    return items, roots[items]


@connected_cover.register
def _connected_cover(chain: ShardedChain, cover: Matrix) -> Matrix:
    """The shards tell which memberships their links join, and then send the links of crumbs."""
    members, count = members_of(cover), len(chain.network)
    answers = chain.spread(_joined_memberships, repeat(chain.cluster.share(members)))
    piece_of, _ = components(len(members.columns), *map(np.concatenate, zip(*answers)))
    wanted = np.unique(members.columns[crumbs(members, piece_of)])
    arcs = stacked(chain.spread(_own_arcs_of, repeat(wanted)))
    return cover_of(mended(arcs, members, piece_of), count)


def _joined_memberships(shard: Shard, members: Rows) -> tuple[Ints, Ints]:
    return _stars(piece_labels(shard.network.arcs, members))


def _own_arcs_of(shard: Shard, nodes: Ints) -> Rows:
    """Return a row for each of the shard's nodes, which is empty but for `nodes`."""
    arcs = shard.network.arcs.part(shard.own)
    is_wanted = np.isin(np.arange(shard.own.start, shard.own.stop), nodes)
    return arcs.only(np.repeat(is_wanted, arcs.lengths()))
