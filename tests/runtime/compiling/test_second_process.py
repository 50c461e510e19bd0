"""A second process shares the compiling, and is never needed."""

import os
import sys
from pathlib import Path

import networkx as nx
import pytest

from nx_linkcomm.runtime.compiling.second_process import compile_side_by_side


def leave_process_id():
    Path(os.environ["TRACE_FILE"]).write_text(str(os.getpid()))


def fail():
    raise RuntimeError("in the other process")


@pytest.fixture
def trace(tmp_path, monkeypatch):
    monkeypatch.setenv("TRACE_FILE", str(tmp_path / "trace"))
    monkeypatch.syspath_prepend(Path(__file__).parents[3])
    with nx.config.backends.linkcomm(threads=2):
        yield tmp_path / "trace"


def test_one_function_runs_here_and_one_in_another_process(trace):
    calls = []
    compile_side_by_side(lambda: calls.append(os.getpid()), leave_process_id)
    assert calls == [os.getpid()] != [int(trace.read_text())]


def test_a_failure_of_the_other_process_is_silent(trace, capfd):
    compile_side_by_side(leave_process_id, fail)
    assert trace.exists()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("executable", ["/opt/some-program", "/missing/python3", "", None])
def test_nothing_runs_without_an_interpreter(trace, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    compile_side_by_side(leave_process_id, leave_process_id)
    assert not trace.exists()


def test_nothing_runs_with_one_thread(trace):
    with nx.config.backends.linkcomm(threads=1):
        compile_side_by_side(leave_process_id, leave_process_id)
    assert not trace.exists()
