"""Accepting batches of rows in one pass: checking their order, adding delta and noting nodes."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..links import Links
from ..queries.times import Timed
from ..reading.intervals import describe, intervals, warn_of_ends
from ..reading.options import Reading
from ..reading.parser_state import ParserState
from ..reading.rows import MIXED_ENDS, Rows
from ..reading.values.doubts import warn_of_names
from ..reading.values.node_ids import are_names
from ..system.notices import doubt, option
from ..times import MAX_TICK, Clock, Duration, Locator, Times, align, decimal_places, encode

LINK, OPENS, CLOSES, NOTHING = range(4)  # a row's action; NOTHING only advances the time
_FIRST_ROWS = 5000  # rows whose labels are checked at once; all labels are checked at the end
_NO_TIME = Duration(Fraction(0), "number")
_HOW_TO_SORT = (
    "one pass needs the rows in order of time. Sort them on disk with "
    "'sort -s -t, -k1,1n' (for a number in the first of comma-separated columns, and no header), "
    "DuckDB's ORDER BY or Dask's sort_values"
)


@dataclass(frozen=True)
class Arrived:
    """Accepted rows in order of start, with node ids in `u` and `v`. An event starts at its
    time."""

    links: Links
    clock: Clock
    locate: Locator
    actions: np.ndarray | None  # None if every row is a LINK

    def __len__(self) -> int:
        return len(self.links.start)

    def part(self, first: int, last: int) -> "Arrived":
        actions = None if self.actions is None else self.actions[first:last]
        links = self.links.take(slice(first, last))
        return Arrived(links, self.clock, lambda row: self.locate(first + row), actions)


def refuse_share(duration: Duration | None, name: str) -> None:
    if duration and duration.unit == "share":
        raise InputError(
            f"{name} is a share of the stream's length, which one pass cannot know: give it as a "
            "number or a duration"
        )


@dataclass
class Intake:
    """Checks and converts each batch of rows, and keeps the state that later batches depend on."""

    options: Reading
    parser_state: ParserState
    visits: bool = False
    latest: Times | None = None  # the time that the input has reached, on the finest clock so far
    delta: Duration = _NO_TIME  # in the unit of the clock
    epsilon: float | None = None  # the precision of the times, if they were narrow floats
    longest: float = 0  # the longest duration among rows whose end is a sum of fractional times
    shown: bool = False  # whether the user may have seen nodes, whose type then cannot change

    def copy(self) -> "Intake":
        return replace(self, parser_state=self.parser_state.copy())

    def admit(self, rows: Rows) -> Arrived:
        """Check a batch and convert it to intervals. `rows` must not be empty, and is modified."""
        if self.latest is None:
            self.begin(rows)
        if (rows.places is not None) != self.visits:
            raise InputError(f"{rows.locate(0)}: visits and links cannot be read together")
        if "half_open" not in self.options.given and rows.half_open == (not self.options.half_open):
            raise InputError(f"{rows.locate(0)}: {MIXED_ENDS}")
        self._advance(rows.start, rows.locate)
        start, end, clock = self._intervals(rows)
        actions = None
        if rows.opens is not None:
            actions = np.where(rows.opens, OPENS, CLOSES)
        elif rows.unended is not None:
            actions = np.where(rows.unended, OPENS, LINK)
        if self.options.half_open:
            self._doubt_empty_links(
                (start == end) & (actions is None or actions == LINK), rows.locate
            )
        self._note_nodes(rows)
        if self.parser_state.is_new("first nodes"):
            self.doubt_nodes(np.unique([side[:_FIRST_ROWS] for side in self._sides(rows)]))
        return Arrived(Links(start, end, rows.u, rows.v), clock, rows.locate, actions)

    def idle_until(self, t: Any) -> list[Arrived]:
        """Return a dummy row that advances the time to `t`, or no row if `t` has been reached."""
        assert self.latest
        now, clock = self.latest
        moment = Timed(now, now, clock, False).moment(t, "t")
        if not -MAX_TICK < moment < MAX_TICK:
            raise InputError(f"t is {t!r}, which is not a time; close() ends the input")
        if clock.numeric and isinstance(moment, float) and not moment.is_integer():
            time = encode(np.array([moment]), "t", str)
        else:
            digits = min(decimal_places(Fraction(moment)), 9)
            kind = ("decimal" if digits else "integer") if clock.numeric else clock.kind
            if abs(tick := math.floor(Fraction(moment) * 10**digits)) > MAX_TICK:
                raise InputError(f"t is {t!r}, which is outside the 64-bit range")
            time = Times(np.array([tick]), replace(clock, kind=kind, digits=digits))
        reached, time = align([self.latest, time], "t")
        if (time.ticks <= reached.ticks).any():
            return []
        self._advance(time, lambda _: "t")
        no_node = np.zeros(1, np.int64)
        start, end, clock = self._intervals(Rows(no_node, no_node, no_node, lambda _: "t", time))
        return [
            Arrived(Links(start, end, no_node, no_node), clock, lambda _: "t", np.array([NOTHING]))
        ]

    def begin(self, rows: Rows) -> None:
        """Use the first batch to fix `delta`, `half_open`, and whether the rows are visits."""
        if self.options.half_open is None:
            self.options = replace(self.options, half_open=rows.half_open)
        options, (ticks, clock) = self.options, rows.start
        warn_of_ends(
            rows if rows.opens is None else replace(rows, end=rows.start),
            options.delta,
            options.half_open,
        )
        amount = options.delta.on(clock, ticks, ticks, "delta") if options.delta else Fraction(0)
        if options.half_open and not amount and rows.end is None and rows.opens is None:
            raise InputError("with exclusive ends every link is empty: give a delta above 0")
        self.delta = Duration.of(amount, clock)
        self.visits = rows.places is not None
        self.latest = Times(np.empty(0, np.int64), clock)

    def doubt_nodes(self, ids: np.ndarray) -> None:
        """Warn, at most once, about suspicious labels of distinct `ids`. May overwrite `ids`."""
        said, markers = self.parser_state.said, self.options.missing is None
        if "nodes" not in said and warn_of_names(
            self.parser_state.nodes.sorted(ids), "nodes", markers
        ):
            said.add("nodes")

    def _advance(self, start: Times, locate: Locator) -> None:
        """Check that the times do not go backwards, and record the last of them in `latest`."""
        assert self.latest
        if (ours := describe(start.clock)) != (earlier := describe(self.latest.clock)):
            raise InputError(f"{locate(0)}: the times are {ours}, and earlier ones are {earlier}")
        (before, clock), (ticks, _) = align([self.latest, start], locate(0))
        back = ticks[1:] < ticks[:-1]
        if (first := len(before) and ticks[0] < before[0]) or back.any():
            row = 0 if first else int(back.argmax()) + 1
            time, reached = map(clock.show, (ticks[row], before[0] if first else ticks[row - 1]))
            raise InputError(
                f"{locate(row)}: the time {time} is before {reached}, and {_HOW_TO_SORT}; "
                f"or leave out {option('streaming', True)}"
            )
        self.latest = Times(ticks[-1:].copy(), clock)

    def _intervals(self, rows: Rows) -> tuple[np.ndarray, np.ndarray, Clock]:
        assert self.latest
        start, end, clock, _ = intervals(rows, self.delta)
        self.epsilon = self.epsilon or rows.epsilon
        if clock.kind in ("decimal", "float") and (rows.summed or self.delta.amount):
            self.longest = max(self.longest, float(clock.durations(start, end).max()))
        return (
            start,
            end,
            Clock(clock.kind, clock.digits, self.latest.clock.zone, self.latest.clock.unit),
        )

    def _doubt_empty_links(self, empty: np.ndarray, locate: Locator) -> None:
        if empty.any() and self.parser_state.is_new("empty links"):
            where = locate(int(empty.argmax()))
            doubt(f"dropped the links that exclusive ends leave empty, from {where} on")

    def _sides(self, rows: Rows) -> tuple[np.ndarray, ...]:
        """Return the columns that hold nodes. In visits, `v` holds places."""
        return (rows.u,) if self.visits else (rows.u, rows.v)

    def _note_nodes(self, rows: Rows) -> None:
        """Record the types of the labels, and switch all nodes to text if a file has a name."""
        nodes, sides = self.parser_state.nodes, self._sides(rows)
        if nodes.textual:
            return
        may_be_named = rows.textual or (rows.typed and len(nodes.others))
        named = np.any(list(map(are_names, sides)), axis=0) if may_be_named else np.zeros(1, bool)
        if rows.textual or named.any():
            if "integer" in nodes.samples and (self.shown or nodes.has_numerals()):
                raise InputError(
                    f"{rows.locate(int(named.argmax()))}: a node is a name, which makes all nodes "
                    f"text, but earlier nodes were read as integers: give {rows.text_option()}"
                )
            nodes.textual = True
        for side in sides:
            nodes.note_kinds(side)
