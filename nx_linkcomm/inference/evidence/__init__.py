"""The one reader: from a graph or a region of it, and the options of a call, to `Observed`."""
