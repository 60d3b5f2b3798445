"""The names of nodes in text, from bytes: all at once, or those that are new in each batch."""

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


def new_names(
    u: np.ndarray,
    v: np.ndarray,
    table: Names,
    known: int,
    place: Locator,
    parser_state: ParserState,
) -> list[str]:
    """For a batch with these codes: the names of the table after those that are `known`."""
    packed = table.packed(known)
    names = decode_names(packed, _first_use(u, v, place, known), parser_state)
    if packed.isascii():
        return names
    names = [name.strip(_INVISIBLE) for name in names]
    first = parser_state.spellings.setdefault  # of two ways to store an accent, the first stays
    return [n if n.isascii() else first(unicodedata.normalize("NFC", n), n) for n in names]


def _first_use(u: np.ndarray, v: np.ndarray, place: Locator, before: int) -> Locator:
    """Names the row in which a name first stands, by its number after so many others."""

    def of_name(name: int) -> str:
        code = before + name
        hits = ((rows, (u[rows] == code) | (v[rows] == code)) for rows in slices(len(u)))
        return next(place(rows.start + int(hit.argmax())) for rows, hit in hits if hit.any())

    return of_name
