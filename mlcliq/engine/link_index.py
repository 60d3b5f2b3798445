"""Building the link index of a whole stream, for the searches that look beyond one instant."""

import numpy as np

from ..kernels.relatives.degrees import STEP, Degrees, fill_degrees
from ..kernels.relatives.link_index import ANSWER, LINK, LinkIndex, fill_link_index
from ..links import Links, offsets_of, stable_order
from ..system.space import check_memory
from .query import Tuning
from .scratch import scratch

_MEMORY_ERROR = "an index of the links by node", "cut the stream into periods"


def index_links(links: Links, nodes: int) -> LinkIndex:
    """Index the links by node and by pair, in order of time. `with_answers` adds the caches."""
    count = len(links.start)
    check_memory(3 * count * LINK.itemsize, *_MEMORY_ERROR)
    link_counts = np.bincount(links.u, None, nodes) + np.bincount(links.v, None, nodes)
    met = np.zeros(2 << count.bit_length(), np.uint8)
    link_index = LinkIndex(
        offsets=offsets_of(link_counts),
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
    """Return each node's degree over time. `with_latest` adds a thread's cache."""
    bounds = 2 * (link_index.offsets + np.arange(len(link_index.offsets)))
    check_memory(bounds[-1] * STEP.itemsize + 2 * links.end.nbytes, *_MEMORY_ERROR)
    steps = np.empty(bounds[-1], STEP)
    degrees = Degrees(bounds[:-1], bounds[:-1].copy(), steps, np.empty(0, np.int64))
    fill_degrees(tuple(links), stable_order(links.end), degrees)
    return degrees


def with_answers(link_index: LinkIndex, tuning: Tuning) -> LinkIndex:
    """Return the link index with this thread's look-up caches, which are cleared first."""
    size = min(tuning.answers, 4 << len(link_index.pairs).bit_length())
    answers = scratch.array("answers", size, ANSWER)
    answers["pair"] = 0
    latest = scratch.array("latest link", len(link_index.offsets), np.int64)
    latest[:] = link_index.offsets
    return link_index._replace(answers=answers, answers_mask=size - 1, latest=latest)


def with_latest(degrees: Degrees) -> Degrees:
    """Return the degrees with this thread's look-up cache, which is cleared first."""
    latest = scratch.array("latest", len(degrees.first), np.int64)
    latest[:] = degrees.first
    return degrees._replace(latest=latest)
