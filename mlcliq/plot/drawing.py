"""The link-stream diagram."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..links import Links
from ..queries import display
from ..stream import LinkStream
from .axes import COLOURS, INK, Scale, label_kinds, label_nodes, new_axes, say_empty
from .layout import COLUMNS, Stripe, columns_of, crossings
from .scene import MAX_LINKS, MAX_NODES, Scene, compose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN = 0.012  # of the window, on either side
_LANES = ((-0.19, 0.19), (0.22, 0.34), (-0.34, -0.22))  # from a node's line; lines are 1 apart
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
    """Draw a link stream: time runs across, and each node has a line.

    A link is a tie between two lines where it starts, with a tail as long as it lasts. A clique
    is a colour on the lines of its nodes. Where many cliques overlap on a line, the largest is on
    top. Of a large stream it shows the part around the largest clique, which it outlines, or the
    largest community. The title says what is drawn.

    Args:
        stream: The links.
        cliques: The cliques to colour, if any.
        communities: Or the frame that `mlcliq.communities` returns.
        start, end: The window, given as for `Cliques.at`.
        nodes: The nodes to draw, from top to bottom. By default groups sit together.
        by: A Series or a mapping from node to value, by which the lines are grouped and labelled.
        links: Whether to draw them; by default, unless they would hide the colours.
        max_nodes, max_links: Past these, a part is shown. By default there are up to 40 nodes, or
            as many as the outlined group or `nodes` has, up to 400.
        ax: Where to draw; by default on a new figure that suits the number of nodes.

    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> cliques = mlcliq.maximal_cliques(stream, min_size=4)
    >>> diagram(stream, cliques, start="12:00", end="13:15").get_xlabel()
    'time'
    """
    scene = compose(
        stream, cliques, communities, start, end, nodes, max_nodes, max_links, by, links
    )
    return draw(scene, new_axes(figure_size(scene)) if ax is None else ax)


def figure_size(scene: Scene) -> tuple[float, float]:
    rows = max(len(scene.labels), 6)
    tallest = 60 if scene.centre is None else 11  # a large group is to fit a page
    return 11, min(tallest, 1.6 + max(0.2 * min(rows, MAX_NODES), 0.11 * rows))


def draw(scene: Scene, ax: "Axes") -> "Axes":
    rows = len(scene.labels)
    if rows == 0:
        return say_empty(ax, "no links to draw")
    x = scene.ruler.dress(ax, scene.first, scene.last)
    margin = _MARGIN * (scene.last - scene.first)
    ax.set_xlim(x(scene.first - margin), x(scene.last + margin))
    ax.set_ylim(rows - 0.4, -0.6)
    label_nodes(ax, scene.labels)
    if scene.kinds is not None:
        label_kinds(ax, scene.kinds, "right")
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.hlines(range(rows), *ax.get_xlim(), colors="#bbbbbb", lw=0.6, linestyles="dotted", zorder=1)
    ax.set_title(scene.caption, loc="left", fontsize=9, color=INK, parse_math=False)
    _draw_stripes(scene, ax, x)
    if scene.links is not None:
        _draw_links(scene, scene.links, ax, x)
    return ax


def _draw_links(scene: Scene, links: Links, ax: "Axes", x: Scale) -> None:
    from matplotlib.collections import LineCollection

    start, end, u, v = links
    top, gap = np.minimum(u, v), np.abs(u - v)
    earlier = start < scene.first
    start, end = np.maximum(start, scene.first), np.minimum(end, scene.last)
    # Ties bow to the right, the longer the further, so that those which start together part.
    bow = (scene.last - scene.first) * 0.0022 * np.sqrt(gap)

    def tie(along: np.ndarray) -> np.ndarray:
        times = start[:, None] + bow[:, None] * 4 * along * (1 - along)
        return np.stack([x(times), top[:, None] + gap[:, None] * along], axis=-1)

    # A tail leaves its tie just below the upper node, and the lower the longer the tie is.
    height = 0.4 + 0.07 * np.minimum(np.log2(gap), 3.5)
    root = tie((height / gap)[:, None])[:, 0]
    tails = np.stack([root, np.column_stack([x(end), root[:, 1]])], axis=1)
    lasting = x(end) > root[:, 0]
    ties = tie(np.linspace(0, 1, 13))

    # Lines fade where many cross one spot, or they would cover all else in black.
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
    from matplotlib.colors import to_rgb

    alpha = np.clip(1 / np.sqrt(crowding), 0.15, 0.8)
    return np.column_stack([np.tile(to_rgb(INK), (len(alpha), 1)), alpha])


def _colour(scene: Scene, stripe: Stripe) -> Any:
    """Beside a marked group, the others are pale."""
    from matplotlib.colors import to_rgb

    strength = 1 if scene.centre in (None, stripe.group) else 0.55
    return tuple(1 - strength * (1 - part) for part in to_rgb(COLOURS[stripe.colour]))


def _draw_stripes(scene: Scene, ax: "Axes", x: Scale) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    if not scene.stripes:
        return
    least = (scene.last - scene.first) / COLUMNS
    alone = scene.links is None and not any(stripe.lane for stripe in scene.stripes)
    boxes: list[Any] = []
    colours, bars, bar_colours, outlined = [], [], [], []

    def box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
        return [(x(left), top), (x(right), top), (x(right), bottom), (x(left), bottom)]

    for stripe in reversed(scene.stripes):  # the best lie on top
        bands, colour = stripe.bands, _colour(scene, stripe)
        left, right = np.maximum(bands.start, scene.first), np.minimum(bands.end, scene.last)
        pad = np.maximum(least - (right - left), 0) / 2
        left, right = left - pad, right + pad
        top, bottom = (bands.node + edge for edge in (_ONLY_LANE if alone else _LANES[stripe.lane]))
        boxes += map(box, left, right, top, bottom)
        colours += [colour] * len(top)
        outlined += boxes[-len(top) :] if stripe.group == scene.centre else []
        if scene.names is None and not scene.overlaid:
            # A bar at its start holds a clique's stripes together.
            bars.append(box(left[0], left[0] + least / 4, top.min(), bottom.max()))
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
            bbox_to_anchor=(1 if scene.kinds is None else 1.08, 1),
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
