"""Refresh the generated parts of the manual: `python docs/build.py`.

That is the API reference, and each tutorial's printed output, pictures and notebook.
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt

import nx_linkcomm

DOCS = Path(__file__).resolve().parent
TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))
#: A block of code, what it printed, and the picture that it showed.
CELL = re.compile(
    r"```python\n(.*?)```\n(?:\n```text\n.*?```\n)?(\n!\[[^\]]*\]\(([^)]*)\)\n)?", re.S
)
#: A name goes under the first heading whose pattern fits it.
SECTIONS = {
    "The default method": (
        r"overlapping_(communities|memberships|levels)|(seeded|record)_communities"
    ),
    "Trees, updates and one node's communities": (
        r"community_(tree|events)|cut_tree|(salient|update|track|local)_communities"
    ),
    "Other methods for communities of nodes": (
        r"(?!draw|link_partition_to|match|describe|sharded).*_(communities|memberships)"
    ),
    "Link partitions": r"(?!is_).*_partition|link_dendrogram|link_partition_to_communities",
    "Structure": r"weighted_line_graph|neighborhood_overlap|community_graph|cover_from_labels",
    "Quality of one result": (
        r".*modularity.*|.*_density|is_.*|.*_summary|membership_.*|description_length"
        r"|.*_significance|community_stability|predict_links"
    ),
    "Agreement of two covers": r".*_nmi|omega_index|overlapping_node_scores|cover_f1|match_.*",
    "Graphs, clusters and scripts": (
        r"Graph|attribute|combine_relations|record_graph|overlapping_lfr_graph|sharded_communities|accelerate"
    ),
    "Pictures, tables and files": (
        r"draw_.*|.*_pandas|.*_attributes|.*_table|(read|write)_.*|describe_.*|community_layout"
    ),
}


def run_tutorial(path, pictures):
    """Run a tutorial in a scratch folder. Return its text with fresh output; save its pictures."""
    plt.switch_backend("Agg")
    names = {"__name__": "__tutorial__"}

    def run_cell(cell):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(cell[1].replace("plt.show()", ""), str(path), "exec"), names)
        if cell[3]:
            plt.savefig(pictures / Path(cell[3]).name, dpi=100, bbox_inches="tight")
        plt.close("all")
        output = f"\n```text\n{printed.getvalue()}```\n" if printed.getvalue() else ""
        return f"```python\n{cell[1]}```\n{output}{cell[2] or ''}"

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return CELL.sub(run_cell, path.read_text(encoding="utf-8"))


def notebook(text):
    cells, pieces = [], CELL.split(text)
    for prose, code in zip(pieces[::4], [*pieces[1::4], ""]):
        if prose.strip():
            cells.append({"cell_type": "markdown", "source": prose.strip()})
        if code:
            cells.append(
                {
                    "cell_type": "code",
                    "source": code.strip(),
                    "outputs": [],
                    "execution_count": None,
                }
            )
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [cell | {"id": f"cell-{number}", "metadata": {}} for number, cell in enumerate(cells)]
    content = {
        "cells": cells,
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(content, indent=1) + "\n"


def api_reference():
    parts = [
        "# API reference\n\n<!-- Written by build.py from the docstrings. -->\n\n"
        "Every name is an attribute of `nx_linkcomm`. All but those under the last two headings\n"
        "are attributes of `nx.community` too. Each function but `accelerate` accepts\n"
        '`backend="linkcomm"`, and works without it.'
        " The examples assume `import networkx as nx`."
    ]
    left = list(nx_linkcomm.__all__)
    for title, pattern in SECTIONS.items():
        names = list(filter(re.compile(pattern).fullmatch, left))
        left = [name for name in left if name not in names]
        parts += [f"## {title}"] * bool(names)
        for name in names:
            parts.append(_entry(name, getattr(nx_linkcomm, name)))
            if name == "Graph":
                members = vars(nx_linkcomm.Graph).items()
                documented = [key for key, member in members if key[0] != "_" and member.__doc__]
                parts += [
                    _entry(f"Graph.{key}", getattr(nx_linkcomm.Graph, key)) for key in documented
                ]
    return "\n\n".join(parts) + "\n"


def _entry(name, member):
    member = inspect.unwrap(member)
    parts = [f"### {name}"]
    if inspect.isfunction(member):
        parameters = [
            p.replace(annotation=p.empty) for p in inspect.signature(member).parameters.values()
        ]
        call = re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(parameters)}")
        parts.append("```python\n" + textwrap.fill(call, 96, subsequent_indent="    ") + "\n```")
    summary, *sections = re.split(r"\n\n(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member))
    parts.append(summary)
    for title, body in zip(sections[::2], sections[1::2]):
        if title == "Examples":
            body = f"```pycon\n{body}\n```"
        elif title != "References":
            body = re.sub(r"^(\S.*)$", r"- `\1`", body, flags=re.M)
            body = re.sub(r"^(- `.*`)\n    (?!-)", r"\1:\n    ", body, flags=re.M)
        parts.append(f"**{title}**\n\n{body}")
    return "\n\n".join(parts)


if __name__ == "__main__":
    (DOCS / "api.md").write_text(api_reference(), encoding="utf-8")
    for tutorial in TUTORIALS:
        fresh = run_tutorial(tutorial, DOCS / "images")
        tutorial.write_text(fresh, encoding="utf-8")
        tutorial.with_suffix(".ipynb").write_text(notebook(fresh), encoding="utf-8")
