"""Draw the link-stream diagram. `scene.py` decides what it shows."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..links import Links
from ..queries import display
from ..stream import LinkStream
from .axes import COLOURS, INK, Scale, label_categories, label_nodes, new_axes, say_empty
from .layout import COLUMNS, Stripe, columns_of, crossings
from .scene import MAX_LINKS, MAX_NODES, Scene, compose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN = 0.012  # on either side, as a fraction of the window
# The edges of each lane, as offsets from a node's line. The lines are 1 apart.
_LANES = ((-0.19, 0.19), (0.22, 0.34), (-0.34, -0.22))
_ONLY_LANE = (-0.38, 0.38)


def diagram(
    stream: LinkStream,
    cliques: Cliques | None = None,
    *,
    communities: pd.DataFrame | None = None,
    start: Any = None,
    end: Any = None,
    nodes: Iterable[Any] | None = None,
    by: pd.Series | Mapping[Any, Any] | None = None,
    links: bool | None = None,
    max_nodes: int | None = None,
    max_links: int = MAX_LINKS,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a link stream, with its cliques or communities in colour.

    Time runs from left to right, and each node has a horizontal line. A link is an arc that joins
    two lines at its start, with a horizontal tail that runs to its end. A clique is a stripe of one
    colour on the lines of its members. Where many cliques overlap on a line, the largest is on top.

    If the stream is too large to draw, the diagram shows the part around the largest clique or
    community, and outlines that group. The title says how much is drawn.

    Parameters
    ----------
    stream : LinkStream
        The links to draw.
    cliques : Cliques, optional
        The groups to colour.
    communities : pandas.DataFrame, optional
        The frame that `mlcliq.communities` returns, to colour instead of `cliques`.
    start, end : number, datetime, timedelta or str, optional
        The window to show, with times given as for `mlcliq.Cliques.at`. By default it is the whole
        stream, if that fits within `max_links`.
    nodes : iterable, optional
        The nodes to draw, from top to bottom. By default, nodes that spend time together are drawn
        next to each other.
    by : pandas.Series or mapping, optional
        A value for each node, such as its class. The lines are grouped and labelled by this value.
        If `nodes` is given, the lines keep that order.
    links : bool, optional
        Whether to draw the links. By default they are drawn unless they would hide the colours.
    max_nodes : int, optional
        The largest number of nodes to draw. By default it is 40, and rises to at most 400 to fit
        the outlined group or `nodes`.
    max_links : int, default 500
        The largest number of links to draw.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created, with a height that suits the
        number of nodes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    overview : All nodes and all of the time in one image, without the links.

    Examples
    --------
    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> cliques = mlcliq.maximal_cliques(stream, min_size=4)
    >>> ax = mlcliq.plot.diagram(stream, cliques, start="12:00", end="13:15")
    >>> ax.get_xlabel()
    'time'
    """
    scene = compose(
        stream, cliques, communities, start, end, nodes, max_nodes, max_links, by, links
    )
    return draw(scene, new_axes(figure_size(scene)) if ax is None else ax)


def figure_size(scene: Scene) -> tuple[float, float]:
    rows = max(len(scene.labels), 6)
    tallest = 60 if scene.centre is None else 11  # inches; an outlined group must fit a page
    return 11, min(tallest, 1.6 + max(0.2 * min(rows, MAX_NODES), 0.11 * rows))


def draw(scene: Scene, ax: "Axes") -> "Axes":
    rows = len(scene.labels)
    if rows == 0:
        return say_empty(ax, "no links to draw")
    x = scene.ruler.set_up_axis(ax, scene.first, scene.last)
    margin = _MARGIN * (scene.last - scene.first)
    ax.set_xlim(x(scene.first - margin), x(scene.last + margin))
    ax.set_ylim(rows - 0.4, -0.6)
    label_nodes(ax, scene.labels)
    if scene.categories is not None:
        label_categories(ax, scene.categories, "right")
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.hlines(range(rows), *ax.get_xlim(), colors="#bbbbbb", lw=0.6, linestyles="dotted", zorder=1)
    ax.set_title(scene.caption, loc="left", fontsize=9, color=INK, parse_math=False)
    _draw_stripes(scene, ax, x)
    if scene.links is not None:
        _draw_links(scene, scene.links, ax, x)
    return ax


