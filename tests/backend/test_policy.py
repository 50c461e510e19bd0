import inspect
import math

import networkx as nx
import pytest

import nx_linkcomm as lc
from nx_linkcomm.backend import policy
from nx_linkcomm.backend.differences import DIFFERENCES
from nx_linkcomm.backend.interface import backend
from nx_linkcomm.backend.names import BACKEND_FUNCTIONS
from tests.catalogue import GRAPH_FUNCTIONS, NETWORKX_FUNCTIONS, call, comparable, parameters
from tests.helpers import karate, run_python

pytestmark = pytest.mark.usefixtures("brief_search")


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
        ("conductance", karate(), {"S": iter([1])}, "sets or lists"),
    ],
)
def test_declines_with_a_reason(name, G, options, reason):
    with pytest.raises(NotImplementedError) as caught:
        call(name, G, **options)
    assert reason in str(caught.value.__cause__)


@pytest.mark.parametrize("name", [n for n in NETWORKX_FUNCTIONS if "weight" in parameters(n)])
def test_a_declined_weight_names_its_edge(name):
    takes_negative = "is negative" not in DIFFERENCES[name]
    for value in (None, math.nan, "3", *[-1] * (not takes_negative)):
        with pytest.raises(NotImplementedError) as caught:
            call(name, with_weight(value), weight="weight")
        assert "(0, 1)" in str(caught.value.__cause__)


@pytest.mark.parametrize("name", NETWORKX_FUNCTIONS)
def test_help_says_what_differs(name):
    shown = policy.networkx_function(name).__doc__.partition("linkcomm :")[2]
    assert DIFFERENCES[name].splitlines()[0] in shown


def test_graphblas_without_its_extensions_is_refused_or_left_alone():
    printed = run_python(
        """
        import graphblas, networkx as nx
        graphblas.init("suitesparse-vanilla")
        try:
            nx.community.overlapping_communities(nx.path_graph(3))
        except ImportError as error:
            print(error)
        print(len(nx.line_graph(nx.star_graph(600))))
        """,
        NETWORKX_BACKEND_PRIORITY_GENERATORS="linkcomm",
    )
    assert 'call graphblas.init("suitesparse")' in printed
    assert printed.endswith("600")


def test_a_declined_call_falls_back_with_its_arguments_unused(config):
    config.take_every_call = True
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


def test_repeated_calls_add_up_unless_a_seed_is_given():
    printed = run_python(
        """
        import sys
        import networkx as nx
        G = nx.ring_of_cliques(60, 6)
        is_loaded = lambda: "nx_linkcomm.core.algebra" in sys.modules
        for seed in range(60):
            nx.community.louvain_communities(G, seed=seed)
        nx.community.louvain_communities(G)
        print(is_loaded())
        for _ in range(60):
            nx.community.louvain_communities(G)
        print(is_loaded())
        """,
        NETWORKX_BACKEND_PRIORITY="linkcomm",
    )
    assert printed.split() == ["False", "True"]


def test_the_environment_can_ask_for_every_call():
    printed = run_python(
        """
        import networkx as nx
        louvain, G = nx.community.louvain_communities, nx.random_regular_graph(3, 60, seed=1)
        found = louvain(G, seed=1)
        nx.config.backend_priority.algos = []
        print([found == louvain(G, seed=1, backend=name) for name in ("linkcomm", "networkx")])
        """,
        NETWORKX_BACKEND_PRIORITY="linkcomm",
        NX_LINKCOMM_TAKE_EVERY_CALL="1",
    )
    assert printed == "[True, False]"


@pytest.mark.skipif("networkx" in nx.community.leiden_communities.backends, reason="before 3.7")
@pytest.mark.parametrize("name", ["leiden_communities", "leiden_partitions"])
def test_where_nobody_else_can_run_a_call_the_error_gives_the_reason(name):
    function = getattr(nx.community, name)
    with nx.config.backend_priority(algos=["linkcomm"]):
        with pytest.raises(ValueError, match=r"\(0, 1\)"):
            function(with_weight(-1))
        with pytest.raises(ValueError, match="resolution"):
            function(karate(), resolution=math.nan)


@pytest.mark.parametrize("name", NETWORKX_FUNCTIONS)
def test_networkx_functions_take_our_graph_views_and_frozen_graphs(name):
    view = nx.karate_club_graph().subgraph(set(range(34)) - {7, 20})
    G = nx.Graph()
    G.add_nodes_from(view)
    G._adj.update({node: dict(view._adj[node]) for node in view})  # In the view's own order.
    expected = comparable(call(name, G))
    assert comparable(call(name, lc.Graph.from_networkx(G), backend=None)) == expected
    assert comparable(call(name, view)) == expected
    assert comparable(call(name, nx.freeze(G))) == expected


def test_a_view_with_two_weights_to_an_edge_is_left_to_networkx():
    directed = nx.gnp_random_graph(400, 0.1, seed=1, directed=True)
    view, options = directed.to_undirected(as_view=True), {"weight": "weight"}
    assert backend.should_run("edge_betweenness_centrality", (view,), options) is True
    nx.set_edge_attributes(directed, {(u, v): u for u, v in directed.edges}, "weight")
    assert "each of its ends" in backend.should_run("edge_betweenness_centrality", (view,), options)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("clustering", (7,)),
        ("triangles", ([7, 8],)),
        ("jaccard_coefficient", ([(7, 8)],)),
        ("closeness_centrality", (7,)),
        ("eccentricity", ([7, 8],)),
        ("volume", ([7], "weight")),
    ],
)
def test_a_call_about_a_few_nodes_is_left_without_reading_the_graph(name, arguments):
    shown, whole = [], nx.path_graph(1000, nx.DiGraph)
    view = nx.subgraph_view(whole, filter_node=lambda node: not shown.append(node))
    view = view.to_undirected(as_view=True)
    shown.clear()
    assert isinstance(backend.should_run(name, (view, *arguments), {}), str)
    assert len(shown) < 10


def test_girvan_newman_is_taken_once_a_first_split_needs_many_removals():
    printed = run_python(
        """
        import networkx as nx
        from nx_linkcomm.backend.policy import should_run
        print(should_run("girvan_newman", (nx.powerlaw_cluster_graph(300, 3, 0.3, seed=1),), {}))
        """
    )
    assert printed == "True"


@pytest.mark.parametrize(
    ("key", "value", "error"),
    [
        ("threads", 0, ValueError),
        ("threads", 1.5, TypeError),
        ("max_line_graph_pairs", None, TypeError),
        ("max_clique_members", 0, ValueError),
        ("progress", "yes", TypeError),
        ("take_every_call", 1, TypeError),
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
