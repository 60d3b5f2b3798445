"""Where the members of each clique were together."""

from fractions import Fraction

import numpy as np
import pandas as pd

from ..errors import InputError
from ..kernels.cliques import places as kernels
from ..kernels.cliques.intervals import point_to_longer
from ..kernels.jit import frozen
from ..links import Links, offsets_of, row_ranges, stable_order
from ..queries.nodes import find_nodes, node_column
from ..queries.visits import Visits
from ..reading.intervals import describe
from ..reading.linking import kept_stays
from ..system.notices import doubt
from ..times import Times, align
from .arrays import CliqueArrays

AT_ONCE = 1 << 17  # members per kernel call, so that Ctrl-C can interrupt


def places(
    cliques: CliqueArrays, visits: Visits, half_open: bool, delta: Fraction | None
) -> pd.DataFrame:
    """Return a frame of the places where each clique's members were together, and when.

    `half_open` and `delta` describe the visits. The cliques may come from a file or from a part of
    the stream, so they may have other labels and a finer clock than the visits.
    """
    ours, theirs = cliques.info.delta, None if delta is None else visits.clock.length(delta)
    if ours and theirs is not None and ours != theirs:
        doubt(f"the cliques were found with delta {ours}, but the stream has delta {theirs}")
    if describe(cliques.clock) != describe(visits.clock) and len(cliques):
        raise InputError(
            f"the times of the cliques are {describe(cliques.clock)}, and those of the stream "
            f"{describe(visits.clock)}: give the stream that the cliques were found in"
        )
    stays = kept_stays(visits)
    columns = [Times(ticks, visits.clock) for ticks in stays[:2]]
    columns += [Times(ticks, cliques.clock) for ticks in (cliques.start, cliques.end)]
    aligned = align(columns[: 4 if len(cliques) else 2], "the cliques and the stream")
    ticks = [column.ticks for column in (*aligned, *columns[2:])]
    index = _index_of(stays._replace(start=ticks[0], end=ticks[1] - half_open), len(visits.nodes))
    given: tuple[np.ndarray, ...]
    given = ticks[2], ticks[3] - half_open, cliques.offsets, _visitors(cliques, visits)

    given, room, parts = tuple(map(frozen, given)), np.empty(AT_ONCE, kernels.TOGETHER), []
    for part in row_ranges(cliques.offsets, AT_ONCE):
        while (count := kernels.find_places(index, given, *part, room)) > len(room):
            room = np.empty(count, kernels.TOGETHER)
        found = room[:count][stable_order(room["start"][:count].copy())]
        parts.append(found[stable_order(found["clique"].copy())])
    rows, clock = np.concatenate([room[:0], *parts]), aligned[0].clock
    return pd.DataFrame(
        {
            "clique": rows["clique"],
            "place": node_column(visits.places, rows["place"]),
            "start": clock.decode(rows["start"].copy()),
            "end": clock.decode(rows["last"] + half_open),
        }
    )


def _visitors(cliques: CliqueArrays, visits: Visits) -> np.ndarray:
    """Return the cliques' members as indices into `visits.nodes`."""
    codes = find_nodes(visits.nodes, cliques.labels).astype(np.int32)[cliques.members]
    if (codes < 0).any():
        node = cliques.labels[cliques.members[codes < 0][:1]].tolist()[0]
        raise InputError(
            f"the node {node!r} is in a clique, but has no visit in this stream: give the stream "
            "that the cliques were found in"
        )
    return codes


def _index_of(stays: Links, nodes: int) -> kernels.Stays:
    """Index the stays by node. They must be in order of start, and have closed ends."""
    by_place = stable_order(stays.u * np.int64(stays.v.max(initial=0) + 1) + stays.v)
    by_time, offsets = (
        stable_order(stays.u.astype(np.int64)),
        offsets_of(np.bincount(stays.u, None, nodes)),
    )
    where = np.empty_like(by_place)
    where[by_place] = np.arange(len(by_place))
    last_by_time, longer = stays.end[by_time], np.empty_like(by_time)
    point_to_longer(offsets, last_by_time, longer)
    start, last, _, place = stays.take(by_place)
    return kernels.Stays(offsets, place, start, last, where[by_time], last_by_time, longer)
