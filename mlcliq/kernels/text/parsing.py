"""Parsing bytes into fields, numbers and codes.

A chunk of text holds whole lines, each with its line end. Fields and names are stored packed: item
i is `data[offsets[i]:offsets[i + 1]]`, and ends in NUL.
"""

# ruff: noqa: SIM109  (numba compiles `in` as a loop)

import sys
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..bare import bare
from ..jit import kernel, step
from ..machine import prefetch, scramble, trailing_zeros, uint

TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, PLUS, MINUS, POINT, ZERO = b'\t\n\r "#%+-.0'
END_OF_FILE = 0x1A  # the mark that DOS programs leave
BLANKS = SPACE  # as a separator: any run of spaces and tabs

DONE, OPEN_QUOTE, STRAY_QUOTE = range(3)  # why `split_rows` stopped
# What a field holds, in this order: an integer as Python prints it, another integer (007, +7), a
# number with a point or an exponent, a number that 64 bits do not hold exactly, or no number.
CANONICAL, INTEGER, DECIMAL, LONG, OTHER = range(5)

PREFETCHED = 128  # this many names are hashed and prefetched at a time
CACHED = 1 << 14  # the names of a hash table with more slots do not all fit in the CPU cache
LARGEST = 2**63 - 1
POWERS = 10 ** np.arange(19)
LOW_NIBBLES = 0x0F0F0F0F0F0F0F0F

if numba.config.DISABLE_JIT:

    def eight_bytes(text: np.ndarray, at: int) -> int:
        """`text[at:at + 8]` as a little-endian integer."""
        return int.from_bytes(text[at : at + 8].tobytes(), "little", signed=True)

else:

    @intrinsic
    def eight_bytes(_: Any, text: Any, at: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = args[0]
            if isinstance(text, types.Array):
                data = context.make_array(text)(context, builder, data).data
            address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(64).as_pointer())
            word = builder.load(address, align=1)
            return word if sys.byteorder == "little" else builder.bswap(word)

        return types.int64(text, types.int64), generate


@step
def is_blank(byte: int) -> bool:
    return byte == SPACE or byte == TAB or byte == END_OF_FILE


@step
def ends_field(byte: int, separator: int) -> bool:
    return byte == separator or byte == LF or byte == CR or (separator == BLANKS and byte == TAB)


@step
def leading_digits(word: int) -> tuple[int, int]:
    """Return how many of a word's eight bytes are leading digits, and the number that they spell.
    Neighbouring digits are combined in pairs, with no loop."""
    word ^= 0x3030303030303030
    others = ((word & LOW_NIBBLES) + 0x0606060606060606 | word) & ~LOW_NIBBLES
    count = trailing_zeros(others) >> 3 if others else 8
    word = word << (64 - 8 * count & 63) & LOW_NIBBLES if count else 0
    word = word * 10 + (word >> 8) & 0x00FF00FF00FF00FF
    word = word * 100 + (word >> 16) & 0x0000FFFF0000FFFF
    return count, word * 10000 + (word >> 32) & 0xFFFFFFFF


@kernel
def parse_clean(
    text: np.ndarray, size: int, separator: int, slots: np.ndarray, out: np.ndarray
) -> int:
    """Parse `text[:size]` quickly, if every line of it is a plain row. 8 spare bytes must follow
    it.

    Field k goes to `out[slots[k]]` and must be a CANONICAL integer. It is skipped if its slot is
    negative. Return the number of rows, or -1 if the chunk must be left to `split_rows`.
    """
    tab = TAB if separator == BLANKS else separator
    at = rows = 0
    while at < size and rows < out.shape[1]:
        for field in range(len(slots)):
            if field:
                if text[uint(at)] != separator and text[uint(at)] != tab:
                    return -1
                at += 1
            byte, sign = text[uint(at)], 1
            while byte <= SPACE and (byte == SPACE or (byte == TAB and separator == BLANKS)):
                at += 1
                byte = text[uint(at)]
            if slots[field] < 0:
                if byte == QUOTE or (byte <= SPACE and separator == BLANKS) or byte == END_OF_FILE:
                    return -1
                if field == 0 and (byte <= PERCENT or byte > 127):  # a comment may be starting
                    return -1
                while byte and not ends_field(byte, separator):
                    at += 1
                    byte = text[uint(at)]
                continue
            if byte <= ZERO:
                sign = -1 if byte == MINUS else 1
                at += 1 if sign < 0 else 0
                following = text[uint(at + 1)]
                if text[uint(at)] == ZERO and (sign < 0 or ZERO <= following <= ZERO + 9):
                    return -1
            count, value = leading_digits(eight_bytes(text, at))
            if count == 0:
                return -1
            first, at = at, at + count
            while count == 8:
                count, more = leading_digits(eight_bytes(text, at))
                at += count
                if at - first > 18 and value > (LARGEST - more) // POWERS[uint(count)]:
                    return -1
                value = value * POWERS[uint(count)] + more
            out[uint(slots[field]), uint(rows)] = sign * value
        if text[uint(at)] != LF:
            while text[uint(at)] == SPACE:
                at += 1
            if text[uint(at)] != LF and text[uint(at)] != CR:
                return -1
            at += 1 if text[uint(at)] == CR and text[uint(at + 1)] == LF else 0
        at, rows = at + 1, rows + 1
    return rows if at == size else -1


