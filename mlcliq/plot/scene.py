"""Decide what a diagram shows: its window, nodes, links, stripes and caption."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..errors import InputError, counted, required_count
from ..links import Links
from ..options import switch
from ..queries import display
from ..queries.nodes import categories_of, node_codes
from ..stream import LinkStream, stream_arrays
from .axes import Ruler
from .bands import Bands, Groups, of_cliques, of_communities
from .layout import LANES, Stripe, links_hide_stripes, order_nodes, stripes
from .selection import Centre, Limits, View, among, longest, narrowed

MAX_NODES, MAX_LINKS = 40, 500
CENTRE_NODES = 400
_SLICES, _CANDIDATES = 20, 100  # only the 100 largest groups of each of 20 time slices are drawn
_MAX_THIN = 12  # with more thin stripes than this, all stripes are overlaid in one lane


@dataclass
class Scene:
    """The content of a diagram. Times are the floats of `ruler`, and nodes are row numbers."""

    ruler: Ruler
    first: float = 0
    last: float = 1
    labels: list[Any] = field(default_factory=list)
    categories: pd.Index | None = None  # each row's value of `by`
    links: Links | None = None
    stripes: list[Stripe] = field(default_factory=list)
    overlaid: bool = False  # whether the stripes lie over each other, in one lane
    centre: int | None = None  # the group that is outlined
    names: list[str] | None = None
    caption: str = ""


def compose(
    stream: LinkStream,
    cliques: Cliques | None = None,
    communities: pd.DataFrame | None = None,
    start: Any = None,
    end: Any = None,
    nodes: Iterable[Any] | None = None,
    max_nodes: int | None = None,
    max_links: int = MAX_LINKS,
    by: Any = None,
    links: bool | None = None,
) -> Scene:
    """Return the scene that `diagram` draws for the same arguments."""
    most = MAX_NODES if max_nodes is None else max_nodes
    _check(stream, cliques, communities, max_nodes=most, max_links=max_links)
    arrays = stream_arrays(stream)
    window = arrays.timed.window(start, end)
    asked = arrays.timed.overlapping(*window)
    order = None if nodes is None else node_codes(stream.labels, nodes)
    if order is not None:
        asked &= among(arrays.links, order)
    selected = arrays.links if asked.all() else arrays.links.take(asked)
    ruler = Ruler.of(arrays.timed._replace(start=selected.start, end=selected.end), window)
    groups = Groups(Bands(*np.empty((4, 0), int)), "", 0)
    if cliques is not None:
        groups = of_cliques(cliques, arrays, ruler)
    elif communities is not None:
        groups = of_communities(communities, arrays, ruler)
    if len(selected.start) == 0:
        return Scene(ruler)

    since, until = (ruler.of_ticks(ticks, ruler.clock) for ticks in selected[:2])
    first, last = map(ruler.of_moment, window)
    view = View(
        selected._replace(start=since, end=until), groups.bands, first, last, arrays.half_open
    )
    centre_nodes, is_communities = max_nodes or CENTRE_NODES, groups.names is not None
    given = order is not None and len(order) <= centre_nodes
    limits = Limits(most, centre_nodes, max_links, given)
    view, shown, centre = narrowed(view, is_communities, limits, links is not False)
    if order is not None:
        shown = order if given else order[np.isin(order, shown)]
    marked = centre.group if centre else None
    bands, partial = _drawable(view, shown, is_communities, marked)
    if order is None:
        shown = order_nodes(shown, view.links, bands, view.first, view.last)
    scene = Scene(ruler, view.first, view.last, centre=marked, names=groups.names)
    if by is not None and order is None:
        shown = shown[np.argsort(categories_of(stream.labels[shown], by)[0], kind="stable")]
    _fill(scene, shown, bands, view.links, links, max_links)
    if centre and order is None and scene.stripes and scene.links is None:
        # With no links drawn, a node that has no stripe would be an empty line.
        shown = shown[np.unique(np.concatenate([stripe.bands.node for stripe in scene.stripes]))]
        _fill(scene, shown, bands.take(np.isin(bands.node, shown)), view.links, False, max_links)
    scene.labels = stream.labels[shown].tolist()
    if by is not None:
        category, values = categories_of(stream.labels[shown], by)
        scene.categories = values[category]
    scene.caption = _caption(scene, stream, groups, centre, len(view.links.start), partial)
    return scene


def _fill(
    scene: Scene, shown: np.ndarray, bands: Bands, ties: Links, links: bool | None, max_links: int
) -> None:
    """Set the scene's stripes, and its links unless they are to be left out."""
    frame, rows = (len(shown), scene.first, scene.last), pd.Index(shown).get_indexer
    bands, ties = (
        bands._replace(node=rows(bands.node)),
        ties._replace(u=rows(ties.u), v=rows(ties.v)),
    )
    laid = stripes(bands, *frame, LANES)
    scene.overlaid = laid is None or sum(stripe.lane > 0 for stripe in laid) > _MAX_THIN
    scene.stripes = (stripes(bands, *frame, 1) if scene.overlaid else laid) or []
    links = (
        not links_hide_stripes(ties, scene.stripes, *frame)
        if links is None
        else switch(links, "links")
    )
    scene.links = longest(ties, max_links, scene.first, scene.last) if links else None


