"""One HTML file that holds a result, Bokeh's scripts, and ours."""

import html
import json
import os
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import networkx as nx

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.types import Groups, Memberships, Seed, Weight
from nx_linkcomm.drawing.page.contents import page_contents
from nx_linkcomm.drawing.page.figure import bokeh_scripts, empty_figure
from nx_linkcomm.export.whole_files import write_whole
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.runtime.checks import check_integer, import_extra
from nx_linkcomm.runtime.randomness import generator

#: Each uses only those before it.
_SCRIPTS = "data search state camera scene map labels widgets panel pointer controls".split()  # noqa: SIM905


@dispatchable
def write_html(
    G: nx.Graph | Graph,
    communities: Groups | nx.DiGraph,
    path: str | os.PathLike[str] | None = None,
    *,
    hover: Any = None,
    attributes: Any = None,
    names: Mapping[Any, Any] | None = None,
    title: str | None = None,
    max_nodes: int = 30_000,
    weight: Weight = "weight",
    signed: bool = False,
    relation: Hashable = None,
    significance: bool | Memberships = False,
    seed: Seed = 0,
) -> "InlinePage | None":
    """Write a web page on which a result can be explored. It is one file, and works offline.

    The page opens on the communities, with their names, their sizes and what they share. A reader
    can zoom in to the nodes, hover over one, search, click a community for its members and its
    neighbours, and pick out the nodes that are in several. The address keeps the reader's place,
    so Back, a reload and a link all work. It needs the `html` extra.

    Parameters
    ----------
    G : graph
        Any graph. Links are drawn without their directions.
    communities : iterable of collections of nodes, a dict of sets, or a tree of communities
        In a tree, a click on a community opens it, and so does zooming in.
    path : str or path-like, optional
        Without one, nothing is written, and a notebook shows the returned page inline.
    hover : list of names, or pandas.DataFrame, optional
        The node attributes to show and to search, or a table of them indexed by node. By default
        the graph's first twelve, and those of `attributes`. Whoever gets the file can read them;
        ``hover=[]`` shows none.
    attributes : optional
        What to name and describe the communities by, as `describe_communities` takes it. Otherwise
        an id that is text is the name, and the others are named after typical members.
    names : dict, optional
        ``{id of a community: text}``, for other names. A blank or missing one changes nothing.
    title : str, optional
        By default, the graph's name.
    max_nodes : int
        Of a larger graph, the page holds each community's main members. It also holds at most five
        times as many links, and 5,000 communities. It says what it leaves out.
    weight : str or None
        The edge attribute that chooses typical members, as in `community_table`.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    relation : str or None
        The edge attribute that holds each link's kind. The page then says in which relations each
        community lives, and a reader can choose the relation whose links are drawn.
    significance : bool, or a result of `membership_significance`
        Whether a node's panel says how many bits each of its memberships saves. Not for a tree.
    seed : int, random generator or None
        For the layout. Where that of `community_layout` has discs, a node is drawn in each of its
        own.

    Examples
    --------
    >>> import pathlib, tempfile, nx_linkcomm
    >>> G = nx.karate_club_graph()
    >>> communities = nx.community.overlapping_communities(G, seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nx_linkcomm.write_html(G, communities, pathlib.Path(folder, "club.html"))
    """
    import_extra("bokeh", "html")
    if not isinstance(path, str | os.PathLike | None):
        raise TypeError(f"path must be the name of a file; got {type(path).__name__}")
    if not isinstance(title, str | None):
        raise TypeError(f"title must be text; got {title!r}")
    max_nodes = check_integer("max_nodes", max_nodes, 1)
    contents = page_contents(
        G,
        communities,
        hover,
        Options(weight, attributes, signed, relation),
        names,
        significance,
        max_nodes,
        generator(seed),
    )
    contents["title"] = title or str(getattr(G, "name", "") or "Communities")
    text = Template(_file("page.html")).substitute(
        style=_file("page.css"),
        bokeh=bokeh_scripts(),
        figure=_as_json(empty_figure()),
        contents=_as_json(contents),
        script="".join(_file(f"scripts/{name}.js") for name in _SCRIPTS),
    )
    if path is None:
        return InlinePage(text)
    write_whole(Path(path), text.encode())
    return None


@dataclass(frozen=True, repr=False)
class InlinePage:
    """What a notebook shows: the page in a frame, which keeps its scripts and styles apart."""

    text: str

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.text)}" sandbox="allow-scripts" title="Communities"'
            ' style="width: 100%; height: 640px; border: 1px solid #ddd"></iframe>'
        )

    def __repr__(self) -> str:
        return "<a page for a notebook to show; give write_html a path to get a file>"


def _file(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_json(value: Any) -> str:
    """Without a "<", no text can end the script that holds it, or start a comment in it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
