"""The names of nodes in text, from bytes: all at once, or those that are new in each batch."""

import re
import unicodedata
from typing import Any

import numpy as np

from ...times import Locator
from ..parser_state import ParserState
from ..rows import slices
from ..values.nodes import Nodes, nobodies, sort_labels
from ..values.packed_text import Names
from .decoding import decode_names

_INVISIBLE = "\xa0\u200b\u202f\ufeff"  # trimmed from names like spaces


def named_nodes(
    u: np.ndarray, v: np.ndarray, packed: bytes, place: Locator, parser_state: ParserState
) -> Nodes:
    """For the whole input, with codes into `packed`."""
    names = decode_names(packed, _first_use(u, v, place, 0), parser_state)
    if not packed.isascii():
        names = [name.strip(_INVISIBLE) for name in names]
        composed = [unicodedata.normalize("NFC", name) for name in names]
        if len(set(composed)) < len(set(names)):  # one accent, stored in two ways
            names = composed
        if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names):
            return sort_labels(u, v, list(map(int, names)), distinct=False)
    return sort_labels(u, v, names, distinct=packed.isascii())


class KnownNames:
    """For batches: what each name so far stands for. None becomes a Python object twice."""

    def __init__(self, parser_state: ParserState, markers: list[Any] | None) -> None:
        self._parser_state, self._markers = parser_state, markers
        self.ids = np.empty(0, np.int64)
        self.nobodies = np.empty(0, bool), np.empty(0, bool)

    def learn(self, u: np.ndarray, v: np.ndarray, table: Names, place: Locator) -> None:
        """Those that `table` has gained, in a batch with these codes."""
        parser_state, packed = self._parser_state, table.packed(len(self.ids))
        names = decode_names(packed, _first_use(u, v, place, len(self.ids)), parser_state)
        if not packed.isascii():  # of two ways to store an accent, the first one stays
            names = [name.strip(_INVISIBLE) for name in names]
            first = parser_state.spellings.setdefault
            names = [n if n.isascii() else first(unicodedata.normalize("NFC", n), n) for n in names]
        if len(labels := np.array(names, object)):
            self.ids = np.append(self.ids, parser_state.nodes.ids(labels, as_text=True))
            empty, marked = map(np.append, self.nobodies, nobodies(labels, self._markers))
            self.nobodies = empty, marked


def _first_use(u: np.ndarray, v: np.ndarray, place: Locator, before: int) -> Locator:
    """Names the row in which a name first stands, by its number after so many others."""

    def of_name(name: int) -> str:
        code = before + name
        hits = ((rows, (u[rows] == code) | (v[rows] == code)) for rows in slices(len(u)))
        return next(place(rows.start + int(hit.argmax())) for rows, hit in hits if hit.any())

    return of_name
