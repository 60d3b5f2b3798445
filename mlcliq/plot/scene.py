"""What a diagram shows: all that was asked for, or as much of it as a reader can take in."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..errors import InputError
from ..links import Links
from ..queries import node_codes
from ..stream import LinkStream
from .axes import Ruler
from .bands import Bands, Groups, of_cliques, of_communities
from .layout import Stripe, order_nodes, stripes

MAX_NODES, MAX_LINKS = 40, 500
_CANDIDATES = 1500  # groups that get the chance of a stripe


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
    window = stream._timed.window(start, end)
    asked = stream._timed.overlapping(*window)
    order = None if nodes is None else node_codes(stream.labels, nodes)
    if order is not None:
        asked &= _among(stream._links, order)
    links = stream._links if asked.all() else stream._links.take(asked)
    ruler = Ruler.starting(stream._clock, links.start)
    links = Links(*(ruler.of_ticks(ticks, ruler.clock) for ticks in links[:2]), links.u, links.v)
    groups = Groups(Bands(*np.empty((4, 0), int)), "", 0)
    if cliques is not None:
        groups = of_cliques(cliques, stream, ruler)
    elif communities is not None:
        groups = of_communities(communities, stream, ruler)
    if len(links.start) == 0:
        return Scene(ruler, 0, 1, [], links, [], None, "")

    first, last = map(ruler.of_moment, window)
    fixed = math.isfinite(first), math.isfinite(last)
    shown = _nodes_of(links)
    bands = _meeting(groups.bands, first, last, stream._half_open)
    notes = []
    if len(shown) > max_nodes or len(links.start) > max_links:
        near, (since, until), centre = _anchor(links, bands.take(np.isin(bands.node, shown)))
        if not all(fixed):
            first, last = _window(links, near, since, until, first, last)
            links = _meeting(links, first, last, stream._half_open)
            bands = _meeting(bands, first, last, stream._half_open)
        if order is None or len(order) > max_nodes:
            shown = _grow(links, near, max_nodes, max_links // 2)
            links = links.take(_among(links, shown))
        centre = centre or f"the largest {'clique' if groups.names is None else 'community'}"
        notes.append(f"Too much to draw: this is the part around {centre}.")
    first = first if math.isfinite(first) else float(links.start.min())
    last = last if math.isfinite(last) else float(links.end.max())
    if first == last:
        first, last = first - 1, last + 1
    if len(links.start) > max_links:
        visible = np.minimum(links.end, last) - np.maximum(links.start, first)
        notes.append(f"Of its {len(visible):,} links, only the longest are drawn.")
        links = links.take(np.sort(np.argsort(-visible, kind="stable")[:max_links]))

    if order is not None:
        shown = order if len(order) <= max_nodes else order[np.isin(order, shown)]
    bands, partial = _drawable(bands, shown, groups.names is not None)
    if order is None:
        shown = order_nodes(shown, links, bands, first, last)
    row = np.empty(len(stream.labels), np.int32)
    row[shown] = np.arange(len(shown))
    links = links._replace(u=row[links.u], v=row[links.v])
    drawn = stripes(bands._replace(node=row[bands.node]), len(shown), first, last)

    counts = [
        _share(len(shown), len(stream.labels), "nodes"),
        _share(len(links.start), len(stream), "links"),
    ]
    if groups.noun:
        counts.append(_share(len(drawn), groups.count, groups.noun))
    if any(stripe.group in partial for stripe in drawn):
        notes.append(f"Some {groups.noun} have more nodes than are shown.")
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


def _share(part: int, whole: int, plural: str) -> str:
    noun = plural if whole != 1 else plural.replace("ies", "ys")[:-1]
    return f"{whole:,} {noun}" if part == whole else f"{part:,} of {whole:,} {noun}"


def _among(links: Links, nodes: np.ndarray) -> np.ndarray:
    return np.isin(links.u, nodes) & np.isin(links.v, nodes)


def _nodes_of(links: Links) -> np.ndarray:
    return np.union1d(np.flatnonzero(np.bincount(links.u)), np.flatnonzero(np.bincount(links.v)))


def _meeting(spans: Any, first: float, last: float, half_open: bool) -> Any:
    """Those of some `Links` or `Bands` that meet a window."""
    if half_open and first < last:
        mask = (spans.start < last) & (spans.end > first)
    else:
        mask = (spans.start <= last) & (spans.end >= first)
    return spans if mask.all() else spans.take(mask)


def _anchor(links: Links, bands: Bands) -> tuple[np.ndarray, tuple[float, float], str]:
    """Some nodes and a time worth showing, and what they are unless it is the largest group."""
    if len(bands.group):
        best = bands.take(bands.group == bands.best_groups(1)[0])
        now = np.sort(best.start)[len(best.start) // 2]
        best = _meeting(best, now, now, False)
        return np.unique(best.node), (now, best.end.min()), ""
    busiest = np.bincount(np.concatenate([links.u, links.v])).argmax()
    own = np.flatnonzero((links.u == busiest) | (links.v == busiest))
    link = own[len(own) // 2]
    nodes = np.array([links.u[link], links.v[link]])
    return nodes, (links.start[link], links.end[link]), "the node with the most links"


def _window(
    links: Links,
    near: np.ndarray,
    since: float,
    until: float,
    first: float,
    last: float,
) -> tuple[float, float]:
    """Close the open sides of a window. It reaches from the side that was given, or both ways
    from `since` to `until`, far enough for some context and not so far that links shrink to dots."""
    own = links.take(np.isin(links.u, near) | np.isin(links.v, near))
    if math.isfinite(first) or math.isfinite(last):
        since = until = first if math.isfinite(first) else last
    if len(own.start) == 0:
        own = links
    apart = np.unique(np.maximum(own.start - until, since - own.end))
    reach = apart[apart > 0][:12].max(initial=0)
    if usual := max(until - since, float(np.median(own.end - own.start))):
        reach = min(max(reach, usual), 5 * usual)
    if math.isfinite(first) or math.isfinite(last):
        reach = 2 * reach + max(apart.min(), 0)
    low, high = float(links.start.min()), float(links.end.max())
    return (
        first if math.isfinite(first) else max(since - reach, low),
        last if math.isfinite(last) else min(until + reach, high),
    )


def _grow(links: Links, near: np.ndarray, max_nodes: int, max_links: int) -> np.ndarray:
    """Add to `near` the node most tied to those chosen, again and again, while the links fit."""
    present = _nodes_of(links)
    ties = np.zeros(int(max(present.max(), near.max())) + 1)
    degree = np.bincount(np.concatenate([links.u, links.v]), minlength=len(ties))
    score = np.where(degree > 0, degree / (degree.max() + 1), -np.inf)
    waiting, chosen, count = near[degree[near] > 0].tolist(), [], 0.0
    while len(chosen) < min(max_nodes, len(present)):
        node = waiting.pop(0) if waiting else int((score + ties).argmax())
        count += ties[node]
        if count > max_links and node not in near and len(chosen) >= 8:
            break
        chosen.append(node)
        score[node] = -np.inf
        np.add.at(ties, links.v[links.u == node], 1)
        np.add.at(ties, links.u[links.v == node], 1)
    return np.sort(chosen)


def _drawable(bands: Bands, shown: np.ndarray, any_part: bool) -> tuple[Bands, set[int]]:
    """The bands on the nodes shown, best group first, and the groups that reach beyond them.

    Two nodes of a larger clique would pass for a pair, so a part of a clique needs three.
    """
    whole = np.bincount(bands.group)
    bands = bands.take(np.isin(bands.node, shown))
    seen = np.bincount(bands.group, minlength=len(whole))
    if not any_part:
        bands = bands.take(((seen == whole) | (seen >= 3))[bands.group])
    best = bands.best_groups(_CANDIDATES)
    rank = np.full(len(whole), len(best))
    rank[best] = np.arange(len(best))
    bands = bands.take(rank[bands.group] < len(best))
    bands = bands.take(np.argsort(rank[bands.group], kind="stable"))
    return bands, set(best[seen[best] < whole[best]].tolist())
