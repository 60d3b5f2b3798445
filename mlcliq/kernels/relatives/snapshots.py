"""Snapshot cliques: each maximal clique, less the times at which some node joins all of it.

The search gives cliques in *families* that have the same start and the same first two members. The
nodes that join those two are found once, and are then tried on the rest of each clique.
"""

from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..cliques.members import sort_by_insertion
from ..jit import kernel, shared_step, step
from ..state import record
from .link_index import LOOK_UP, LinkIndex, last_started, lasting, link_count, next_link, quietest
from .refining import Refining, goes_on, put_clique

FAMILY = record(last="i8", spans="i8", stamp="i8")
"""The clique after the family in hand, how many spans it has, and a number of its own."""

_BUSIER = 16  # times the links of a clique's quietest member: its first two are then no help


class Spans(NamedTuple):
    """Times at which nodes are linked to some set. Each ends with a link of its own."""

    start: np.ndarray
    end: np.ndarray
    node: np.ndarray


class Absorbing(NamedTuple):
    family: Any  # FAMILY
    shared: Spans  # of the family's first two members
    own: Spans  # of one node, then of the clique in hand; at last, when no node joins it
    met: np.ndarray  # for each node, the stamp of a family
    inside: np.ndarray  # for each node, whether it is a member; all False between cliques


@step
def put_span(spans: Spans, at: int, start: int, end: int, node: int) -> None:
    spans.start[at], spans.end[at], spans.node[at] = start, end, node


@shared_step
def list_links(link_index: LinkIndex, node: int, start: int, end: int, spans: Spans) -> int:
    """The links of a node that are on at some time of `start:end`. Returns their number."""
    count, at = 0, lasting(link_index, node, last_started(link_index, node, end - 1), start)
    while at >= link_index.offsets[node]:
        link = link_index.lists[at]
        put_span(spans, count, link.start, link.end, link.node)
        count += 1
        at = lasting(link_index, node, at - 1, start)
    return count


@step
def first_join(
    link_index: LinkIndex,
    members: np.ndarray,
    first: int,
    last: int,
    node: int,
    start: int,
    end: int,
) -> tuple[int, int]:
    """The first span within `start:end` in which `node` is linked to all of `members[first:last]`.
    If there is none, it starts at `end` or later."""
    i, agreed, until = first, 0, end
    while agreed < last - first and start < end:
        link_start, link_end = next_link(link_index, members[i], node, start)
        if link_start > start:
            start, agreed, until = link_start, 0, end
        agreed, until = (agreed + 1, min(until, link_end)) if start < link_end else (0, end)
        i = i + 1 if i + 1 < last else first
    return start, until


@step
def keep_common(
    link_index: LinkIndex, room: Absorbing, node: int, start: int, end: int, count: int
) -> int:
    """Drop those of the `own` spans whose nodes have no link to `node` in `start:end`, unless it
    has so many that looking each pair up is quicker. Returns how many are left."""
    links, met, stamp = room.own, room.met, room.family.stamp + 1
    if count == 1:  # that is the link to `node` itself
        return 0
    room.family.stamp, left = stamp, LOOK_UP * count
    at = lasting(link_index, node, last_started(link_index, node, end - 1), start)
    while at >= link_index.offsets[node] and left:
        met[link_index.lists[at].node] = stamp
        at, left = lasting(link_index, node, at - 1, start), left - 1
    if not left:
        return count
    kept = 0
    for i in range(count):
        put_span(links, kept, links.start[i], links.end[i], links.node[i])
        kept += 1 if met[links.node[i]] == stamp else 0
    return kept


