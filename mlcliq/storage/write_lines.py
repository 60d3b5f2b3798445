"""The formats with one clique a line: text, CSV and jsonl."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..kernels.jit import frozen
from ..kernels.text import formatting as kernels
from ..results.arrays import CliqueArrays, pieces
from ..times import MAX_TICK
from .node_spelling import as_json, as_word, node_list
from .output_files import Sink
from .spelling import NOTHING, PIECE, Buffer, times_of, words_of

CSV_HEADER = "start,end,size,nodes"


def write_lines(batches: Iterable[CliqueArrays], file: Sink, format: str) -> None:
    spell = {"text": as_word, "csv": _as_csv, "jsonl": as_json}[format]
    buffer, labels = Buffer(), None
    if format == "csv":
        file.write(f"{CSV_HEADER}\n".encode())
    for piece in pieces(batches, PIECE):
        clock = piece.clock
        if piece.labels is not labels:
            labels, marks = piece.labels, words_of(_marks(format, "" if clock.numeric else '"'))
            numbers, names = _spelled_labels(labels, spell)
        nodes = (piece.offsets, frozen(piece.sorted_members()), numbers, names)
        buffer.pour(file, kernels.format_lines, len(piece), times_of(piece), *nodes, marks)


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


def _spelled_labels(
    labels: np.ndarray, spell: Callable[[Any], str]
) -> tuple[np.ndarray, kernels.Words]:
    """Integers, which the kernel spells itself, or else names."""
    if labels.dtype.kind in "iu":
        if -MAX_TICK <= int(labels.min(initial=0)) <= int(labels.max(initial=0)) <= MAX_TICK:
            return frozen(labels.astype(np.int64, copy=False)), words_of([])
        spell = str
    return NOTHING, words_of(map(spell, node_list(labels)))
