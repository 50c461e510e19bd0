"""A cover with its parameters, on a graph with its terms: all that a move reads or changes."""
