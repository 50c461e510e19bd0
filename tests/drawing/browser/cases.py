"""Small results on which the page could lose a reader."""

import itertools

import networkx as nx

HOSTILE = "</script><img src=x onerror=alert(1)><!-- $title"


def cliques(cover):
    return nx.Graph(pair for group in cover for pair in itertools.combinations(group, 2))


def two_clubs():
    """Two cliques that share Zoë. The second holds a hostile name."""
    chess = ["Zoë", *(f"c{number}" for number in range(9))]
    choir = ["Zoë", HOSTILE, *(f"s{number}" for number in range(6))]
    G = cliques([chess, choir])
    nx.set_node_attributes(G, dict.fromkeys(choir, "choir") | dict.fromkeys(chess, "chess"), "club")
    G.nodes["Zoë"]["motto"] = HOSTILE
    return G, [set(chess), set(choir)]


def chain(count=6, size=12):
    """Cliques in a row, each sharing three nodes with the next."""
    cover = [range((size - 3) * at, (size - 3) * at + size) for at in range(count)]
    return cliques(cover), {f"team {at}": set(group) for at, group in enumerate(cover)}


#: Each community's parent and members. "guests" is nobody's main community, the parts of "north"
#: overlap far more than those of "south", and only 59 is in both of those.
FAMILY = {
    "north": (None, range(60)),
    "south": (None, range(59, 104)),
    "west": ("north", range(40)),
    "east": ("north", range(20, 60)),
    "guests": ("north", range(0, 60, 4)),
    "hill": ("west", range(22)),
    "dale": ("west", range(18, 40)),
    "bay": ("south", range(59, 80)),
    "cape": ("south", range(80, 100)),
}


def family():
    """Return a graph, a tree, and the names of its communities."""
    number = {name: at for at, name in enumerate([None, *FAMILY])}
    tree = nx.DiGraph()
    tree.add_node(0, members=set(range(104)), depth=0, stability=1)
    for name, (parent, members) in FAMILY.items():
        depth = tree.nodes[number[parent]]["depth"] + 1
        tree.add_node(number[name], members=set(members), depth=depth, stability=1)
        tree.add_edge(number[parent], number[name])
    G = cliques(FAMILY[name][1] for name in ("hill", "dale", "east", "bay", "cape"))
    nx.add_path(G, range(99, 104))
    return G, tree, {number[name]: name for name in FAMILY}
