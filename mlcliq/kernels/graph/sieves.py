"""Sieves, which drop links that are in no triangle of their block even if times are ignored."""

import numpy as np

from ..jit import step
from ..machine import as_int, scramble

ROW_WORDS = 2  # the rows of bits may take this many words of memory for each link


@step
def sign(code: int, salt: int, mask: int) -> tuple[int, np.uint64]:
    """Return a node's slot in the table of signatures, and the bit that stands for the node."""
    hashed = scramble(as_int(code) * salt)
    return hashed & mask, np.uint64(1) << np.uint64(hashed >> 26)


@step
def sieve_by_signatures(
    slots: np.ndarray, first: int, last: int, signatures: np.ndarray, room: int
) -> int:
    """Sieve the slots `first:last`, and return the new `last`. This suits nodes of low degree.

    A node's signature has a bit for each neighbour. Two nodes whose signatures share no bit have no
    common neighbour. A hash collision only keeps a link that could have been dropped.
    """
    salt = 1
    while 0 < 2 * (last - first) <= room:
        size = 16
        while size < 2 * (last - first):
            size *= 2
        for i in range(size):
            signatures[i] = 0
        for i in range(first, last):
            u, u_bit = sign(slots[i].u, salt, size - 1)
            v, v_bit = sign(slots[i].v, salt, size - 1)
            signatures[u] |= v_bit
            signatures[v] |= u_bit
        kept = first
        for i in range(first, last):
            u, v = sign(slots[i].u, salt, size - 1)[0], sign(slots[i].v, salt, size - 1)[0]
            slots[kept] = slots[i]
            kept += 1 if signatures[u] & signatures[v] else 0
        before, last, salt = last - first, kept, salt + 7918
        if 3 * (last - first) > 2 * before:  # another round would gain little
            break
    return last


@step
def suits_rows(links: int, nodes: int) -> bool:
    """Whether `sieve_by_rows` is worth running on a block.

    A row of bits must be no longer than a list of average length, and so quicker to read. Where
    most pairs are linked, most links are in a triangle and there is nothing to gain.
    """
    return nodes * ((nodes + 63) >> 6) <= ROW_WORDS * links and 3 * links <= nodes * nodes


@step
def sieve_by_rows(
    slots: np.ndarray,
    first: int,
    last: int,
    rows: np.ndarray,
    codes: np.ndarray,
    base: int,
    nodes: int,
) -> int:
    """Sieve the slots `first:last`, and return the new `last`. This suits nodes of high degree.

    The nodes are numbered from `base`, and each gets a row with a bit for every node. In the slots
    that are kept, the node numbers are turned back into codes.
    """
    words, kept = (nodes + 63) >> 6, first
    for i in range(nodes * words):
        rows[i] = 0
    for i in range(first, last):
        u, v = as_int(slots[i].u) - base, as_int(slots[i].v) - base
        rows[u * words + (v >> 6)] |= np.uint64(1) << np.uint64(v & 63)
        rows[v * words + (u >> 6)] |= np.uint64(1) << np.uint64(u & 63)
    for i in range(first, last):
        u, v, common = as_int(slots[i].u) - base, as_int(slots[i].v) - base, np.uint64(0)
        for w in range(words):
            common |= rows[u * words + w] & rows[v * words + w]
        slots[kept] = slots[i]
        slots[kept].u, slots[kept].v = codes[base + u], codes[base + v]
        kept += 1 if common else 0
    return kept
