"""64-bit node ids that stay the same from batch to batch in one pass.

An integer label is its own id, and so is the text of that integer in a file. So no id changes when
a file's nodes turn out to be names. Every other label gets an id from the bottom of the int64
range.
"""

from dataclasses import dataclass, field, replace
from itertools import compress, groupby
from typing import Any

import numpy as np
import pandas as pd

from ...links import stable_order
from ...system.threads import uninterrupted
from .nodes import PLAIN, sorted_codes
from .packed_text import MANY, Names, Texts, pack, pack_exactly, with_room

_BOTTOM, _LEAST_INTEGER = -(2**63), -(2**63) + 2**32


def are_names(ids: Any) -> Any:
    """Mask of the ids that stand for non-integer labels."""
    return ids < _LEAST_INTEGER


class _OtherNodes:
    """The nodes that are not their own ids, numbered in order of appearance. None is ever removed.

    Names are looked up in `table`, and all other nodes in the dict `numbers`. Each node in the dict
    also has a placeholder in the table, so that a node's code in the table is always its number.
    """

    def __init__(self) -> None:
        self.count, self.table, self._nodes = 0, Names(), np.empty(0, object)
        self.numbers: dict[Any, int] = {}
        self.kinds: set[str] = set()
        self._as_set: set[Any] = set()  # filled lazily by `__contains__`

    def __contains__(self, node: Any) -> bool:
        self._as_set.update(self.nodes[len(self._as_set) :])
        return node in self._as_set

    @property
    def nodes(self) -> np.ndarray:
        return self._nodes[: self.count]

    @uninterrupted()
    def add_names(self, names: np.ndarray, texts: Texts) -> np.ndarray:
        """Add names, given both as objects and as packed `texts`, and return the number of each."""
        codes = self.table.add(texts)
        new, count = np.flatnonzero(codes >= self.count), self.table.count
        self._nodes = with_room(self._nodes, self.count, count)
        self._nodes[codes[new]], self.count = (added := names[new]), count
        self.kinds |= {kind.__name__ for kind in set(map(type, added))}
        return codes

    @uninterrupted()
    def add_objects(self, nodes: list[Any]) -> list[int]:
        """Add nodes that do not belong in the table of names, and return the number of each."""
        new = [node for node in dict.fromkeys(nodes) if node not in self.numbers]
        if numbers := range(self.count, self.count + len(new)):
            # The byte 0xff never occurs in UTF-8, so a placeholder cannot equal a name.
            placeholders = Texts.unpack(pack(b"\xff%d" % number for number in numbers))
            self.add_names(np.fromiter(new, object, len(new)), placeholders)
            self.numbers.update(zip(new, numbers, strict=True))
        return list(map(self.numbers.__getitem__, nodes))


def _is_name(node: Any) -> bool:
    """Whether a node belongs in the table of names.

    The text of an integer does not, since it may get that integer as its id.
    """
    return isinstance(node, str) and "\0" not in node and not PLAIN.fullmatch(node)


def _names_among(nodes: list[Any]) -> tuple[np.ndarray, Texts]:
    """Return a mask of the nodes that are names, and those names as packed text."""
    if len(nodes) >= MANY and (packed := pack_exactly(nodes)):
        texts, named = Texts.unpack(packed), np.ones(len(nodes), bool)
        for row in texts.numerals().tolist():
            named[row] = _is_name(nodes[row])
        return named, texts.take(named)
    named = np.fromiter(map(_is_name, nodes), bool, len(nodes))
    return named, Texts.unpack(pack_exactly(list(compress(nodes, named))) or b"")