@step
def open_family(link_index: LinkIndex, refining: Refining, room: Absorbing) -> bool:
    """Find the shared spans for the clique in hand and the rest of its family, unless they are
    known. Returns whether they are those of the first two members, or else of the quietest."""
    given, clique, family = refining.given, refining.progress.clique, room.family
    members, first, start = given.members, given.offsets[clique], given.start[clique]
    anchor = quietest(link_index, members, first, first + 2)
    quiet = quietest(link_index, members, first, given.offsets[clique + 1])
    if link_count(link_index, anchor) > _BUSIER * link_count(link_index, quiet):
        family.spans = list_links(link_index, quiet, start, given.end[clique], room.shared)
        family.last = 0
        return False
    if clique < family.last:
        return True

    end, family.last, family.spans = start, clique, 0
    while family.last < refining.cliques and given.start[family.last] == start:
        at = given.offsets[family.last]
        if members[at] != members[first] or members[at + 1] != members[first + 1]:
            break
        end, family.last = max(end, given.end[family.last]), family.last + 1
    other, links = first + 1 if members[first] == anchor else first, room.own
    count = list_links(link_index, anchor, start, end, links)
    refining.progress.work += 10 * count
    for i in range(keep_common(link_index, room, members[other], start, end, count)):
        node, time, stop = links.node[i], max(start, links.start[i]), min(end, links.end[i])
        while time < stop:
            since, time = first_join(link_index, members, other, other + 1, node, time, stop)
            if since >= stop:
                break
            put_span(room.shared, family.spans, since, time, node)
            family.spans += 1
        refining.progress.work += 20
    return True


@step
def absorbed_spans(link_index: LinkIndex, refining: Refining, room: Absorbing, rest: int) -> int:
    """Cut the shared spans down to when their nodes are linked to the members from `rest` on.
    Returns how many spans that leaves. Those within a time known to be absorbed are passed over."""
    given, clique, shared = refining.given, refining.progress.clique, room.shared
    start, end, last, count = given.start[clique], given.end[clique], given.offsets[clique + 1], 0
    known_start = known_end = start
    for i in range(room.family.spans - 1, -1, -1):  # in order of start, roughly
        node, time, stop = shared.node[i], max(start, shared.start[i]), min(end, shared.end[i])
        if time >= known_start:
            time = max(time, known_end)
        while time < stop and not room.inside[node]:
            since, time = first_join(link_index, given.members, rest, last, node, time, stop)
            if since >= stop:
                break
            put_span(room.own, count, since, time, node)
            count += 1
            if since > known_end or time < known_start:
                known_start, known_end = since, time
            known_start, known_end = min(known_start, since), max(known_end, time)
    refining.progress.work += 20 * room.family.spans + 10 * count * (last - rest)
    return count


@step
def free_spans(spans: Spans, count: int, start: int, end: int) -> int:
    """Replace the spans by the gaps that they leave in `start:end`. Returns their number."""
    sort_by_insertion(spans.start, 0, count)
    sort_by_insertion(spans.end, 0, count)
    spans.start[count], spans.end[count] = end, end
    gaps = 0
    for i in range(count + 1):
        gap_end, next_start = spans.start[i], spans.end[i]
        spans.start[gaps], spans.end[gaps] = start, gap_end
        gaps += 1 if start < gap_end else 0
        start = next_start
    return gaps


@kernel
def refine_to_snapshots(arrays: tuple[Refining, LinkIndex, Absorbing]) -> None:
    """`pending` is how many spans of the clique are still to be listed."""
    refining, link_index, room = bare(arrays)
    progress, given = refining.progress, refining.given
    while progress.clique < refining.cliques and goes_on(refining):
        clique = progress.clique
        first, last = given.offsets[clique], given.offsets[clique + 1]
        if not progress.pending:
            start, end = given.start[clique], given.end[clique]
            rest = first + 2 if open_family(link_index, refining, room) else first
            for i in range(rest, last):
                room.inside[given.members[i]] = True
            count = absorbed_spans(link_index, refining, room, rest)
            for i in range(rest, last):
                room.inside[given.members[i]] = False
            progress.pending = free_spans(room.own, count, start, end)
        if progress.pending:
            progress.pending -= 1
            start, end = room.own.start[progress.pending], room.own.end[progress.pending]
            put_clique(refining, given.members, first, last, start, end)
        progress.clique += 0 if progress.pending else 1
