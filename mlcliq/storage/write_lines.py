"""The formats with one clique a line: text, CSV and jsonl."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..cliques import CliqueArrays, pieces
from ..kernels.jit import frozen
from ..kernels.text import formatting as kernels
from ..times import MAX_TICK, Clock
from .node_spelling import as_json, as_word, node_list
from .output_files import Sink

CSV_HEADER = "start,end,size,nodes"
BUFFER = 1 << 20  # bytes
PIECE = 1 << 17  # members that are formatted at a time

_STYLES = {
    "integer": kernels.INTEGER,
    "decimal": kernels.DECIMAL,
    "float": kernels.FLOAT,
    "datetime": kernels.DATETIME,
    "timedelta": kernels.TIMEDELTA,
}
_NOTHING = frozen(np.empty(0, np.int64))


def write_lines(batches: Iterable[CliqueArrays], file: Sink, format: str) -> None:
    spell = {"text": as_word, "csv": _as_csv, "jsonl": as_json}[format]
    out, labels = np.empty(BUFFER, np.uint8), None
    if format == "csv":
        file.write(f"{CSV_HEADER}\n".encode())
    for piece in pieces(batches, PIECE):
        clock = piece.clock
        if piece.labels is not labels:
            labels, marks = piece.labels, _words(_marks(format, "" if clock.numeric else '"'))
            numbers, names = _spelled_labels(labels, spell)
        style = _STYLES[clock.kind] if clock.zone is None else kernels.ZONED
        times = (*_times(piece, clock), style, clock.digits, 10**clock.digits)
        nodes = (piece.offsets, frozen(piece.sorted_members()), numbers, names)
        done = 0
        while done < len(piece):
            done, used = kernels.format_lines(out, done, *times, *nodes, marks)
            if used:
                file.write(out[:used].data)
            else:
                out = np.empty(2 * len(out), np.uint8)


def _marks(format: str, quote: str) -> list[str]:
    """A line's punctuation, in the kernel's order. JSON needs `quote` around a time."""
    if format == "text":
        return ["", " ", "", " ", " ", "\n"]
    if format == "csv":
        return ["", ",", ",", ',"[', ", ", ']"\n']
    start, end, nodes = f'{{"start": {quote}', f'{quote}, "end": {quote}', f'{quote}, "nodes": ['
    return [start, end, "", nodes, ", ", "]}\n"]


def _as_csv(node: Any) -> str:
    # A spreadsheet that expects semicolons would start a cell, and maybe a formula, after one.
    return as_json(node).replace('"', '""').replace(";", "\\u003b")


def _words(texts: Iterable[str]) -> kernels.Words:
    parts: list[Any] = list(texts)
    joined = "".join(parts)
    # UTF-8 has no lone surrogates. They occur only within quotes, where their escape is JSON's.
    letters = joined.encode(errors="backslashreplace")
    if not joined.isascii():
        parts = [text.encode(errors="backslashreplace") for text in parts]
    bounds = np.cumsum(np.fromiter(map(len, ["", *parts]), np.int64))
    return kernels.Words(frozen(np.frombuffer(letters, np.uint8)), frozen(bounds))


def _spelled_labels(
    labels: np.ndarray, spell: Callable[[Any], str]
) -> tuple[np.ndarray, kernels.Words]:
    """Integers, which the kernel spells itself, or else names."""
    if labels.dtype.kind in "iu":
        if -MAX_TICK <= int(labels.min(initial=0)) <= int(labels.max(initial=0)) <= MAX_TICK:
            return frozen(labels.astype(np.int64, copy=False)), _words([])
        spell = str
    return _NOTHING, _words(map(spell, node_list(labels)))


def _times(piece: CliqueArrays, clock: Clock) -> tuple[np.ndarray, np.ndarray, kernels.Words]:
    """Starts and ends by turns, their offsets from UTC, and floats that the kernel cannot spell."""
    ticks = np.column_stack([piece.start, piece.end]).ravel()
    offsets, floats = _NOTHING, []
    if clock.kind == "float":
        exponent = np.abs(ticks) >> 52
        rare = (exponent < kernels.LEAST_EXPONENT) | (exponent > kernels.GREATEST_EXPONENT)
        ticks[rare], distinct = pd.factorize(ticks[rare])
        floats = list(map(repr, clock.decode(distinct).tolist()))
    elif clock.zone is not None:
        offsets = (clock.decode(ticks).tz_localize(None).asi8 - ticks) // 10**clock.digits
    return frozen(ticks), frozen(offsets), _words(floats)
