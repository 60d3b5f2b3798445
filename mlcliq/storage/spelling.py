"""Handing words and times to the kernels that write text."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..kernels.jit import frozen
from ..kernels.text import formatting as kernels
from ..results.arrays import CliqueArrays

BUFFER = 1 << 20  # bytes
PIECE = 1 << 17  # members that are formatted at a time
NOTHING = frozen(np.empty(0, np.int64))

_STYLES = {
    "integer": kernels.INTEGER,
    "decimal": kernels.DECIMAL,
    "float": kernels.FLOAT,
    "datetime": kernels.DATETIME,
    "timedelta": kernels.TIMEDELTA,
}


def words_of(texts: Iterable[str]) -> kernels.Words:
    parts: list[Any] = list(texts)
    joined = "".join(parts)
    # UTF-8 has no lone surrogates. They occur only within quotes, where their escape is JSON's.
    letters = joined.encode(errors="backslashreplace")
    if not joined.isascii():
        parts = [text.encode(errors="backslashreplace") for text in parts]
    bounds = np.cumsum(np.fromiter(map(len, ["", *parts]), np.int64))
    return kernels.Words(frozen(np.frombuffer(letters, np.uint8)), frozen(bounds))


def times_of(piece: CliqueArrays) -> kernels.Times:
    """Each clique's start and then its end."""
    clock, ticks = piece.clock, np.column_stack([piece.start, piece.end]).ravel()
    offsets, floats, style = NOTHING, [], _STYLES[clock.kind]
    if clock.kind == "float":
        exponent = np.abs(ticks) >> 52
        rare = (exponent < kernels.LEAST_EXPONENT) | (exponent > kernels.GREATEST_EXPONENT)
        ticks[rare], distinct = pd.factorize(ticks[rare])
        floats = list(map(repr, clock.decode(distinct).tolist()))
    elif clock.zone is not None:
        offsets = (clock.on_wall(ticks) - ticks) // 10**clock.digits
        style = kernels.ZONED
    spelled = frozen(ticks), frozen(offsets), words_of(floats)
    return kernels.Times(*spelled, style, clock.digits, 10**clock.digits)


class Buffer:
    """What a kernel writes into. It grows if a single line does not fit."""

    def __init__(self) -> None:
        self._out = np.empty(BUFFER, np.uint8)

    def pour(self, file: Any, kernel: Callable[..., Any], lines: int, *arguments: Any) -> None:
        """Have so many lines formatted, and write them to a file."""
        done = 0
        while done < lines:
            done, used = kernel(self._out, done, *arguments)
            if used:
                file.write(self._out[:used].data)
            else:
                self._out = np.empty(2 * len(self._out), np.uint8)
