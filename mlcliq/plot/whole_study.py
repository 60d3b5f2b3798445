"""The overview: one image with a row for each node, coloured by the size of the node's group."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..errors import counted
from ..kernels.cliques.painting import paint
from ..kernels.jit import frozen
from ..queries.nodes import categories_of
from ..results.arrays import CliqueArrays
from .axes import INK, Ruler, label_categories, label_nodes, new_axes, say_empty
from .bands import Memberships, arrays_of
from .folding import Folding
from .layout import clustered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT = 1000, 1200  # pixels; if there are more nodes than HEIGHT, they share rows
_NAMED = 60  # up to this many nodes, each row is labelled
_CLUSTERED = 600  # up to this many nodes are clustered; more are ordered by first appearance
_SAMPLE = 20_000  # the number of groups that are sampled to cluster the nodes
_DISTINCT = 8  # up to this many sizes, each size has its own colour


class _Strokes(NamedTuple):
    """Sets of nodes to paint, each from pixel column `first` to `last` in the colour of `size`.

    A clique is one stroke. A community has a stroke for each member in each column.
    """

    nodes: CliqueArrays
    first: np.ndarray
    last: np.ndarray
    size: np.ndarray
    group: np.ndarray


def overview(
    cliques: Cliques | pd.DataFrame,
    by: pd.Series | Mapping[Any, Any] | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the size of each node's largest group over the whole study, as one image.

    Each node has a row, time runs from left to right, and the colour gives the size. Long intervals
    with no group, such as nights, are folded into grey bars. If the times are datetimes, the days
    are marked. Since the picture is a raster image, it can show millions of cliques in seconds.

    Parameters
    ----------
    cliques : Cliques or pandas.DataFrame
        The groups to draw, or the frame that `~mlcliq.communities` returns.
    by : pandas.Series or mapping, optional
        A value for each node, such as its class. The rows are grouped and labelled by this value.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    diagram : The individual links and cliques in a window of time.
    over_time : The number of cliques over time.

    Examples
    --------
    >>> import mlcliq
    >>> cliques = mlcliq.maximal_cliques(mlcliq.example())
    >>> ax = mlcliq.plot.overview(cliques, by={name: name[0] for name in cliques.labels})
    >>> ax.get_title("left")
    '24 nodes, 289 cliques'
    """
    memberships = Memberships.of(cliques) if isinstance(cliques, pd.DataFrame) else None
    arrays = arrays_of(cliques) if memberships is None else memberships.arrays
    noun, count = (
        (arrays.info.noun, len(arrays))
        if memberships is None
        else ("community", len(memberships.names))
    )
    labels = arrays.labels
    categories = None if by is None else categories_of(labels, by)
    ax = new_axes(overview_size(len(labels))) if ax is None else ax
    if len(arrays) == 0:
        return say_empty(ax, "no groups")

    ruler = Ruler.of(arrays.timed)
    times = [ruler.of_ticks(ticks, arrays.clock) for ticks in (arrays.start, arrays.end)]
    folding = Folding.of(*times)
    left, right = (WIDTH * folding(side) for side in times)
    strokes = _Strokes(arrays, *_columns(left, right), arrays.sizes, np.arange(len(arrays)))
    if memberships is not None:
        strokes = _by_pixel(strokes._replace(group=memberships.group), left, right)
    order = _order(strokes)
    if categories is not None:
        order = order[np.argsort(categories[0][order], kind="stable")]

    _show(ax, _image(strokes, order), len(labels), noun)
    folding.set_up_axis(ax, ruler)
    if len(labels) <= _NAMED:
        label_nodes(ax, labels[order].tolist())
    else:
        ax.set(yticks=[], ylabel="nodes" if categories is None else "")
    if categories is not None:
        label_categories(
            ax, categories[1][categories[0][order]], "left" if len(labels) > _NAMED else "right"
        )
    title = f"{counted(len(labels), 'node')}, {counted(count, noun)}"
    ax.set_title(title, loc="left", fontsize=9, color=INK)
    return ax


def overview_size(nodes: int) -> tuple[float, float]:
    return 11, min(7.5, max(3.5, 1.6 + 0.12 * nodes))


