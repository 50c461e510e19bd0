"""Themes as a coarser scale. The score prefers the many small groups in them, as it does tiles."""

from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.agreement import FOUND
from nx_linkcomm.engines.covers.matching import cover_of
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.scale.constants import CLEAR_SHARE, NESTED, UNCLEAR_SHARE
from nx_linkcomm.inference.scale.fitting import Fit, as_it_stands
from nx_linkcomm.inference.search.guided import (
    best_division,
    guided_chain,
    link_saving,
    node_saving,
)
from nx_linkcomm.runtime.arrays import Rows


def theme_fits(agreed: Fit, runs: int) -> list[Fit]:
    """Return each run's themes, if they may replace the communities that the runs agree on."""
    chain = agreed.chain
    if agreed.agreement is None or not chain.network.joins_any_nodes:
        return []
    found_share = np.average(agreed.agreement >= FOUND, weights=agreed.communities.lengths())
    if found_share >= CLEAR_SHARE and agreed.tiles is None:
        return []
    rngs = chain.rng.spawn(runs)
    guided = guided_chain(chain.network, rngs[0], chain.advance)
    if guided is None or guided.count < 2 or not _may_replace(guided, agreed, found_share):
        return []
    others = (guided_chain(chain.network, rng, chain.advance, guided.count) for rng in rngs[1:])
    lead, *rest = (as_it_stands(each, brief=True) for each in (guided, *others) if each)
    return [replace(lead, finest=agreed.finest, tiles=agreed.tiles or agreed.communities), *rest]


def _may_replace(themes: Chain, agreed: Fit, found_share: float) -> bool:
    """The score may prefer them; or they pay for themselves twice over; or they hold the tiles."""
    on_links, on_nodes, rival = link_saving(themes), node_saving(themes), agreed.chain
    if best_division([rival, themes]) is themes:
        return True
    if found_share >= CLEAR_SHARE:
        return False
    if on_links > 0 and on_nodes - node_saving(rival) > _cost_of_naming(themes):
        return True
    tiles = agreed.tiles or agreed.communities
    return (
        found_share < UNCLEAR_SHARE
        and on_links + on_nodes > 0
        and _nesting(tiles, themes.members(), len(themes.network)) > NESTED
    )


def _cost_of_naming(themes: Chain) -> float:
    """Return the nats that it takes to tell each node's main theme."""
    sizes = np.unique(themes.memberships().largest_columns(), return_counts=True)[1]
    return float(-sizes @ np.log(sizes / sizes.sum()))


def _nesting(parts: Rows, wholes: Rows, node_count: int) -> float:
    """Tell how often two members of a part share a whole: 0 by chance, and 1 if always."""
    main = algebra.to_rows(cover_of(wholes, node_count)).largest_columns()
    members = algebra.pattern(algebra.from_rows(parts, node_count))
    shared = algebra.to_rows(algebra.product(members, algebra.indicator(main, wholes.row_count)))
    others = parts.lengths()[shared.row_of_entries()] - 1
    together = shared.values @ ((shared.values - 1) / np.maximum(others, 1))
    chance = np.square(np.bincount(main) / node_count).sum()
    return (together / max(shared.values @ (others > 0), 1) - chance) / max(1 - chance, 1e-9)
