"""The distribution of the durations of cliques."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..cliques import Cliques
from ..errors import counted, plural
from ..queries.cliques import lengths
from ..times import HUGE_FLOAT, latest_real_end
from .axes import COLOURS, INK, new_axes, say_empty
from .bands import arrays_of
from .charts import class_name, size_classes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS_PER_DECADE = 6
_MAX_BINS = 40
_MARKERS = "os^Dv"
_LINE_COLOURS = [COLOURS[i] for i in (4, 0, 2, 5, 3)]


def durations(cliques: Cliques | pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the distribution of clique durations for each size, on log-log axes.

    Each curve is a probability density. More than five different sizes are grouped into ranges.
    The bins grow geometrically, and each spans a whole number of the data's steps, such as the
    20 seconds between two samples of a badge.

    Cliques of duration 0 and cliques that are still open cannot be shown on a logarithmic axis.
    They are left out, and the title says how many there are.

    Parameters
    ----------
    cliques : Cliques or pandas.DataFrame
        The groups to measure, or the frame that `~mlcliq.communities` returns. A community lasts
        from its first start to its last end, and its size is the number of nodes that were ever
        in it.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    See Also
    --------
    sizes : How many cliques have each size.

    Examples
    --------
    >>> import mlcliq
    >>> ax = mlcliq.plot.durations(mlcliq.maximal_cliques(mlcliq.example()))
    >>> ax.get_xlabel()
    'duration (seconds)'
    """
    arrays = arrays_of(cliques)
    clock, length = arrays.clock, lengths(arrays.timed)
    ax = new_axes((5.5, 4)) if ax is None else ax
    unit = "" if clock.numeric and clock.unit != 1 else " (seconds)"
    ax.set(xlabel=f"duration{unit}", ylabel="probability density")
    zero_length = int(np.count_nonzero(length == 0))
    drawn = (
        (length > 0) & (length < HUGE_FLOAT) & (arrays.end <= latest_real_end(arrays.start, clock))
    )
    length, sizes = length[drawn], arrays.sizes[drawn]
    noun = arrays.info.noun
    if len(length) == 0:
        return say_empty(ax, f"no {plural(noun)} that last")

    edges, step = _bins(length)
    scale = 1 if clock.kind == "float" else 10.0**clock.digits
    middles = np.sqrt(edges[:-1]) * np.sqrt(np.maximum(edges[1:] - step, edges[:-1])) / scale
    bin_of = np.minimum(edges.searchsorted(length, "right") - 1, len(middles) - 1)
    for (least, most), marker, colour in zip(
        size_classes(sizes), _MARKERS, _LINE_COLOURS, strict=False
    ):
        counts = np.bincount(bin_of[(least <= sizes) & (sizes <= most)], minlength=len(middles))
        with np.errstate(divide="ignore"):  # a bin at the smallest float has no width
            density = counts / counts.sum() / (np.diff(edges) / scale)
        label = f"{class_name(least, most)} ({counts.sum():,})"
        points = middles[counts > 0], density[counts > 0]
        ax.loglog(*points, marker=marker, color=colour, label=label, markersize=4.5, linewidth=1)
    ax.legend(title=f"nodes ({plural(noun)})", frameon=False, fontsize=9, title_fontsize=9)
    ax.spines[["top", "right"]].set_visible(False)
    left_out = {
        "of a single instant": zero_length,
        "still open": len(arrays) - len(length) - zero_length,
    }
    if parts := [f"{counted(count, noun)} {why}" for why, count in left_out.items() if count]:
        ax.set_title(f"Without {' and '.join(parts)}", loc="left", fontsize=9, color=INK)
    return ax


def _bins(length: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the bin edges, and the step between possible durations, which is 0 for floats.

    The edges lie on the grid of possible durations. Otherwise the bins would be alternately too
    full and too empty.
    """
    least, most = length.min(), length.max()
    step = 0
    if length.dtype.kind == "i":
        step = int(np.gcd.reduce(length - least))
        if most - least <= 8 * step:  # too few values to trust a grid that is offset from 0
            step = math.gcd(step, least)
    span = float(most) + (step or 0.1 * most * (most == least))
    count = int(np.clip(np.ceil(_BINS_PER_DECADE * np.log10(span / least)), 1, _MAX_BINS))
    edges = np.geomspace(least, span, count + 1)
    if step:
        edges = np.unique(least + step * np.round((edges - least) / step))
    return edges, step
