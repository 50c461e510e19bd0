"""Scores over a range of generated graphs, and their plots."""

from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from benchmarks.harness import in_own_process, parser, print_setup, print_table

louvain = partial(nx.community.louvain_communities, seed=1, backend="linkcomm")


def sweep(methods, make_graph, values, measures, options):
    """Return ``{method: values by measures}``, averaged over graphs; NaN past the time limit."""

    def run(method):
        table = np.zeros((len(values), len(measures)))
        seeds = (1,) if options.quick else (1, 2)
        for row, value in zip(table, values):
            for seed in seeds:
                G = make_graph(value, seed=seed)
                found = method(G)
                row += [measure(found, G.graph["communities"]) / len(seeds) for measure in measures]
        return table

    tables = in_own_process(
        lambda: {name: run(method) for name, method in methods.items()}, 3 * options.timeout
    )
    return tables or dict.fromkeys(methods, np.full((len(values), len(measures)), np.nan))


def plot(path, panels, values, x_label, columns):
    """Draw ``{title: (y label, {method: scores})}``, and print each curve's mean."""
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(4.6 * columns, 3.3 * rows), layout="constrained")
    for ax, (title, (y_label, curves)) in zip(
        figure.subplots(rows, columns, squeeze=False).flat, panels.items()
    ):
        colors = {}
        for name, curve in curves.items():
            color = colors.setdefault(
                name.removesuffix("-G'").removesuffix("-G"), f"C{len(colors)}"
            )
            ax.plot(
                values,
                curve,
                "o--" if name.endswith("-G") else "o-",
                color=color,
                markersize=3,
                label=name,
            )
        ax.set(title=title, xlabel=x_label, ylabel=y_label, ylim=(0, 1.02), xticks=values)
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(fontsize=7, ncols=2, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    names = dict.fromkeys(name for _, curves in panels.values() for name in curves)
    means = (
        [name] + [np.mean(curves[name]) if name in curves else "" for _, curves in panels.values()]
        for name in names
    )
    print_table(f"Means of the curves in {path.name}", ["Method", *panels], means)


def run_figures(description, figures):
    arguments = parser(description, needs_data=False)
    arguments.add_argument("--plots", type=Path, default=Path("build"), help="the folder for plots")
    options = arguments.parse_args()
    print_setup()
    figures(options)
