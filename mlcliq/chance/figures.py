"""Normalise the result of a statistic, and keep running totals of it over the draws.

A statistic returns one or more numbers, called figures here. Each has a key, and becomes one row of
the table.
"""

import datetime
import numbers
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..system.notices import doubt

COLUMNS = ("observed", "mean", "std", "low", "high", "z", "p_high", "p_low")
_TIE = 100 * np.finfo(float).eps  # relative tolerance, since rounding depends on the order of a sum
_TOTALS = np.dtype(
    [(name, float) for name in ("observed", "mean", "squares", "low", "high")]
    + [(name, np.int64) for name in ("draws", "as_high", "as_low")]
)
_DURATIONS = (datetime.timedelta, np.timedelta64)


def as_figures(result: Any, name: str) -> pd.Series:
    """Convert the result of a statistic to a Series of int64 or floats, with durations in seconds.

    A single number gets the key `name`.
    """
    if isinstance(result, np.ndarray) and result.ndim == 0:
        result = result[()]
    if isinstance(result, Mapping):
        result = pd.Series([*result.values()], _index_of([*result]), None if result else np.int64)
    elif not isinstance(result, pd.Series):
        if not pd.api.types.is_scalar(result) or result is None:
            raise InputError(
                f"the statistic returned a {type(result).__name__}, but must return a number, a "
                "mapping or a Series"
            )
        result = pd.Series([result], [name])
    if not result.index.is_unique:
        key = result.index[result.index.duplicated()].tolist()[0]
        raise InputError(f"the statistic returned a Series that has the key {key!r} twice")
    if result.dtype.kind in "biu" and not result.hasnans:
        return result.astype(np.int64)
    if result.dtype.kind == "f":
        return pd.Series(result.to_numpy(float, na_value=np.nan), result.index)
    return pd.Series([_number(*item) for item in result.items()], result.index, float)


def _number(key: Any, value: Any) -> float:
    if pd.isna(value) is True:
        return np.nan
    if isinstance(value, _DURATIONS):
        return pd.Timedelta(value) / pd.Timedelta(seconds=1)
    if not isinstance(value, numbers.Real | Decimal | np.bool_):
        raise InputError(f"the statistic returned {value!r} for {key!r}, which is not a number")
    return float(value)


class Comparison:
    """Accumulates the draws one at a time, in memory proportional to the number of keys.

    A key that is missing from the data or from a draw counts as 0 there. A draw whose value is NaN
    is left out of the totals for that key.
    """

    def __init__(self, observed: pd.Series) -> None:
        self._index, self._keys, self._draws = observed.index, _as_objects(observed.index), 0
        self._totals = self._zero_totals(len(observed))
        self._totals["observed"] = observed.to_numpy(float)
        self._are_whole = observed.dtype.kind == "i"

    def add(self, draw: pd.Series) -> None:
        rows = self._rows_of(draw.index)
        totals, values = self._totals, np.zeros(len(self._keys))
        values[rows] = draw.to_numpy(float)
        self._draws += 1
        self._are_whole &= draw.dtype.kind == "i"

        counted = ~np.isnan(values)
        totals["draws"] += counted
        with np.errstate(invalid="ignore", over="ignore"):  # a figure may be infinite
            off = np.where(counted, values - totals["mean"], 0)  # Welford's method
            totals["mean"] += off / np.maximum(1, totals["draws"])
            totals["squares"] += np.where(counted, off * (values - totals["mean"]), 0)
        totals["low"] = np.fmin(totals["low"], values)
        totals["high"] = np.fmax(totals["high"], values)
        tie = _tie(values, totals["observed"])
        totals["as_high"] += tie | (values > totals["observed"])
        totals["as_low"] += tie | (values < totals["observed"])

    def table(self) -> pd.DataFrame:
        totals = self._totals
        observed, draws, low, high = (totals[key] for key in ("observed", "draws", "low", "high"))
        if len(lacking := np.flatnonzero(draws < self._draws)):
            doubt(
                f"the statistic gave NaN for {self._keys[lacking[0]]!r} in "
                f"{self._draws - draws[lacking[0]]:,} of {self._draws:,} draws: a draw is left out "
                "of each row for which it has no value"
            )
        alike, known = _tie(low, high), (draws > 0) & ~np.isnan(observed)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = np.where(draws > 0, totals["mean"], np.nan)
            std = np.sqrt(np.where(alike, 0, totals["squares"]) / np.maximum(0, draws - 1))
            z = np.where(alike, np.nan, (observed - mean) / std)
        p = [np.where(known, (1 + totals[n]) / (1 + draws), np.nan) for n in ("as_high", "as_low")]
        if self._are_whole:
            observed, low, high = (column.astype(np.int64) for column in (observed, low, high))
        columns = dict(zip(COLUMNS, (observed, mean, std, low, high, z, *p), strict=True))
        if len(self._keys) == len(self._index):
            return pd.DataFrame(columns, self._index)
        return self._with_new_keys(pd.DataFrame(columns, _index_of(self._keys.tolist())))

    def _with_new_keys(self, table: pd.DataFrame) -> pd.DataFrame:
        """Finish a table that has keys which occur only in draws.

        Those keys come last, unless the data's keys are sorted. Then the whole table is sorted.
        """
        if table.index.nlevels == self._index.nlevels:
            table.index.names = self._index.names
        with suppress(TypeError):
            if self._index.is_monotonic_increasing:
                return table.sort_index()
        return table

    def _rows_of(self, index: pd.Index) -> np.ndarray:
        """Return the row of each key in the totals, adding rows for new keys."""
        rows = self._keys.get_indexer(keys := _as_objects(index))
        if (new := rows < 0).any():
            rows[new] = len(self._keys) + np.arange(new.sum())
            self._keys = _as_objects(np.concatenate([self._keys, keys[new]]))
            self._totals = np.concatenate([self._totals, self._zero_totals(int(new.sum()))])
        return rows

    def _zero_totals(self, count: int) -> np.ndarray:
        """Return the totals for `count` keys that were 0 in the data and in every draw so far."""
        totals = np.zeros(count, _TOTALS)
        totals["draws"] = totals["as_high"] = totals["as_low"] = self._draws
        totals["low"] = totals["high"] = 0 if self._draws else np.nan
        return totals


def _index_of(keys: list[Any]) -> pd.Index:
    """Return an index of the keys. Tuples of mixed lengths stay tuples: a MultiIndex pads them."""
    lengths = {len(key) if isinstance(key, tuple) else None for key in keys}
    return pd.Index(keys, tupleize_cols=len(lengths) == 1)


def _as_objects(keys: pd.Index | np.ndarray) -> pd.Index:
    """Return the keys as Python objects, so that indexes of different types can be matched."""
    return pd.Index(np.asarray(keys.astype(object)), dtype=object, tupleize_cols=False)


def _tie(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return a mask of the values that are equal up to rounding. Integers must be exactly equal."""
    with np.errstate(invalid="ignore", over="ignore"):
        gap = np.abs(one - other)
        return (one == other) | ((gap < 1) & (gap <= _TIE * np.abs(other)))