def _draw_links(scene: Scene, links: Links, ax: "Axes", x: Scale) -> None:
    """Draw each link as a tie, an arc between its nodes at its start, and a tail up to its end."""
    from matplotlib.collections import LineCollection

    start, end, u, v = links
    top, gap = np.minimum(u, v), np.abs(u - v)
    earlier = start < scene.first
    start, end = np.maximum(start, scene.first), np.minimum(end, scene.last)
    # Longer ties bow further to the right, which separates ties that start together.
    bow = (scene.last - scene.first) * 0.0022 * np.sqrt(gap)

    def tie(along: np.ndarray) -> np.ndarray:
        times = start[:, None] + bow[:, None] * 4 * along * (1 - along)
        return np.stack([x(times), top[:, None] + gap[:, None] * along], axis=-1)

    # A tail leaves its tie just below the upper node, and a little lower for a longer tie.
    height = 0.4 + 0.07 * np.minimum(np.log2(gap), 3.5)
    root = tie((height / gap)[:, None])[:, 0]
    tails = np.stack([root, np.column_stack([x(end), root[:, 1]])], axis=1)
    lasting = x(end) > root[:, 0]
    ties = tie(np.linspace(0, 1, 13))

    # Lines fade where many cross one spot, so that they do not black out everything else.
    crossing = crossings(links, len(scene.labels), scene.first, scene.last)
    ink = _fading(crossing[columns_of(start, scene.first, scene.last), top + gap // 2] / 2.5)
    tail_ink = _fading(2 + 3 * np.bincount(top, (end - start) / (scene.last - scene.first))[top])

    crowded = len(start) > 100
    for lines, colours, gid, dashes in (
        (ties[~earlier], ink[~earlier], "ties", "solid"),
        (ties[earlier], ink[earlier], "earlier ties", "dashed"),
        (tails[lasting], tail_ink[lasting], "tails", "solid"),
    ):
        drawn = LineCollection(list(lines), colors=colours, gid=gid, linestyles=dashes, zorder=3)
        drawn.set_linewidth(0.6 if crowded else 0.9)
        ax.add_collection(drawn, autolim=False)
    dots = ties[~earlier][:, [0, -1]].reshape(-1, 2)
    ax.scatter(dots[:, 0], dots[:, 1], s=6 if crowded else 12, color=INK, linewidths=0, zorder=4)


def _fading(crowding: np.ndarray) -> np.ndarray:
    """Return an RGBA colour for each line, more transparent where the lines are more crowded."""
    from matplotlib.colors import to_rgb

    alpha = np.clip(1 / np.sqrt(crowding), 0.15, 0.8)
    return np.column_stack([np.tile(to_rgb(INK), (len(alpha), 1)), alpha])


def _colour(scene: Scene, stripe: Stripe) -> Any:
    """Return the colour of a stripe. If a group is outlined, all other groups are paler."""
    from matplotlib.colors import to_rgb

    strength = 1 if scene.centre in (None, stripe.group) else 0.55
    return tuple(1 - strength * (1 - part) for part in to_rgb(COLOURS[stripe.colour]))


def _draw_stripes(scene: Scene, ax: "Axes", x: Scale) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    if not scene.stripes:
        return
    min_width = (scene.last - scene.first) / COLUMNS
    one_lane = scene.links is None and not any(stripe.lane for stripe in scene.stripes)
    boxes: list[Any] = []
    colours, bars, bar_colours, outlined = [], [], [], []

    def box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
        return [(x(left), top), (x(right), top), (x(right), bottom), (x(left), bottom)]

    for stripe in reversed(scene.stripes):  # the largest groups are drawn last, on top
        bands, colour = stripe.bands, _colour(scene, stripe)
        left, right = np.maximum(bands.start, scene.first), np.minimum(bands.end, scene.last)
        pad = np.maximum(min_width - (right - left), 0) / 2
        left, right = left - pad, right + pad
        top, bottom = (
            bands.node + edge for edge in (_ONLY_LANE if one_lane else _LANES[stripe.lane])
        )
        boxes += map(box, left, right, top, bottom)
        colours += [colour] * len(top)
        outlined += boxes[-len(top) :] if stripe.group == scene.centre else []
        if scene.names is None and not scene.overlaid:
            # A vertical bar at the start of a clique connects its stripes.
            bars.append(box(left[0], left[0] + min_width / 4, top.min(), bottom.max()))
            bar_colours.append(colour)
    style: dict[str, Any] = {"linewidths": 0, "zorder": 2}
    outline: dict[str, Any] = {
        "facecolors": "none",
        "edgecolors": "black",
        "linewidths": min(0.8, 50 / len(scene.labels)),
        "zorder": 2.5,
    }
    for collection in (
        PolyCollection(bars, facecolors=bar_colours, **style),
        PolyCollection(boxes, facecolors=colours, gid="groups", **style),
        PolyCollection(outlined, gid="centre", **style | outline),
    ):
        ax.add_collection(collection, autolim=False)

    if scene.names is not None and len({s.colour for s in scene.stripes}) == len(scene.stripes):
        handles = [Patch(color=_colour(scene, stripe)) for stripe in scene.stripes]
        names = [display.name(scene.names[stripe.group]) for stripe in scene.stripes]
        legend = ax.legend(
            handles,
            names,
            title="community",
            loc="upper left",
            bbox_to_anchor=(1 if scene.categories is None else 1.08, 1),
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
