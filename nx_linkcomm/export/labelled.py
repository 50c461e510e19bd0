"""From a label for each node to communities."""

from collections.abc import ItemsView, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np
from networkx.classes.reportviews import NodeDataView

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.labels import Labels, sets_of
from nx_linkcomm.core.results import cover_order
from nx_linkcomm.core.types import Communities, Node
from nx_linkcomm.runtime.cautions import caution


@dispatchable
def cover_from_labels(labels: Any) -> Communities:
    """Return the communities that labels describe: one for each label, with the nodes that have it.

    Parameters
    ----------
    labels : dict, pandas.Series, list or array
        Each node's label, or a list, tuple or set of its labels. A dict or a Series is keyed by
        node, and a Series may name a node several times. ``G.nodes(data="club")`` works too. In a
        list or an array, the nodes are the positions 0, 1, 2, ... A node with None, NaN,
        ``pandas.NA`` or empty text is unlabelled, and in no community. -1 is a label as any other.

    Returns
    -------
    list of sets
        Largest first. Labels that have just the same nodes give one community.

    Examples
    --------
    >>> nx.community.cover_from_labels({1: "red", 2: ["red", "blue"], 3: "blue", 4: None})
    [{1, 2}, {2, 3}]
    >>> nx.community.cover_from_labels([7, 5, 5])
    [{1, 2}, {0}]
    """
    position_of: dict[Node, int] = {}
    number_of: dict[Any, int] = {}
    numbers, positions = [], []
    labelled = list(_by_node(labels))
    _caution_if_table([given for _, given in labelled], is_keyed=_is_keyed(labels))
    for node, given in labelled:
        position = position_of.setdefault(node, len(position_of))
        given = given.tolist() if isinstance(given, np.ndarray) else given
        for label in given if isinstance(given, list | tuple | Set) else [given]:
            if not _is_missing(label, node):
                numbers.append(number_of.setdefault(label, len(number_of)))
                positions.append(position)
    shape = len(number_of), len(position_of)
    rows = algebra.to_rows(algebra.from_entries(np.array(numbers), np.array(positions), 1.0, shape))
    nodes = Labels(list(position_of))
    nodes.caution_if_missing()
    communities = sets_of(nodes.at(rows.columns), rows.starts)
    return [communities[index] for index in cover_order(rows.columns, rows.starts)]


def _is_keyed(labels: Any) -> bool:
    return isinstance(labels, Mapping | NodeDataView | ItemsView) or is_pandas(labels, "Series")


def _caution_if_table(rows: list[Any], is_keyed: bool) -> None:
    """Rows of one length may be pairs or a matrix, and not each node's labels."""
    if len(rows) < 2 or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        return
    if len({np.size(row) if isinstance(row, np.ndarray) else len(row) for row in rows}) > 1:
        return
    cells = [cell for row in rows for cell in (row.flat if isinstance(row, np.ndarray) else row)]
    as_meant = "If each row is a node's labels, as it is read, make the rows sets"
    if len(cells) > len(rows) and all(
        isinstance(c, Real | np.bool_) and c in (0, 1) for c in cells
    ):
        caution(
            "labels looks like a matrix of zeros and ones; if its columns are the communities, "
            f"pass np.flatnonzero(row) for each row. {as_meant}"
        )
    elif len(cells) == 2 * len(rows) and not is_keyed:
        caution(
            "labels looks like pairs of a node and its label; if so, pass dict(labels), or a "
            f"Series if nodes repeat. {as_meant}"
        )


def _by_node(labels: Any) -> Iterable[tuple[Node, Any]]:
    if isinstance(labels, Mapping) or is_pandas(labels, "Series"):
        return labels.items()
    if isinstance(labels, NodeDataView | ItemsView):
        return labels
    if is_pandas(labels, "DataFrame"):
        raise TypeError('labels must be one column of a table: table.set_index("node")["label"]')
    if isinstance(labels, Sequence) and not isinstance(labels, str | bytes):
        return enumerate(labels)
    if not getattr(labels, "shape", ()) or not hasattr(labels, "__array__"):
        raise TypeError(
            f"labels must be a dict, a Series, a list or an array; got {type(labels).__name__}"
        )
    array = np.asanyarray(labels)
    if array.ndim == 2 and array.shape[1] > 1 and array.size and set(array.flat) <= {0, 1}:
        raise ValueError(
            "labels is a matrix of zeros and ones; if its columns are the communities, pass "
            "[row.nonzero()[0] for row in labels]"
        )
    # In NumPy, pandas' whole numbers with a gap become floats, and large ones then coincide.
    return enumerate((labels if hasattr(labels, "tolist") else array).tolist())


def _is_missing(label: Any, node: Node) -> bool:
    if label is np.ma.masked:
        return True
    try:
        hash(label)
    except TypeError:
        raise TypeError(
            f"node {node!r} has the label {label!r}; labels must be hashable, as text is"
        ) from None
    try:
        return label is None or label == "" or bool(label != label)
    except TypeError:  # pandas.NA is neither equal nor unequal to anything.
        return True
