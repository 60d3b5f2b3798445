"""Choose the window and the nodes to show when a stream is too large to draw."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..links import Links
from .axes import with_width
from .bands import Bands

_CONTEXT = 12  # nearby link times to show around the centre, unless links would get too short


class View(NamedTuple):
    """The links and bands that overlap a window. Times are floats, and an open side is infinite."""

    links: Links
    bands: Bands
    first: float
    last: float
    half_open: bool

    def within(self, first: float, last: float) -> "View":
        links, bands = (_overlapping(spans, first, last, self.half_open) for spans in self[:2])
        return View(links, bands, first, last, self.half_open)


class Limits(NamedTuple):
    """How many nodes and links a diagram may show."""

    nodes: int
    centre_nodes: int  # the limit rises up to this to fit the group in the centre
    links: int
    keeps_nodes: bool  # whether the user chose the nodes, so that none may be dropped


class Centre(NamedTuple):
    """What a view is centred on: the largest group, or else a link of the busiest node."""

    nodes: np.ndarray
    since: float
    until: float
    group: int | None


def narrowed(
    view: View, whole_groups: bool, limits: Limits, draws_links: bool
) -> tuple[View, np.ndarray, Centre | None]:
    """Narrow a view to the limits. Return it, the nodes to show, and its centre if it needed one.

    Both sides of the returned window are finite, and a side that the user gave never moves. With
    `whole_groups`, the window is the interval of the largest group, with no context around it.
    """
    view = view._replace(bands=_overlapping(view.bands, view.first, view.last, view.half_open))
    centre = None
    if len(view.links.start) > limits.links:
        if math.isinf(view.first) and math.isinf(view.last):
            centre = _centre(view, whole_groups)
            is_window = whole_groups and centre.group is not None
            window = centre.since, centre.until
            view = view.within(*window if is_window else _window_around(view.links, centre))
        elif math.isinf(view.first) or math.isinf(view.last):
            view = view.within(*_window_from_side(view, limits.links))

    links, _, first, last, _ = view
    first = first if math.isfinite(first) else min(float(links.start.min()), last)
    last = last if math.isfinite(last) else max(float(links.end.max()), first)
    shown, budget = _nodes_of(links), limits.links if draws_links else math.inf
    if not limits.keeps_nodes and (len(shown) > limits.nodes or len(links.start) > budget):
        centre = centre or _centre(view, whole_groups)
        most = max(limits.nodes, min(len(centre.nodes), limits.centre_nodes))
        shown = _grow(links, centre.nodes, most, budget / 2)
        links = links.take(among(links, shown))
    first, last = with_width(first, last)
    return view._replace(links=links, first=first, last=last), shown, centre


def longest(links: Links, count: int, first: float, last: float) -> Links:
    """Return the `count` links that last longest within a window.

    Links of equal length are chosen at random. Otherwise they would all be at the window's start.
    """
    visible = np.minimum(links.end, last) - np.maximum(links.start, first)
    tie_break = np.random.default_rng(0).random(len(visible))
    return links.take(np.sort(np.lexsort((tie_break, -visible))[:count]))


def among(links: Links, nodes: np.ndarray) -> np.ndarray:
    """Return a mask of the links whose two nodes are both in `nodes`."""
    return np.isin(links.u, nodes) & np.isin(links.v, nodes)


def _degrees(links: Links) -> np.ndarray:
    size = int(links.v.max()) + 1  # u < v
    return np.bincount(links.u, minlength=size) + np.bincount(links.v)


def _nodes_of(links: Links) -> np.ndarray:
    return np.flatnonzero(_degrees(links))


def _overlapping(spans: Any, first: float, last: float, half_open: bool) -> Any:
    """Return the rows of a `Links` or `Bands` that overlap a window."""
    mask = spans.end > first if half_open else spans.end >= first
    mask &= spans.start < last if half_open and first < last else spans.start <= last
    return spans if mask.all() else spans.take(mask)


def _centre(view: View, repeated_nodes: bool) -> Centre:
    """Return the largest group in the view, or else the middle link of the node with most links."""
    links, present = view.links, np.isin(view.bands.node, _nodes_of(view.links))
    bands = view.bands if present.all() else view.bands.take(present)
    if len(bands.group):
        group = int(bands.best_groups(1, repeated_nodes)[0])
        best = bands.take(bands.group == group)
        nodes, since, until = np.unique(best.node), best.start.min(), best.end.max()
        if len(_overlapping(links.take(among(links, nodes)), since, until, view.half_open).start):
            return Centre(nodes, since, until, group)
    busiest = _degrees(links).argmax()
    own = np.flatnonzero((links.u == busiest) | (links.v == busiest))
    start, end, u, v = (column[own[len(own) // 2]] for column in links)
    return Centre(np.array([u, v]), start, end, None)


def _window_around(links: Links, centre: Centre) -> tuple[float, float]:
    """Return a window with some context around the centre, but short enough to see the links."""
    near, since, until, _ = centre
    own = links.take(np.isin(links.u, near) | np.isin(links.v, near))
    apart = np.unique(np.maximum(own.start - until, since - own.end))
    reach = apart[apart > 0][:_CONTEXT].max(initial=0)
    if usual := float(np.median(own.end - own.start)) or until - since:
        reach = min(max(reach, usual), 5 * usual)
    return max(since - reach, links.start.min()), min(until + reach, links.end.max())


def _window_from_side(view: View, max_links: int) -> tuple[float, float]:
    """Return a window that extends from its given side until it holds `max_links` more links."""
    links, _, first, last, _ = view
    forward = math.isfinite(first)
    apart = links.start - first if forward else last - links.end
    apart = np.sort(apart[apart > 0])[:max_links]
    reach = apart.max(initial=0) + 2 * float(np.median(links.end - links.start))
    if forward:
        return first, min(first + reach, links.end.max())
    return max(last - reach, links.start.min()), last


def _grow(links: Links, near: np.ndarray, max_nodes: int, max_links: float) -> np.ndarray:
    """Choose the nodes to show: first those in `near`, then their neighbours.

    Each step adds the node with the most links to the nodes chosen so far, while the limits allow.
    """
    degree = _degrees(links)
    near = near[near < len(degree)]
    score = np.where(degree > 0, degree / (degree.max() + 1), -np.inf)  # only a tie-breaker
    to_chosen = np.zeros(len(degree))
    chosen: list[int] = []
    count = 0.0
    while len(chosen) < min(max_nodes, int(np.count_nonzero(degree))):
        merit = score + to_chosen
        waiting = near[np.isfinite(merit[near])]
        node = int(waiting[merit[waiting].argmax()] if len(waiting) else merit.argmax())
        count += to_chosen[node]
        if count > max_links and not len(waiting) and len(chosen) >= 8:
            break
        chosen.append(node)
        score[node] = -np.inf
        np.add.at(to_chosen, links.v[links.u == node], 1)
        np.add.at(to_chosen, links.u[links.v == node], 1)
    return np.sort(chosen)
