"""Snapshot cliques: each maximal clique, minus the times at which it is *absorbed*, because some
other node is linked to all its members.

The search gives cliques in *families* that have the same start and the same first two members. The
nodes that are linked to those two members are found once per family, and are then tested against
the other members of each clique.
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
"""`last` is the clique after the current family, and `spans` is the number of its shared spans.
`stamp` is a number that is unique to the family."""

# A family is no help to a clique if each of its first two members has over this many times the
# links of the member with the fewest.
_BUSIER = 16


class Spans(NamedTuple):
    """Intervals in each of which a `node` is linked to all the nodes of some set. No two spans end
    with the same link."""

    start: np.ndarray
    end: np.ndarray
    node: np.ndarray


class Absorbing(NamedTuple):
    """One thread's scratch arrays for finding when cliques are absorbed."""

    family: Any  # FAMILY
    shared: Spans  # the spans of the family's first two members
    own: Spans  # in turn: one node's links, the current clique's spans, and the gaps between them
    met: np.ndarray  # for each node, the stamp of the last family that marked it
    inside: np.ndarray  # for each node, whether it is a member; all False between cliques


@step
def put_span(spans: Spans, at: int, start: int, end: int, node: int) -> None:
    spans.start[at], spans.end[at], spans.node[at] = start, end, node


@shared_step
def list_links(link_index: LinkIndex, node: int, start: int, end: int, spans: Spans) -> int:
    """Write a node's links that are alive at some time in `start:end` to `spans`, and return their
    number."""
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
    """Return the first interval within `start:end` in which `node` is linked to all of
    `members[first:last]`. If there is none, the interval returned starts at `end` or later."""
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
    link_index: LinkIndex, scratch: Absorbing, node: int, start: int, end: int, count: int
) -> int:
    """Drop the spans in `scratch.own` whose nodes have no link to `node` in `start:end`, and return
    how many are left.

    Nothing is dropped if `node` has so many links that looking up each pair is quicker.
    """
    links, met, stamp = scratch.own, scratch.met, scratch.family.stamp + 1
    if count == 1:  # the only span is the link to `node` itself
        return 0
    scratch.family.stamp, left = stamp, LOOK_UP * count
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
def open_family(link_index: LinkIndex, refining: Refining, scratch: Absorbing) -> bool:
    """Find the shared spans of the current clique's family, unless they are already known.

    Return True if they are the spans of the first two members, or False if they are only the links
    of the clique's member with the fewest links.
    """
    given, clique, family = refining.given, refining.progress.clique, scratch.family
    members, first, start = given.members, given.offsets[clique], given.start[clique]
    anchor = quietest(link_index, members, first, first + 2)
    quiet = quietest(link_index, members, first, given.offsets[clique + 1])
    if link_count(link_index, anchor) > _BUSIER * link_count(link_index, quiet):
        family.spans = list_links(link_index, quiet, start, given.end[clique], scratch.shared)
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
    other, links = first + 1 if members[first] == anchor else first, scratch.own
    count = list_links(link_index, anchor, start, end, links)
    refining.progress.work += 10 * count
    for i in range(keep_common(link_index, scratch, members[other], start, end, count)):
        node, time, stop = links.node[i], max(start, links.start[i]), min(end, links.end[i])
        while time < stop:
            since, time = first_join(link_index, members, other, other + 1, node, time, stop)
            if since >= stop:
                break
            put_span(scratch.shared, family.spans, since, time, node)
            family.spans += 1
        refining.progress.work += 20
    return True


@step
def absorbed_spans(link_index: LinkIndex, refining: Refining, scratch: Absorbing, rest: int) -> int:
    """Write to `scratch.own` the intervals in which the nodes of the shared spans are also linked
    to the clique's members from `rest` on, and return their number.

    Times at which the clique is already known to be absorbed are skipped.
    """
    given, clique, shared = refining.given, refining.progress.clique, scratch.shared
    start, end, last, count = given.start[clique], given.end[clique], given.offsets[clique + 1], 0
    known_start = known_end = start
    for i in range(scratch.family.spans - 1, -1, -1):  # in order of start, roughly
        node, time, stop = shared.node[i], max(start, shared.start[i]), min(end, shared.end[i])
        if time >= known_start:
            time = max(time, known_end)
        while time < stop and not scratch.inside[node]:
            since, time = first_join(link_index, given.members, rest, last, node, time, stop)
            if since >= stop:
                break
            put_span(scratch.own, count, since, time, node)
            count += 1
            if since > known_end or time < known_start:
                known_start, known_end = since, time
            known_start, known_end = min(known_start, since), max(known_end, time)
    refining.progress.work += 20 * scratch.family.spans + 10 * count * (last - rest)
    return count


@step
def free_spans(spans: Spans, count: int, start: int, end: int) -> int:
    """Replace the spans by the gaps that they leave in `start:end`. Return the number of gaps."""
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
    """Output the snapshot cliques in a batch of maximal cliques. `progress.pending` is the number
    of the current clique's intervals that are still to be output."""
    refining, link_index, scratch = bare(arrays)
    progress, given = refining.progress, refining.given
    while progress.clique < refining.cliques and goes_on(refining):
        clique = progress.clique
        first, last = given.offsets[clique], given.offsets[clique + 1]
        if not progress.pending:
            start, end = given.start[clique], given.end[clique]
            rest = first + 2 if open_family(link_index, refining, scratch) else first
            for i in range(rest, last):
                scratch.inside[given.members[i]] = True
            count = absorbed_spans(link_index, refining, scratch, rest)
            for i in range(rest, last):
                scratch.inside[given.members[i]] = False
            progress.pending = free_spans(scratch.own, count, start, end)
        if progress.pending:
            progress.pending -= 1
            start, end = scratch.own.start[progress.pending], scratch.own.end[progress.pending]
            put_clique(refining, given.members, first, last, start, end)
        progress.clique += 0 if progress.pending else 1
