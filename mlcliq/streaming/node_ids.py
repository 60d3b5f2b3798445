"""Nodes as 64-bit ids that hold for a whole pass.

An integer is its own id, also where it stands for its spelling, so a file whose nodes turn out to
be names changes no id. Any other node gets one from the bottom of the range.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..links import stable_order
from ..reading.values.nodes import sort_labels

_BOTTOM, _LEAST_INTEGER = -(2**63), -(2**63) + 2**32
_PLAIN = re.compile("0|-?[1-9][0-9]{0,18}")


@dataclass
class NodeIds:
    textual: bool = False  # whether all nodes are text
    others: list[Any] = field(default_factory=list)  # the nodes that are not their own ids
    samples: dict[str, int] = field(default_factory=dict)  # an id for each kind of node so far
    _ids: dict[Any, int] = field(default_factory=dict)

    @classmethod
    def of(cls, textual: bool, others: list[Any], samples: dict[str, int]) -> "NodeIds":
        return cls(textual, others, samples, {node: _BOTTOM + k for k, node in enumerate(others)})

    def copy(self) -> "NodeIds":
        """The two share their tables, which only grow."""
        return replace(self, samples=dict(self.samples))

    def ids(self, labels: np.ndarray) -> np.ndarray:
        if labels.dtype != object and labels.min() >= _LEAST_INTEGER:
            self.samples.setdefault("integer", int(labels[0]))
            return labels
        nodes = list(map(str, labels.tolist())) if self.textual else labels.tolist()
        found: list[Any] = list(map(self._ids.get, nodes))
        if None in found:
            found = [self._new(n) if id is None else id for n, id in zip(nodes, found, strict=True)]
        for kind in set(map(type, nodes)):
            id = next(id for node, id in zip(nodes, found, strict=True) if type(node) is kind)
            self.samples.setdefault("integer" if id >= _LEAST_INTEGER else kind.__name__, id)
        return np.array(found, np.int64)

    def _new(self, node: Any) -> int:
        whole = type(node) is int or (type(node) is float and node.is_integer())
        if (whole or (self.textual and _PLAIN.fullmatch(node))) and (
            _LEAST_INTEGER <= int(node) < 2**63
        ):
            return int(node)
        if node not in self._ids:
            self.others.append(node)
            self._ids[node] = _BOTTOM + len(self.others) - 1
        return self._ids[node]

    def labels(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sorted labels of distinct ids, and the place of each id among them. Where nodes are
        of several kinds, the labels have one of each, so that all cliques are stored alike."""
        if len(self.samples) > 1 and not self.textual:
            ids = np.append(ids, np.setdiff1d([*self.samples.values()], ids))
        places = np.arange(len(ids), dtype=np.int32)
        if not self.textual and ids.min(initial=0) >= _LEAST_INTEGER:
            order = stable_order(ids)
            places[order] = places.copy()
            return ids[order], places
        others, own = self.others, str if self.textual else int
        nodes = [others[id - _BOTTOM] if id < _LEAST_INTEGER else own(id) for id in ids.tolist()]
        return sort_labels(places, places.copy(), nodes, distinct=True).labels, places
