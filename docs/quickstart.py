"""Print the overlapping communities of the characters of Les Miserables."""

import networkx as nx

G = nx.les_miserables_graph()
communities = nx.community.overlapping_communities(G, seed=1, backend="linkcomm")

for number, community in enumerate(communities):
    names = sorted(community, key=lambda name: (-G.degree(name), name))
    print(f"Community {number}, {len(names)} characters: {', '.join(names)}")
for name in G:
    numbers = [number for number, community in enumerate(communities) if name in community]
    if len(numbers) > 1:
        print(f"{name} is in communities {numbers}")
