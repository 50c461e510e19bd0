import inspect
import math

import networkx as nx
import pytest

import nx_linkcomm as lc
from nx_linkcomm.backend import policy
from nx_linkcomm.backend.interface import backend
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS, NETWORKX_NAMES
from tests.catalogue import GRAPH_FUNCTIONS, call, parameters
from tests.helpers import karate, run_python


def with_weight(value):
    G = nx.cycle_graph(5)
    G.edges[0, 1]["weight"] = value
    return G


@pytest.mark.parametrize(
    "name", [name for name in BACKEND_FUNCTIONS if policy.networkx_function(name)]
)
def test_signatures_are_networkxs(name):
    module = __import__(f"nx_linkcomm.{BACKEND_FUNCTIONS[name]}", fromlist=[name])
    ours = inspect.signature(inspect.unwrap(getattr(module, name))).parameters
    theirs = inspect.signature(inspect.unwrap(policy.networkx_function(name))).parameters
    for place, (key, parameter) in enumerate(theirs.items()):
        assert key == "metric" or ours[key].default == parameter.default
        assert parameter.kind is parameter.KEYWORD_ONLY or list(ours)[place] == key


@pytest.mark.parametrize(
    ("name", "G", "options", "reason"),
    [
        ("girvan_newman", karate(), {"most_valuable_edge": max}, "callback"),
        ("edge_betweenness_centrality", karate(), {"weight": max}, "attribute"),
        ("louvain_communities", with_weight(-1), {}, "negative"),
        ("louvain_communities", with_weight(math.nan), {}, "finite"),
        ("asyn_lpa_communities", with_weight("3"), {"weight": "weight"}, "finite"),
        ("conductance", karate(), {"S": iter([1])}, "sets or lists"),
    ],
)
def test_declines_with_a_reason(name, G, options, reason):
    assert reason in backend.can_run(name, (G,), options)
    with pytest.raises(NotImplementedError):
        policy.networkx_function(name)(G, backend="linkcomm", **options)


def test_a_declined_call_falls_back_with_its_arguments_unused(monkeypatch):
    monkeypatch.setattr(policy, "_CALL_SECONDS", -1)
    monkeypatch.setattr(policy, "_LOADING_SECONDS", -1)
    with nx.config.backend_priority(algos=["linkcomm"]):
        assert math.isnan(nx.community.modularity(with_weight(math.nan), iter([{0, 1}, {2, 3, 4}])))
        with pytest.raises(TypeError):
            nx.community.louvain_communities(with_weight("3"))


def test_a_small_script_loads_nothing_heavy_and_a_large_call_is_taken():
    printed = run_python(
        """
        import sys
        import networkx as nx
        G = nx.les_miserables_graph()
        found = nx.community.louvain_communities(G, seed=1)
        nx.community.modularity(G, found), next(nx.community.girvan_newman(G))
        nx.community.greedy_modularity_communities(G), nx.edge_betweenness_centrality(G)
        print("numba" in sys.modules)
        nx.community.louvain_communities(nx.grid_2d_graph(200, 200), seed=1)
        print("numba" in sys.modules)
        print(nx.community.louvain_communities(G, seed=1) == found)
        """,
        NETWORKX_BACKEND_PRIORITY="linkcomm",
    )
    assert printed.split() == ["False", "True", "True"]


@pytest.mark.parametrize("name", sorted(NETWORKX_NAMES))
def test_networkx_functions_take_our_graph(name):
    function, G = policy.networkx_function(name), nx.barbell_graph(4, 1)
    halves = [set(range(4)), set(range(4, 9))]
    sound = {
        "k": 3,
        "number_of_sets": 2,
        "communities": halves,
        "partition": halves,
        "S": halves[0],
        "seed": 1,
    }
    options = {
        key: value for key, value in sound.items() if key in inspect.signature(function).parameters
    }
    results = [
        function(lc.Graph.from_networkx(G), **options),
        function(G, backend="linkcomm", **options),
    ]
    ours, expected = (list(result) if hasattr(result, "__iter__") else result for result in results)
    assert ours == expected


@pytest.mark.parametrize(
    ("key", "value", "error"),
    [
        ("threads", 0, ValueError),
        ("threads", 1.5, TypeError),
        ("max_line_graph_pairs", None, TypeError),
        ("progress", "yes", TypeError),
        ("thread", 1, AttributeError),
    ],
)
def test_settings_are_validated(config, key, value, error):
    with pytest.raises(error, match=key):
        setattr(config, key, value)


@pytest.mark.filterwarnings("ignore:IProgress")
@pytest.mark.parametrize(
    "name", [name for name in GRAPH_FUNCTIONS if "progress" in parameters(name)]
)
def test_progress_shows_only_when_asked(name, config, capsys):
    call(name, karate())
    assert capsys.readouterr() == ("", "")
    call(name, karate(), progress=True)
    assert "/s" in capsys.readouterr().err
    config.progress = True
    call(name, karate())
    assert "/s" in capsys.readouterr().err
    call(name, karate(), progress=False)
    assert capsys.readouterr() == ("", "")
