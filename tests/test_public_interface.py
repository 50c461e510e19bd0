"""What programs may rely on, and the order of the package's layers."""

import ast
import inspect
import pickle
import re
from pathlib import Path

import networkx as nx
import pytest

import nx_linkcomm as lc
from nx_linkcomm.backend.names import NETWORKX_NAMES, PUBLIC_NAMES
from tests.helpers import run_python

PACKAGE = Path(lc.__file__).parent
LAYERS = [
    "backend",
    "drawing",
    "export",
    "links",
    "overlap",
    "disjoint",
    "analysis",
    "generators",
    "measures",
    "inference",
    "engines",
    "core",
    "runtime",
]
INFERENCE_LAYERS = [
    "shards",
    "regions",
    "seeded",
    "judging",
    "scale",
    "search",
    "moves",
    "chain",
    "terms",
    "evidence",
    "model",
]


def bare_signature(function):
    signature = inspect.signature(inspect.unwrap(function))
    parameters = [
        parameter.replace(
            annotation=parameter.empty,
            default=getattr(parameter.default, "__name__", parameter.default)
            if inspect.isfunction(parameter.default)
            else parameter.default,
        )
        for parameter in signature.parameters.values()
    ]
    return str(inspect.Signature(parameters))


def describe_interface():
    lines = [name + bare_signature(getattr(lc, name)) for name in lc.__all__ if name != "Graph"]
    for name, member in inspect.getmembers(lc.Graph):
        if not name.startswith("_"):
            lines.append(f"Graph.{name}" + (bare_signature(member) if callable(member) else ""))
    lines += [f"networkx: {name}" for name in sorted(NETWORKX_NAMES)]
    return lines + [f"setting: {name}" for name in nx.config.backends.linkcomm]


def test_names_and_signatures_are_pinned():
    """A line of that file may gain options, but must never lose or change one."""
    assert (
        describe_interface()
        == (Path(__file__).parent / "public_interface.txt").read_text().splitlines()
    )


def test_editors_see_every_name():
    imports = [
        node
        for node in ast.parse((PACKAGE / "__init__.pyi").read_text()).body
        if isinstance(node, ast.ImportFrom)
    ]
    listed = {
        alias.asname: node.module.removeprefix("nx_linkcomm.")
        for node in imports
        for alias in node.names
    }
    assert listed == PUBLIC_NAMES
    assert set(PUBLIC_NAMES) <= set(dir(lc))
    assert (PACKAGE / "py.typed").exists()


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names)


@pytest.mark.parametrize(
    ("package", "layers"), [("nx_linkcomm", LAYERS), ("nx_linkcomm.inference", INFERENCE_LAYERS)]
)
def test_imports_point_down_the_layers(package, layers):
    folder = PACKAGE.parent.joinpath(*package.split("."))
    for path in set(folder.rglob("*.py")) - set(folder.glob("__*__.py")):
        own = path.relative_to(folder).with_suffix("").parts[0]
        for name in imported_names(path):
            if layer := re.match(rf"{package}\.(\w+)", name):
                assert layers.index(layer[1]) >= layers.index(own), path


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("overlap.copra", "copra_communities"),
        ("overlap.local_expansion", "gce_communities"),
        ("overlap.slpa", "slpa_communities"),
        ("overlap.spectral_belonging", "spectral_belonging_memberships"),
        ("links.hierarchical", "link_dendrogram"),
        ("links.meme_link", "meme_link_partition"),
    ],
)
def test_a_function_pickled_under_its_former_module_loads(module, name):
    pickled = f"cnx_linkcomm.{module}\n{name}\n.".encode()
    assert pickle.loads(pickled) is getattr(lc, name)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("measures.structure.clustering", "triangles"),
        ("measures.structure.cuts", "conductance"),
        ("measures.betweenness", "edge_betweenness_centrality"),
    ],
)
def test_networkx_functions_import_from_their_former_modules(module, name):
    printed = run_python(
        f"from nx_linkcomm.{module} import {name}; print({name}.__module__, {name}.__name__)"
    )
    assert printed == f"nx_linkcomm.{NETWORKX_NAMES[name]} {name}"
