"""Dropping the links that are in no triangle of their block, whatever the times."""

import numpy as np

from ..jit import step
from ..machine import as_int, scramble

ROW_WORDS = 2  # for each link: the memory that rows of bits may take


@step
def sign(code: int, salt: int, mask: int) -> tuple[int, np.uint64]:
    """A node's place in the table of signatures, and the bit that stands for it."""
    hashed = scramble(as_int(code) * salt)
    return hashed & mask, np.uint64(1) << np.uint64(hashed >> 26)


@step
def sieve_by_signatures(
    slots: np.ndarray, first: int, last: int, signatures: np.ndarray, room: int
) -> int:
    """For nodes of low degree. Returns the new `last`.

    A node's signature has a bit for each neighbour. Two nodes whose signatures share no bit have
    no common neighbour; a collision only keeps a link that could have gone.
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
    """Whether a row of bits is no longer than a list of average length, and so quicker to read.
    Where most pairs are linked, most links are in a triangle and there is nothing to gain."""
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
    """For nodes of high degree, which are numbered from `base`: each gets a row with a bit for
    every node. The slots that stay get their codes back. Returns the new `last`."""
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
