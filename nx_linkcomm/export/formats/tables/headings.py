"""The usual names of columns, in lower case without marks, and in order of preference."""

import re
from collections.abc import Iterable

NODE = (
    "node", "nodeid", "id", "vertex", "nodename", "name", "member", "gene", "protein", "user",
    "vertexid", "memberid", "geneid", "genesymbol", "genename", "proteinid", "userid",
)  # fmt: skip
COMMUNITY = (
    "communitylist", "community", "communityid", "communities", "modularityclass", "cluster",
    "clusterid", "module", "moduleid", "membership", "partition", "group", "groupid", "class",
    "statinfclass", "clusternumber", "clustername", "communityname", "modulename", "groupname",
)  # fmt: skip
#: These name whatever a row is about, be it a node, a link or a community.
SUBJECT = ("id", "name")
#: All of a community's members.
MEMBERS = (
    "members", "memberlist", "nodeids", "nodelist", "nodenames", "genelist", "genesymbols",
    "geneids", "genes", "proteins", "nodes", "vertices", "users",
)  # fmt: skip
#: The name that stands beside such a list.
TITLE = (*COMMUNITY, *SUBJECT, "complex", "term", "pathway", "geneset", "set")
SIZE = ("size", "clustersize", "communitysize", "modulesize")
ENDS = (("source", "target"), ("from", "to"))

RENAME = (
    'name its columns "node" and "community", or "community" and "members" if a row holds a '
    "whole community"
)


def heading(cell: str | None) -> str:
    return re.sub(r"[\W_]", "", cell or "").lower()


def first_of(known: Iterable[str], headings: list[str]) -> int | None:
    """Return the column of the most preferred heading."""
    return next((headings.index(name) for name in known if name in headings), None)


def count_known(cells: Iterable[str | None]) -> int:
    return len({*NODE, *MEMBERS, *TITLE, *SIZE, "description"}.intersection(map(heading, cells)))
