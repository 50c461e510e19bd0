"""Each name's first members, by the way that finds most of its known ones when they are held back.

The ways are to pick among the default's communities, which suits groups that overlap; to spread
the names along the links, which suits large classes; and any that a term offers.
"""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.pieces import distinct
from nx_linkcomm.inference.scale.fitting import Fit
from nx_linkcomm.inference.seeded.picking import Picker
from nx_linkcomm.inference.seeded.spreading import NO_NAME, Spreader
from nx_linkcomm.inference.seeded.trials import best_ways, claimed_share, folds_of
from nx_linkcomm.runtime.arrays import Array, Rows, stacked
from nx_linkcomm.runtime.randomness import Generator
from nx_linkcomm.runtime.threads import on_all_threads

_PICKING = 0


def named_members(default: Fit, known: Rows, rng: Generator) -> tuple[Rows, Array]:
    """Return each name's members, and whether they were picked. No row of `known` is empty."""
    network, folds = default.chain.network, folds_of(known, rng)
    scales = [default.communities, *filter(None, [default.tiles])]
    picker = Picker(distinct(stacked(scales)), len(network))
    seeds = [known, *(fold.given for fold in folds)]
    spread, *spreads = on_all_threads(Spreader(network.holding_arcs()).spread, seeds)
    share = claimed_share(folds, spreads, network.arcs)
    classifiers = [each for term in network.terms for each in term.classifiers(network.arcs, rng)]
    picked = [picker.trial(*fold) for fold in folds]
    trials = [
        picked,
        [fold.cut_trial(each, share, pick) for fold, each, pick in zip(folds, spreads, picked)],
        *([fold.trial(classify(fold.given)) for fold in folds] for classify in classifiers),
    ]
    way_of = best_ways(known, trials, len(network)) if folds else np.full(known.row_count, _PICKING)
    picks, is_picked = algebra.to_rows(picker.picks(known)), way_of == _PICKING
    pairs = [picker.members(picks.only(is_picked[picks.row_of_entries()]), spread.name_of)]
    divisions = [spread.strongest(share), *(classify(known) for classify in classifiers)]
    for way, name_of in enumerate(divisions, _PICKING + 1):
        nodes = np.flatnonzero((name_of != NO_NAME) & (way_of[name_of] == way))
        pairs.append((name_of[nodes], nodes))
    names, nodes = np.hstack([*pairs, (known.row_of_entries(), known.columns)])
    shape = known.row_count, len(network)
    return algebra.to_rows(algebra.from_entries(names, nodes, 1.0, shape)), is_picked
