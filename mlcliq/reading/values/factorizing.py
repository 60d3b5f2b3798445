"""The cells of frames' columns as codes and distinct values."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...links import recode, used_nodes
from ...system.threads import in_order, pool_of
from ..objects import Cells, array, series
from ..rows import slices
from .packed_text import MANY, SPARE, Names, Texts, pack_exactly

_AT_ONCE = 1 << 16  # strings; so many stay in the processor's cache
_OFFSETS = {"string": np.int32, "large_string": np.int64}  # by Arrow's type


class _NoTextError(Exception):
    """A cell is no string, or holds a NUL."""


def factorize(*columns: Cells) -> tuple[list[np.ndarray], np.ndarray]:
    """New int32 codes for each column, with -1 for a missing cell, and the objects that they stand
    for. Equal values of different columns have one code.

    Raises:
        TypeError, NotImplementedError: If a cell cannot be hashed.
    """
    if codes := number_strings(columns, names := Names()):
        return codes, np.fromiter(names.strings(), object, names.count)
    codes = [np.empty(len(column), np.int32) for column in columns]
    known: dict[object, int] = {}
    for column, out in zip(columns, codes, strict=True):
        for rows in slices(len(column), step=16):
            local, values = _distinct(column[rows])
            table = [known.setdefault(value, len(known)) for value in values]
            out[rows] = np.array([*table, -1], np.int32)[local]
    return codes, np.fromiter(known, object, len(known))


def factorize_categories(
    u: pd.Categorical, v: pd.Categorical
) -> tuple[list[np.ndarray], np.ndarray]:
    """As `factorize`, for two sides with no missing cell. Only their categories are compared."""
    tables, values = factorize(array(series(u.categories)), array(series(v.categories)))
    sides = [side.codes.astype(np.int32) for side in (u, v)]
    for codes, table in zip(sides, tables, strict=True):
        recode(codes, table)
    *sides, values = used_nodes(sides[0], sides[1], values)
    return sides, values


def _holds_objects(column: Cells) -> bool:
    return column.dtype == object or getattr(column.dtype, "storage", None) == "python"


def _distinct(column: Cells) -> tuple[np.ndarray, list[object]]:
    codes, distinct = pd.factorize(column)
    if _holds_objects(column):
        values = np.asarray(column, object)  # pandas compares Python strings only up to a NUL
        if codes.min(initial=0) >= 0 and (np.asarray(distinct, object)[codes] != values).any():
            return np.arange(len(values)), values.tolist()
    return codes, distinct.tolist()


def _packed(cells: Cells) -> Texts:
    """Cells as packed text. Python's strings get a NUL at their end, and Arrow's do not."""
    if _holds_objects(cells) and (packed := pack_exactly(np.asarray(cells, object).tolist())):
        return Texts.unpack(packed)
    if not isinstance(cells, pd.arrays.ArrowExtensionArray):
        raise _NoTextError
    column = cells.__arrow_array__()
    if str(column.type) not in _OFFSETS or column.null_count:
        raise _NoTextError
    column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    _, bounds, letters = column.buffers()
    offsets = np.frombuffer(bounds, _OFFSETS[str(column.type)], column.offset + len(column) + 1)
    offsets = offsets[column.offset :].astype(np.int64)
    data = np.frombuffer(letters or b"", np.uint8)[offsets[0] : offsets[-1]]
    if np.count_nonzero(data) < len(data):
        raise _NoTextError
    spare = np.zeros(SPARE, np.uint8)
    return Texts(np.append(data, spare), offsets - offsets[0], np.arange(len(column)))


def number_strings(columns: Sequence[Cells], names: Names) -> list[np.ndarray] | None:
    """The codes in `names` of long columns of strings, or None for any others. This thread packs
    the strings, and another looks them up."""
    if len(columns[0]) < MANY:
        return None
    codes = [np.empty(len(column), np.int32) for column in columns]

    def parts() -> Iterator[tuple[Cells, np.ndarray, Texts]]:
        for column, out in zip(columns, codes, strict=True):
            for at in range(0, len(column), _AT_ONCE):
                yield (cells := column[at : at + _AT_ONCE]), out[at : at + _AT_ONCE], _packed(cells)

    def look_up(part: tuple[Cells, np.ndarray, Texts]) -> None:
        (cells, out, texts), known = part, names.count
        out[:] = names.add(texts, ended=_holds_objects(cells))
        # Members of an enum may be strings too, and must stay what they are.
        if _holds_objects(cells) and {*map(type, cells[out >= known])} - {str, np.str_}:
            raise _NoTextError

    with pool_of(1, "mlcliq-read") as submit:
        try:
            list(in_order(look_up, parts(), submit=submit))
        except _NoTextError:
            return None
    return codes
