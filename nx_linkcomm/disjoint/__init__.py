"""Partitions of the nodes: NetworkX's own functions, and the neighbourhood-overlap methods."""
