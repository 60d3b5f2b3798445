"""Events: one row when a link opens, and another row when it closes."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import counted
from ...links import stable_order
from ...system.notices import doubt, option
from ...times import Times
from ..bad_rows import BadRows
from ..checks.profiles import by_pair
from ..parser_state import ParserState
from ..roles.wanted import event_word
from ..rows import Rows
from ..values.nodes import Coded, Nodes

log = logging.getLogger("mlcliq")

_WORDS = """add/remove up/down on/off open/close start/end +/- 1/-1 +1/-1 1.0/-1.0 added/removed
    opened/closed started/ended begin/stop connect/disconnect connected/disconnected insert/delete
    enter/exit join/leave"""
_OPENS = {word: k == 0 for pair in _WORDS.split() for k, word in enumerate(pair.split("/"))}


def known_opens(values: Any) -> np.ndarray | None:
    """Return whether each value opens a link, or None unless all are known event words."""
    words = list(map(event_word, values[:20]))
    known = 0 < len(values) <= 20 and all(word in _OPENS for word in words)
    return np.array([_OPENS[word] for word in words]) if known else None


def opening_rows(
    events: Coded, nodes: Nodes, bad: BadRows, parser_state: ParserState, given: dict[str, bool]
) -> np.ndarray:
    """Return a mask of the rows that open a link, and reject rows with a missing or unknown event.

    `given` has the words of the options `opens` and `closes`. Of two unknown words, the one with
    which most pairs begin is taken to open a link, with a warning.
    """
    words = [event_word(value) for value in events.values]
    seen = [*dict.fromkeys([*parser_state.events, *words])]
    opens = {word: _OPENS[word] for word in seen if word in _OPENS} | parser_state.events | given
    if len(sides := {*given.values()}) == 1 and len(others := {*seen} - {*given}) == 1:
        opens[others.pop()] = not sides.pop()
    # One pass refuses a link that closes before it opens, so there the first word is the opener.
    enough = len(seen) <= 2 if parser_state.in_batches else len(seen) == 2
    if enough and not given and len(opens) < len(seen):
        firsts = seen
        if not parser_state.in_batches:
            order, first = by_pair(*nodes[:2], np.flatnonzero(events.codes >= 0), directed=False)
            firsts = [*pd.Series(np.array(words)[events.codes[order[first]]]).value_counts().index]
        opener = next((w for w in seen if opens.get(w)), None) or next(
            w for w in [*firsts, *seen] if w not in opens
        )
        opens = {word: word == opener for word in seen}
        closer = "".join(f", and {word!r} to close it" for word in seen if word != opener)
        confirm = option("opens", [opener])
        doubt(f"the event {opener!r} is taken to open a link{closer}: {confirm} confirms it")
    parser_state.events = opens
    bad.reject(events.codes < 0, "event is missing")
    unknown = np.array([*(word not in opens for word in words), False])[events.codes]
    bad.reject(
        unknown,
        "event is unknown",
        lambda row: (
            f"event is {events.values.tolist()[events.codes[row]]!r:.60}, which is not known to "
            f"open or close a link: list the events with {option('opens')} and {option('closes')}"
        ),
    )
    return np.array([*(opens.get(word, False) for word in words), False])[events.codes]


def warn_of_open_ends(count: int, last: str | None, expected: bool) -> None:
    """Warn that `count` links never close, and are taken to end at the time `last`.

    If open links are `expected`, only log a note. They are expected whenever the option `missing`
    is given, even as an empty list.
    """
    if count:
        when = f"at the last time in the data, {f'{last}, ' if last else ''}"
        _report(f"{counted(count, 'link')} still open {when}and taken to end there", expected)


def warn_of_open_starts(count: int, first: str, expected: bool) -> None:
    if count:
        when = f"before the first time in the data, {first}, "
        _report(f"{counted(count, 'link')} open {when}and taken to start there", expected)


def _report(message: str, expected: bool) -> None:
    if expected:
        log.info("%s", message)
    else:
        doubt(f"{message}; {option('missing', [])} confirms it")


def turns(
    u: np.ndarray, v: np.ndarray, opens: np.ndarray, order: np.ndarray, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the events that change a link's state, by pair, and a mask of each pair's first.

    `order` has the indices of the events in order of time. Opening an open link changes nothing,
    and nor does closing a closed link.
    """
    order, first = by_pair(u, v, order, directed)
    changes = first | (opens[order] != np.roll(opens[order], 1))
    return order[changes], first[changes]


def links_of_events(rows: Rows, opens: np.ndarray, expected: bool, directed: bool) -> Rows:
    """Turn events into a row for each interval during which a link is open.

    Events at the same time apply in the order of the rows. If links are `directed`, an event
    affects only its own direction.
    """
    ticks, clock = rows.start
    if not len(ticks):
        return rows
    visits = rows.places is not None
    order, first = turns(rows.u, rows.v, opens, stable_order(ticks), visits or directed)
    opening, last = opens[order], np.roll(first, -1)
    unopened, unclosed = first & ~opening, last & opening
    start = np.where(unopened, ticks.min(), ticks[order])
    end = np.where(
        unopened, ticks[order], np.where(unclosed, ticks.max(), np.roll(ticks[order], -1))
    )
    real = visits | (rows.u != rows.v)[order]  # self-loops are dropped later
    warn_of_open_ends(int(np.count_nonzero(unclosed & real)), clock.show(ticks.max()), expected)
    warn_of_open_starts(int(np.count_nonzero(unopened & real)), clock.show(ticks.min()), expected)
    made = opening | unopened
    kept = order[made]
    return replace(
        rows,
        u=rows.u[kept],
        v=rows.v[kept],
        locate=lambda row: rows.locate(int(kept[row])),
        start=Times(start[made], clock),
        end=Times(end[made], clock),
        weight=None,
    )
