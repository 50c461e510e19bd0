"""Kernels do not check bounds, so any value of any option must be refused or be safe.

CI runs this with ``NUMBA_BOUNDSCHECK=1``, where a stray index raises `IndexError`. Each test also
makes sure that sound values pass, as a function that refused everything would be safe too.
"""

import contextlib
import math
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.backend.names import NETWORKX_NAMES
from tests.catalogue import GRAPH_FUNCTIONS, call, check_result, function_named, halves, parameters
from tests.helpers import ALL_CLASSES, graphs

pytestmark = pytest.mark.usefixtures("brief_search")

ODD_VALUES = [
    *(None, True, 0, 1, 2, 3, -1, -(2**63), 2**31, 10**400, np.int8(2), np.float32(0.5)),
    *(0.0, 0.5, 1.5, 1e-300, 1e308, math.nan, math.inf, Decimal("0.25"), 1j),
    *("", "x", (), (0.1, 2), [[]], [[[0]]], [0, 1], {0: 1}, object(), np.array([1, 2]), len),
]
CLEAR_ERRORS = (TypeError, ValueError, nx.NetworkXException)
#: An error about one of these names what is wrong in it; any other error names its option.
DATA_ARGUMENTS = {"communities", "link_partition", "result", "detector", "method", "callback"}
ODD_WEIGHTS = st.sampled_from([0, 5e-324, 1e-200, 1e-17, 1, 3, 1e17, 1e200, 1e307, 1.7e308])
ODD_GRAPHS = graphs((nx.Graph, nx.MultiGraph), ODD_WEIGHTS, loops=True)


@pytest.mark.filterwarnings("ignore:no edge has", "ignore:text in")
@pytest.mark.parametrize("name", [name for name in GRAPH_FUNCTIONS if not name.startswith("draw")])
def test_odd_options(name):
    check_result(name, nx.barbell_graph(4, 1), call(name, nx.barbell_graph(4, 1)))
    for option in set(parameters(name)) - {"G", "backend", "backend_kwargs", "n_jobs", "path"}:
        for value in ODD_VALUES:
            if option == "progress" and value is True:
                continue
            G = nx.barbell_graph(4, 1)
            try:
                check_result(name, G, call(name, G, **{option: value}))
            except CLEAR_ERRORS as error:
                assert option in DATA_ARGUMENTS or option in str(error), (option, value)  # noqa: PT017


@pytest.mark.parametrize("name", GRAPH_FUNCTIONS)
def test_what_is_no_graph(name):
    for value in (None, [(0, 1)], {0: [1]}, np.eye(2), "text"):
        with pytest.raises(TypeError):
            call(
                name,
                value,
                **dict.fromkeys(
                    {"link_partition", "communities", "result"} & set(parameters(name)), ()
                ),
            )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "name", sorted(set(GRAPH_FUNCTIONS) - {"overlapping_modularity", "line_graph_partition"})
)
@settings(max_examples=15)
@given(G=ODD_GRAPHS)
def test_odd_graphs(name, G):
    sums = (sum(data.get("weight", 1) for data in G[u][v].values()) for u, v in G.edges())
    if not name.startswith("draw") and not (G.is_multigraph() and math.inf in sums):
        check_result(name, G, call(name, G))


@pytest.mark.parametrize(
    "name", ["overlapping_nmi", "omega_index", "cover_f1", "overlapping_node_scores"]
)
def test_odd_covers(name):
    assert np.allclose(getattr(lc, name)([{0, 1}, {1, 2}], [{0, 1}, {1, 2}]), 1)
    for value in ODD_VALUES:
        with contextlib.suppress(*CLEAR_ERRORS):
            assert np.isfinite(getattr(lc, name)(value, [{0, 1}, {1, 2}])).all()


def test_odd_generator_settings():
    sound = {"n": 60, "tau1": 2, "tau2": 1, "mu": 0.2, "average_degree": 4, "max_degree": 8}
    sound |= {"min_community": 10, "max_community": 20, "overlapping_nodes": 5, "memberships": 2}
    assert len(lc.overlapping_lfr_graph(**sound, seed=1)) == 60
    for option in sound:
        for value in ODD_VALUES:
            with contextlib.suppress(*CLEAR_ERRORS):
                G = lc.overlapping_lfr_graph(**sound | {option: value}, seed=1)
                assert lc.is_cover(G, G.graph["communities"])


@pytest.mark.parametrize(
    ("build", "sound"),
    [
        (lambda value: lc.Graph.from_edges(value, [1, 2]), [0, 1]),
        (lambda value: lc.Graph.from_edges([0, 1], [1, 2], value), [0.5, 2]),
        (lambda value: lc.Graph.from_edges([0, 1], [1, 0], nodes=value), [0, 1, 2]),
        (lc.Graph.from_edges, [(0, 1), (1, 2)]),
        (lc.Graph.from_scipy, np.ones((3, 3))),
        (lc.Graph.from_graphblas, lc.Graph.from_edges([(0, 1), (1, 2)]).to_graphblas()),
    ],
    ids=range(6),
)
def test_odd_arrays(build, sound):
    assert build(sound).nodes == [0, 1, 2]
    for value in ODD_VALUES:
        try:
            G = build(value)
        except CLEAR_ERRORS:
            continue
        check_result("gce_communities", G, lc.gce_communities(G))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", sorted(NETWORKX_NAMES))
def test_networkx_functions_with_odd_options(name):
    options = [key for key in parameters(name) if not key.startswith(("G", "B", "backend"))]
    answers = []

    @settings(max_examples=60)
    @given(G=graphs(ALL_CLASSES, ODD_WEIGHTS, loops=True), data=st.data())
    def try_one(G, data):
        sound = {"k": 2, "number_of_sets": 2, "communities": halves(G), "partition": halves(G)}
        sound |= {"S": {0}, "weight": "weight", "distance": "weight", "seed": 1}
        sound |= {"nodes": [0, 1]} if "B" in parameters(name) else {}
        arguments = {key: value for key, value in sound.items() if key in options}
        if options and data.draw(st.booleans()):
            arguments[data.draw(st.sampled_from(options))] = data.draw(st.sampled_from(ODD_VALUES))
        before = G.copy()
        with contextlib.suppress(*CLEAR_ERRORS, NotImplementedError, ArithmeticError):
            result = function_named(name)(G, backend="linkcomm", **arguments)
            answers.append(list(result) if hasattr(result, "__next__") else result)
        assert nx.utils.graphs_equal(G, before)

    try_one()
    assert answers, "every call was refused"
