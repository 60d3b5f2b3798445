"""The body of `compare`: check the options, and apply the statistic to the data and the draws."""

from collections.abc import Mapping
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..engine.options import BoundOptions
from ..engine.pool import worker_pool
from ..errors import InputError, required_count, whole_number
from ..kinds.delta import Delta
from ..kinds.kind import Kind, checked_kind
from ..options import declared
from ..reading.options import Reading
from ..search.search import Search
from ..search.sinks import tallied
from ..stream import LinkStream, stream_arrays
from ..system.nesting import nested
from ..system.notices import doubt
from ..system.progress import progress_bar
from ..times import Duration
from .choosing import Generate, prepared
from .draws import Statistic, figures_of_draws, name_of
from .figures import Comparison, as_figures

_DEFAULT_STATISTIC_OPTIONS = ("kind", "method", *declared(BoundOptions))


def compared(
    data: Any,
    statistic: Statistic | None,
    model: str | Generate,
    within: Any,
    n: int,
    seed: int | None,
    given: Mapping[str, Any],
) -> pd.DataFrame:
    n, seed = required_count(n, "n", 1), whole_number(seed, "seed", 0)
    seed = int(np.random.default_rng().integers(2**63)) if seed is None else seed
    kind, reading = checked_kind(given.get("kind")), Reading.of(given)
    options = kind.options(given)
    counting = {
        name: given[name] for name in _DEFAULT_STATISTIC_OPTIONS if given.get(name) is not None
    }
    _check_statistic(statistic, kind, counting)
    stream, ready = prepared(data, model, within, reading)
    attrs: dict[str, Any] = {"draws": n}
    if is_default := statistic is None:
        # A min_duration such as 1% refers to the length of the data, also in each draw.
        timed = stream_arrays(stream).timed
        shortest = options.min_duration.on(timed.clock, timed.start, timed.end, "min_duration")
        counting["min_duration"] = Duration.of(shortest, timed.clock)
        statistic, attrs = partial(_size_counts, kind, counting), {**attrs, "noun": kind.noun}

    is_limited = options.executor is None and options.threads
    with reading.doubting():
        if model == "nodes" and is_default:
            doubt(
                "the model 'nodes' only permutes the labels, so the number of groups of each size "
                "says nothing: use another model, or a statistic that depends on who the nodes are"
            )
        with nested(options.threads or 1) if is_limited else nullcontext():
            comparison = Comparison(as_figures(statistic(stream), name_of(statistic)))
        with (
            worker_pool(options.threads, options.executor) as workers,
            progress_bar(options.progress, "comparing", n, unit=" draws") as bar,
            closing(figures_of_draws(ready, statistic, n, seed, workers)) as draws,
        ):
            for figures in draws:
                if figures is not None:
                    comparison.add(figures)
                bar.update(figures is not None)
        table = comparison.table()
    table.attrs.update(attrs)  # for `plot.comparison`
    return table


def _check_statistic(statistic: object, kind: Kind, counting: Mapping[str, Any]) -> None:
    if statistic is not None and not callable(statistic):
        hint = ": give a model as model=" if isinstance(statistic, str) else ""
        raise InputError(f"statistic is {statistic!r}, but must be a function of a stream{hint}")
    if statistic is not None and counting:
        raise InputError(
            f"{next(iter(counting))} is for the default statistic: with a statistic of your own, "
            "pass it to the search inside that function"
        )
    if isinstance(kind, Delta):
        raise InputError(
            "compare cannot count delta-cliques: they need contacts, and a draw has only links"
        )


def _size_counts(kind: Kind, options: Mapping[str, Any], stream: LinkStream) -> pd.Series:
    """The default statistic: return the number of groups of each size."""
    counts = tallied(Search.of(stream, kind, options)).size_counts
    sizes = np.flatnonzero(counts)
    return pd.Series(counts[sizes], pd.Index(sizes, name="size"))
