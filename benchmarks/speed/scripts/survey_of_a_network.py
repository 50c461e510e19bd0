"""An everyday study of a network, with NetworkX and python-louvain alone.

Give it a file of edges, or a number of nodes for a generated graph.
"""

import sys

import community
import networkx as nx

source = sys.argv[1]
if source.isdecimal():
    G = nx.relaxed_caveman_graph(int(source) // 40, 40, 0.1, seed=1)
else:
    G = nx.read_edgelist(source, nodetype=int)
G.remove_edges_from(list(nx.selfloop_edges(G)))
G = nx.subgraph(G, max(nx.connected_components(G), key=len)).copy()

print(G)
print(f"diameter {nx.diameter(G, usebounds=True)}, cores {max(nx.core_number(G).values())}")
print(f"clustering {nx.average_clustering(G):.6f}")
print(f"assortativity {nx.degree_assortativity_coefficient(G):.6f}")

by_python_louvain = community.modularity(community.best_partition(G, random_state=1), G)
by_networkx = nx.community.modularity(G, nx.community.louvain_communities(G, seed=1))
print(f"modularity {by_python_louvain:.1f} and {by_networkx:.1f}")

rankings = {
    "betweenness": nx.betweenness_centrality(G, k=min(len(G), 300), seed=1),
    "closeness": nx.closeness_centrality(G),
    "eigenvector": nx.eigenvector_centrality(G, max_iter=1000),
    "PageRank": nx.pagerank(G),
}
for name, scores in rankings.items():
    leader = max(scores, key=scores.get)
    print(f"{name}: node {leader} leads with {scores[leader]:.6f}")

print(f"{len(nx.spring_layout(G, seed=1))} nodes placed")
