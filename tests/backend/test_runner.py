"""``python -m nx_linkcomm run``, against plain ``python`` on the same script."""

import os
import re
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

RUN = ["-m", "nx_linkcomm", "run"]
ANALYSIS = Path(__file__).parents[2] / "benchmarks/speed/scripts/survey_of_a_network.py"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/neighbour.py").write_text("VALUE = 7")

    def run_script(code, before=RUN, after=()):
        (tmp_path / "folder/script.py").write_text(textwrap.dedent(code), encoding="utf-8")
        command = [sys.executable, *before, "folder/script.py", *after]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        return done.returncode, done.stdout, done.stderr

    return run_script


SCRIPTS = {
    "surroundings": """
        import atexit, pickle, sys, neighbour
        class Point: pass
        print(__name__, __file__, __spec__, __doc__, sys.argv, sys.path[0], neighbour.VALUE)
        atexit.register(lambda: print(pickle.loads(pickle.dumps(Point())).__class__))
        """,
    "status": "import sys; sys.exit(3)",
    "message": "raise SystemExit('no data')",
    "error": "def fail():\n    raise KeyError('é')\nfail()",
    "own hook": "import sys\nsys.excepthook = lambda *error: print(error[2].tb_lineno)\n1 / 0",
    "syntax": "print(1",
    "interrupt": "raise KeyboardInterrupt",
    "workers": """
        import multiprocessing
        def square(x): return x * x
        if __name__ == "__main__":
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(pool.map(square, [1, 2]))
        """,
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_sees_and_does_what_it_does_under_python(run, name):
    arguments = ["--report", "--", "-h", "two words"]
    assert run(SCRIPTS[name], RUN, arguments) == run(SCRIPTS[name], [], arguments)


def test_two_dashes_may_end_our_own_flags(run):
    assert run("import sys; print(sys.argv[1:])", [*RUN, "--"], ["x"]) == (0, "['x']\n", "")


def test_a_missing_script_is_named(run):
    status, _, complaint = run("", [*RUN, "absent.py"])
    assert status == 2
    assert "absent.py" in complaint


def test_the_report_says_who_ran_each_call_and_why(run):
    status, printed, report = run(
        """
        import time, networkx as nx
        G = nx.grid_2d_graph(40, 40)
        nx.closeness_centrality(G), nx.center(G), nx.spring_layout(G, iterations=2)
        nx.spring_layout(nx.path_graph(5)), nx.pagerank(nx.path_graph(5))
        nx.betweenness_centrality(G, k=99, weight=lambda *edge: 1)
        for _ in nx.connected_components(nx.empty_graph(100_000)): pass
        nx.core_number(G, backend="networkx")
        raise SystemExit(5)
        """,
        [*RUN, "--report"],
    )
    assert (status, printed) == (5, "")
    took, left = (
        dict(re.findall(r"\d s  (\w+) +\d+ calls? *(.*)", part))
        for part in report.split("nx-linkcomm left:")
    )
    assert took == {
        "closeness_centrality": "",
        "eccentricity": "within center",
        "spring_layout": "",
    }
    assert "size" in left["spring_layout"]
    assert "less time" in left["pagerank"]
    assert "weight" in left["betweenness_centrality"]
    assert "no such function" in left["connected_components"]
    assert "chose" in left["core_number"]


def test_an_ordinary_analysis_gives_the_same_answers(run):
    code = ANALYSIS.read_text(encoding="utf-8")
    status, ours, report = run(code, [*RUN, "--report"], ["600"])
    assert (status, ours) == run(code, [], ["600"])[:2]
    took = report.partition("left:")[0]
    assert "closeness_centrality" in took
    assert "spring_layout" in took


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    "call",
    ["betweenness_centrality(G)", "closeness_centrality(G)", "spring_layout(G, iterations=9999)"],
)
def test_ctrl_c_is_heard_in_a_long_call(run, call):
    status, printed, complaint = run(
        f"""
        import os, signal, threading, networkx as nx
        G = nx.cycle_graph(600)
        nx.{call.replace("9999", "1")}
        G = nx.path_graph(400_000)
        threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
        nx.{call}
        print("finished")
        """,
        [*RUN, "--progress"],
    )
    assert (status, printed) == (-signal.SIGINT, "")
    assert "/s" in complaint
