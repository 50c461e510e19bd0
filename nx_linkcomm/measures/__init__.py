"""The quality of one result and the agreement of two."""

from nx_linkcomm.runtime.former_homes import keep_moved_modules

keep_moved_modules(
    __name__,
    {
        "betweenness": "nx_linkcomm.analysis.betweenness",
        "structure": "nx_linkcomm.analysis",
        "structure.clustering": "nx_linkcomm.analysis.clustering",
        "structure.cuts": "nx_linkcomm.analysis.cuts",
    },
)
