"""A hub in more communities than a search allows is looked up, with the gains of reading it all."""

from pathlib import Path

import nx_linkcomm as lc
from tests.helpers import run_python
from tests.hubs.windmill import windmill


def test_gains_are_exact_if_each_node_in_two_communities_counts_as_crowded():
    """The limit is compiled in, so this takes a process that compiles nothing."""
    printed = run_python(
        """
        from nx_linkcomm.inference.model import state
        from tests.inference.moves import test_gains

        state.MOST_MEMBERSHIPS = 1
        print(state.is_crowded({"known": 2}))
        for kind in ("plain", "relations"):
            test_gains.test_merges(kind)
            test_gains.test_deaths(kind)
            test_gains.test_births(kind)
            test_gains.test_a_node_joins_and_leaves(kind)
        """,
        NUMBA_DISABLE_JIT="1",
        PYTHONPATH=str(Path(__file__).parents[2]),
    )
    assert printed.strip() == "True"


def test_the_blades_stand_as_a_start_and_through_an_update_of_a_hub():
    mill = windmill(4000)
    started = lc.overlapping_communities(mill.G, initial=mill.cover, seed=1)
    updated = lc.update_communities(mill.G, mill.cover, [0], seed=1).values()
    assert lc.cover_f1(started, mill.cover) == lc.cover_f1(updated, mill.cover) == 1
