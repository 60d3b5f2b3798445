"""Preparing strings, times and a buffer for the kernels that format text."""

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
    """Pack strings as UTF-8 for a kernel."""
    parts: list[Any] = list(texts)
    joined = "".join(parts)
    # UTF-8 cannot encode a lone surrogate. Such a name is always quoted, so its escape is JSON.
    letters = joined.encode(errors="backslashreplace")
    if not joined.isascii():
        parts = [text.encode(errors="backslashreplace") for text in parts]
    bounds = np.cumsum(np.fromiter(map(len, ["", *parts]), np.int64))
    return kernels.Words(frozen(np.frombuffer(letters, np.uint8)), frozen(bounds))


def times_of(piece: CliqueArrays) -> kernels.Times:
    """Pack times for a kernel. Clique `i` has its start at `2 * i` and its end at `2 * i + 1`."""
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
    """The output buffer of a formatting kernel. It grows if a single line does not fit."""

    def __init__(self) -> None:
        self._out = np.empty(BUFFER, np.uint8)

    def format_to(self, file: Any, kernel: Callable[..., Any], lines: int, *arguments: Any) -> None:
        """Call `kernel` until it has formatted `lines` lines, writing each buffer to `file`."""
        done = 0
        while done < lines:
            done, used = kernel(self._out, done, *arguments)
            if used:
                file.write(self._out[:used].data)
            else:
                self._out = np.empty(2 * len(self._out), np.uint8)
