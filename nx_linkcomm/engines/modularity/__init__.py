"""Optimisers of modularity, on nodes or on links."""
