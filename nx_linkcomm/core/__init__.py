"""Graphs, line graphs, labels and the services that every method uses."""
