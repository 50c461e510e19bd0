"""What the links lose when some members leave a community, once all that they touch is refitted.

The leavers' activities and the rates of their communities take a few steps of
expectation-maximisation. Only the links that lose the community are read. The others count with
the lower bound that their expected links give.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import CROWDED, entry_keys, members_of, shared_memberships
from nx_linkcomm.inference.chain import parameters
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.model.constants import ACTIVITY_PRIOR_STRENGTH, QUICK_FITTING_STEPS
from nx_linkcomm.inference.model.state import State, copied, count_member, record
from nx_linkcomm.inference.terms.lifts import has_lifts, lift, lifted_rate, mean_lift
from nx_linkcomm.inference.terms.links import (
    activity_towards,
    best_rate,
    chance_of_link,
    expected_by_chance,
    exposure,
    group_of,
    link_terms,
    pair_activity,
    usual_rate,
)
from nx_linkcomm.inference.terms.memberships import node_score, present_score
from nx_linkcomm.inference.terms.term import LinkShares
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.fast_math import fast_log
from nx_linkcomm.runtime.threads import on_all_threads

#: Of a node or a community: its expected links among those that are read, and among the rest.
_COUNT = record(float64="read unread")
_NO_LABEL = -1


class Removals(NamedTuple):
    """By removal: a community, its realm, the nodes that leave it, and the links that lose it."""

    labels: Ints
    realms: Ints
    leavers: Rows
    links: Rows


class Losses(NamedTuple):
    #: By removal: what is lost, apart from the statement of the cover; the times that chance has
    #: to make a link for that; and what it expects of those pairs at mixing 1.
    nats: Floats
    freed: Floats
    reopened: Floats
    #: By entry of `Removals`: a leaver's new activity, and the share of a link that goes to chance.
    activities: Floats
    to_chance: Floats


class _Ties(NamedTuple):
    """Each link once, with the communities of both its ends."""

    firsts: Ints
    arcs: Ints
    shared: Rows
    #: As fitted: each community's rate, and by link the sums of those, plain and lifted.
    rates: Floats
    totals: Floats


class _Scratch(NamedTuple):
    #: A copy of the state, in which a removal is made and then undone.
    trial: State
    touched: tally.Tally
    of_nodes: Array
    of_communities: Array


class Remover:
    """Weighs removals from a fitted cover, each by itself. The chain stays as it is."""

    def __init__(self, chain: Chain) -> None:
        self.chain, arcs = chain, chain.network.arcs
        tails = arcs.row_of_entries()
        once = np.flatnonzero(arcs.columns < tails)
        firsts, members = tails[once], algebra.pattern(chain.matrix())
        shared = algebra.to_rows(shared_memberships(firsts, arcs.columns[once], members))

        own = chain.fork(chain.rng)
        parameters.share_links(own.state)  # So that expected links are those of these rates.
        own.recount(own.state.communities["rate"].copy())
        own.state.realms["price"] = 0  # That leaves out the statement of the cover.
        self._state = own.state
        rates = own.state.communities["rate"].astype(float)
        self._ties = _Ties(firsts, once, shared, rates, np.empty((len(once), 2)))

        by_chance, times = np.empty((2, len(once)))
        _share_with_chance(self._state, self._ties, by_chance, times)
        self.shares = LinkShares(once, chain.network.realm_of[firsts], by_chance)
        #: By realm: the number of times that chance is expected to have made a link.
        self.made_by_chance = sums_by(self.shares.realms, times, chain.network.realm_count)

    def of_communities(self) -> Removals:
        count = self.chain.label_count
        links = members_of(algebra.from_rows(self._ties.shared, count))
        return self._removals(np.arange(count, dtype=np.int32), self.chain.members(), links)

    def of_memberships(self) -> Removals:
        """Return one for each entry of `chain.memberships`."""
        held, ties = self.chain.memberships(), self._ties
        links, count = ties.shared.row_of_entries(), len(held.columns)
        ends = np.append(ties.firsts[links], self._state.neighbors[ties.arcs[links]])
        keys = ends.astype(np.int64) << 32 | np.tile(ties.shared.columns, 2)
        entries = np.searchsorted(entry_keys(held), keys)
        lost = algebra.from_entries(entries, np.tile(links, 2), 1.0, (count, len(ties.arcs)))
        leavers = Rows(np.arange(count + 1), held.row_of_entries(), held.values)
        return self._removals(held.columns, leavers, algebra.to_rows(lost))

    def _removals(self, labels: Ints, leavers: Rows, links: Rows) -> Removals:
        return Removals(labels, self._state.accounts["realm"][labels], leavers, links)

    def losses(self, removals: Removals) -> Losses:
        state, count = self._state, self.chain.label_count
        by_entry = (np.empty(len(rows.columns)) for rows in (removals.leavers, removals.links))
        result = Losses(*np.zeros((3, len(removals.labels))), *by_entry)

        def weigh(block: slice) -> None:
            trial = state._replace(
                nodes=copied(state.nodes),
                communities=copied(state.communities),
                accounts=copied(state.accounts),
            )
            counts = np.zeros(len(state.nodes), _COUNT), np.zeros(count, _COUNT)
            scratch = _Scratch(trial, tally.new_tally(count), *counts)
            _weigh_removals(state, self._ties, removals, (block.start, block.stop), scratch, result)

        work = removals.links.lengths() + removals.leavers.lengths()
        on_all_threads(weigh, blocks_of_work(work, max(len(state.nodes), 50_000)))
        return result


@kernel
def _share_with_chance(state: State, ties: _Ties, shares: Floats, times: Floats) -> None:
    for tie in range(len(shares)):
        ties.totals[tie, 0], ties.totals[tie, 1] = _summed_rates(state, ties, tie, _NO_LABEL)
        shares[tie] = 1 / _terms_of(state, ties, tie, _NO_LABEL)[0]
        times[tie] = shares[tie] * _chance_terms(state, ties, tie)[0]


@kernel
def _weigh_removals(
    state: State,
    ties: _Ties,
    removals: Removals,
    block: tuple[int, int],
    scratch: _Scratch,
    result: Losses,
) -> None:
    trial = scratch.trial
    for number in range(*block):
        label, leavers = (
            removals.labels[number],
            removals.leavers.columns[_row(removals.leavers, number)],
        )
        links = removals.links.columns[_row(removals.links, number)]
        touched = scratch.touched.met[: _list_touched(state, label, leavers, scratch.touched)]
        _share_out(state, ties, links, label, _NO_LABEL, leavers, touched, scratch)
        _count_unread(state, leavers, touched, scratch)
        for index in leavers:
            _leave(trial, index, label)
        for _ in range(QUICK_FITTING_STEPS):
            _share_out(trial, ties, links, label, label, leavers, touched, scratch)
            _refit_activities(trial, label, leavers, scratch)
            _refit_rates(trial, touched, scratch)
        _add_link_losses(state, trial, ties, removals, number, result)
        result.nats[number] += _loss_of_the_rest(state, leavers, touched, scratch)
        for entry, index in enumerate(leavers, removals.leavers.starts[number]):
            result.activities[entry] = trial.nodes[index]["activity"]
            trial.nodes[index] = state.nodes[index]
        for other in touched:
            trial.communities[other] = state.communities[other]
            trial.accounts[other] = state.accounts[other]
        tally.clear(scratch.touched, len(touched))


@helper
def _row(rows: Rows, number: int) -> slice:
    return slice(rows.starts[number], rows.starts[number + 1])


@helper
def _refitted_slots(state: State, index: int) -> slice:
    """One of hundreds of memberships changes little for a node, and refitting all is quadratic."""
    start, known = int(state.nodes[index]["start"]), int(state.nodes[index]["known"])
    return slice(start, start + (known if known <= CROWDED else 0))


@helper
def _list_touched(state: State, label: int, leavers: Ints, touched: tally.Tally) -> int:
    count = tally.add(touched, 0, label, 0.0)
    for index in leavers:
        for slot in state.slots[_refitted_slots(state, index)]:
            count = tally.add(touched, count, slot["community"], 0.0)
    return count


@helper
def _joins_hubs(ties: _Ties, tie: int) -> bool:
    """Of the hundreds of communities on such a link, only the removed one reads it."""
    return ties.shared.starts[tie + 1] - ties.shared.starts[tie] > CROWDED


@helper
def _summed_rates(state: State, ties: _Ties, tie: int, without: int) -> tuple[float, float]:
    rate, lifted = 0.0, 0.0
    for label in ties.shared.columns[_row(ties.shared, tie)]:
        if label != without:
            rate += state.communities[label]["rate"]
            lifted += lifted_rate(state, ties.arcs[tie], label)
    return rate, lifted


@helper
def _terms_of(state: State, ties: _Ties, tie: int, without: int) -> tuple[float, float]:
    """Return a link's factor, and its expected links per unit of a community's lifted rate."""
    arc = ties.arcs[tie]
    if not _joins_hubs(ties, tie):
        rate, lifted = _summed_rates(state, ties, tie, without)
    else:
        rate, lifted = ties.totals[tie, 0], ties.totals[tie, 1]
        if without != _NO_LABEL:
            rate -= ties.rates[without]
            lifted -= ties.rates[without] * (lift(state, arc, without) if has_lifts(state) else 1.0)
    if not lifted:
        return 1.0, 0.0
    activity = pair_activity(
        state, state.nodes[ties.firsts[tie]], state.nodes[state.neighbors[arc]]
    )
    factor, links_per_rate = link_terms(state.odds[arc] * mean_lift(lifted, rate), activity * rate)
    return factor, activity * links_per_rate * rate / lifted


@helper
def _chance_terms(state: State, ties: _Ties, tie: int) -> tuple[float, float]:
    """Return the times that chance made a link, if it did, and what it expects at mixing 1."""
    first, second = ties.firsts[tie], state.neighbors[ties.arcs[tie]]
    realm = state.realms[state.realm_of[first]]
    expected = expected_by_chance(state, realm, first, second)
    chance = chance_of_link(state, realm, first, second, realm["mixing"])
    return realm["mixing"] * expected / chance, expected


@helper
def _share_out(
    state: State,
    ties: _Ties,
    links: Ints,
    removed: int,
    without: int,
    leavers: Ints,
    touched: Ints,
    scratch: _Scratch,
) -> None:
    """Count the links that are read. Only the counts of `leavers` and `touched` mean anything."""
    for index in leavers:
        scratch.of_nodes[index]["read"] = 0.0
    for label in touched:
        scratch.of_communities[label]["read"] = 0.0
    for tie in links:
        arc, per_rate = ties.arcs[tie], _terms_of(state, ties, tie, without)[1]
        if _joins_hubs(ties, tie):
            if removed != without:
                made = per_rate * lifted_rate(state, arc, removed)
                scratch.of_communities[removed]["read"] += made
            continue
        for label in ties.shared.columns[_row(ties.shared, tie)]:
            if label != without:
                made = per_rate * lifted_rate(state, arc, label)
                scratch.of_communities[label]["read"] += made
                scratch.of_nodes[ties.firsts[tie]]["read"] += made
                scratch.of_nodes[state.neighbors[arc]]["read"] += made


@helper
def _count_unread(state: State, leavers: Ints, touched: Ints, scratch: _Scratch) -> None:
    for index in leavers:
        links = 0.0
        for slot in state.slots[_refitted_slots(state, index)]:
            links += float(slot["expected_links"])
        scratch.of_nodes[index]["unread"] = max(links - scratch.of_nodes[index]["read"], 0.0)
    for label in touched:
        count = scratch.of_communities[label]
        count["unread"] = max(state.accounts[label]["expected_links"] - count["read"], 0.0)


@helper
def _count_in(trial: State, node: Array, label: int, times: int) -> None:
    """Add a node to a community's sums, or with -1, take it out."""
    community = trial.communities[label]
    count_member(node, community, min(times, 0))
    pairs = float(node["activity"]) * activity_towards(node, group_of(community))
    trial.accounts[label]["pairs"] += times * pairs
    count_member(node, community, max(times, 0))


