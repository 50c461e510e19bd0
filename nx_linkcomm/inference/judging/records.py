"""Which community each record belongs to, given the communities of the members."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.records import observe_all, staples
from nx_linkcomm.inference.judging.constants import PLACING_ROUNDS
from nx_linkcomm.inference.judging.description import fitted
from nx_linkcomm.inference.model.constants import QUICK_FITTING_STEPS
from nx_linkcomm.inference.terms.records import Records
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by


def likeliest_homes(records: Rows, cover: Matrix) -> tuple[Ints, Floats]:
    """Return each record's column of a members-by-communities matrix, and the probability of that.

    A record gets -1 and NaN if none of its members is in a community. Staples do not count.
    """
    records = records.only(~staples(records, cover.nrows)[records.columns])
    homes, probabilities = _with_most_members(records, cover), np.full(records.row_count, np.nan)
    if not len(placed := np.flatnonzero(homes >= 0)):
        return homes, probabilities
    observed = observe_all(records.chosen(placed), cover.nrows)
    evidence = evidence_of(observed, np.zeros(observed.links.node_count, np.int32))
    # The nodes of one community lie together in memory.
    labels = np.append(algebra.to_rows(cover).largest_columns(), homes[placed])[evidence.described]
    network = Network(evidence, evidence.described[np.argsort(labels, kind="stable")])
    term, (members, columns, _) = Records(np.flatnonzero(network.is_record)), algebra.entries(cover)
    members, columns = (each[network.places()[members] >= 0] for each in (members, columns))
    placed = placed[network.order[term.nodes] - cover.nrows]
    nodes = np.append(network.places()[members], term.nodes)
    column_of, labels = np.unique(columns, return_inverse=True)
    own, shape = np.searchsorted(column_of, homes[placed]), (len(network), len(column_of))
    rng = np.random.default_rng(0)
    for _ in range(PLACING_ROUNDS):
        both = algebra.from_entries(nodes, np.append(labels, own), 1.0, shape)
        choices = term.choices(fitted(network, both, QUICK_FITTING_STEPS))
        lead = choices["of_rival"] - choices["of_own"]
        # Drawn, since a community that won every tie would grow, and then seem sure of them.
        own = np.where(lead > rng.logistic(size=len(lead)), choices["rival"], choices["own"])
    homes[placed] = column_of[np.where(lead > 0, choices["rival"], choices["own"])]
    of_all = np.logaddexp.reduce([choices[each] for each in ("of_own", "of_others", "of_none")])
    probabilities[placed] = np.exp(np.maximum(choices["of_own"], choices["of_rival"]) - of_all)
    return homes, probabilities


def _with_most_members(records: Rows, cover: Matrix) -> Ints:
    """Ties are drawn. In blocks, as a member of many records may be in many communities."""

    def fullest(block: slice, held: Rows) -> Ints:
        luck = np.random.default_rng(block.start).random(len(held.values))
        return held._replace(values=held.values + luck).largest_columns()

    held = algebra.row_sums(cover)[records.columns]
    work = 1 + sums_by(records.row_of_entries(), held, records.row_count)
    return np.concatenate(list(algebra.map_product_blocks(fullest, records, cover, work=work)))
