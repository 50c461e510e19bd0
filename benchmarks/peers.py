"""Other libraries' methods, each from a NetworkX graph to Python sets."""

import random
import time

import networkx as nx


def to_igraph(G):
    import igraph

    position = {node: place for place, node in enumerate(G)}
    return igraph.Graph(len(G), [(position[u], position[v]) for u, v in G.edges])


def to_networkit(G):
    import networkit

    position = {node: place for place, node in enumerate(G)}
    graph = networkit.Graph(len(G))
    for u, v in G.edges:
        graph.addEdge(position[u], position[v])
    return graph


def named(items, groups):
    items = list(items)
    return [{items[place] for place in group} for group in groups]


def igraph_link_leiden(G):
    return named(G.edges, to_igraph(G).linegraph().community_leiden("modularity"))


def igraph_link_eigenvector(G):
    return named(G.edges, to_igraph(G).linegraph().community_leading_eigenvector())


def infomap(G):
    return named(G, to_igraph(G).community_infomap())


def walktrap(G):
    return named(G, to_igraph(G).community_walktrap().as_clustering())


def networkit_lfm(G):
    import networkit

    graph = to_networkit(G)
    cover = networkit.community.LFM(graph, networkit.scd.LFMLocal(graph)).run().getCover()
    groups = {}
    for place, node in enumerate(G):
        for label in cover.subsetsOf(place):
            groups.setdefault(label, set()).add(node)
    return list(groups.values())


def networkit_plm(graph):
    import networkit

    return networkit.community.PLM(graph).run().getPartition()


def networkit_modularity(graph, partition):
    import networkit

    return networkit.community.Modularity().getQuality(partition, graph)


def networkit_nmi(a, b):
    import networkit

    position = {node: place for place, node in enumerate(set().union(*a, *b))}
    covers = [networkit.Cover(len(position)) for _ in (a, b)]
    for cover, communities in zip(covers, (a, b)):
        cover.setUpperBound(len(communities))
        for label, community in enumerate(communities):
            for node in community:
                cover.addToSubset(label, position[node])
    distance = networkit.community.OverlappingNMIDistance()
    return 1 - distance.getDissimilarity(networkit.Graph(len(position)), *covers)


def cdlib_slpa(G, threshold=0.1):
    from cdlib import algorithms

    return list(map(set, algorithms.slpa(G, t=50, r=threshold).communities))


def cdlib_hierarchical(G):
    from cdlib import algorithms

    return list(map(set, algorithms.hierarchical_link_community(G).communities))


def cdlib_measure(name, a, b):
    from cdlib import NodeClustering, evaluation

    covers = (NodeClustering(list(map(list, cover)), None, overlap=True) for cover in (a, b))
    return getattr(evaluation, name)(*covers).score


def adaptive_cut(G):
    import adaptive_cut

    return adaptive_cut.link_communities(G)


def three_cliques(G):
    return list(map(set, nx.community.k_clique_communities(G, 3, backend="networkx")))


def literal_meme_link_generation(G, population_size=200, sampled_genes=40):
    """Return the seconds for one generation of Meme-Link as printed, in plain Python.

    Its local search evaluates every neighbour in full, which takes many minutes, so that part is
    timed on a sample of the genes and scaled up.
    """
    closed = {node: {node, *G[node]} for node in G}
    L = nx.line_graph(G)
    for a, b, data in L.edges(data=True):
        i, j = set(a) ^ set(b)
        data["weight"] = len(closed[i] & closed[j]) / len(closed[i] | closed[j])
    L = nx.convert_node_labels_to_integers(L)
    similar = [{other: data["weight"] for other, data in L[link].items()} for link in L]

    def draw(link):
        return (
            random.choices([*similar[link]], [*similar[link].values()])[0]
            if similar[link]
            else link
        )

    def fitness(genes):
        total = 0
        for members in nx.connected_components(nx.Graph(enumerate(genes))):
            for link in members:
                for other, value in similar[link].items():
                    total += (0.6 if other in members else -1.4) * value / len(members)
        return total

    population = [[draw(link) for link in L] for _ in range(population_size)]
    scored = [(fitness(genes), genes) for genes in population]
    began, children = time.perf_counter(), []
    for _ in population:
        first, second = (max(random.choices(scored, k=2))[1] for _ in range(2))
        crosses = random.random() < 0.6
        child = [random.choice(pair) if crosses else pair[0] for pair in zip(first, second)]
        if random.random() < 0.4:
            link = random.randrange(len(L))
            child[link] = draw(link)
        children.append((fitness(child), child))
    breeding, best, began = time.perf_counter() - began, max(children), time.perf_counter()
    for link in random.sample(range(len(L)), sampled_genes):
        options = sorted(similar[link], key=similar[link].get, reverse=True)
        for option in options[: round(len(options) * (0.3 if len(options) > 10 else 0.6))]:
            changed = [*best[1][:link], option, *best[1][link + 1 :]]
            best = max(best, (fitness(changed), changed))
    return breeding, (time.perf_counter() - began) * len(L) / sampled_genes
