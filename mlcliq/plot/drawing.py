"""The link-stream diagram."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..queries import display
from ..stream import LinkStream
from .axes import COLOURS, INK, Scale, new_axes, say_empty
from .layout import COLUMNS
from .scene import MAX_LINKS, MAX_NODES, Scene, compose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN = 0.012  # of the window, on either side
_LANES = ((-0.19, 0.19), (0.22, 0.34), (-0.34, -0.22))  # from a node's line; lines are 1 apart


def diagram(
    stream: LinkStream,
    cliques: Cliques | None = None,
    *,
    communities: pd.DataFrame | None = None,
    start: Any = None,
    end: Any = None,
    nodes: Iterable[Any] | None = None,
    max_nodes: int = MAX_NODES,
    max_links: int = MAX_LINKS,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a link stream: time runs across, and each node has a line.

    A link is a tie between two lines where it starts, with a tail as long as it lasts. A clique
    is a colour on the lines of its nodes. Where more than three cliques overlap on a line, the
    largest are drawn. The title counts what is shown, and says what was left out.

    Args:
        stream: The links.
        cliques: The cliques to colour, if any.
        communities: Or the frame that `mlcliq.communities` returns.
        start, end: The window, given as for `Cliques.at`.
        nodes: The nodes to draw, from top to bottom. By default groups sit together.
        max_nodes, max_links: Past these, the diagram shows the part around the largest clique.
        ax: Where to draw; by default on a new figure that suits the number of nodes.

    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> cliques = mlcliq.maximal_cliques(stream, min_size=4)
    >>> diagram(stream, cliques, start="12:00", end="13:15").get_xlabel()
    'time'
    """
    scene = compose(stream, cliques, communities, start, end, nodes, max_nodes, max_links)
    return draw(scene, new_axes(figure_size(scene)) if ax is None else ax)


def figure_size(scene: Scene) -> tuple[float, float]:
    return 11, min(1.6 + 0.22 * max(len(scene.labels), 6), 60)


def draw(scene: Scene, ax: "Axes") -> "Axes":
    rows = len(scene.labels)
    if rows == 0:
        return say_empty(ax, "no links to draw")
    x = scene.ruler.dress(ax, scene.first, scene.last)
    margin = _MARGIN * (scene.last - scene.first)
    ax.set_xlim(x(scene.first - margin), x(scene.last + margin))
    ax.set_ylim(rows - 0.4, -0.6)
    pitch = 72 * ax.bbox.height / ax.figure.dpi / rows  # points from one line to the next
    ax.set_yticks(
        range(rows),
        [display.name(label) for label in scene.labels],
        fontsize=min(9.5, max(0.9 * pitch, 4)),
        parse_math=False,
        usetex=False,
    )
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.hlines(range(rows), *ax.get_xlim(), colors="#bbbbbb", lw=0.6, linestyles="dotted", zorder=1)
    ax.set_title(scene.caption, loc="left", fontsize=9, color=INK)
    _draw_stripes(scene, ax, x)
    _draw_links(scene, ax, x)
    return ax


def _draw_links(scene: Scene, ax: "Axes", x: Scale) -> None:
    from matplotlib.collections import LineCollection

    start, end, u, v = scene.links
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
    column = ((start - scene.first) / (scene.last - scene.first) * COLUMNS).astype(int)
    crossing = np.zeros((COLUMNS + 1, len(scene.labels)))
    np.add.at(crossing, (column, top), 1)
    np.add.at(crossing, (column, top + gap), -1)
    ink = _fading(crossing.cumsum(axis=1)[column, top + gap // 2] / 2.5)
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


def _draw_stripes(scene: Scene, ax: "Axes", x: Scale) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    if not scene.stripes:
        return
    least = (scene.last - scene.first) / COLUMNS
    boxes: list[Any] = []
    colours, bars, bar_colours = [], [], []

    def box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
        return [(x(left), top), (x(right), top), (x(right), bottom), (x(left), bottom)]

    for _, bands, lane, colour in scene.stripes:
        left, right = np.maximum(bands.start, scene.first), np.minimum(bands.end, scene.last)
        pad = np.maximum(least - (right - left), 0) / 2
        left, right = left - pad, right + pad
        top, bottom = (bands.node + edge for edge in _LANES[lane])
        boxes += map(box, left, right, top, bottom)
        colours += [COLOURS[colour]] * len(top)
        if scene.names is None:  # a bar at its start holds a clique's stripes together
            bars.append(box(left[0], left[0] + least / 4, top.min(), bottom.max()))
            bar_colours.append(COLOURS[colour])
    style: dict[str, Any] = {"linewidths": 0, "zorder": 2}
    ax.add_collection(PolyCollection(bars, facecolors=bar_colours, **style), autolim=False)
    ax.add_collection(PolyCollection(boxes, facecolors=colours, gid="groups", **style), False)

    if scene.names is not None and len({s.colour for s in scene.stripes}) == len(scene.stripes):
        handles = [Patch(color=COLOURS[stripe.colour]) for stripe in scene.stripes]
        names = [display.name(scene.names[stripe.group]) for stripe in scene.stripes]
        legend = ax.legend(
            handles,
            names,
            title="community",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
