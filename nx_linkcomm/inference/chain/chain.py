"""A cover with its parameters, which moves change in place."""

import copy
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain import parameters
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.chain.pace import Pace
from nx_linkcomm.inference.chain.stretches import even_stretches
from nx_linkcomm.inference.chain.view import CoverView
from nx_linkcomm.inference.model.constants import (
    FIRST_INSIDE,
    FITTING_STEPS,
    LEAST_SMOOTHING,
    MOST_MEMBERSHIPS,
)
from nx_linkcomm.inference.model.state import (
    ACCOUNT,
    COMMUNITY,
    GRADE,
    NODE,
    SIZE,
    SLOT,
    State,
    copied,
    slots_for_a_sweep,
)
from nx_linkcomm.inference.terms.term import Term
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, starts_of
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator

_NO_RATES = np.empty(0)


class Chain(CoverView):
    """A cover of the nodes of `network`, from the links of each node in each community.

    No community spans two realms. Moves and sweeps need every node to be in a community, but a
    cover that is only fitted and scored may leave some to chance.
    """

    network: Network

    def __init__(self, network: Network, expected_links: Matrix, rng: Generator) -> None:
        rows = algebra.to_rows(expected_links)
        stretches = even_stretches(network.arcs.starts)
        super().__init__(network, _first_state(network, rows), stretches, rng)
        self.pace = Pace(len(network))
        #: Called after each sweep.
        self.advance: Advance = silent
        self._owns_odds = False
        self._place(rows, None, False)
        parameters.learn_realms(self.state, 1.0, is_first=True)
        self._set_odds()
        if self._terms:
            self._take([term.started(self) for term in self.terms()])
            self._set_odds()

    def fork(self, rng: Generator) -> "Chain":
        """Return a chain that goes on from here by itself."""
        twin = copy.copy(self)
        twin.rng, twin.pace = rng, self.pace.copy()
        twin._owns_odds = self._owns_odds = False
        changing = "nodes slots communities accounts realms sizes grade_table"
        own: dict[str, Any] = {name: copied(getattr(self.state, name)) for name in changing.split()}
        twin.state = self.state._replace(**own)
        return twin

    def assign(self, rows: Rows, rates: Floats | None = None, *, rescales: bool = False) -> None:
        """Replace `memberships`, and drop the empty communities. Rates not above 0 are fitted.

        Unknown memberships stay. With `rescales`, a node that goes from one membership to two, or
        back, keeps its share of the usual activity.
        """
        before, old_labels = self.state.communities, self._place(rows, rates, rescales)
        if self._terms:
            was, now = before[np.minimum(old_labels, len(before) - 1)], self.state.communities
            is_same = (was["members"] == now["members"]) & (was["activity"] == now["activity"])
            old_labels[~is_same | (old_labels >= len(before))] = -1
            self._take([term.relabelled(self, old_labels) for term in self._terms])

    def _place(self, rows: Rows, rates: Floats | None, rescales: bool) -> Ints:
        """Write memberships into the state. Return the label that each community has in `rows`."""
        state, (labels, count) = self.state, renumbered(rows.columns)
        slots, old_labels = np.empty(len(labels), SLOT), np.empty(count, np.int32)
        _fill_slots(state, rows, labels, rescales, slots, old_labels)
        self.pace.relabel(old_labels)
        self.state = state._replace(
            slots=slots, communities=np.empty(count, COMMUNITY), accounts=np.zeros(count, ACCOUNT)
        )
        self.recount(_NO_RATES if rates is None else rates[old_labels])
        return old_labels

    def recount(self, rates: Floats = _NO_RATES) -> None:
        """Pack the slots, with room for a sweep behind them, and refit the communities."""
        state = self.state
        packed = slots_for_a_sweep(int(state.nodes["known"].sum()), len(state.nodes))
        parameters.recount(state, packed, rates)
        self.state = state._replace(slots=packed)
        self._forget()

    def learn(self, smoothing: float = 0.0) -> None:
        """Refit what a realm's nodes share. `smoothing` weighs the broad prior on sizes."""
        parameters.learn_realms(self.state, max(smoothing, LEAST_SMOOTHING))
        self.recount()
        self._take([term.learnt(self) for term in self.terms()])
        self._set_odds()

    def _take(self, terms: Iterable[Term]) -> None:
        self._terms = tuple(terms)
        for term in self._terms:
            self.state = term.in_state(self.state)

    def _set_odds(self) -> None:
        if not self._owns_odds:  # Forks share them until they learn, which spares a trial's memory.
            self.state = self.state._replace(odds=np.empty(len(self.state.neighbors), np.float32))
            self._owns_odds = True
        self.stretches.map(partial(parameters.set_odds, self.state))

    def fit_parameters(self, steps: int = FITTING_STEPS, changed: Ints | None = None) -> None:
        """Fit all parameters to the cover as it stands. Nothing in this is random.

        If only some nodes have `changed`, the others keep their own parameters.
        """
        nodes = np.arange(len(self.network)) if changed is None else changed.astype(np.int64)
        for _ in range(steps):
            parameters.share_links(self.state, nodes)
            parameters.fit_activities(self.state, nodes)
            self.recount()
            self.learn()


def _first_state(network: Network, rows: Rows) -> State:
    """Return one that suits these memberships, but does not hold them yet."""
    arcs = network.arcs
    nodes, realms = np.zeros(len(network), NODE), network.new_realms()
    nodes["activity"], nodes["lean"] = network.degrees / np.maximum(rows.lengths(), 1), network.lean
    realms["most"] = np.maximum(
        np.minimum(realms["stop"] - realms["first"], MOST_MEMBERSHIPS),
        np.minimum(np.maximum.reduceat(rows.lengths(), realms["first"]), np.iinfo(np.uint16).max),
    )
    size_starts = starts_of(realms["most"] + 1)
    realms["sizes"], realms["inside"] = size_starts[:-1], FIRST_INSIDE
    return State(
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
        has_records=network.has_records,
    )


@kernel
def _fill_slots(
    state: State, rows: Rows, labels: Ints, rescales: bool, slots: Array, old_labels: Ints
) -> None:
    for entry in range(len(labels)):
        slots[entry]["community"] = labels[entry]
        slots[entry]["expected_links"] = rows.values[entry]
        old_labels[np.uint32(labels[entry])] = rows.columns[entry]
    for index in range(len(state.nodes)):
        node, realm = state.nodes[index], state.realms[state.realm_of[index]]
        known = min(rows.starts[index + 1] - rows.starts[index], realm["most"])
        size = min(known + int(node["size"]) - int(node["known"]), realm["most"])
        if rescales and size * int(node["size"]) == 2:
            node["activity"] *= (node["size"] / size) ** realm["specialisation"]
        node["start"], node["known"], node["size"] = rows.starts[index], known, size
