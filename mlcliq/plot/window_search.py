"""Build a diagram for `mlcliq plot`, searching only the links that overlap its window."""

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

LIMIT = 1_000_000  # the search stops after this many cliques; a diagram shows only a few hundred


def links_to_draw(stream: LinkStream, start: Any, end: Any) -> np.ndarray:
    """Return a mask of the links that overlap the window. Raise InputError if there are none."""
    timed = stream_arrays(stream).timed
    in_window = timed.overlapping(*timed.window(start, end))
    if not in_window.any():
        if len(stream) == 0:
            raise InputError("there is no link to draw")
        first, last = map(timed.clock.show, (timed.start[0], timed.end.max()))
        raise InputError(f"there is no link in that window: the stream runs from {first} to {last}")
    return in_window


def window_scene(
    stream: LinkStream,
    start: Any,
    end: Any,
    by: Any = None,
    links: bool | None = None,
    **options: Any,
) -> Scene:
    """Return the scene from `start` to `end`, with the maximal cliques that `options` select.

    Pairs are already visible as links, so by default only cliques of three or more are coloured.
    """
    arrays = stream_arrays(stream)
    timed = arrays.timed
    in_window = links_to_draw(stream, start, end)
    options.setdefault("min_size", 2 if options.get("max_size") == 2 else 3)
    searching = Searching.of(options)
    # A min_duration such as 1% refers to the whole stream, not to the window.
    shortest = searching.min_duration.on(timed.clock, timed.start, timed.end, "min_duration")

    # The links that overlap the window, uncut, decide which cliques in it are maximal.
    part = stream
    if not in_window.all():
        part = LinkStream(arrays.part(arrays.links.take(in_window), timed.clock))
    options |= {"min_duration": Duration.of(shortest, timed.clock), "limit": LIMIT}
    cliques = collect(Search.of(part, Maximal(), options))
    scene = compose(stream, cliques, start=start, end=end, by=by, links=links)
    if len(cliques) == LIMIT:
        scene.caption += f"\nThe search stopped after the first {LIMIT:,} cliques"
    log.info("drawing %s", scene.caption.replace("\n", ". "))
    return scene
