"""`Tracker`: a one-pass search to which the caller feeds rows."""

import functools
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, Unpack, cast

import pandas as pd

from ..cliques import Cliques, as_cliques
from ..engine import query
from ..engine.options import BoundOptions, EngineOptions
from ..errors import InputError, counted
from ..kinds import Maximal
from ..options import F, takes_options_except
from ..reading.frames import FrameReader
from ..reading.inputs import open_input, read_batches
from ..reading.options import Reading, ReadingOptions
from ..reading.parser_state import ParserState
from ..search.mirrors import OneStretch, refuse_whole_needs
from ..search.search import Search
from ..search.sinks import gathered
from ..streaming.intake import Arrived, Intake
from ..streaming.live import Live
from ..streaming.saving import restored, saved

PICKLE_VERSION = 2
_FEW_LINKS = 2048  # with fewer links, starting threads would take longer than the search
_KIND = Maximal()


class TrackerOptions(ReadingOptions, BoundOptions, EngineOptions):
    """The options of `Tracker`. It accepts `progress`, but ignores it."""


def _applies_strict(method: F) -> F:
    """Decorate a method so that, with `strict`, its warnings about the input become errors."""

    @functools.wraps(method)
    def wrapper(tracker: "Tracker", *args: Any, **given: Any) -> Cliques:
        with tracker._reading.doubting():  # noqa: SLF001
            return method(tracker, *args, **given)

    return cast(F, wrapper)


