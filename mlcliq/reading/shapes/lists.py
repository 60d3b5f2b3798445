"""Fields that hold several nodes, as text or as real lists."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..values.nodes import PLAIN, Nodes, marked

JOINER = "\n"  # separates the fields when several columns of lists are read as one
MARKS = ",;|["  # a name with none of these characters cannot be a list

_QUOTED = r""""[^"]*"|(?<![^\s,;|\[({])'[^']*'(?![^\s,;|\])}])|<[^>]*>"""
_ITEM = r"""'[^']*'|"[^"]*"|-?\d+"""
_ARRAY = re.compile(rf"\[\s*(?:{_ITEM})(?:\s+(?:{_ITEM}))+\s*]")  # as numpy prints it: no commas
_BRACKETS = re.compile(r"\[(.*)]|\{(.*)}|c?\((.*,.*)\)", re.DOTALL)


class Listed(tuple):  # type: ignore[type-arg]
    """The list cells of one row of a frame. Each is text to split, a node, or a tuple of nodes."""

    @classmethod
    def of(cls, *cells: Any) -> "Listed":
        return cls(
            tuple(c.tolist() if isinstance(c, np.ndarray) else c)
            if isinstance(c, list | set | frozenset | np.ndarray)
            else c
            for c in cells
        )


def _with_commas(text: str) -> str:
    """Insert commas into arrays as numpy prints them, so that [1 2] becomes [1, 2]."""
    return _ARRAY.sub(lambda array: f"[{', '.join(re.findall(_ITEM, array[0]))}]", text)


def pieces(text: str, separators: str) -> list[str]:
    """Split `text` at any of `separators`, except inside quotes or <>. Drop outer brackets."""
    text = _with_commas(text.strip())
    if (inner := _BRACKETS.fullmatch(text)) and not re.search(r"[][{}]", text[1:-1]):
        text = inner[inner.lastindex or 0]
    found = (piece.strip() for piece in re.findall(f"(?:{_QUOTED}|[^{separators}])+", text))
    return [piece for piece in found if piece]


def _unquoted(piece: str) -> str:
    return piece[1:-1] if re.fullmatch(r"\"[^\"]*\"|'[^']*'", piece) else piece


class _Splitter:
    """Splits text into nodes, and decides which commas are separators.

    A comma may be part of a name, as in "Lee, Ann; Wu, Bo". The other nodes are the evidence: the
    items of all `texts`, and `singles`, the nodes of the column that holds no lists.
    """

    def __init__(self, texts: Iterable[str], singles: set[Any], commas_in_names: bool) -> None:
        self._parts = {text: self._split_except_commas(text) for text in texts}
        whole = {part for parts in self._parts.values() for part in parts}
        self._singles, self._known = singles, singles | {p for p in whole if "," not in p}
        shown = (
            p for t, parts in self._parts.items() if re.search("[;|]", t) for p in parts if "," in p
        )
        self.commas_in_names = commas_in_names or any(
            isinstance(name, str)
            and len(pieces(name, ",")) > 1
            and not self._splits_into_nodes(name)
            for name in (*singles, *shown)
        )

    @staticmethod
    def _split_except_commas(text: str) -> list[str]:
        fields = _with_commas(text).split(JOINER)
        return [part for field in fields for part in pieces(field, ";|")]

    def _splits_into_nodes(self, part: str) -> bool:
        """Whether the comma-separated items are all addresses or integers, or include a node."""
        items = pieces(part, ",")
        return all(
            "@" in item or PLAIN.fullmatch(item) for item in items
        ) or not self._known.isdisjoint(items)

    def members(self, text: str) -> Iterator[str]:
        for part in self._parts[text]:
            is_name = part in self._singles or (
                self.commas_in_names and not self._splits_into_nodes(part)
            )
            yield from map(_unquoted, [part] if is_name else pieces(part, ","))


def expanded(
    nodes: Nodes, keys: list[str], visits: bool, markers: list[Any] | None, said: set[str]
) -> tuple[np.ndarray, Nodes]:
    """Expand the lists in the columns `keys` ("u", "v" or both) into a row for each listed node.

    Return the index of the input row that each new row comes from, and the nodes of the new rows,
    with unsorted labels. Rows with a node among `markers` are dropped. `said` remembers across
    batches that names contain commas.
    """
    sides, labels = {"u": nodes.u, "v": nodes.v}, nodes.labels
    used = {key: np.unique(codes) for key, codes in sides.items()}
    cells = {
        key: [c if isinstance(c, Listed) else (c,) for c in labels[used[key]].tolist()]
        for key in keys
    }
    other = "u" if "u" not in keys else "v" if "v" not in keys and not visits else None
    singles = set(labels[used[other]].tolist()) if other else set()
    texts = {
        cell for rows in cells.values() for row in rows for cell in row if isinstance(cell, str)
    }
    splitter = _Splitter(texts, singles, "commas in names" in said)
    said |= {"commas in names"} if splitter.commas_in_names else set()
    split = {text: list(splitter.members(text)) for text in texts}
    are_numbers = not any(isinstance(node, str) for node in singles)
    if are_numbers and all(PLAIN.fullmatch(name) for names in split.values() for name in names):
        split = {text: [*map(int, names)] for text, names in split.items()}  # type: ignore[list-item]

    code_of: dict[Any, int] = {}
    origins = np.arange(len(nodes.u))
    for key in "uv":
        if key in keys:
            lists = [
                dict.fromkeys(n for cell in row for n in _members(cell, split))
                for row in cells[key]
            ]
        else:
            lists = [{label: None} for label in labels[used[key]].tolist()]
        flat = np.array(
            [code_of.setdefault(n, len(code_of)) for names in lists for n in names], np.int32
        )
        sizes = np.array([*map(len, lists)], np.int64)
        which = used[key].searchsorted(sides[key])
        rows = np.repeat(np.arange(len(which)), counts := sizes[which])
        within = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
        sides = {name: codes[rows] for name, codes in sides.items()}
        sides[key], origins = flat[(np.cumsum(sizes) - sizes)[which][rows] + within], origins[rows]
    names = np.fromiter(code_of, object, len(code_of))
    is_marker = marked(names, markers) if markers else np.zeros(len(names), bool)
    kept = ~(is_marker[sides["u"]] | is_marker[sides["v"]])
    return origins[kept], Nodes(sides["u"][kept], sides["v"][kept], names)


def _members(cell: Any, split: dict[str, list[Any]]) -> Iterator[Any]:
    items = split[cell] if isinstance(cell, str) else cell if isinstance(cell, tuple) else [cell]
    for item in items:
        if not pd.api.types.is_hashable(item):
            raise InputError(f"a list of nodes holds {item!r:.60}, which cannot be a node")
        if not (pd.isna(item) is True or item == ""):
            yield item.item() if isinstance(item, np.generic) else item
