"""Draw the figure that opens model.md: one graph, described by way of three covers."""

import itertools
import random
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

rng = random.Random(1)
groups = [range(22), range(15, 40), range(34, 54)]
G = nx.gnp_random_graph(54, 0.02, seed=1)
for group in groups:
    G.add_edges_from(pair for pair in itertools.combinations(group, 2) if rng.random() < 0.6)

covers = {
    "No communities": [range(54)],
    "Disjoint ones": [range(18), range(18, 37), range(37, 54)],
    "Overlapping ones": groups,
}
figure = Figure(figsize=(9, 3.3), layout="constrained")
for axes, (title, cover) in zip(figure.subplots(1, 3), covers.items()):
    axes.imshow(nx.to_numpy_array(G), cmap="Greys", vmax=1.4)
    for group, color in zip(cover, ["#0072b2", "#e69f00", "#009e73"]):
        corner, size = (group[0] - 0.5, group[0] - 0.5), len(group)
        axes.add_patch(Rectangle(corner, size, size, ec=color, fc=color + "30", lw=2))
    bits = nx.community.description_length(G, cover)
    axes.set(title=f"{title}: {bits:,.0f} bits", xticks=[], yticks=[])
figure.savefig(Path(__file__).parent / "images/model.png", dpi=90)
