"""Choosing, for each community, the one that it would best merge with."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.constants import PARTNER_ARCS, PARTNER_NOISE
from nx_linkcomm.inference.model.state import State, load_coming_arcs
from nx_linkcomm.inference.terms.lifts import concern, has_lifts
from nx_linkcomm.inference.terms.links import trust, trust_table
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.threads import on_all_threads


class _Summary(NamedTuple):
    starts: Ints
    members: Ints
    #: By node: one of its communities.
    drawn: Ints
    volumes: Floats
    appeal: Floats
    trust: Floats
    lookalikes: Ints


@reads_links
def closest_pairs(cover: CoverView, asking: Ints) -> tuple[Ints, Ints]:
    """Pair some communities with the one that each has most links to, for their size.

    A neighbour counts for one of its communities, drawn anew each time, which keeps the work
    linear. That and some noise let a community that one partner refused try another.
    """
    state, members, rng = cover.state, cover.members(), cover.rng
    nodes, count = state.nodes, members.row_count
    slots = nodes["start"] + (rng.random(len(nodes)) * nodes["known"]).astype(np.int64)
    appeal = np.exp(PARTNER_NOISE * rng.standard_normal(count))
    volumes = state.accounts["volume"].copy()
    summary = _Summary(
        *members[:2],
        state.slots["community"][slots],
        volumes,
        appeal,
        trust_table(state),
        cover.lookalikes(),
    )
    partners = np.full(count, -1, np.int32)

    def choose(labels: Ints) -> None:
        _choose_partners(state, summary, labels, tally.new_tally(count), partners)

    on_all_threads(choose, np.array_split(asking, len(cover.stretches)))
    labels = np.arange(count, dtype=np.int32)
    is_repeat = (partners[partners] == labels) & (partners < labels)
    firsts = labels[(partners >= 0) & ~is_repeat]
    return firsts, partners[firsts]


@kernel
def _choose_partners(
    state: State, summary: _Summary, labels: Ints, links: tally.Tally, partners: Ints
) -> None:
    """Only the largest entry of each row is wanted, so the sparse product is never stored."""
    for label in labels:
        count, best, table_row = 0, 0.0, summary.trust[state.accounts[label]["realm"]]
        for entry in range(summary.starts[label], summary.starts[label + 1]):
            load_coming_arcs(state, summary.members, entry)
            node = summary.members[entry]
            known, start, stop = (
                state.nodes[node]["known"],
                state.starts[node],
                state.starts[node + 1],
            )
            # A hub is in many communities, and each needs only a sample of its links.
            stride = min(known, 1 + (stop - start) // PARTNER_ARCS) if known > 1 else 1
            share, arc = 1 / known, start + (entry % stride if stride > 1 else 0)
            while arc < stop:
                other = summary.drawn[np.uint32(state.neighbors[np.uint64(arc)])]
                weight = stride * share * trust(state, table_row, arc)
                if has_lifts(state):
                    weight *= concern(state, arc, label)
                count, arc = tally.add(links, count, other, weight), arc + stride
            for other in summary.lookalikes[node]:
                count = tally.add(links, count, summary.drawn[other], share / 2)
        partner, links.sums[label] = -1, 0.0
        for place in range(count):
            other = np.uint32(links.met[place])
            squared = (links.sums[other] * summary.appeal[other]) ** 2
            closeness = squared / (summary.volumes[label] + summary.volumes[other])
            partner, best = int(other) if closeness > best else partner, max(closeness, best)
        partners[label] = partner
        tally.clear(links, count)
