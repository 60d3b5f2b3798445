"""What a diagram shows: its window, nodes, links and stripes, and a caption that says so."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..errors import InputError, counted
from ..links import Links
from ..queries.nodes import node_codes
from ..stream import LinkStream, stream_arrays
from .axes import Ruler
from .bands import Bands, Groups, of_cliques, of_communities
from .layout import COLUMNS, Stripe, order_nodes, stripes
from .selection import View, among, narrowed

MAX_NODES, MAX_LINKS = 40, 500
_SLICES, _CANDIDATES = 20, 100  # the best groups of each slice of time get the chance of a stripe


@dataclass
class Scene:
    """Times are the floats of `ruler`. Nodes are numbered by their row, from the top."""

    ruler: Ruler
    first: float
    last: float
    labels: list[Any]
    links: Links
    stripes: list[Stripe]
    names: list[str] | None
    caption: str


def compose(
    stream: LinkStream,
    cliques: Cliques | None = None,
    communities: pd.DataFrame | None = None,
    start: Any = None,
    end: Any = None,
    nodes: Iterable[Any] | None = None,
    max_nodes: int = MAX_NODES,
    max_links: int = MAX_LINKS,
) -> Scene:
    """The arguments are those of `diagram`."""
    _check(stream, cliques, communities, max_nodes=max_nodes, max_links=max_links)
    arrays = stream_arrays(stream)
    window = arrays.timed.window(start, end)
    asked = arrays.timed.overlapping(*window)
    order = None if nodes is None else node_codes(stream.labels, nodes)
    if order is not None:
        asked &= among(arrays.links, order)
    links = arrays.links if asked.all() else arrays.links.take(asked)
    ruler = Ruler.starting(arrays.clock, links.start)
    groups = Groups(Bands(*np.empty((4, 0), int)), "", 0)
    if cliques is not None:
        groups = of_cliques(cliques, arrays, ruler)
    elif communities is not None:
        groups = of_communities(communities, arrays, ruler)
    if len(links.start) == 0:
        return Scene(ruler, 0, 1, [], links, [], None, "")

    since, until = (ruler.of_ticks(ticks, ruler.clock) for ticks in links[:2])
    first, last = map(ruler.of_moment, window)
    view = View(links._replace(start=since, end=until), groups.bands, first, last, arrays.half_open)
    keep_nodes = order is not None and len(order) <= max_nodes
    view, shown, notes = narrowed(view, groups.noun, keep_nodes, max_nodes, max_links)
    links, _, first, last, _ = view
    if order is not None:
        shown = order if keep_nodes else order[np.isin(order, shown)]
    bands, partial = _drawable(view, shown, groups.names is not None)
    if order is None:
        shown = order_nodes(shown, links, bands, first, last)
    row = np.empty(len(stream.labels), np.int32)
    row[shown] = np.arange(len(shown))
    links = links._replace(u=row[links.u], v=row[links.v])
    drawn = stripes(bands._replace(node=row[bands.node]), len(shown), first, last)

    counts = [
        _share(len(shown), len(stream.labels), "node"),
        _share(len(links.start), len(stream), "link"),
    ]
    if groups.noun:
        counts.append(_share(len(drawn), groups.total, groups.noun))
        if any(stripe.group in partial for stripe in drawn):
            counts[-1] += " (some reach beyond these nodes)"
    lengths = links.end - links.start
    if notes and len(lengths) and 0 < np.median(lengths) < (last - first) / COLUMNS:
        notes.append("A shorter window would show how long links last.")
    caption = "\n".join([", ".join(counts), " ".join(notes)]).strip()
    labels = stream.labels[shown].tolist()
    return Scene(ruler, first, last, labels, links, drawn, groups.names, caption)


def _check(stream: Any, cliques: Any, communities: Any, **limits: Any) -> None:
    if not isinstance(stream, LinkStream):
        raise InputError(
            f"stream is a {type(stream).__name__}: give a LinkStream, such as mlcliq.read returns"
        )
    if cliques is not None and communities is not None:
        raise InputError("a diagram colours cliques or communities: give one of the two")
    for name, limit in limits.items():
        if not isinstance(limit, numbers.Integral) or limit < 2:
            raise InputError(f"{name} is {limit!r}, but it must be a whole number, 2 or more")


def _share(part: int, whole: int, noun: str) -> str:
    of_all = counted(whole, noun).replace("communitys", "communities")
    return of_all if part == whole else f"{part:,} of {of_all}"


def _drawable(view: View, shown: np.ndarray, any_part: bool) -> tuple[Bands, set[int]]:
    """The bands on the nodes shown, best group first, and the groups that reach beyond them.

    Two nodes of a larger clique would pass for a pair, so a part of a clique needs three.
    """
    whole = np.bincount(view.bands.group)
    bands = view.bands.take(np.isin(view.bands.node, shown))
    seen = np.bincount(bands.group, minlength=len(whole))
    if not any_part:
        bands = bands.take(((seen == whole) | (seen >= 3))[bands.group])
    slices = np.digitize(bands.start, np.linspace(view.first, view.last, _SLICES + 1)[1:-1])
    hopeful = [bands.take(slices == i).best_groups(_CANDIDATES) for i in range(_SLICES)]
    bands = bands.take(np.isin(bands.group, np.concatenate(hopeful)))
    best = bands.best_groups(_SLICES * _CANDIDATES)
    rank = np.empty(len(whole), int)
    rank[best] = np.arange(len(best))
    bands = bands.take(np.argsort(rank[bands.group], kind="stable"))
    return bands, set(best[seen[best] < whole[best]].tolist())
