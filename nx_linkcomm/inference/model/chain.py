"""A cover with its parameters, which moves change in place."""

import copy
from collections.abc import Callable
from functools import partial, singledispatch
from itertools import pairwise
from typing import TypeVar

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.model import parameters, score, signs
from nx_linkcomm.inference.model.attributes import likeness, term
from nx_linkcomm.inference.model.constants import (
    FIRST_INSIDE,
    FITTING_STEPS,
    LEAST_DOUBT,
    MOST_MEMBERSHIPS,
)
from nx_linkcomm.inference.model.network import Network
from nx_linkcomm.inference.model.state import (
    ACCOUNT,
    COMMUNITY,
    GRADE,
    NODE,
    SIZE,
    SLOT,
    State,
    copied,
    record,
    slots_for_a_sweep,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator
from nx_linkcomm.runtime.threads import on_all_threads

Result = TypeVar("Result")

#: By node: visits without a change, and sweeps to sit out.
PACE = record(uint8="calm rest")
# A graph is swept in stretches that depend on its size alone, so threads cannot matter.
FEWEST_ARCS_TO_DIVIDE = 20_000
_NO_RATES = np.empty(0)
#: Marks the steps that read links. For a graph in shards, `shards/steps.py` spreads each of them.
reads_links = singledispatch


class Chain:
    """A cover of the nodes of `network`, from `hits`: the links of each node in each community.

    Every node is in a community at all times, and no community spans two realms.
    """

    def __init__(self, network: Network, hits: Matrix, rng: Generator) -> None:
        self.network, self.rng = network, rng
        #: Called after each sweep.
        self.advance: Advance = silent
        arcs, rows = network.arcs, algebra.to_rows(hits)
        nodes, realms = np.zeros(len(network), NODE), network.new_realms()
        nodes["activity"], nodes["lean"] = network.degrees / rows.lengths(), network.lean
        realms["most"] = np.maximum(
            np.minimum(realms["stop"] - realms["first"], MOST_MEMBERSHIPS),
            np.minimum(
                np.maximum.reduceat(rows.lengths(), realms["first"]), np.iinfo(np.uint16).max
            ),
        )
        size_starts = starts_of(realms["most"] + 1)
        realms["sizes"], realms["inside"] = size_starts[:-1], FIRST_INSIDE
        self.state = State(
            starts=arcs.starts,
            neighbors=arcs.columns,
            grades=network.grades,
            odds=np.empty(0, np.float32),
            degrees=network.degrees,
            fame=network.fame,
            realm_of=network.realm_of,
            nodes=nodes,
            slots=np.empty(0, SLOT),
            communities=np.empty(0, COMMUNITY),
            accounts=np.empty(0, ACCOUNT),
            realms=realms,
            sizes=np.empty(size_starts[-1], SIZE),
            grade_table=np.empty((len(realms), int(network.grades.max(initial=0)) + 1), GRADE),
        )
        self.pace = np.zeros(len(nodes), PACE)
        #: Nodes that no sweep visits, and that found no community.
        self.is_held = np.zeros(len(nodes), bool)
        #: Runs of nodes with about as many links, which threads take in turn.
        self.bounds = _stretches(arcs.starts)
        #: By community: rounds of merges to sit out.
        self.waits = np.zeros(0, np.int32)
        self._matrix: Matrix | None = None
        self._members: Rows | None = None
        self._volumes: Ints | None = None
        self._profiles, self._is_counted, self._owns_odds = network.profiles, False, False
        self.assign(rows)
        parameters.learn_realms(self.state, 1.0, is_first=True)
        self._set_odds()
        for _ in range(3 if network.profiles else 0):
            self._profiles = term.with_fitted_priors(self.profiles())

    def fork(self, rng: Generator) -> "Chain":
        """Return a chain that goes on from here by itself."""
        twin = copy.copy(self)
        twin.rng, twin.pace, twin.waits = rng, copied(self.pace), self.waits.copy()
        twin._owns_odds = self._owns_odds = False
        changing = "nodes slots communities accounts realms sizes grade_table"
        twin.state = self.state._replace(
            **{name: copied(getattr(self.state, name)) for name in changing.split()}
        )
        return twin

    @property
    def count(self) -> int:
        """The number of communities that have members."""
        return int(np.count_nonzero(self.state.communities["members"]))

    @property
    def label_count(self) -> int:
        return len(self.state.communities)

    def memberships(self) -> Rows:
        """Return each node's communities, with the links that each accounts for."""
        starts = starts_of(self.state.nodes["known"])
        slots = self.state.slots[: starts[-1]]
        return Rows(starts, slots["community"].astype(np.int32), slots["hits"].astype(float))

    def matrix(self) -> Matrix:
        """Return `memberships` as a nodes-by-communities matrix."""
        if self._matrix is None:
            self._matrix = algebra.from_rows(self.memberships(), self.label_count)
        return self._matrix

    def members(self) -> Rows:
        """Return each community's nodes, with the links that it accounts for."""
        if self._members is None:
            self._members = _by_community(self.state)
        return self._members

    def volumes(self) -> Ints:
        """Return the number of arcs that each community's members have."""
        if self._volumes is None:
            starts, nodes, _ = self.members()
            self._volumes = np.diff(starts_of(self.network.link_counts[nodes])[starts])
        return self._volumes

    def on_stretches(self, step: Callable[[int, int], Result]) -> list[Result]:
        """Return ``step(first, stop)`` for the nodes of each stretch, on all threads."""
        return on_all_threads(lambda bounds: step(*bounds), pairwise(self.bounds))

    def profiles(self) -> term.Profiles:
        """Return the attributes, counted for the present cover."""
        if self._profiles and not self._is_counted:
            self._profiles = term.counted(self._profiles, self.memberships(), self.label_count)
            self._is_counted = True
        return self._profiles

    def lookalikes(self) -> Ints:
        """Draw, for each node, a few with attributes like its own. Without attributes, none."""
        if not self._profiles:
            return np.empty((len(self.pace), 0), np.int32)
        return likeness.lookalikes(self._profiles, self.network.tag_holders, self.rng)

    def assign(self, rows: Rows, rates: Floats | None = None, *, rescales: bool = False) -> None:
        """Replace `memberships`, and drop the empty communities. Rates not above 0 are fitted.

        Unknown memberships stay. With `rescales`, a node that goes from one membership to two, or
        back, keeps its share of the usual activity.
        """
        state, (labels, count) = self.state, renumbered(rows.columns)
        slots, old_labels = np.empty(len(labels), SLOT), np.empty(count, np.int32)
        _fill_slots(state, rows, labels, rescales, slots, old_labels)
        self.waits = np.append(self.waits, 0)[np.minimum(old_labels, len(self.waits))]
        self.state = state._replace(
            slots=slots, communities=np.empty(count, COMMUNITY), accounts=np.zeros(count, ACCOUNT)
        )
        self.recount(_NO_RATES if rates is None else rates[old_labels])

    def wake(self, nodes: Ints | slice) -> None:
        self.pace.view(np.uint16)[nodes] = 0

    def recount(self, rates: Floats = _NO_RATES) -> None:
        """Pack the slots, with room for a sweep behind them, and refit the communities."""
        state = self.state
        packed = slots_for_a_sweep(int(state.nodes["known"].sum()), len(state.nodes))
        parameters.recount(state, packed, rates)
        self.state = state._replace(slots=packed)
        self._matrix = self._members = self._volumes = None
        self._is_counted = False

    def learn(self, doubt: float = 0.0) -> None:
        """Refit what a realm's nodes share. `doubt` is the weight of the broad prior on sizes."""
        parameters.learn_realms(self.state, max(doubt, LEAST_DOUBT))
        self._set_odds()
        self.recount()
        if self._profiles:
            self._profiles = term.with_fitted_priors(self.profiles())

    def _set_odds(self) -> None:
        if not self._owns_odds:  # Forks share them until they learn, which spares a trial's memory.
            self.state = self.state._replace(odds=np.empty(len(self.state.neighbors), np.float32))
            self._owns_odds = True
        self.on_stretches(partial(parameters.set_odds, self.state))

    def fit_parameters(self, steps: int = FITTING_STEPS) -> None:
        """Fit all parameters to the cover as it stands. Nothing in this is random."""
        for _ in range(steps):
            parameters.refit_nodes(self.state, True)
            self.recount()
            self.learn()

    def scores(self) -> Floats:
        """Return each realm's score, in nats. Higher is better."""
        is_divided = self.state.realms["communities"] > 1
        if is_divided.all():
            return self.divided_scores()
        return np.where(is_divided, self.divided_scores(), self.undivided_scores())

    def divided_scores(self, refund: float = 0.0) -> Floats:
        """Return `scores` with a rate for every community, and some of memberships' cost back."""
        realms, conflicts = self.state.realms.copy(), self.network.conflicts
        realms["price"] *= 1 - refund
        result = self._scores_of_pairs(realms["mixing"].copy(), True)
        score.add_cover_scores(self.state._replace(realms=realms), result)
        if self._profiles:
            result += term.total(self.profiles(), self.memberships())
        if conflicts is not None:
            is_used = self.state.communities["members"] > 0
            paid = signs.totals(conflicts, self.matrix())[is_used]
            result -= sums_by(self.state.accounts["realm"][is_used], paid, len(realms))
        return result

    def undivided_scores(self) -> Floats:
        """Return `scores` for the cover in which each component is one community."""
        network, mixings = self.network, np.empty(len(self.state.realms))
        score.fit_mixings_alone(self.state, mixings)
        result = self._scores_of_pairs(mixings, False)
        if network.conflicts is not None:
            firsts, seconds, costs = algebra.entries(network.conflicts)
            is_inside = network.component_of[firsts] == network.component_of[seconds]
            result -= sums_by(network.realm_of[firsts], costs * is_inside / 2, len(result))
        return result

    def _scores_of_pairs(self, mixings: Floats, with_communities: bool) -> Floats:
        """Chance pays here for all pairs. Each community pays for its own with its rate."""
        expected = self.state.realms["expected"] / self.network.sampled_share
        return link_scores(self, mixings, with_communities) - mixings * expected / 2


@reads_links
def link_scores(chain: Chain, mixings: Floats, with_communities: bool) -> Floats:
    def add_up(first: int, stop: int) -> Floats:
        result = np.zeros(len(mixings))
        score.add_link_scores(chain.state, first, stop, mixings, with_communities, result)
        return result

    return np.sum(chain.on_stretches(add_up), axis=0)


def _stretches(starts: Ints) -> list[int]:
    """Shorter ones keep threads evenly busy, but each has a copy of the communities to make."""
    total = int(starts[-1])
    count = 1 if total < FEWEST_ARCS_TO_DIVIDE else 2 * round(max(total / 50_000, 1) ** 0.4)
    inner = np.searchsorted(starts, np.linspace(0, total, count + 1)[:-1])
    return sorted({*inner.tolist(), len(starts) - 1})


def _by_community(state: State) -> Rows:
    """The sizes are known, so one pass does what would take GraphBLAS three copies and a sort."""
    starts = starts_of(state.communities["members"])
    members = Rows(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]))
    _list_members(state, starts[:-1].copy(), members)
    return members


@kernel
def _fill_slots(
    state: State, rows: Rows, labels: Ints, rescales: bool, slots: Array, old_labels: Ints
) -> None:
    for entry in range(len(labels)):
        slots[entry]["community"], slots[entry]["hits"] = labels[entry], rows.values[entry]
        old_labels[np.uint32(labels[entry])] = rows.columns[entry]
    for index in range(len(state.nodes)):
        node, realm = state.nodes[index], state.realms[state.realm_of[index]]
        known = min(rows.starts[index + 1] - rows.starts[index], realm["most"])
        size = min(known + int(node["size"]) - int(node["known"]), realm["most"])
        if rescales and size * int(node["size"]) == 2:
            node["activity"] *= (node["size"] / size) ** realm["division"]
        node["start"], node["known"], node["size"] = rows.starts[index], known, size


@kernel
def _list_members(state: State, places: Ints, members: Rows) -> None:
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        for slot in state.slots[node["start"] : node["start"] + node["known"]]:
            place = places[slot["community"]]
            members.columns[place], members.values[place] = index, slot["hits"]
            places[slot["community"]] += 1
