"""Finding the clique that each clique formed from, and the clique that it became.

Time is cut into slices, and each slice is searched among only the cliques that exist at some time
in it. That way, few of the cliques in a node's list have already ended.
"""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..kernels.cliques import overlaps
from ..kernels.graph.blocks import NEVER
from ..links import offsets_of, row_ranges, stable_order, used_nodes
from ..system.space import check_memory
from ..system.threads import in_order
from .arrays import CliqueArrays
from .timeline import AT_ONCE, TAKE_A_PART, ByNode, lists_by_node

SLICE = 1 << 12  # the fewest cliques that start in a slice
BUDGET = 1 << 24  # steps per kernel call, so that Ctrl-C can interrupt
MOST_WORDS = 16  # the most words in a clique's signature


class _Slice(NamedTuple):
    cliques: np.ndarray  # the indices of its cliques, in order of start
    carried: int  # how many of these cliques started before the slice
    ending: np.ndarray  # a mask of the cliques that end before the next slice


def changes(cliques: CliqueArrays) -> pd.DataFrame:
    check_memory(100 * len(cliques), "the changes of these cliques", TAKE_A_PART)
    sizes, sources = np.empty((2, 2, len(cliques)), np.int64)  # row 0: before; row 1: after
    stopped, slices = threading.Event(), _slices(cliques)
    search = partial(_search, cliques, sizes, sources, stopped)
    search(next(slices))  # loads the kernels in this thread, which Ctrl-C can interrupt
    for _ in in_order(search, slices, threaded=len(cliques) > 4 * SLICE, stopped=stopped):
        continue
    came_from, became = (pd.arrays.IntegerArray(source, source < 0) for source in sources)
    columns = {"before": sizes[0], "after": sizes[1], "came_from": came_from, "became": became}
    return pd.DataFrame(columns, pd.RangeIndex(len(cliques), name="clique"), copy=False)


def _slices(cliques: CliqueArrays) -> Iterator[_Slice]:
    """Yield one or more slices. All but the last have at least as many new cliques as carried."""
    order = stable_order(cliques.start)
    start, first, carried = cliques.start[order], 0, order[:0]
    least = max(SLICE, len(cliques.labels) // 16)  # each slice goes through the labels once
    while (last := first + max(least, len(carried))) < len(order):
        if (last := int(start.searchsorted(start[last - 1], "right"))) == len(order):
            break
        held = np.concatenate([carried, order[first:last]])
        ending = cliques.end[held] < start[last]
        yield _Slice(held, len(carried), ending)
        first, carried = last, held[~ending]
    held = np.concatenate([carried, order[first:]])
    yield _Slice(held, len(carried), np.ones(len(held), bool))


def _search(
    cliques: CliqueArrays,
    sizes: np.ndarray,
    sources: np.ndarray,
    stopped: threading.Event,
    part: _Slice,
) -> None:
    """Fill in `before` for the cliques that start in a slice, and `after` for those that end."""
    own = cliques.take(part.cliques)
    members, _, labels = used_nodes(own.members, own.members[:0], np.arange(len(own.labels)))
    own = replace(own, members=members, labels=labels)
    by_node = lists_by_node(own)
    index, nodes = _index_of(own, by_node), np.empty(own.sizes.max(initial=0) + 1, np.int64)
    starting, ending = np.arange(part.carried, len(own)), np.flatnonzero(part.ending)
    ending = ending[stable_order(own.end[ending])]
    # A clique exists just before a start if it exists at the previous tick. It exists just after an
    # end if it exists at that end and ends later.
    for side, asked in enumerate([(starting, own.start[starting] - 1), (ending, own.end[ending])]):
        windows = np.empty(len(labels), overlaps.WINDOW)
        windows["head"] = windows["tail"] = by_node.offsets[:-1]
        windows["stop"], windows["mark"] = by_node.offsets[1:], -1
        (size, source), done = np.empty((2, len(asked[0])), np.int64), 0
        while done < len(size):
            if stopped.is_set():
                return
            found = size, source
            done = overlaps.find_overlaps(index, asked, (windows, nodes), found, done, BUDGET)
        rows = part.cliques[asked[0]]
        sizes[side, rows], sources[side, rows] = size, np.where(size, part.cliques[source], -1)


def _index_of(cliques: CliqueArrays, own: ByNode) -> overlaps.Lists:
    """Build the index of signatures and bundles that `kernels/cliques/overlaps.py` describes.

    A signature has a bit for every node, unless that would make it much larger than a clique.
    """
    entries, nodes = len(own.lists), len(cliques.labels)
    wanted = min(-(-nodes // 64), entries // max(1, len(cliques)), MOST_WORDS)
    words = 1 << (max(1, wanted) - 1).bit_length()
    widths = [entries]
    while widths[-1] > 1 << overlaps.FAN:
        widths.append(-(-widths[-1] >> overlaps.FAN))
    first_bundle = offsets_of(np.array(widths[1:], np.int64))
    check_memory(
        (8 * words + 72) * (len(cliques) + entries // 7), "the search for changes", TAKE_A_PART
    )
    index = overlaps.Lists(
        *cliques.batch,
        lists=own.lists,
        words=words,
        is_exact=nodes <= 64 * words,
        signatures=np.zeros(len(cliques) * words, np.uint64),
        levels=len(widths) - 1,
        first_bundle=first_bundle,
        unions=np.zeros(first_bundle[-1] * words, np.uint64),
        latest=np.full(first_bundle[-1], NEVER),
    )
    for rows in row_ranges(cliques.offsets, AT_ONCE):
        overlaps.sign_cliques(index, *rows)
    for level, width in enumerate(widths[:-1]):
        for first in range(0, width, AT_ONCE):
            overlaps.fill_bundles(index, level, first, min(width, first + AT_ONCE))
    return index