@kernel
def split_rows(
    text: np.ndarray,
    separator: int,
    data: np.ndarray,
    offsets: np.ndarray,
    firsts: np.ndarray,
    filled: np.ndarray,
    lines: np.ndarray,
) -> tuple[int, int, int, int, int]:
    """Pack the fields of `text`, trimmed and unquoted, leaving out comments and empty rows.

    Row r has the fields `firsts[r]:firsts[r + 1]`, of which all after the first `filled[r]` are
    empty. It starts `lines[r]` lines into the text. Return the numbers of rows, comments, lines and
    bytes that are done, and the reason for stopping: DONE, OPEN_QUOTE or STRAY_QUOTE.
    """
    at = line = rows = comments = 0
    firsts[0] = offsets[0] = 0
    while at < len(text):
        row_start = at
        lines[rows], filled[rows] = line, 0
        field = firsts[rows]
        if text[at] == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF:
            at += 3  # a byte-order mark, also where files were concatenated
        while True:
            while is_blank(text[at]) and (text[at] != separator or separator == BLANKS):
                at += 1
            if field == firsts[rows] and (text[at] == HASH or text[at] == PERCENT):
                comments += 1
                while text[at] != LF and text[at] != CR:
                    at += 1
                break
            if separator == BLANKS and (text[at] == LF or text[at] == CR):
                break
            to, quoted = offsets[field], False
            if text[at] == QUOTE:
                inside, breaks = at + 1, 0
                while inside < len(text) and (text[inside] != QUOTE or text[inside + 1] == QUOTE):
                    byte = data[to] = text[inside]
                    breaks += 1 if byte == CR or (byte == LF and text[inside - 1] != CR) else 0
                    inside += 2 if byte == QUOTE else 1
                    to += 1
                if inside == len(text):
                    return rows, comments, lines[rows], row_start, OPEN_QUOTE
                inside += 1
                while is_blank(text[inside]) and not ends_field(text[inside], separator):
                    inside += 1
                quoted = ends_field(text[inside], separator)
                if quoted:
                    at, line = inside, line + breaks
                elif breaks:
                    return rows, comments, lines[rows], row_start, STRAY_QUOTE
            if not quoted:
                to = offsets[field]
                while not ends_field(text[uint(at)], separator):
                    data[uint(to)] = text[uint(at)]
                    at, to = at + 1, to + 1
                while to > offsets[field] and is_blank(data[to - 1]):
                    to -= 1
            if to > offsets[field]:
                filled[rows] = field + 1 - firsts[rows]
            field += 1
            data[to], offsets[field] = 0, to + 1
            if text[at] == LF or text[at] == CR:
                break
            at += 1
        at += 2 if text[at] == CR and at + 1 < len(text) and text[at + 1] == LF else 1
        line += 1
        if filled[rows]:
            rows += 1
            firsts[rows] = field
    return rows, comments, line, at, DONE


