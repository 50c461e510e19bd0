import networkx as nx
import pytest

import nx_linkcomm as lc
from nx_linkcomm.backend.names import COMMUNITY_NAMES
from tests.helpers import run_python


def test_importing_networkx_loads_nothing_heavy_and_leaves_no_finder():
    printed = run_python(
        """
        import sys
        import networkx as nx
        print("specdiv_communities" in dir(nx.community))
        print([name for name in ("numpy", "numba", "graphblas", "scipy") if name in sys.modules])
        print([finder for finder in sys.meta_path if "nx_linkcomm" in type(finder).__module__])
        """
    )
    assert printed.splitlines() == ["True", "[]", "[]"]


@pytest.mark.parametrize(
    "first", ["networkx", "nx_linkcomm.core.graph", "nx_linkcomm.backend.config"]
)
def test_works_whatever_is_imported_first(first):
    code = f"""
        import warnings
        warnings.simplefilter("error", RuntimeWarning)
        import {first}
        import networkx as nx
        print(nx.community.is_link_partition(nx.path_graph(2), [[(0, 1)]], backend="linkcomm"))
    """
    assert run_python(code) == "True"


def test_can_be_turned_off():
    code = "import networkx as nx; print(hasattr(nx.community, 'slpa_communities'))"
    assert run_python(code, NX_LINKCOMM_NO_HOOK="1") == "False"


def test_offers_our_names_and_shadows_none():
    for name in COMMUNITY_NAMES:
        if name in vars(nx.community):
            assert getattr(nx.community, name).__module__.startswith("networkx")
        else:
            assert getattr(nx.community, name) is getattr(lc, name)
    assert not hasattr(nx.community, "to_pandas")
