"""Saying what an attribute is, where its values leave a doubt."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.checks import check_choice

KINDS = "category", "tags", "number", "vector"


@dataclass(frozen=True, eq=False)
class Stated:
    values: Any
    kind: str | None = None
    vocabulary: list[Any] | None = None
    nodes: list[Node] | None = None
    name: Hashable = None


def attribute(
    values: Any,
    *,
    kind: str | None = None,
    vocabulary: Iterable[Any] | Mapping[Any, int] | None = None,
    nodes: Iterable[Node] | None = None,
    name: Hashable = None,
) -> Stated:
    """State what cannot be told from an attribute's values: its kind, its words or its order.

    Pass the result as ``attributes=``, alone or in a list with others.

    Parameters
    ----------
    values : name, pandas.Series, pandas.DataFrame, array or sparse matrix
        Anything that ``attributes=`` takes, but for a list.
    kind : "category", "tags", "number", "vector" or None
        By default the values decide. Text is read as the stated kind. For a table or a matrix, the
        first and third apply to each column; "tags" takes each column for a tag, with its counts
        or weights; and "vector" takes each row for one vector.
    vocabulary : list, dict from word to column, or None
        The tag that each column of a matrix stands for, as from a scikit-learn vectorizer's
        ``get_feature_names_out()``. Tables and pictures then name communities by these words.
    nodes : list of nodes, or None
        The node of each row. By default a matrix follows the order of the graph, and a table has
        the nodes as its index.
    name : str or None
        What to call it in tables and warnings.

    Returns
    -------
    An object for ``attributes=``.

    Examples
    --------
    >>> import numpy as np
    >>> import nx_linkcomm
    >>> G = nx.barbell_graph(8, 0)
    >>> weights = np.repeat([[0.9, 0.0], [0.0, 0.7]], 8, axis=0)
    >>> words = nx_linkcomm.attribute(weights, vocabulary=["chess", "choir"])
    >>> list(nx_linkcomm.describe_communities(G, [range(8), range(8, 16)], words)["value"])
    ['chess', 'choir']
    """
    if kind is not None:
        check_choice("kind", kind, KINDS)
    if not hasattr(values, "shape"):
        if not isinstance(values, Hashable) or isinstance(values, Stated):
            raise TypeError(
                "values must be the name of a node attribute, a table or an array; "
                f"got {type(values).__name__}"
            )
        if nodes is not None:
            raise ValueError(f"nodes orders the rows of a table or an array, but not {values!r}")
    if vocabulary is not None:
        if kind not in (None, "tags") or len(getattr(values, "shape", ())) != 2:
            raise ValueError("vocabulary names the columns of a matrix of tags")
        kind, vocabulary = "tags", _words(vocabulary, values.shape[1])
    return Stated(
        values, kind, vocabulary, None if nodes is None else _listed(nodes, "nodes"), name
    )


def _words(vocabulary: Any, count: int) -> list[Any]:
    if isinstance(vocabulary, Mapping):
        if set(vocabulary.values()) != set(range(len(vocabulary))):
            raise ValueError("as a dict, vocabulary must give each word its own column, from 0")
        vocabulary = sorted(vocabulary, key=vocabulary.__getitem__)
    words = _listed(vocabulary, "vocabulary")
    if len(words) != count:
        raise ValueError(f"vocabulary has {len(words)} words for {count} columns")
    if len(set(words)) < count:
        raise ValueError(f"vocabulary has {Counter(words).most_common(1)[0][0]!r} more than once")
    return words


def _listed(items: Any, option: str) -> list[Any]:
    if isinstance(items, str | bytes | set | frozenset) or not isinstance(items, Iterable):
        raise TypeError(f"{option} must be a list, in order; got {type(items).__name__}")
    return items.tolist() if hasattr(items, "tolist") else list(items)