def _caption(
    scene: Scene,
    stream: LinkStream,
    groups: Groups,
    centre: Centre | None,
    ties: int,
    partial: set[int],
) -> str:
    """Return the title: how much of the stream is drawn, and what the view is centred on."""
    counts = [_count_text(len(scene.labels), len(stream.labels), "node")]
    if scene.links is not None:
        counts.append(_count_text(len(scene.links.start), len(stream), "link"))
        counts[-1] += " (the longest here)" if len(scene.links.start) < ties else ""
    if groups.noun:
        counts.append(_count_text(len(scene.stripes), groups.total, groups.noun))
        if any(stripe.group in partial for stripe in scene.stripes):
            counts[-1] += " (some in part)"
        counts += ["larger drawn on top"] if scene.overlaid else []
    if centre is None:
        return ", ".join(counts)
    subject = "Around the busiest node"
    if centre.group is not None:
        is_drawn = any(stripe.group == centre.group for stripe in scene.stripes)
        subject = f"{'Outlined:' if is_drawn else 'Around'} the largest {groups.noun} in view"
        if groups.names is not None:
            subject += f" (number {display.name(groups.names[centre.group])})"
        subject += f", with {counted(len(centre.nodes), 'node')}"
    return f"{', '.join(counts)}\n{subject}"


def _check(stream: Any, cliques: Any, communities: Any, **limits: Any) -> None:
    if not isinstance(stream, LinkStream):
        raise InputError(
            f"stream is a {type(stream).__name__}: give a LinkStream, such as mlcliq.read returns"
        )
    if cliques is not None and communities is not None:
        raise InputError("a diagram colours cliques or communities: give one of the two")
    for name, limit in limits.items():
        required_count(limit, name, 2)


def _count_text(part: int, whole: int, noun: str) -> str:
    of_all = counted(whole, noun)
    return of_all if part == whole else f"{part:,} of {of_all}"


def _drawable(
    view: View, shown: np.ndarray, any_part: bool, marked: int | None
) -> tuple[Bands, set[int]]:
    """Return the bands to draw, and the groups that are drawn only in part.

    The bands are those on the nodes `shown`, with the `marked` group first and then the largest.
    Unless `any_part` is set, a partly visible clique needs three visible members, since two would
    look like a pair.
    """
    whole = np.bincount(view.bands.group)
    bands = view.bands.take(np.isin(view.bands.node, shown))
    seen = np.bincount(bands.group, minlength=len(whole))
    if not any_part:
        bands = bands.take(((seen == whole) | (seen >= 3))[bands.group])
    slices = np.digitize(bands.start, np.linspace(view.first, view.last, _SLICES + 1)[1:-1])
    candidates = [
        bands.take(slices == i).best_groups(_CANDIDATES, any_part) for i in range(_SLICES)
    ]
    bands = bands.take(np.isin(bands.group, np.concatenate(candidates)))
    best = bands.best_groups(_SLICES * _CANDIDATES, any_part)
    best = best[np.argsort(best != marked, kind="stable")]
    rank = np.empty(len(whole), int)
    rank[best] = np.arange(len(best))
    bands = bands.take(np.argsort(rank[bands.group], kind="stable"))
    return bands, set(best[seen[best] < whole[best]].tolist())
