"""``python -m nx_linkcomm compile``."""

import sys

import networkx as nx
import pytest

from nx_linkcomm import __main__ as command
from nx_linkcomm.backend import rehearsal
from nx_linkcomm.runtime.compiling import kernel_cache
from tests.helpers import run_python


def test_options_are_found_from_the_functions_themselves():
    found = list(rehearsal._other_options("specdiv_communities", nx.barbell_graph(4, 0)))
    for option in ({"conversion": "inference"}, {"weighting": "degree"}, {"line_graph": False}):
        assert option in found


def test_a_rehearsal_of_every_function_leaves_other_graphs_nothing_to_compile():
    printed = run_python(
        """
        import networkx as nx, nx_linkcomm as lc
        from contextlib import suppress
        from nx_linkcomm.backend import rehearsal
        from nx_linkcomm.backend.examples import call, parameters
        from nx_linkcomm.runtime.compiling.kernel_cache import KernelCache
        from nx_linkcomm.inference.search import schedule as search
        search._MOST_EFFORT = 1
        names = rehearsal.rehearsed_names()
        rehearsal._NODE_COUNTS = ()
        rehearsal._rehearse_all(names)
        KernelCache.load_overload = lambda self, *_: print(self._function)
        planted = lc.overlapping_lfr_graph(300, 2, 1, 0.2, overlapping_nodes=30, seed=1)
        people = nx.les_miserables_graph()
        for G in (people, nx.DiGraph(people), lc.Graph.from_networkx(people), planted):
            for name in set(names) - {"set_community_attributes"}:
                with suppress(nx.NetworkXNotImplemented):
                    call(name, G)
        print(len(names) > 60)
        """,
        timeout=1500,
    )
    assert printed == "True"


def test_the_command_shows_a_bar_and_says_where_the_code_is(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["nx_linkcomm", "compile"])
    monkeypatch.setattr(rehearsal, "rehearsed_names", lambda: ["is_cover", "cover_f1"])
    command.main()
    printed = capsys.readouterr()
    assert "2/2" in printed.err
    assert str(kernel_cache.writable_folder()) in printed.out
    monkeypatch.setattr(kernel_cache, "_folders", list)
    with pytest.raises(SystemExit, match="NUMBA_CACHE_DIR"):
        command.main()