@kernel
def parse_numbers(
    data: np.ndarray,
    offsets: np.ndarray,
    index: np.ndarray,
    kinds: np.ndarray,
    values: np.ndarray,
    decimals: np.ndarray,
) -> None:
    """Parse the packed items that `index` selects as numbers.

    `kinds[i]` says what the item `index[i]` holds. Unless that is LONG or OTHER, the item's value
    is `values[i] / 10**decimals[i]`.
    """
    for i in range(len(index)):
        first = at = offsets[index[i]]
        if data[at] == MINUS or data[at] == PLUS:
            at += 1
        plain = data[at] != ZERO or (at == first and data[at + 1] == 0)
        kind = CANONICAL if plain and data[first] != PLUS else INTEGER
        value = digits = scale = zeros = 0  # zeros after the point wait for another digit
        fits = True
        while True:
            digit = int(data[at]) - ZERO
            if data[at] == POINT and kind != DECIMAL:
                kind = DECIMAL
            elif digit < 0 or digit > 9:
                break
            elif digit == 0 and kind == DECIMAL:
                digits, zeros = digits + 1, zeros + 1
            else:
                if digits >= 18 and (zeros > 17 or value > (LARGEST - digit) // POWERS[zeros + 1]):
                    fits = False
                else:
                    value = value * POWERS[zeros + 1] + digit
                scale += zeros + (kind == DECIMAL)
                digits, zeros = digits + 1, 0
            at += 1
        if data[at] | 32 == 101:  # e or E
            kind, sign = DECIMAL, data[at + 1]
            at += 2 if sign == MINUS or sign == PLUS else 1
            exponent, opened = 0, at
            while ZERO <= data[at] <= ZERO + 9 and at < opened + 3:
                exponent = exponent * 10 + int(data[at]) - ZERO
                at += 1
            digits = digits if at > opened else 0
            scale += exponent if sign == MINUS else -exponent
            fits = fits and value < POWERS[17]  # more digits are a float's rounding, as by savetxt
            if -18 <= scale < 0 and value <= LARGEST // POWERS[-scale]:
                value, scale = value * POWERS[-scale], 0
        kind = kind if fits and 0 <= scale <= 18 else LONG
        kinds[i] = kind if digits and data[at] == 0 else OTHER
        values[i], decimals[i] = -value if data[first] == MINUS else value, scale


@step
def leading_bytes(text: np.ndarray, at: int, left: int) -> int:
    """Return the 7 bytes at `at` as an integer, or only `left` bytes if that is fewer."""
    return eight_bytes(text, at) & (1 << 8 * min(7, left)) - 1


@step
def hash_and_prefetch(
    arrays: tuple[np.ndarray, ...], mask: int, first: int, last: int, ending: int
) -> None:
    """Write the hashes of the items `first:last` to `codes`, and prefetch what their look-ups read.

    A look-up would miss the cache three times, in `table`, `bounds` and `names`, so each loop
    prefetches one of those reads.
    """
    data, offsets, index, codes, table, names, bounds = arrays
    for i in range(first, last):
        at, stop, digest = offsets[index[i]], offsets[index[i] + 1] - ending, 1
        while at < stop:
            word = leading_bytes(data, at, stop - at)
            digest, at = scramble(word ^ word >> 29 ^ digest << 24) >> 1, at + 7
        codes[i] = digest
        prefetch(table, digest & mask)
    for turn in range(2 if mask > CACHED else 0):
        for i in range(first, last):
            one, other = table[codes[i] & mask], table[codes[i] + 1 & mask]
            code = max(one if one >> 32 == codes[i] else other, 0) & 0xFFFFFFFF
            if turn:
                prefetch(names, bounds[code])
            else:
                prefetch(bounds, code)


@kernel
def intern(arrays: tuple[np.ndarray, ...], count: int, ending: int) -> int:
    """Write to `codes` each item's index among the `count` packed names, appending the names that
    are new. Return the new count.

    `table` is an open-addressing hash table with room to spare. An entry has 31 bits of a name's
    hash in its high half and the name's code in its low half, or is -1 if free. `data` and `names`
    have 8 spare bytes at their end. `ending` is 1 if the items end in NUL, as the names do, or else
    0.
    """
    mask, items = len(arrays[4]) - 1, len(arrays[2])
    data, offsets, index, codes, table, names, bounds = bare(arrays)
    for i in range(items):
        if i % PREFETCHED == 0:
            hash_and_prefetch(bare(arrays), mask, i, min(i + PREFETCHED, items), ending)
        first, digest = offsets[index[i]], codes[i]
        size, slot = offsets[index[i] + 1] - ending - first, digest & mask
        while table[slot] >= 0:
            code = table[slot] & 0xFFFFFFFF
            if table[slot] >> 32 == digest and bounds[code + 1] - bounds[code] == size + 1:
                at = differ = 0
                while at < size:
                    known = leading_bytes(names, bounds[code] + at, size - at)
                    differ, at = differ | leading_bytes(data, first + at, size - at) ^ known, at + 7
                if not differ:
                    break
            slot = slot + 1 & mask
        if table[slot] < 0:
            for at in range(size):
                names[bounds[count] + at] = data[first + at]
            names[bounds[count] + size] = 0
            table[slot], bounds[count + 1] = digest << 32 | count, bounds[count] + size + 1
            count += 1
        codes[i] = table[slot] & 0xFFFFFFFF
    return count