@takes_options_except(progress=None)
class Tracker:
    """Find the maximal cliques of rows as they arrive, in order of time.

    Feed rows to `add`, which returns each clique as soon as it is known to have ended.
    Together, the results of `add`, `advance` and `close` are the maximal cliques of all the
    rows, in order of end.

    A tracker holds only the links that are alive and the labels of the nodes. A call that
    fails leaves it unchanged. It can be pickled between calls, but loses its `executor`. It
    takes no ``limit``, and shows no progress bar.

    Parameters
    ----------
    {options}

    See Also
    --------
    iter_cliques : With ``streaming=True``, run the same search over a file or an iterator.

    Examples
    --------
    After three contacts, a triangle exists but has not ended yet.

    >>> import mlcliq
    >>> tracker = mlcliq.Tracker(columns="t,u,v", delta=5, min_size=3)
    >>> len(tracker.add([(0, "a", "b"), (1, "b", "c"), (2, "a", "c")]))
    0
    >>> list(tracker.ongoing())
    [Clique(nodes=('a', 'b', 'c'), start=2, end=5)]

    The next contact prolongs the triangle, and the row at time 7 shows that it has ended.

    >>> list(tracker.add([(4, "a", "b"), (7, "c", "d")]))
    [Clique(nodes=('a', 'b', 'c'), start=2, end=6)]
    """

    def __init__(self, **options: Unpack[TrackerOptions]) -> None:
        self._options: dict[str, Any] = dict(options)
        self._searching = _KIND.options(options)
        self._reading = reading = Reading.of(options)
        refuse_whole_needs(self._searching, reading)
        # These options may be iterators, which `Reading.of` has consumed, so keep its lists.
        for name in {"missing", "opens", "closes"} & {*reading.given}:
            self._options[name] = getattr(reading, name)
        self._live = Live(Intake(reading, ParserState(in_batches=True)))
        self._reader: FrameReader | None = None  # kept for the plan of the latest rows
        # A time given to `advance` before the first row. It is parsed once a row shows its type.
        self._idle_until: Any = None
        self._closed = False

    @_applies_strict
    def add(self, rows: Any) -> Cliques:
        """Add rows, and return the cliques that are now known to have ended.

        Parameters
        ----------
        rows : DataFrame, list of tuple or other input
            Any input that `read` takes. No row may start before an earlier row, whether
            that row came in this call or in a previous call.

        Returns
        -------
        Cliques
            The cliques that end before the start of the latest row, and have not been
            returned yet.

        Raises
        ------
        InputError
            If a row cannot be used or is out of order, or if the tracker is closed.

        See Also
        --------
        Tracker.advance : Move time forward without adding rows.

        Examples
        --------
        >>> import mlcliq
        >>> tracker = mlcliq.Tracker(columns="start,end,u,v")
        >>> list(tracker.add([(0, 3, "a", "b"), (4, 9, "a", "c")]))
        [Clique(nodes=('a', 'b'), start=0, end=3)]
        """
        self._refuse_if_closed()
        live, reader, self._reader = self._live.copy(), self._reader, None
        intake = live.intake
        reader = reader or FrameReader(self._reading, intake.parser_state)
        reader.parser_state = intake.parser_state
        source, arrived = open_input(rows, reader), []
        with closing(read_batches(source, lambda: query.TUNING.stretch_rows)) as batches:
            for batch in filter(None, batches):
                if intake.latest is None and self._idle_until is not None:
                    intake.begin(batch)
                    arrived += intake.idle_until(self._idle_until)
                arrived.append(intake.admit(batch))
        source.frames.left_out.report()
        cliques = self._step(live, arrived)
        self._reader = reader
        return cliques

    @_applies_strict
    def advance(self, t: Any) -> Cliques:
        """Move time forward without adding rows, and return the cliques that have ended.

        Parameters
        ----------
        t : number, str, datetime or timedelta
            A time before which no further row will start, given as for `Cliques.at`. A time
            that the rows have already passed changes nothing.

        Returns
        -------
        Cliques
            The cliques that end before `t`, and have not been returned yet.

        Raises
        ------
        InputError
            If `t` is not a time, or if the tracker is closed.

        Examples
        --------
        The link lasts until 5. A contact at 5 could still prolong it, but one at 6 could not.

        >>> import mlcliq
        >>> tracker = mlcliq.Tracker(columns="t,u,v", delta=5)
        >>> _ = tracker.add([(0, "a", "b")])
        >>> list(tracker.advance(5))
        []
        >>> list(tracker.advance(6))
        [Clique(nodes=('a', 'b'), start=0, end=5)]
        """
        self._refuse_if_closed()
        live = self._live.copy()
        if live.intake.latest is not None:
            return self._step(live, live.intake.idle_until(t))
        if pd.isna(t) is not False or isinstance(t, bool):
            raise InputError(f"t is {t!r}, which is not a time")
        with suppress(TypeError):  # no earlier call gave a time that compares with `t`
            t = max(t, self._idle_until)
        self._idle_until = t
        return self._step(live, [])

    @_applies_strict
    def ongoing(self) -> Cliques:
        """Return the cliques that have not ended yet, without changing the tracker.

        Later rows can prolong links. That can lengthen these cliques, create new cliques,
        or absorb some of these cliques into larger ones.

        Returns
        -------
        Cliques
            The unfinished cliques, as they would be if the input stopped now.

        See Also
        --------
        Tracker.close : End the input, and return these cliques as final.

        Examples
        --------
        >>> import mlcliq
        >>> tracker = mlcliq.Tracker(columns="t,u,v", delta=5)
        >>> _ = tracker.add([(0, "a", "b"), (3, "a", "b")])
        >>> list(tracker.ongoing())
        [Clique(nodes=('a', 'b'), start=0, end=8)]
        """
        return self._cliques(self._live.copy(), [], last=True)

    @_applies_strict
    def close(self) -> Cliques:
        """End the input, and return the remaining cliques.

        No rows can be added afterwards.

        Returns
        -------
        Cliques
            The cliques that were still ongoing. A second call returns no cliques.

        Examples
        --------
        >>> import mlcliq
        >>> tracker = mlcliq.Tracker(columns="t,u,v", delta=5)
        >>> _ = tracker.add([(0, "a", "b")])
        >>> list(tracker.close())
        [Clique(nodes=('a', 'b'), start=0, end=5)]
        >>> len(tracker.close())
        0
        """
        live = self._live.copy()
        if not self._closed:
            live.warn_of_open_ends()
        cliques = self._step(live, [], last=True)
        self._closed = True
        return cliques

    def __repr__(self) -> str:
        latest = self._live.intake.latest
        if self._closed or latest is None:
            return f"Tracker: {'closed' if self._closed else 'no rows yet'}"
        alive = counted(len(self._live.links.u), "link")
        return f"Tracker: {alive} alive at {latest.clock.show(latest.ticks[0])}"

    def __getstate__(self) -> dict[str, Any]:
        options = self._options | {"executor": None}
        own = {"options": options, "idle_until": self._idle_until, "closed": self._closed}
        return {"version": PICKLE_VERSION, **own, **saved(self._live)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state["version"]) > PICKLE_VERSION:
            raise InputError(f"this Tracker has the newer pickle version {version}: upgrade mlcliq")
        Tracker.__init__(self, **state["options"])
        self._live = restored(state, self._live.intake.options)
        self._idle_until, self._closed = state["idle_until"], state["closed"]

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise InputError("this tracker is closed: for further rows, make a new one")

    def _step(self, live: Live, arrived: list[Arrived], last: bool = False) -> Cliques:
        """Search the new rows. `live` is a copy, which replaces `self._live` only on success."""
        cliques = self._cliques(live, arrived, last)
        live.intake.shown |= len(cliques) > 0
        self._live = live
        return cliques

    def _cliques(self, live: Live, arrived: list[Arrived], last: bool) -> Cliques:
        stretch, options = live.step(arrived, last), self._searching
        if len(stretch.links.u) < _FEW_LINKS and options.executor is None:
            options = replace(options, threads=1)
        source = OneStretch(stretch, _KIND, options, live.intake.options, live.intake.parser_state)
        search = Search(source, _KIND, options)
        return as_cliques(gathered(search, "Keep fewer with min_size or min_duration"))
