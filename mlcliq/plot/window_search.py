"""A diagram from a stream alone: search just the links that bear on its window."""

import logging
from typing import Any

import numpy as np

from ..engine.options import Searching
from ..errors import InputError
from ..kinds import Maximal
from ..search.search import Search
from ..search.sinks import collect
from ..stream import LinkStream, stream_arrays
from ..times import Duration
from .scene import Scene, compose

log = logging.getLogger("mlcliq")

LIMIT = 1_000_000  # cliques; a diagram shows a few hundred


def links_to_draw(stream: LinkStream, start: Any, end: Any) -> np.ndarray:
    """A mask of those that meet the window. There must be one."""
    timed = stream_arrays(stream).timed
    meeting = timed.overlapping(*timed.window(start, end))
    if not meeting.any():
        if len(stream) == 0:
            raise InputError("there is no link to draw")
        first, last = map(timed.clock.show, (timed.start[0], timed.end.max()))
        raise InputError(f"there is no link in that window: the stream runs from {first} to {last}")
    return meeting


def window_scene(
    stream: LinkStream,
    start: Any,
    end: Any,
    by: Any = None,
    links: bool | None = None,
    **options: Any,
) -> Scene:
    """The scene from `start` to `end`, with the cliques that `maximal_cliques` finds with
    `options`. Pairs are in sight as links already, so by default they get no colour."""
    arrays = stream_arrays(stream)
    timed = arrays.timed
    meeting = links_to_draw(stream, start, end)
    options.setdefault("min_size", 2 if options.get("max_size") == 2 else 3)
    searching = Searching.of(options)
    # A share is one of the whole stream.
    shortest = searching.min_duration.on(timed.clock, timed.start, timed.end, "min_duration")

    # Whether a clique that meets the window is maximal depends on links that meet it, uncut.
    part = stream
    if not meeting.all():
        part = LinkStream(arrays.part(arrays.links.take(meeting), timed.clock))
    options |= {"min_duration": Duration.of(shortest, timed.clock), "limit": LIMIT}
    cliques = collect(Search.of(part, Maximal(), options))
    scene = compose(stream, cliques, start=start, end=end, by=by, links=links)
    if len(cliques) == LIMIT:
        scene.caption += f"\nThe search stopped after the first {LIMIT:,} cliques"
    log.info("drawing %s", scene.caption.replace("\n", ". "))
    return scene
