"""Draw a comparison with a null model, and the transitions between group sizes."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..errors import InputError, counted, plural
from .axes import COLOURS, INK, label_nodes, new_axes, say_empty

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PALE, _BLUE, _RED = COLOURS[1], COLOURS[4], COLOURS[5]
_MAX_TICKS = 15  # on each axis of the transition matrix
_MAX_ANNOTATED = 9  # with up to this many sizes, each cell of the matrix shows its count


def comparison(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each observed value beside the range of its values in shuffled data.

    Each row of the table gets a dot for the observed value, a bar from the lowest to the highest
    draw, and a mark at the mean of the draws. If no value is negative and the values differ
    widely, the scale is logarithmic, with a linear part that can show 0.

    Parameters
    ----------
    table : pandas.DataFrame
        The frame that `~mlcliq.compare` returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    mlcliq.compare : Compare a statistic of the data with draws from a null model.

    Examples
    --------
    >>> import mlcliq
    >>> table = mlcliq.compare(mlcliq.example(), model="swap", n=19)
    >>> ax = mlcliq.plot.comparison(table)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['range of 19 draws', 'mean of the draws', 'observed']
    """
    columns = ["observed", "mean", "low", "high"]
    if not isinstance(table, pd.DataFrame) or not set(columns) <= set(table.columns):
        raise InputError("table must be a frame such as compare returns")
    ax = new_axes((7, min(9, 1.6 + 0.32 * len(table)))) if ax is None else ax
    if table.empty:
        return say_empty(ax, "no figures")
    observed, mean, low, high = values = table[columns].to_numpy(float).T
    rows, draws = np.arange(len(table)), table.attrs.get("draws")
    among = counted(draws, "draw") if draws else "the draws"
    thickness = min(9, 0.6 * 72 * ax.bbox.height / ax.figure.dpi / len(table))  # in points
    ax.hlines(rows, low, high, _PALE, linewidth=thickness, label=f"range of {among}")
    ax.plot(mean, rows, "|", color=_BLUE, markersize=1.4 * thickness, label="mean of the draws")
    ax.plot(observed, rows, "o", color=_RED, markersize=max(2, 0.7 * thickness), label="observed")

    noun = table.attrs.get("noun")
    ax.set(xlabel=plural(noun) if noun else "value", ylim=(len(table) - 0.5, -0.5))
    _choose_scale(ax, values[np.isfinite(values)], np.r_[observed, low, high])
    label_nodes(ax, [", ".join(map(str, k)) if isinstance(k, tuple) else k for k in table.index])
    names = ", ".join(str(name) for name in table.index.names if name is not None)
    ax.set_ylabel(f"nodes in the {noun}" if noun else names, parse_math=False, usetex=False)
    ax.grid(axis="y", color=INK, alpha=0.12)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax


def _choose_scale(ax: "Axes", values: np.ndarray, exact: np.ndarray) -> None:
    """Use a log scale if the values differ widely. `exact` is `values` without the means."""
    from matplotlib import ticker

    above = exact[(exact > 0) & np.isfinite(exact)]
    if len(above) and values.min() >= 0 and above.max() > 100 * above.min():
        least = 10.0 ** np.floor(np.log10(above.min()))
        ax.set_xscale("symlog", linthresh=least, linscale=0.5)
        ax.set_xlim(-0.3 * least if values.min() < least else least / 1.5, 2 * above.max())
        ax.set_xlabel(f"{ax.get_xlabel()} (log scale)")
        if above.max() < 1e7:
            ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.9g}"))


def transitions(timeline: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a matrix of how often nodes move from one group size to another.

    A move is two rows of the timeline that belong to one node, where the second starts as the first
    ends. The colour of a cell is its share of all moves from that size, so each row of the matrix
    adds up to 1. With up to nine sizes, each cell also shows its number of moves.

    Parameters
    ----------
    timeline : pandas.DataFrame
        The frame that `mlcliq.Cliques.timeline` returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    mlcliq.Cliques.timeline : The size of each node's largest clique over time.

    Examples
    --------
    >>> import mlcliq
    >>> timeline = mlcliq.maximal_cliques(mlcliq.example()).timeline()
    >>> mlcliq.plot.transitions(timeline).get_xlabel()
    'to a group of size'
    """
    if not {"node", "start", "end", "size"} <= set(getattr(timeline, "columns", ())):
        raise InputError("timeline must be a frame such as Cliques.timeline() returns")
    ax = new_axes((5.6, 4.6)) if ax is None else ax
    ax.set(xlabel="to a group of size", ylabel="from a group of size")
    sizes, moves = _moves(timeline)
    if not moves.any():
        return say_empty(ax, "no moves")
    shares = moves / np.maximum(1, moves.sum(axis=1, keepdims=True))
    image = ax.imshow(np.ma.masked_equal(shares, 0), "Blues", vmin=0, origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="share of the moves from that size")
    ticks = np.arange(0, len(sizes), -(-len(sizes) // _MAX_TICKS))
    ax.set_xticks(ticks, sizes[ticks].astype(str))
    ax.set_yticks(ticks, sizes[ticks].astype(str))
    for row, column in np.argwhere(moves if len(sizes) <= _MAX_ANNOTATED else []):
        colour = "white" if shares[row, column] > 0.6 * shares.max() else INK
        count = f"{moves[row, column]:,}"
        ax.text(column, row, count, ha="center", va="center", fontsize=8, color=colour)
    return ax


def _moves(timeline: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the sizes that occur, and the matrix of move counts. The rows may be in any order."""
    node, (start, end) = (
        pd.factorize(timeline["node"])[0],
        (timeline[s].array for s in ("start", "end")),
    )
    order = np.arange(len(node))
    if (node[1:] < node[:-1]).any() or ((node[1:] == node[:-1]) & (start[1:] < start[:-1])).any():
        order = start.argsort()
        order = order[np.argsort(node[order], kind="stable")]
    size, sizes = pd.factorize(timeline["size"], sort=True)
    one, other = order[:-1], order[1:]
    is_move = (node[one] == node[other]) & np.asarray(end[one] == start[other])
    moves = np.bincount((size[one] * len(sizes) + size[other])[is_move], None, len(sizes) ** 2)
    return sizes.to_numpy(), moves.reshape(len(sizes), len(sizes))
