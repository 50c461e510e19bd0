"""Shortest paths, and what is added up over them."""
