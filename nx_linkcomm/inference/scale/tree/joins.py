"""The order in which communities would join, two at a time, judged on the network of them."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.model.state import record
from nx_linkcomm.inference.scale.tree.constants import SLACK
from nx_linkcomm.inference.scale.tree.ties import ties_between
from nx_linkcomm.runtime.arrays import Array, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import heap
from nx_linkcomm.runtime.containers.union_find import find, singletons

#: A community, or the union of two branches, of which the `minor` has the lower volume. `loose` is
#: the links between the two that no community explains, and their overlaps. `above` is the next
#: union, or -1.
BRANCH = record(int64="above major minor", float64="volume size loose")
#: A run of ties from `start` to `stop`, with room up to the next run's start. Each community brings
#: one, and a group has a list of them: from its label's, by `next`, to its `last`.
_RUN = record(int64="start stop", int32="next last")
#: `branch` is what the group is by now. `strength` and `loose` are scratch space, else 0.
_GROUP = record(float64="volume size", float32="strength loose", int64="branch")


class _Network(NamedTuple):
    groups: Array
    runs: Array
    ties: Array
    roots: Ints
    branches: Array
    #: Room for a list of groups.
    neighbors: Ints


def dendrogram(arcs: Rows, members: Rows, owner_of: Ints, is_trusted: Array) -> Array:
    """Join communities until each owner has one. No link may run between two owners.

    Only trusted communities explain links. Return a `BRANCH` for each community, and then one for
    each join, in their order.
    """
    ties, count = ties_between(arcs, members, owner_of, is_trusted), members.row_count
    branches = np.zeros(2 * count - len(np.unique(owner_of)), BRANCH)
    branches["above"] = branches["major"] = branches["minor"] = -1
    groups, runs = np.zeros(count, _GROUP), np.empty(count + 1, _RUN)
    groups["volume"] = branches["volume"][:count] = ties.volumes
    groups["size"] = branches["size"][:count] = ties.sizes
    groups["branch"] = runs["last"][:count] = np.arange(count)
    runs["start"], runs["stop"][:count], runs["next"] = ties.starts, ties.starts[1:], -1
    neighbors = np.empty(count + 1, np.int32)
    network = _Network(groups, runs, ties.entries, singletons(count), branches, neighbors)
    _join_all(network, heap.new_heap(count))
    return branches


@kernel
def _join_all(network: _Network, queue: Array) -> None:
    """A group waits under what its best join last cost, which others' joins seldom lower."""
    groups, made = network.groups, len(network.groups)
    for label in range(len(groups)):
        heap.push(queue, 0.0, label)
    while heap.size(queue):
        key, label = heap.pop(queue)
        if network.roots[label] != label:
            continue
        partner, cost, loose = _best_join(network, label, _add_up_ties(network, label))
        if partner < 0:
            continue
        if cost > key * SLACK:
            heap.push(queue, cost, label)
            continue
        major, minor = partner, int(label)
        if groups[major]["volume"] < groups[minor]["volume"]:
            major, minor = minor, major
            heap.push(queue, key * SLACK, label)
        network.branches[made]["loose"] = loose
        _join(network, major, minor, made)
        made += 1


@helper
def _join(network: _Network, major: int, minor: int, made: int) -> None:
    kept, gone, union = network.groups[major], network.groups[minor], network.branches[made]
    union["major"], union["minor"] = kept["branch"], gone["branch"]
    network.branches[kept["branch"]]["above"] = network.branches[gone["branch"]]["above"] = made
    union["volume"] = kept["volume"] = kept["volume"] + gone["volume"]
    union["size"] = kept["size"] = kept["size"] + gone["size"]
    kept["branch"], network.roots[minor], runs = made, major, network.runs
    runs[runs[major]["last"]]["next"], runs[major]["last"] = minor, runs[minor]["last"]


@helper
def _add_up_ties(network: _Network, label: int) -> int:
    """List a group's neighbours, with the sums of its ties in their records. Return how many."""
    run, count = int(label), 0
    while run >= 0:
        own = network.runs[run]
        for entry in range(np.uint64(own["start"]), np.uint64(own["stop"])):
            tie = network.ties[entry]
            other = np.uint32(find(network.roots, np.uint32(tie["other"])))
            neighbor, network.neighbors[np.uint64(count)] = network.groups[other], other
            count += (neighbor["strength"] == 0) & (tie["strength"] > 0) & (other != label)
            neighbor["strength"] += tie["strength"]
            neighbor["loose"] += tie["loose"]
        run = int(own["next"])
    network.groups[label]["strength"] = network.groups[label]["loose"] = 0.0
    return count


@helper
def _best_join(network: _Network, label: int, count: int) -> tuple[int, float, float]:
    """Write the sums back as the group's ties. Return its best partner or -1, cost and `loose`.

    Dense ties make a join cheap, and so does a small side: crumbs go before giants.
    """
    own, runs = network.groups[label], network.runs
    run, entry, best, least, loose = int(label), runs[label]["start"], -1, np.inf, 0.0
    for other in network.neighbors[:count]:
        while entry == runs[run + 1]["start"]:
            runs[run]["stop"], run = entry, int(runs[run]["next"])
            entry = runs[run]["start"]
        neighbor, tie = network.groups[np.uint32(other)], network.ties[np.uint64(entry)]
        tie["other"], tie["strength"], tie["loose"] = other, neighbor["strength"], neighbor["loose"]
        neighbor["strength"] = neighbor["loose"] = 0.0
        cost = neighbor["size"] * neighbor["volume"]
        cost /= (own["size"] + neighbor["size"]) * tie["strength"]
        if cost < least:
            best, least, loose = int(other), cost, float(tie["loose"])
        entry += 1
    runs[run]["stop"], runs[run]["next"], runs[label]["last"] = entry, -1, run
    return best, least * own["size"] * own["volume"], loose
