"""``python -m nx_linkcomm compile``."""

import sys

import networkx as nx
import pytest

from nx_linkcomm import __main__ as command
from nx_linkcomm.backend import rehearsal
from nx_linkcomm.backend.prebuild import MAIN_PATHS
from nx_linkcomm.runtime.compiling import kernel_cache


def test_options_are_found_from_the_functions_themselves():
    found = list(rehearsal._other_options("specdiv_communities", nx.barbell_graph(4, 0)))
    for option in ({"conversion": "inference"}, {"weighting": "degree"}, {"line_graph": False}):
        assert option in found


def test_the_main_paths_are_functions_that_can_be_rehearsed():
    assert {name for group in MAIN_PATHS for name in group} <= set(rehearsal.rehearsed_names())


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
