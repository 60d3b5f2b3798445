"""Events: a row when a link opens, and one when it closes."""

import logging
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import counted
from ...links import stable_order
from ...times import Times
from ..bad_rows import BadRows
from ..parser_state import ParserState
from ..rows import Rows
from ..values.nodes import Coded, Nodes

log = logging.getLogger("mlcliq")

_PAIRS = """add/remove up/down on/off open/close start/end +/- 1/-1 +1/-1 1.0/-1.0 added/removed
    opened/closed started/ended begin/stop connect/disconnect connected/disconnected insert/delete
    enter/exit join/leave"""
_OPENS = {word: k == 0 for pair in _PAIRS.split() for k, word in enumerate(pair.split("/"))}


def _word(value: Any) -> str:
    return str(value).strip().casefold().replace("\u2212", "-")


def known_opens(values: Any) -> np.ndarray | None:
    """Whether each value opens a link, if all are words for that."""
    words = list(map(_word, values[:20]))
    known = 0 < len(values) <= 20 and all(word in _OPENS for word in words)
    return np.array([_OPENS[word] for word in words]) if known else None


def _by_pair(
    u: np.ndarray, v: np.ndarray, order: np.ndarray, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """`order` with each pair's rows together, and a mask of each pair's first."""
    low, high = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
    pair = (low * (np.int64(high.max(initial=0)) + 1) + high)[order]
    within = stable_order(pair)
    return order[within], np.diff(pair[within], prepend=-1) != 0


class Alternation(NamedTuple):
    """How a column goes on within each pair, in a sample in its own order."""

    turns: int  # to another value
    repeats: int
    one_opener: bool  # whether nearly all pairs begin with the same value

    @property
    def steady(self) -> bool:
        return 10 * self.repeats < self.turns

    @property
    def beyond_chance(self) -> bool:
        return self.steady and self.turns >= (3 if self.one_opener else 12)


def alternation(u: np.ndarray, v: np.ndarray, values: np.ndarray, visits: bool) -> Alternation:
    rows = min(len(u), 5000)
    nodes = pd.factorize(np.concatenate([u[:rows], v[:rows]]).astype(str))[0].reshape(2, -1)
    codes = np.unique(list(map(_word, values[:rows])), return_inverse=True)[1]
    order, first = _by_pair(nodes[0], nodes[1], np.arange(rows), visits)
    changed, turned = np.diff(codes[order]) != 0, np.diff(nodes[0][order]) != 0
    later, openers = ~first[1:], np.bincount(codes[order][first])
    if (changed == turned)[later].all() and known_opens(pd.unique(values[:rows])) is None:
        # It tells which node comes first, as the sender's class does.
        return Alternation(0, 0, False)
    repeats = later & ~changed & ~turned  # both nodes may log the same event
    one_opener = 10 * openers.max() >= 9 * openers.sum()
    return Alternation(int((later & changed).sum()), int(repeats.sum()), bool(one_opener))


def opening_rows(
    events: Coded, nodes: Nodes, bad: BadRows, parser_state: ParserState
) -> np.ndarray:
    """Whether each row opens its link. Of two unknown words, the one that pairs begin with does."""
    words = [_word(value) for value in events.values]
    seen = [*dict.fromkeys([*parser_state.events, *words])]
    opens = {word: _OPENS[word] for word in seen if word in _OPENS} | parser_state.events
    # One pass refuses a link that closes before it opens, so there the first word tells.
    enough = len(seen) <= 2 if parser_state.in_batches else len(seen) == 2
    if enough and len(opens) < len(seen):
        firsts = seen
        if not parser_state.in_batches:
            order, first = _by_pair(*nodes[:2], np.flatnonzero(events.codes >= 0), directed=False)
            firsts = [*pd.Series(np.array(words)[events.codes[order[first]]]).value_counts().index]
        opener = next((w for w in seen if opens.get(w)), None) or next(
            w for w in [*firsts, *seen] if w not in opens
        )
        opens = {word: word == opener for word in seen}
        closer = "".join(f", and {word!r} to close it" for word in seen if word != opener)
        log.warning("the event %r is taken to open a link%s", opener, closer)
    parser_state.events = opens
    bad.reject(events.codes < 0, "event is missing")
    unknown = np.array([*(word not in opens for word in words), False])[events.codes]
    bad.reject(
        unknown,
        "event is unknown",
        lambda row: (
            f"event is {events.values.tolist()[events.codes[row]]!r:.60}, which is none of "
            + ", ".join(_PAIRS.split()[:7])
        ),
    )
    return np.array([*(opens.get(word, False) for word in words), False])[events.codes]


def warn_of_open_ends(count: int, last: str | None) -> None:
    if count:
        log.warning(
            "%s still open at the last time in the data, %sand taken to end there",
            counted(count, "link"),
            f"{last}, " if last else "",
        )


def warn_of_open_starts(count: int, first: str) -> None:
    if count:
        log.warning(
            "%s open before the first time in the data, %s, and taken to start there",
            counted(count, "link"),
            first,
        )


def turns(
    u: np.ndarray, v: np.ndarray, opens: np.ndarray, order: np.ndarray, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Of the events in `order`, those that change anything: pair by pair, with a mask of each
    pair's first. Opening an open link changes nothing, and nor does closing a closed one."""
    order, first = _by_pair(u, v, order, directed)
    changes = first | (opens[order] != np.roll(opens[order], 1))
    return order[changes], first[changes]


def links_of_events(rows: Rows, opens: np.ndarray) -> Rows:
    """A row for each time that a link is open. Events at one time count in the rows' order."""
    ticks, clock = rows.start
    if not len(ticks):
        return rows
    visits = rows.places is not None
    order, first = turns(rows.u, rows.v, opens, stable_order(ticks), visits)
    opening, last = opens[order], np.roll(first, -1)
    unopened, unclosed = first & ~opening, last & opening
    start = np.where(unopened, ticks.min(), ticks[order])
    end = np.where(
        unopened, ticks[order], np.where(unclosed, ticks.max(), np.roll(ticks[order], -1))
    )
    real = visits | (rows.u != rows.v)[order]  # self-loops are dropped later
    warn_of_open_ends(int(np.count_nonzero(unclosed & real)), clock.show(ticks.max()))
    warn_of_open_starts(int(np.count_nonzero(unopened & real)), clock.show(ticks.min()))
    made = opening | unopened
    kept = order[made]
    return replace(
        rows,
        u=rows.u[kept],
        v=rows.v[kept],
        place=lambda row: rows.place(int(kept[row])),
        start=Times(start[made], clock),
        end=Times(end[made], clock),
        weight=None,
    )