@helper
def _leave(trial: State, index: int, label: int) -> None:
    """The node keeps the slot, which all that follows passes over."""
    node, degree = trial.nodes[index], trial.degrees[index]
    share = degree / node["size"]
    node["size"] -= 1
    _count_in(trial, node, label, -1)
    trial.accounts[label]["volume"] -= share
    for slot in trial.slots[_refitted_slots(trial, index)]:
        if slot["community"] != label:
            trial.accounts[slot["community"]]["volume"] += degree / node["size"] - share


@helper
def _refit_activities(trial: State, label: int, leavers: Ints, scratch: _Scratch) -> None:
    for index in leavers:
        node, count, slots = (
            trial.nodes[index],
            scratch.of_nodes[index],
            trial.slots[_refitted_slots(trial, index)],
        )
        if len(slots) < 2:
            continue
        specialisation = trial.realms[trial.realm_of[index]]["specialisation"]
        exposed = ACTIVITY_PRIOR_STRENGTH * (node["size"] / trial.degrees[index]) ** specialisation
        for slot in slots:
            if slot["community"] != label:
                _count_in(trial, node, slot["community"], -1)
                exposed += exposure(node, trial.communities[slot["community"]])
        node["activity"] = (ACTIVITY_PRIOR_STRENGTH + count["read"] + count["unread"]) / exposed
        for slot in slots:
            if slot["community"] != label:
                _count_in(trial, node, slot["community"], 1)


