"""Look up the nodes that a query names. A node's code is its index in the labels."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError


def find_nodes(labels: np.ndarray, nodes: Iterable[Any]) -> np.ndarray:
    """Return each node's code, or -1. Nodes are compared as Python objects, so no id is rounded."""
    known, wanted = (
        pd.Index(values, dtype=object, tupleize_cols=False) for values in (labels, list(nodes))
    )
    try:
        return known.get_indexer(wanted)
    except TypeError as error:
        raise InputError(f"a node must be a name or a number ({error})") from None


def node_codes(labels: np.ndarray, nodes: Iterable[Any]) -> np.ndarray:
    """Return the distinct codes of `nodes`, in the order given. Raise for an unknown node."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes is {nodes!r}: give a list of nodes")
    nodes = list(nodes)
    codes = find_nodes(labels, nodes)
    unknown = np.flatnonzero(codes < 0)
    if len(unknown):
        node = _plain(nodes[unknown[0]])
        others = f" (nor {len(unknown) - 1:,} more of those given)" if len(unknown) > 1 else ""
        raise InputError(f"the stream has no node {node!r}{others}{_hint(labels, node)}")
    return pd.unique(codes)


def chosen(labels: np.ndarray, known: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Return a mask of the labels that are in `known[codes]`. `labels` is a subset of `known`."""
    if len(known) != len(labels):
        codes = find_nodes(labels, known[codes])
    mask = np.zeros(len(labels), bool)
    mask[codes[codes >= 0]] = True
    return mask


def categories_of(nodes: np.ndarray, by: Any) -> tuple[np.ndarray, pd.Index]:
    """Return each node's index among the distinct values of `by`, and those values.

    `by` is a Series or a mapping from node to value. The values are sorted if they can be, and a
    pandas categorical keeps its own order.
    """
    if isinstance(by, Mapping):
        by = pd.Series(list(by.values()), pd.Index(list(by), object, tupleize_cols=False), object)
    if not isinstance(by, pd.Series):
        hint = "" if not isinstance(by, str) else f", such as stream.attributes[{by!r}]"
        raise InputError(
            f"by is a {type(by).__name__}: give a Series or a mapping from node to value{hint}"
        )
    missing, by = by.index[by.isna()].unique(), by.dropna().infer_objects()
    if not all(map(pd.api.types.is_hashable, by if by.dtype == object else ())):
        raise InputError("the values of by must be names, numbers or tuples, and not lists")
    try:
        codes, values = pd.factorize(by, sort=True)
    except TypeError:
        codes, values = pd.factorize(by)
    known, labels = pd.factorize(by.index.to_numpy(object), use_na_sentinel=False)
    category = np.empty(len(labels), np.intp)
    category[known] = codes
    for row in np.flatnonzero(category[known] != codes)[:1]:
        one, other = map(_plain, values[[codes[row], category[known[row]]]])
        raise InputError(f"by gives node {labels[known[row]]!r} two values, {one!r} and {other!r}")
    found = find_nodes(labels, nodes)
    if len(lacking := np.flatnonzero(found < 0)):
        node = _plain(nodes[lacking[0]])
        others = f" (nor for {len(lacking) - 1:,} more)" if len(lacking) > 1 else ""
        is_missing = find_nodes(missing.to_numpy(object), [node])[0] >= 0
        hint = ": give it one, as with by.fillna('unknown')" if is_missing else _hint(labels, node)
        raise InputError(f"by has no value for node {node!r}{others}{hint}")
    return category[found], pd.Index(list(values), name=by.name, tupleize_cols=False)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _hint(labels: np.ndarray, node: Any) -> str:
    """Return the end of the message for an unknown node: a similar label, or the first labels."""
    by_text = {str(label).casefold(): label for label in labels[:20_000].tolist()}
    cutoff = 0.7 if isinstance(node, str) and not node.isdigit() else 1.0
    if close := difflib.get_close_matches(str(node).casefold(), by_text, 1, cutoff):
        return f": did you mean {by_text[close[0]]!r}?"
    if len(labels) == 0:
        return ": it is empty"
    return f": its labels begin {', '.join(map(repr, labels[:3].tolist()))}"


def node_column(labels: np.ndarray, codes: np.ndarray) -> pd.Index:
    """Return `labels[codes]` as a column. pandas converts each label once, not once per row."""
    if len(codes) < len(labels):
        return pd.Index(labels[codes], tupleize_cols=False)
    return pd.Index(labels, tupleize_cols=False).take(codes)
