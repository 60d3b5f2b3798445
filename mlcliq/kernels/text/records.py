"""Formatting rows of integers, times and nodes as lines of text, with any punctuation."""

import numpy as np

from ..jit import kernel
from .formatting import MARGIN, Times, Words, put_integer, put_tick, put_word

NUMBER, TIME, WORD = range(3)
"""What a column holds: an integer, an index into `times`, or an index into `words`."""


@kernel
def format_records(
    out: np.ndarray,
    first: int,
    table: np.ndarray,
    kinds: np.ndarray,
    times: Times,
    words: Words,
    marks: Words,
) -> tuple[int, int]:
    """Write the rows from `first` on, as many as fit in `out`. Return the next row, and the number
    of bytes used.

    `marks` has the text to put before each column, and then the text to put after the last column.
    """
    used = 0
    for row in range(first, len(table)):
        at = used
        for column in range(len(kinds)):
            value = table[row, column]
            length = words.bounds[value + 1] - words.bounds[value] if kinds[column] == WORD else 0
            if at + length + len(marks.letters) + MARGIN > len(out):
                return row, used
            at = put_word(out, at, marks, column)
            if kinds[column] == NUMBER:
                at = put_integer(out, at, value)
            elif kinds[column] == TIME:
                at = put_tick(out, at, times, value)
            else:
                at = put_word(out, at, words, value)
        used = put_word(out, at, marks, len(kinds))
    return len(table), used