@dataclass
class NodeIds:
    """Converts node labels to ids and back."""

    textual: bool = False  # whether all nodes are text
    samples: dict[str, int] = field(default_factory=dict)  # one id for each type of label so far
    checked: int = 0  # how many of `others` have been checked for being lists of nodes
    _others: _OtherNodes = field(default_factory=_OtherNodes)

    @classmethod
    def of(cls, textual: bool, others: list[Any], samples: dict[str, int]) -> "NodeIds":
        """Rebuild the ids from a saved state. Each of `others` gets the id that it had."""
        ids = cls(textual, samples, len(others))
        for is_name, run in groupby(others, _is_name):
            if is_name:
                ids.ids(np.fromiter(run, object), as_text=False)
            else:
                ids._others.add_objects(list(run))
        return ids

    @property
    def others(self) -> np.ndarray:
        """The nodes that are not their own ids, in the order of their ids."""
        return self._others.nodes

    def __copy__(self) -> "NodeIds":
        """Return a copy that shares the tables of nodes, which is safe because they only grow."""
        return replace(self, samples=dict(self.samples))

    def __contains__(self, node: Any) -> bool:
        """Whether the node has an id. Integers are not stored, so every integer counts as known."""
        is_integer = isinstance(node, str) and PLAIN.fullmatch(node)
        return node in self._others or bool(is_integer or type(node) is int)

    def ids(self, labels: np.ndarray, as_text: bool) -> np.ndarray:
        """Return the id of each label, adding new labels. With `as_text`, `str(label)` is used."""
        if labels.dtype != object and not are_names(labels.min(initial=0)):
            return labels
        nodes = list(map(str, labels.tolist())) if as_text else labels.tolist()
        ids, (named, texts) = np.empty(len(nodes), np.int64), _names_among(nodes)
        labels = np.fromiter(nodes, object, len(nodes))
        if named.any():
            ids[named] = _BOTTOM + self._others.add_names(labels[named], texts)
        if own := [self._own_id(node, as_text) for node in labels[~named]]:
            others = [node for node, id in zip(labels[~named], own, strict=True) if id is None]
            numbers = iter(self._others.add_objects(others))
            ids[~named] = [_BOTTOM + next(numbers) if id is None else id for id in own]
        return ids

    def _own_id(self, node: Any, as_text: bool) -> int | None:
        """Return the integer that a node stands for, or None if that cannot serve as its id."""
        if as_text:
            whole = bool(PLAIN.fullmatch(node))
        else:
            whole = type(node) is int or (type(node) is float and node.is_integer())
        is_own = whole and _LEAST_INTEGER <= int(node) < 2**63 and node not in self._others.numbers
        return int(node) if is_own else None

    def note_kinds(self, ids: np.ndarray) -> None:
        """Record in `samples` one id for each new type of label among these nodes of the stream."""
        named = are_names(ids if len(self.others) else ids[:1])
        if not named.all():
            self.samples.setdefault("integer", int(ids[named.argmin()]))
        if not self.textual and not self._others.kinds <= self.samples.keys():
            for id in pd.unique(ids[named]).tolist():
                self.samples.setdefault(type(self.others[id - _BOTTOM]).__name__, id)
                if self._others.kinds <= self.samples.keys():
                    break

    def has_numerals(self) -> bool:
        """Whether some string such as "7" has an id other than the integer that it spells."""
        return any(isinstance(node, str) and PLAIN.fullmatch(node) for node in self._others.numbers)

    def sorted(self, ids: np.ndarray) -> np.ndarray:
        """Return the sorted labels of distinct ids. The array `ids` may be overwritten."""
        if self.textual or len(self.others):
            return self.labels(ids)[0]
        ids.sort()
        return ids

    def labels(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the sorted labels of distinct ids, and the position of each id among the labels.

        If the stream has labels of several types, the result includes one label of each type, so
        that every batch of cliques is stored with the same schema.
        """
        if len(self.samples) > 1 and not self.textual:
            ids = np.append(ids, np.setdiff1d([*self.samples.values()], ids))
        if not self.textual and ids.min(initial=0) >= _LEAST_INTEGER:
            labels = ids[order := stable_order(ids)]
        elif len(ids) >= MANY and are_names(ids.max()) and not self._others.numbers:
            order = self._others.table.texts(numbers := ids - _BOTTOM).order()
            labels = self.others.take(numbers[order])
        else:
            named, nodes = are_names(ids), ids.astype(object)
            if self.textual:
                nodes[~named] = list(map(str, nodes[~named]))
            nodes[named] = self.others[ids[named] - _BOTTOM]
            positions, labels = sorted_codes(nodes.tolist())
            return labels, positions
        positions = np.empty(len(ids), np.int32)
        positions[order] = np.arange(len(ids), dtype=np.int32)
        return labels, positions
