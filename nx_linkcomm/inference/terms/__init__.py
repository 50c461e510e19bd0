"""One module for each kind of evidence. `term.py` has the shape that they share."""
