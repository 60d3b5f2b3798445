"""Writing the formats that have one clique per line: text, CSV and jsonl."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..kernels.jit import frozen
from ..kernels.text import formatting as kernels
from ..reading.values.packed_text import MANY, Texts
from ..results.arrays import CliqueArrays, pieces
from ..times import MAX_TICK
from .node_spelling import as_json, as_json_in_csv, as_word, node_list
from .output_files import Sink
from .spelling import NOTHING, PIECE, Buffer, times_of, words_of

CSV_HEADER = "start,end,size,nodes"
_QUOTES = {"text": "", "csv": '""', "jsonl": '"'}  # around a name that needs no escape


def write_lines(batches: Iterable[CliqueArrays], file: Sink, format: str) -> None:
    spell = {"text": as_word, "csv": _as_csv, "jsonl": as_json}[format]
    buffer, labels = Buffer(), None
    if format == "csv":
        file.write(f"{CSV_HEADER}\n".encode())
    for piece in pieces(batches, PIECE):
        clock = piece.clock
        if piece.labels is not labels:
            labels, marks = piece.labels, words_of(_marks(format, "" if clock.numeric else '"'))
            numbers, names = _spelled_labels(labels, spell, _QUOTES[format])
        nodes = (piece.offsets, frozen(piece.sorted_members()), numbers, names)
        buffer.format_to(file, kernels.format_lines, len(piece), times_of(piece), *nodes, marks)


def _marks(format: str, quote: str) -> list[str]:
    """Return a line's punctuation, in the kernel's order. In jsonl, `quote` surrounds a time."""
    if format == "text":
        return ["", " ", "", " ", " ", "\n"]
    if format == "csv":
        return ["", ",", ",", ',"[', ", ", ']"\n']
    start, end, nodes = f'{{"start": {quote}', f'{quote}, "end": {quote}', f'{quote}, "nodes": ['
    return [start, end, "", nodes, ", ", "]}\n"]


def _as_csv(node: Any) -> str:
    return as_json_in_csv(node).replace('"', '""')


def _spelled_labels(
    labels: np.ndarray, spell: Callable[[Any], str], quote: str
) -> tuple[np.ndarray, kernels.Words]:
    """Return the labels for the kernel, as integers or as formatted words, with the other empty."""
    if labels.dtype.kind in "iu":
        if -MAX_TICK <= int(labels.min(initial=0)) <= int(labels.max(initial=0)) <= MAX_TICK:
            return frozen(labels.astype(np.int64, copy=False)), words_of([])
        spell = str
    nodes = node_list(labels)
    plain = _plain_names(nodes, quote) if len(nodes) >= MANY else None
    return NOTHING, plain or words_of(map(spell, nodes))


def _plain_names(nodes: list[Any], quote: str) -> kernels.Words | None:
    """Format all nodes in bulk. Return None if any needs more than `quote` on each side."""
    try:
        joined = f"{quote}\\{quote}".join(nodes)  # a plain name contains no backslash
    except TypeError:
        return None
    is_odd = joined.count("\\") >= len(nodes) or not joined.isprintable() or ";" in joined
    if is_odd or joined.count('"') > 2 * len(quote) * (len(nodes) - 1):
        return None
    packed = f"{quote}{joined}{quote}\\".encode().replace(b"\\", b"\0")
    texts = Texts.unpack(packed)
    if not quote:
        marks = b" ", b"\0\0", b"\0[", b"\0true\0", b"\0false\0"
        if any(map((b"\0" + packed).__contains__, marks)) or len(texts.numerals()):
            return None
    letters = np.frombuffer(packed.replace(b"\0", b""), np.uint8)
    return kernels.Words(frozen(letters), frozen(texts.offsets - np.arange(len(nodes) + 1)))
