"""Charts of many cliques: their sizes, their number over time, and the scan of deltas."""

import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..cliques import Cliques, clique_arrays
from ..engine.tally import by_size
from ..errors import InputError, plural
from ..results.counts import Summary, noun_of
from ..results.info import CLIQUE
from ..times import Duration
from .axes import COLOURS, INK, SECONDS, Ruler, new_axes, round_step, say_empty
from .bands import arrays_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BLUE, _RED = COLOURS[4], COLOURS[5]
_SHADES = ("#FDC926", "#7AD151", "#22A884", "#31688E", "#440154")  # from light to dark


def sizes(cliques: Cliques | Summary | pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a bar chart of the number of cliques of each size.

    The count axis is logarithmic if the counts differ by a factor of more than 100.

    Parameters
    ----------
    cliques : Cliques, Summary or pandas.DataFrame
        The groups to count. If they are too many to keep, pass the summary that
        `~mlcliq.count_cliques` returns. The frame that `~mlcliq.communities` returns works too:
        the size of a community is the number of nodes that were ever in it.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    durations : How long the cliques of each size last.
    over_time : When the cliques of each size exist.

    Examples
    --------
    >>> import mlcliq
    >>> ax = mlcliq.plot.sizes(mlcliq.count_cliques(mlcliq.example()))
    >>> ax.get_xlabel()
    'nodes in the clique'
    """
    if isinstance(cliques, Summary):
        counts, noun = cliques.size_counts, noun_of(cliques)
    else:
        arrays = arrays_of(cliques)
        counts, noun = by_size(np.bincount(arrays.sizes)), arrays.info.noun
    ax = new_axes() if ax is None else ax
    ax.set(xlabel=f"nodes in the {noun}", ylabel=_full_plural(noun))
    if not counts:
        return say_empty(ax, f"no {plural(noun)}")
    extent = max(counts) - min(counts) + 1
    # With many sizes a bar is thinner than a pixel, and only its edge keeps it visible.
    bars = ax.bar(list(counts), list(counts.values()), color=_BLUE, edgecolor=_BLUE, linewidth=0.6)
    if extent <= 14:
        labels = [f"{count:,}" for count in counts.values()]
        room = 72 * ax.bbox.width / ax.figure.dpi / (extent + 1)  # points per bar
        if (fontsize := min(8, 1.6 * room / max(map(len, labels)))) >= 6:
            ax.bar_label(bars, labels, fontsize=fontsize, padding=2)
        ax.set_xticks(range(min(counts), max(counts) + 1))
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    _count_axis(ax, min(counts.values()), max(counts.values()))
    return ax


def over_time(cliques: Cliques, *, bins: int = 150, ax: "Axes | None" = None) -> "Axes":
    """Draw the number of cliques over time, stacked by size.

    Time is divided into bins of a round length, such as 5 minutes. A clique counts in every bin
    that it overlaps, however briefly. More than five different sizes are grouped into ranges.

    Parameters
    ----------
    cliques : Cliques
        The groups to count.
    bins : int, default 150
        The approximate number of bins, from 1 to 10,000. Their length is rounded up, so there
        may be fewer.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    overview : The same span of time, with a row for each node.

    Examples
    --------
    >>> import mlcliq
    >>> ax = mlcliq.plot.over_time(mlcliq.maximal_cliques(mlcliq.example()))
    >>> ax.get_ylabel().splitlines()
    ['cliques present', 'in each step of 5 min']
    """
    groups = plural(clique_arrays(_checked(cliques)).info.noun)
    if not isinstance(bins, numbers.Integral) or not 1 <= bins <= 10_000:
        raise InputError(f"bins is {bins!r}, but it must be a whole number from 1 to 10,000")
    ax = new_axes((9, 3.6)) if ax is None else ax
    if len(cliques) == 0:
        return say_empty(ax, f"no {groups}")
    arrays = clique_arrays(cliques)
    clock = arrays.clock
    ruler = Ruler.of(arrays.timed)
    start, end = (ruler.of_ticks(ticks, clock) for ticks in (arrays.start, arrays.end))
    step, length = round_step((end.max() - start.min()) / bins, clock)
    phase = ruler.origin % step  # steps begin at round times
    first_bin, last_bin = (np.round((times + phase) / step, 9) for times in (start, end))
    first_bin = np.floor(first_bin)
    last_bin = (
        np.maximum(np.ceil(last_bin) - 1, first_bin) if arrays.half_open else np.floor(last_bin)
    )
    edges = np.arange(first_bin.min(), last_bin.max() + 2) * step - phase
    first_bin, last_bin = (
        (steps - first_bin.min()).astype(np.intp) for steps in (first_bin, last_bin)
    )

    x = ruler.set_up_axis(ax, edges[0], edges[-1])
    clique_sizes, below = cliques.sizes, np.zeros(len(edges) - 1)
    classes = size_classes(clique_sizes)
    shades = np.linspace(len(_SHADES) - 1, 0, len(classes)).round().astype(int)
    for (least, most), shade in zip(classes[::-1], shades, strict=True):
        in_class = (least <= clique_sizes) & (clique_sizes <= most)
        begun, ended = (
            np.bincount(i, minlength=len(edges))
            for i in (first_bin[in_class], last_bin[in_class] + 1)
        )
        above = below + np.cumsum(begun - ended)[:-1]
        label = class_name(least, most)
        ax.stairs(above, x(edges), baseline=below, fill=True, color=_SHADES[shade], label=label)
        below = above
    ax.legend(title="nodes", reverse=True, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.set(xlim=x(edges[[0, -1]]), ylabel=f"{groups} present\nin each step of {length}")
    _count_axis(ax, below.max(), below.max())
    return ax


def delta_scan(scan: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the numbers of cliques and links at each delta of a scan.

    The top axis gives the size of the largest clique. The deltas are evenly spaced, in increasing
    order. An estimated count is drawn as a hollow marker, with its range as an error bar.

    Parameters
    ----------
    scan : pandas.DataFrame
        The frame that `~mlcliq.scan_deltas` returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    mlcliq.scan_deltas : Count the cliques at several deltas.

    Examples
    --------
    >>> import mlcliq
    >>> scan = mlcliq.scan_deltas(mlcliq.example(), ["0s", "1min", "5min", "1h"])
    >>> mlcliq.plot.delta_scan(scan).get_xlabel()
    'delta'
    """
    if not {"delta", "links", "cliques", "max_size"} <= set(getattr(scan, "columns", ())):
        raise InputError("scan must be the frame that scan_deltas returns")
    ax = new_axes() if ax is None else ax
    ax.set(xlabel="delta", ylabel="count")
    if scan.empty:
        return say_empty(ax, "no deltas")
    deltas = [Duration.parse(delta, "delta") for delta in scan["delta"].tolist()]
    # Shares such as 1% cannot be compared with lengths, so a mix of the two is not sorted.
    if len({delta.unit == "share" for delta in deltas if delta.amount}) < 2:
        scan = scan.iloc[sorted(range(len(scan)), key=lambda row: deltas[row].amount)]
    x, cliques = np.arange(len(scan)), scan["cliques"].to_numpy(float)
    noun = scan.attrs.get("noun", CLIQUE)
    ax.plot(x, cliques, "o-", color=_BLUE, label=_full_plural(noun))
    counts = np.r_[cliques, scan["links"]]
    if "exact" in scan and (estimated := ~scan["exact"].to_numpy(bool)).any():
        low, high = (scan.get(side, scan["cliques"]).to_numpy(float) for side in ("low", "high"))
        errors = np.abs(np.array([low, high]) - cliques)[:, estimated]
        style: Any = {"color": _BLUE, "markerfacecolor": "white", "capsize": 3, "zorder": 3}
        ax.errorbar(x[estimated], cliques[estimated], errors, fmt="o", label="estimated", **style)
        counts = np.r_[counts, high]
    ax.plot(x, scan["links"], "s--", color=_RED, markersize=4, label="links")
    ticks = x[:: math.ceil(len(scan) / 10)]
    ax.set_xticks(ticks, [_delta_label(delta) for delta in scan["delta"].iloc[ticks].tolist()])
    top = ax.secondary_xaxis("top")
    top.set_xticks(ticks, ["?" if pd.isna(q) else f"{q:.0f}" for q in scan["max_size"].iloc[ticks]])
    top.set_xlabel(f"nodes in the largest {noun}")
    ax.grid(axis="x", color=INK, alpha=0.12)
    ax.legend(frameon=False)
    _count_axis(ax, counts.min(), counts.max())
    return ax


def _checked(cliques: Cliques) -> Cliques:
    if not isinstance(cliques, Cliques):
        kind = type(cliques).__name__
        raise InputError(f"cliques is a {kind}: give what maximal_cliques returns")
    return cliques


def _full_plural(noun: str) -> str:
    return "maximal cliques" if noun == CLIQUE else plural(noun)


def _count_axis(ax: "Axes", least: float, most: float) -> None:
    """Set up the y axis for counts from `least` to `most`, on a log scale if they differ widely."""
    from matplotlib import ticker

    if most > 100 * least > 0:
        ax.set_yscale("log")
        ax.set_ylim(10.0 ** math.floor(math.log10(least / 1.5)) if least > 1 else 0.5, 2.5 * most)
        ax.set_ylabel(f"{ax.get_ylabel()} (log scale)")
    else:
        ax.set_ylim(0, 1.1 * max(most, 1))
        ax.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if most < 1e9:  # larger numbers are easier to read as powers of ten
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
    ax.spines[["top", "right"]].set_visible(False)


def class_name(least: int, most: int) -> str:
    return str(least) if least == most else f"{least} to {most}"


def size_classes(clique_sizes: np.ndarray) -> list[tuple[int, int]]:
    """Split the sizes that occur into at most one range per shade, narrowest for small sizes."""
    found = np.flatnonzero(np.bincount(clique_sizes))
    if len(found) <= len(_SHADES):
        return [(size, size) for size in found.tolist()]
    cuts = [max(i, int(len(found) ** (i / len(_SHADES)))) for i in range(1, len(_SHADES))]
    return [(int(part[0]), int(part[-1])) for part in np.split(found, cuts)]


def _delta_label(delta: object) -> str:
    """Format a delta as it was given, or a timedelta in the largest unit that divides it."""
    if isinstance(delta, numbers.Real) and not isinstance(delta, np.timedelta64):
        return f"{float(delta):,.12g}"
    if not hasattr(delta, "total_seconds") and not isinstance(delta, np.timedelta64):
        return str(delta)
    seconds = pd.Timedelta(delta) / pd.Timedelta(seconds=1)
    unit = next((u for u in ("d", "h", "min") if seconds and seconds % SECONDS[u] == 0), "s")
    return f"{seconds / SECONDS[unit]:g}{unit}"