def _columns(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and last pixel column of each interval, also if its length is 0.

    A kernel uses them as indices, so they must be in range for any floats. `fmax` and `fmin` ignore
    NaN, which ensures that.
    """
    first = np.fmin(np.fmax(left, 0), WIDTH - 1).astype(np.int32)
    return first, np.fmin(np.fmax(np.ceil(right) - 1, first), WIDTH - 1).astype(np.int32)


def _by_pixel(memberships: _Strokes, left: np.ndarray, right: np.ndarray) -> _Strokes:
    """Split memberships into one stroke per column, with the community's size at mid-column."""
    counts = memberships.last - memberships.first + 1
    row = np.repeat(np.arange(len(counts)), counts)
    before = np.cumsum(counts) - counts
    column = (memberships.first[row] + np.arange(len(row)) - before[row]).astype(np.int32)
    # Shift each community to its own range of x, so that one sort serves all communities.
    shift = memberships.group * (WIDTH + 1.0)
    middle = (np.maximum(left[row], column) + np.minimum(right[row], column + 1)) / 2
    middle += shift[row]
    begun = np.sort(left + shift).searchsorted(middle, "right")
    ended = np.sort(np.where(left < right, right + shift, np.nextafter(right + shift, np.inf)))
    size = np.maximum(begun - ended.searchsorted(middle, "right"), 1)
    return _Strokes(memberships.nodes.take(row), column, column, size, memberships.group[row])


def _order(strokes: _Strokes) -> np.ndarray:
    """Return the nodes from top to bottom, with nodes that share groups next to each other."""
    nodes = len(strokes.nodes.labels)
    if nodes > _CLUSTERED:
        appears = np.full(nodes, WIDTH, np.int32)
        np.minimum.at(appears, strokes.nodes.members, np.repeat(strokes.first, strokes.nodes.sizes))
        return np.argsort(appears, kind="stable")
    stride = int(strokes.group.max()) // _SAMPLE + 1
    chosen = np.flatnonzero(strokes.group % stride == 0)
    sample, share = strokes.nodes.take(chosen), np.zeros((_SAMPLE, nodes), np.float32)
    pixels = (strokes.last - strokes.first + 1)[chosen] / strokes.size[chosen]
    group = np.repeat(strokes.group[chosen] // stride, sample.sizes)
    np.add.at(share, (group, sample.members), np.repeat(pixels, sample.sizes))
    share = np.sqrt(share[: group.max() + 1])
    return clustered((share.T @ share).astype(float))


def _image(strokes: _Strokes, order: np.ndarray) -> np.ndarray:
    height = min(len(order), HEIGHT)
    row = np.empty(len(order), np.intp)
    row[order] = np.arange(len(order)) * height // len(order)
    layers = np.zeros((WIDTH.bit_length(), height, WIDTH), np.int32)
    nodes, columns = strokes.nodes, (strokes.first, strokes.last)
    paint(nodes.offsets, nodes.members, row, columns, frozen(strokes.size), layers)
    return layers[0].copy()


def _show(ax: "Axes", image: np.ndarray, nodes: int, noun: str) -> None:
    from matplotlib import colormaps, colors, ticker

    least, most = int(image[image > 0].min()), int(image.max())
    shades, few = colormaps["magma_r"], most - least < _DISTINCT
    count = most - least + 1 if few else 256
    steps = np.linspace(0.11, 0.88, count) if count > 1 else [0.7]
    norm = colors.Normalize(least - 0.5, most + 0.5) if few else colors.LogNorm(least, most)
    drawn = ax.imshow(
        np.ma.masked_equal(image.repeat(HEIGHT // len(image), axis=0), 0),  # keeps row edges sharp
        colors.ListedColormap(shades(steps)).with_extremes(bad="white"),
        norm,
        aspect="auto",
        extent=(0, 1, nodes - 0.5, -0.5),
        interpolation_stage="rgba",
    )
    bar = ax.figure.colorbar(drawn, ax=ax, shrink=0.6, aspect=25, pad=0.015)
    bar.set_label(f"nodes in the {noun}")
    round_sizes = np.outer(10 ** np.arange(9), [1, 2, 3, 5]).ravel()
    between = round_sizes[(1.15 * least < round_sizes) & (round_sizes < most / 1.15)].tolist()
    bar.set_ticks(range(least, most + 1) if few else [least, *between, most])
    bar.ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
    bar.minorticks_off()
