"""Factorizing the columns of a frame into integer codes and distinct values."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...links import recode, used_nodes
from ...system.threads import in_order, pool_of
from ..objects import Cells, array, series
from ..rows import slices
from .packed_text import MANY, SPARE, Names, Texts, pack_exactly

_AT_ONCE = 1 << 16  # strings per chunk, few enough to stay in the CPU cache
_OFFSETS = {"string": np.int32, "large_string": np.int64}  # offset dtype of each Arrow type


class _NoTextError(Exception):
    """A cell is not a string or contains a NUL, so the column cannot be packed."""


def factorize(*columns: Cells) -> tuple[list[np.ndarray], np.ndarray]:
    """Return new int32 codes for each column, and the distinct values that the codes index.

    A missing cell gets the code -1. Equal values get the same code in every column.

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
    """Like `factorize`, for two categorical columns with no missing cell.

    Only the categories are compared, not the cells.
    """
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
    """Return the cells as packed text. Python strings end in a NUL there; Arrow strings do not."""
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
    """Add columns of strings to the table `names`, and return the codes of each column.

    Return None if the columns are short or hold anything but strings. The calling thread packs the
    strings while a second thread looks them up.
    """
    if len(columns[0]) < MANY:
        return None
    codes = [np.empty(len(column), np.int32) for column in columns]

    def chunks() -> Iterator[tuple[Cells, np.ndarray, Texts]]:
        for column, out in zip(columns, codes, strict=True):
            for at in range(0, len(column), _AT_ONCE):
                yield (cells := column[at : at + _AT_ONCE]), out[at : at + _AT_ONCE], _packed(cells)

    def look_up(chunk: tuple[Cells, np.ndarray, Texts]) -> None:
        (cells, out, texts), known = chunk, names.count
        out[:] = names.add(texts, ended=_holds_objects(cells))
        # Subclasses of str, such as enum members, would lose their type in the table.
        if _holds_objects(cells) and {*map(type, cells[out >= known])} - {str, np.str_}:
            raise _NoTextError

    with pool_of(1, "mlcliq-read") as submit:
        try:
            list(in_order(look_up, chunks(), submit=submit))
        except _NoTextError:
            return None
    return codes
