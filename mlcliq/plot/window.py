"""A diagram from a stream alone: search just the links that bear on its window."""

import logging
import math
from typing import Any

from ..errors import InputError
from ..search import maximal_cliques
from ..stream import LinkStream
from ..times import Duration
from .scene import Scene, compose

log = logging.getLogger("mlcliq")

LIMIT = 1_000_000  # cliques; a diagram shows a few hundred


def window_scene(stream: LinkStream, start: Any, end: Any, **options: Any) -> Scene:
    """The scene from `start` to `end`, with the cliques that `maximal_cliques` finds with
    `options`. Pairs are in sight as links already, so by default they get no colour."""
    timed = stream._timed
    meeting = timed.overlapping(*timed.window(start, end))
    if not meeting.any():
        if len(stream) == 0:
            raise InputError("there is no link to draw")
        first, last = map(timed.clock.show, (timed.start[0], timed.end.max()))
        raise InputError(f"there is no link in that window: the stream runs from {first} to {last}")
    options.setdefault("min_size", 2 if options.get("max_size") == 2 else 3)
    if "min_duration" in options:  # a share is one of the whole stream
        duration = Duration.parse(options["min_duration"], "min_duration")
        amount = duration.on(timed.clock, timed.start, timed.end, "min_duration")
        options["min_duration"] = (
            amount if timed.clock.numeric else f"{math.ceil(amount * 10**9)}ns"
        )

    # Whether a clique that meets the window is maximal depends on links that meet it, uncut.
    part = stream if meeting.all() else stream._part(stream._links.take(meeting), timed.clock)
    cliques = maximal_cliques(part, limit=LIMIT, **options)
    scene = compose(stream, cliques, start=start, end=end)
    if len(cliques) == LIMIT:
        scene.caption += f"\nThe search stopped after the first {LIMIT:,} cliques."
    log.info("drawing %s", scene.caption.replace("\n", ". ", 1).replace("\n", " "))
    return scene
