"""Compiling ahead of time, by calling every function in each way that could need other kernels."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

import joblib
import networkx as nx
import numpy as np
from numba.core import event

from nx_linkcomm.backend.examples import SMALL_EFFORT, call, halves, parameters
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS, NETWORKX_NAMES, PUBLIC_NAMES
from nx_linkcomm.core.labels import collector_paused
from nx_linkcomm.runtime.checks import UnknownChoice
from nx_linkcomm.runtime.compiling.kernels import DEFINED
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.threads import thread_count

_REFUSALS = (TypeError, ValueError, ArithmeticError, NotImplementedError, nx.NetworkXException)
_LEFT_ALONE = {*SMALL_EFFORT, "weight", "progress", "n_jobs", "ax", "backend", "name"}
#: Some kernels serve only large graphs. A function gets the next size if that looks this quick.
_NODE_COUNTS, _QUICK_SECONDS = (120, 600, 3000, 15_000), 0.8


def all_groups() -> list[list[str]]:
    """Return all functions, by module."""
    names_of_module: dict[str, list[str]] = {}
    for name in rehearsed_names():
        names_of_module.setdefault(BACKEND_FUNCTIONS[name], []).append(name)
    groups = list(names_of_module.values())
    # Neighbours in the list share kernels, which two workers at once would both compile.
    share = -(-len(groups) // _worker_count())
    return [group for first in range(share) for group in groups[first::share]]


def rehearse_on_all_cores(groups: list[list[str]], then: Callable[[], None] | None = None) -> None:
    """Rehearse each group of functions in one process, which calls `then` after it."""
    workers = min(_worker_count(), len(groups))
    parallel = joblib.Parallel(workers, batch_size=1, return_as="generator_unordered")
    bar = progress_bar(True, "Compiling", "functions", sum(map(len, groups)))
    with bar as advance, warnings.catch_warnings():
        # joblib replaces a worker that has grown, as a compiler does, and loses no work by it.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        for count in parallel(joblib.delayed(_rehearse_all)(names, then) for names in groups):
            advance(count)


def _worker_count() -> int:
    return min(thread_count(), joblib.cpu_count())


def rehearsed_names() -> list[str]:
    """Leave out functions of files or of a cluster, and those whose extra is not installed."""
    return [
        name
        for name in BACKEND_FUNCTIONS
        if (name in PUBLIC_NAMES or name in NETWORKX_NAMES)
        and not {"path", "edges"} & set(parameters(name))
        and ("ax" not in parameters(name) or find_spec("matplotlib"))
    ]


def _rehearse_all(names: list[str], then: Callable[[], None] | None = None) -> int:
    with warnings.catch_warnings(), collector_paused():  # The compiler makes millions of objects.
        warnings.simplefilter("ignore")
        tried = set[str]()
        for name in names:
            with suppress(ImportError):  # A table, without pandas.
                rehearse(name, tried)
    if then:
        then()
    return len(names)


def rehearse(name: str, tried: set[str]) -> None:
    """`tried` has the options of the functions before it in its group, and gains its own."""
    plain, weighted, directed = _graphs(30)
    forms_before = _form_count()
    call(name, plain)
    usual = {"weight": "weight"} if "weight" in parameters(name) else {}
    untidy = nx.MultiGraph(weighted)
    untidy.add_edges_from([(0, 0), (0, 1), (0, 1), (40, 41)], weight=0)
    for G in (weighted, directed, untidy, nx.DiGraph(plain), nx.empty_graph(3), nx.Graph()):
        with suppress(*_REFUSALS):
            call(name, G, **usual)
    # Another face of a method that has been rehearsed needs only what it adds.
    is_familiar = bool(tried) and _form_count() == forms_before
    for options in [dict.fromkeys(usual), *_other_options(name, plain)]:
        if not (is_familiar and repr(options) in tried):
            tried.add(repr(options))
            for G in _graphs_for(options):
                with suppress(*_REFUSALS):
                    call(name, G, **usual | options)
    for kind in () if is_familiar else (1, 2):
        with suppress(*_REFUSALS):
            _rehearse_larger_graphs(name, kind, usual)


def _rehearse_larger_graphs(name: str, kind: int, options: dict[str, Any]) -> None:
    before = math.inf
    for count in _NODE_COUNTS:
        seconds = max(_seconds(name, _graphs(count)[kind], options), 0.001)
        if seconds * max(seconds / before, 1) > _QUICK_SECONDS:
            return
        before = seconds


def _form_count() -> int:
    return sum(len(kernel.signatures) for kernel in DEFINED)


def _other_options(name: str, G: nx.Graph) -> Iterator[dict[str, Any]]:
    """Yield one option at a time with another value. Those that make no sense are refused."""
    for key, parameter in parameters(name).items():
        default, values = parameter.default, list[Any]()
        if key in _LEFT_ALONE:
            continue
        if key == "attributes":
            values = [["side"], ["place"], ["tags"], ["side", "place", "tags"]]
        elif isinstance(default, str):
            with suppress(*_REFUSALS):
                try:
                    call(name, G, **{key: "?"})
                except UnknownChoice as error:
                    values = [choice for choice in error.choices if choice != default]
        elif isinstance(default, bool):
            values = [not default]
        elif isinstance(default, int | float):
            values = [2 * default or 1]
        elif default is None or key == "k":
            values = [0.5, 2, 4, halves(G)]
        yield from ({key: value} for value in values)


@cache
def _graphs(node_count: int) -> tuple[nx.Graph, nx.Graph, nx.DiGraph]:
    """Return a plain, a weighted and a directed graph, with hubs, triangles and communities."""
    plain = nx.connected_watts_strogatz_graph(node_count, 6, 0.1, seed=1)
    plain.add_edges_from((0, node) for node in range(2, min(node_count, 600), 2))
    weighted, rng = nx.empty_graph(node_count), np.random.default_rng(1)
    weighted.add_weighted_edges_from((u, v, rng.uniform(0.5, 2)) for u, v in plain.edges)
    directed = nx.DiGraph(weighted)
    directed.remove_edges_from(list(directed.edges)[::3])
    for G in (plain, weighted, directed):
        for node in G:
            side = "ab"[2 * node // node_count]
            G.add_node(node, side=side, place=node / node_count, tags={side, "xyz"[node % 3]})
    return plain, weighted, directed


def _graphs_for(options: dict[str, Any]) -> list[nx.Graph]:
    plain, weighted, directed = _graphs(30)
    if options.get("signed"):
        return [plain, _signed(weighted), _signed(directed)]
    if any(type(value) in (int, float) for value in options.values()):
        return [weighted]  # A number seldom chooses kernels, and there are many to try.
    return [plain, weighted, directed]


def _signed(G: nx.Graph) -> nx.Graph:
    signed = G.copy()
    for *_, data in list(signed.edges(data=True))[::4]:
        data["weight"] *= -1
    return signed


def _seconds(name: str, G: nx.Graph, options: dict[str, Any]) -> float:
    """Time a call that has nothing left to compile."""
    with event.install_recorder("numba:compile") as compiled:
        start = time.process_time()
        call(name, G, **options)
    return _seconds(name, G, options) if compiled.buffer else time.process_time() - start
