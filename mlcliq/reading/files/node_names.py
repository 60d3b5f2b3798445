"""Decode the node labels of text files: all at once, or the new labels of each batch."""

import re
import unicodedata

import numpy as np

from ...times import Locator
from ..parser_state import ParserState
from ..rows import slices
from ..values.nodes import Nodes, sort_labels
from ..values.packed_text import Names
from .decoding import decode_names

_INVISIBLE = "\xa0\u200b\u202f\ufeff"  # trimmed from names like spaces


def named_nodes(
    u: np.ndarray, v: np.ndarray, packed: bytes, locate: Locator, parser_state: ParserState
) -> Nodes:
    """Return the nodes of the whole input. `u` and `v` are codes into the `packed` names."""
    names = decode_names(packed, _first_use(u, v, locate, 0), parser_state)
    if not packed.isascii():
        names = [name.strip(_INVISIBLE) for name in names]
        composed = [unicodedata.normalize("NFC", name) for name in names]
        if len(set(composed)) < len(set(names)):  # an accent is both composed and decomposed
            names = composed
        if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names):
            return sort_labels(u, v, list(map(int, names)), distinct=False)
    return sort_labels(u, v, names, distinct=packed.isascii())


def new_names(
    u: np.ndarray,
    v: np.ndarray,
    table: Names,
    known: int,
    locate: Locator,
    parser_state: ParserState,
) -> list[str]:
    """Return the names in `table` after the first `known`. `u` and `v` are this batch's codes."""
    packed = table.packed(known)
    names = decode_names(packed, _first_use(u, v, locate, known), parser_state)
    if packed.isascii():
        return names
    names = [name.strip(_INVISIBLE) for name in names]
    # An accent may be composed or decomposed: keep the spelling that came first.
    first = parser_state.spellings.setdefault
    return [n if n.isascii() else first(unicodedata.normalize("NFC", n), n) for n in names]


def _first_use(u: np.ndarray, v: np.ndarray, locate: Locator, before: int) -> Locator:
    """Return a function that locates the first row that uses the name with code `before + k`."""

    def of_name(name: int) -> str:
        code = before + name
        hits = ((rows, (u[rows] == code) | (v[rows] == code)) for rows in slices(len(u)))
        return next(locate(rows.start + int(hit.argmax())) for rows, hit in hits if hit.any())

    return of_name
