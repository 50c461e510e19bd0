"""The score of records, against one that tries each record in each community."""

import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from benchmarks.generated_groups import planted_records
from nx_linkcomm.core import algebra
from nx_linkcomm.core.records import read_records
from nx_linkcomm.inference.chain import parameters, totals
from nx_linkcomm.inference.evidence.records import observe_all
from nx_linkcomm.inference.judging.description import fit_cover
from nx_linkcomm.inference.model.constants import RARE_TRY
from nx_linkcomm.inference.moves import deaths, merges
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.terms.records import Records
from nx_linkcomm.runtime.randomness import generator
from tests.inference.literal import Literal


def records_chain():
    """Three groups, and a fourth that lies within the first and so competes for its records."""
    records, groups = planted_records(30, 3, 0.2, 90, 4, 0.2, 0.3, seed=1)
    read = read_records(records, None, None)
    assert list(read.members.nodes) == list(range(30))
    groups = [set(sorted(groups[0])[:5]), *groups]
    homes = [np.argmax([len(group & {*record}) for group in groups]) for record in records]
    pairs = [(node, label) for label, group in enumerate(groups) for node in group]
    nodes, labels = np.array([*pairs, *enumerate(homes, 30)]).T
    observed = observe_all(read.rows, 30)
    chain = fit_cover(observed, algebra.from_entries(nodes, labels, 1.0, (120, 4)))
    parameters.share_links(chain.state)
    chain.recount(chain.state.communities["rate"].copy())
    return chain


class OfRecords(Literal):
    def evidence(self):
        """A pair has many tries, of which one made its link."""
        rates = self.pair_rates() + self.chance_rates(self.realm["mixing"])
        linked = np.log(-np.expm1(-RARE_TRY * rates[self.is_link & self.is_pair]))
        return linked.sum() - (rates * (1 - RARE_TRY * self.is_link))[self.is_pair].sum()

    def cover(self):
        """A record's number of memberships is not stated."""
        unstated = self.state.sizes["score"][1] * np.count_nonzero(self.lean > 0)
        return super().cover() - self.realm["price"] * unstated

    def weights(self, record):
        """By community of its members: the log weight of the record there, less that of its own."""
        own, weights = self.member[record].copy(), np.full(len(self.rates), -np.inf)
        for label in np.flatnonzero(self.member[self.is_link[record]].any(axis=0) | own):
            self.member[record] = False
            others = self.member[:, label].sum()
            self.member[record, label] = True
            weights[label] = self.evidence() + np.log(others)
        self.member[record] = own
        return weights - weights[own]

    def total(self):
        records = np.flatnonzero(self.lean > 0)
        return super().total() + sum(logsumexp(self.weights(record)) for record in records)


def test_the_total_sums_out_each_record_s_community():
    chain = records_chain()
    literal = OfRecords(chain)
    assert totals.scores(chain)[0] == pytest.approx(literal.total(), abs=0.05)
    assert literal.total() - Literal.total(literal) > 10


def test_each_record_s_rival_is_its_likeliest_other_community():
    chain = records_chain()
    (term,), literal = (
        (each for each in chain.terms() if isinstance(each, Records)),
        OfRecords(chain),
    )
    for record, choice in zip(term.nodes, term.choices(chain), strict=True):
        weights = literal.weights(record)
        weights[choice["own"]] = -np.inf
        assert choice["of_rival"] - choice["of_own"] == pytest.approx(weights.max(), abs=0.01)


def test_a_merge_promises_little_more_than_the_difference_of_the_scores():
    """The gain knows one rival of each record, and holds the others' weights still."""
    chain = records_chain()
    scored = merges.scored_merges(chain, *np.array(list(itertools.combinations(range(4), 2))).T)
    (term,) = (each for each in chain.terms() if isinstance(each, Records))
    errors = []
    for place, merge in enumerate(scored):
        twin = chain.fork(generator(1))
        merges.apply_merges(twin, scored[place:], most=1)
        errors.append(merge["gain"] - (totals.scores(twin) - totals.scores(chain))[0])
    assert -15 < min(errors) < max(errors) < 2
    assert max(errors - term.merge_gains(chain, scored)) > 4


def test_a_community_saves_only_what_its_records_cannot_get_elsewhere():
    chain = records_chain()
    twin = chain.fork(generator(1))
    deaths.remove(twin, np.arange(4) == 0)
    assert np.count_nonzero(twin.state.communities["members"] == 1) > 5
    difference = (totals.scores(chain) - totals.scores(twin))[0]
    assert deaths.savings(chain, np.array([0]))[0] == pytest.approx(difference, abs=3)


def test_no_move_puts_a_record_in_two_communities():
    chain = records_chain()
    run_rounds(chain, [Round([merges.merge])] * 2)
    sweep(chain)
    sizes = chain.state.nodes["size"]
    assert (sizes[chain.network.is_record] == 1).all()
    assert sizes.max() > 1
