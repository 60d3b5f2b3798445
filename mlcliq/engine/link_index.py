"""Indexing a whole stream by node, for the searches that look beyond an instant."""

import numpy as np

from ..kernels.relatives.degrees import STEP, Degrees, fill_degrees
from ..kernels.relatives.link_index import ANSWER, LINK, LinkIndex, fill_link_index
from ..links import Links, offsets_of, stable_order
from ..system.space import check_memory
from .query import Tuning
from .scratch import scratch

_TOO_LONG = "an index of the links by node", "cut the stream into periods"


def index_links(links: Links, nodes: int) -> LinkIndex:
    """Each node's links and each pair's, in order of time. A thread adds caches: `with_answers`."""
    count = len(links.start)
    check_memory(3 * count * LINK.itemsize, *_TOO_LONG)
    own = np.bincount(links.u, None, nodes) + np.bincount(links.v, None, nodes)
    met = np.zeros(2 << count.bit_length(), np.uint8)
    link_index = LinkIndex(
        offsets=offsets_of(own),
        lists=np.empty(2 * count, LINK),
        pair_offsets=np.zeros(nodes + 1, np.int64),
        pairs=np.empty(count, LINK),
        met=met,
        met_mask=8 * len(met) - 1,
        answers=np.empty(0, ANSWER),
        answers_mask=0,
        latest=np.empty(0, np.int64),
    )
    fill_link_index(tuple(links), link_index, np.empty(nodes, np.int64))
    return link_index


def degrees_of(links: Links, link_index: LinkIndex) -> Degrees:
    """Each node's degree over time. A thread adds a cache: `with_latest`."""
    bounds = 2 * (link_index.offsets + np.arange(len(link_index.offsets)))
    check_memory(bounds[-1] * STEP.itemsize + 2 * links.end.nbytes, *_TOO_LONG)
    steps = np.empty(bounds[-1], STEP)
    degrees = Degrees(bounds[:-1], bounds[:-1].copy(), steps, np.empty(0, np.int64))
    fill_degrees(tuple(links), stable_order(links.end), degrees)
    return degrees


def with_answers(link_index: LinkIndex, tuning: Tuning) -> LinkIndex:
    """The link_index with this thread's caches of look-ups, which are emptied."""
    size = min(tuning.answers, 4 << len(link_index.pairs).bit_length())
    answers = scratch.array("answers", size, ANSWER)
    answers["pair"] = 0
    latest = scratch.array("latest link", len(link_index.offsets), np.int64)
    latest[:] = link_index.offsets
    return link_index._replace(answers=answers, answers_mask=size - 1, latest=latest)


def with_latest(degrees: Degrees) -> Degrees:
    """The degrees with this thread's cache of look-ups, which is emptied."""
    latest = scratch.array("latest", len(degrees.first), np.int64)
    latest[:] = degrees.first
    return degrees._replace(latest=latest)