@helper
def _refit_rates(trial: State, touched: Ints, scratch: _Scratch) -> None:
    for label in touched:
        community, account = trial.communities[label], trial.accounts[label]
        if community["members"]:
            realm, count = trial.realms[account["realm"]], scratch.of_communities[label]
            usual = usual_rate(
                trial, realm, community["members"], account["volume"], community["activity"]
            )
            account["usual"], account["expected_links"] = usual, count["read"] + count["unread"]
            community["rate"] = best_rate(usual, account["expected_links"], account["pairs"])


@helper
def _add_link_losses(
    state: State, trial: State, ties: _Ties, removals: Removals, number: int, result: Losses
) -> None:
    for entry in range(removals.links.starts[number], removals.links.starts[number + 1]):
        tie = removals.links.columns[entry]
        before, _ = _terms_of(state, ties, tie, _NO_LABEL)
        after, _ = _terms_of(trial, ties, tie, removals.labels[number])
        times, expected = _chance_terms(state, ties, tie)
        result.to_chance[entry] = to_chance = 1 / after - 1 / before
        result.nats[number] += fast_log(before / after)
        result.freed[number] += to_chance * times
        result.reopened[number] += to_chance * expected


@helper
def _loss_of_the_rest(state: State, leavers: Ints, touched: Ints, scratch: _Scratch) -> float:
    """Add up that of the priors, of the pairs, and of the links that are not read."""
    trial, nats = scratch.trial, 0.0
    for index in leavers:
        size = int(state.nodes[index]["size"])
        nats += node_score(state, index, size, size, 1.0)
        if size > 1:
            growth = float(trial.nodes[index]["activity"]) / float(state.nodes[index]["activity"])
            nats -= node_score(trial, index, size - 1, size - 1, 1.0)
            nats -= scratch.of_nodes[index]["unread"] * math.log(growth)
    for other in touched:
        nats += present_score(state, other)
        if trial.communities[other]["members"]:
            growth = trial.communities[other]["rate"] / state.communities[other]["rate"]
            nats -= present_score(trial, other)
            nats -= scratch.of_communities[other]["unread"] * math.log(growth)
    return nats
