"""A chunk of lines, split into rows and fields."""

import numpy as np

from ...kernels.text import parsing as kernels
from ..values.packed_text import SPARE, Names, Texts, pack, readable


class Fields:
    """A chunk split into rows and fields. `kernels.split_rows` documents the attributes."""

    def __init__(self, chunk: bytes | memoryview, separator: int) -> None:
        size = len(chunk) + 2
        self.data, self.offsets = np.empty(size + SPARE, np.uint8), np.empty(size, np.int64)
        firsts, filled, lines = np.empty((3, size // 2 + 1), np.int64)
        text = np.frombuffer(chunk, np.uint8)
        rows, self.comments, self.line_count, self.size, self.stop = kernels.split_rows(
            text, separator, self.data, self.offsets, firsts, filled, lines
        )
        self.firsts, self.filled, self.lines = firsts[:rows], filled[:rows], lines[:rows]
        self.widths = np.diff(firsts[: rows + 1])

    def __len__(self) -> int:
        return len(self.firsts)

    def keep(self, rows: np.ndarray | slice) -> None:
        """Keep only these rows."""
        self.firsts, self.filled = self.firsts[rows], self.filled[rows]
        self.lines, self.widths = self.lines[rows], self.widths[rows]

    def row(self, row: int) -> list[str]:
        first = self.firsts[row]
        packed = self.data[self.offsets[first] : self.offsets[first + self.widths[row]] - 1]
        return readable(packed.tobytes()).split("\0")

    def column(self, column: int) -> Texts:
        """Return one column. A row that is too short for it gets an empty text."""
        items = self.firsts + column
        short = self.widths <= column
        if not short.any():
            return Texts(self.data, self.offsets, items)
        whole = iter(Texts(self.data, self.offsets, items[~short]).raw())
        return Texts.unpack(pack(b"" if missing else next(whole) for missing in short.tolist()))


def compile_kernels() -> None:
    """Compile every text kernel now, so that no later file has to wait for the compiler."""
    texts = Fields(b"\n", kernels.BLANKS).column(0)
    texts.numbers()
    Names().add(texts)
    nothing = np.frombuffer(b"\n", np.uint8)
    kernels.parse_clean(nothing, 0, kernels.BLANKS, texts.items, np.empty((1, 1), np.int64))
