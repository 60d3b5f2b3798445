"""Nodes as 64-bit ids that hold for a whole pass.

An integer is its own id, also where it stands for its spelling, so a file whose nodes turn out to
be names changes no id. Any other node gets one from the bottom of the range.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...links import stable_order
from .nodes import PLAIN, sorted_codes

_BOTTOM, _LEAST_INTEGER = -(2**63), -(2**63) + 2**32


def are_names(ids: Any) -> Any:
    """Mask of the ids that stand for non-integer labels."""
    return ids < _LEAST_INTEGER


@dataclass
class NodeIds:
    textual: bool = False  # whether all nodes are text
    others: list[Any] = field(default_factory=list)  # the nodes that are not their own ids
    samples: dict[str, int] = field(default_factory=dict)  # an id for each kind of node so far
    checked: int = 0  # how many of `others` have been looked at for lists
    _ids: dict[Any, int] = field(default_factory=dict)
    _kinds: set[str] = field(default_factory=set)  # of the others

    @classmethod
    def of(cls, textual: bool, others: list[Any], samples: dict[str, int]) -> "NodeIds":
        ids = {node: _BOTTOM + k for k, node in enumerate(others)}
        return cls(
            textual, others, samples, len(others), ids, {type(node).__name__ for node in others}
        )

    def __copy__(self) -> "NodeIds":
        """The two share their tables, which only grow."""
        return replace(self, samples=dict(self.samples))

    def __contains__(self, node: Any) -> bool:
        """Integers are not listed, so every integer counts as known."""
        is_integer = isinstance(node, str) and PLAIN.fullmatch(node)
        return node in self._ids or bool(is_integer or type(node) is int)

    def id_of(self, node: Any) -> int:
        return self._ids[node]

    def ids(self, labels: np.ndarray, as_text: bool) -> np.ndarray:
        """If `as_text`, each label stands for its spelling."""
        if labels.dtype != object and not are_names(labels.min(initial=0)):
            return labels
        nodes = list(map(str, labels.tolist())) if as_text else labels.tolist()
        found: list[Any] = list(map(self._ids.get, nodes))
        if None in found:
            pairs = zip(nodes, found, strict=True)
            found = [self._new(node, as_text) if id is None else id for node, id in pairs]
        return np.array(found, np.int64)

    def _new(self, node: Any, as_text: bool) -> int:
        if as_text:
            whole = bool(PLAIN.fullmatch(node))
        else:
            whole = type(node) is int or (type(node) is float and node.is_integer())
        if whole and _LEAST_INTEGER <= int(node) < 2**63:
            return int(node)
        if node not in self._ids:
            self.others.append(node)
            self._kinds.add(type(node).__name__)
            self._ids[node] = _BOTTOM + len(self.others) - 1
        return self._ids[node]

    def note_kinds(self, ids: np.ndarray) -> None:
        """Of nodes that are in the stream."""
        named = are_names(ids if self.others else ids[:1])
        if not named.all():
            self.samples.setdefault("integer", int(ids[named.argmin()]))
        if not self.textual and not self._kinds <= self.samples.keys():
            for id in pd.unique(ids[named]).tolist():
                self.samples.setdefault(type(self.others[id - _BOTTOM]).__name__, id)

    def has_numerals(self) -> bool:
        """Whether some names were kept apart from the integers that they spell."""
        return any(isinstance(node, str) and PLAIN.fullmatch(node) for node in self.others)

    def sorted(self, ids: np.ndarray) -> np.ndarray:
        """Just the `labels`. The ids are overwritten."""
        if self.textual or self.others:
            return self.labels(ids)[0]
        ids.sort()
        return ids

    def labels(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sorted labels of distinct ids, and the place of each id among them. Where nodes are
        of several kinds, the labels have one of each, so that all cliques are stored alike."""
        if len(self.samples) > 1 and not self.textual:
            ids = np.append(ids, np.setdiff1d([*self.samples.values()], ids))
        if not self.textual and ids.min(initial=0) >= _LEAST_INTEGER:
            places, order = np.arange(len(ids), dtype=np.int32), stable_order(ids)
            places[order] = places.copy()
            return ids[order], places
        others, own = self.others, str if self.textual else int
        nodes = [others[id - _BOTTOM] if id < _LEAST_INTEGER else own(id) for id in ids.tolist()]
        places, labels = sorted_codes(nodes)
        return labels, places
