"""Build a `Preview`: read the first rows of a table, and report how they were understood."""

import itertools
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, counted
from ..options import internal_constructor
from ..queries import display
from ..system.notices import doubts_to, option, refuse_doubt, spelled
from .arrow import library_of
from .assembly import completed
from .checks.profiles import describes
from .frames import SAMPLE, FrameReader
from .inputs import Input, open_input
from .intervals import ends_asked, intervals, warn_of_ends
from .options import Reading
from .parser_state import ParserState
from .roles.names import node_pairs
from .roles.plan import Plan, UnclearError, shown
from .roles.table import Column, Table
from .roles.wanted import COORDINATES
from .rows import Rows

_ROWS, _COLUMNS, _EXAMPLES = 5, 60, 3  # the most rows, columns and sample values to show
_KINDS = {
    "name": "text",
    "number": "numbers",
    "date": "datetimes",
    "day": "dates",
    "empty": "nothing",
}


@internal_constructor
@dataclass(frozen=True, kw_only=True, eq=False)
class Preview:
    """A report on how a table would be read, as `mlcliq.preview` returns it.

    The docstring of that function describes the attributes.
    """

    columns: pd.DataFrame
    rows: pd.DataFrame | None = None
    options: dict[str, Any] = field(default_factory=dict)
    warnings: list[str]
    refusal: str | None = None
    candidates: list[str] = field(default_factory=list)
    _heading: str
    _times: str = ""

    def __repr__(self) -> str:
        parts = (part if isinstance(part, str) else part.text() for part in self._parts())
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        return "".join(
            display.paragraph(p) if isinstance(p, str) else p.html() for p in self._parts()
        )

    def _parts(self) -> Iterator[display.Table | str]:
        yield _table(self._heading, self.columns)
        if self.rows is not None:
            yield _table("The first rows, as they are read:", self.rows)
        if self._times:
            yield self._times
        if self.warnings:
            yield _listing("Reading would warn:", self.warnings)
        if self.refusal:
            yield _listing(f"Reading would be refused: {self.refusal}", self.candidates)
        else:
            options = (option(name, value) for name, value in self.options.items())
            yield f"To read it this way with nothing guessed: {spelled(', ', ' ').join(options)}"


def _table(heading: str, frame: pd.DataFrame) -> display.Table:
    rows = [
        [display.name(cell, 70) for cell in row]
        for row in frame[:_COLUMNS].astype(object).to_numpy()
    ]
    more = f" (the first {_COLUMNS})" if len(frame) > _COLUMNS else ""
    return display.Table(heading + more, list(frame), rows, len(rows))


def _listing(heading: str, items: list[str]) -> str:
    return "\n".join(
        [display.name(heading, 2000), *(f"- {display.name(item, 2000)}" for item in items)]
    )


def preview_of(data: Any, reading: Reading, given: dict[str, Any]) -> Preview:
    """Return the preview of `data`. `given` holds the options as the user passed them."""
    warnings: list[str] = []
    parser_state = ParserState(top=SAMPLE)
    found: dict[str, Any] = {}
    source = None
    try:
        with doubts_to(refuse_doubt if reading.strict else warnings.append):
            source = open_input(_top_of(data), FrameReader(reading, parser_state))
            if rows := _first_rows(source, parser_state):
                found = {"rows": _frame_of(rows), "_times": _times_of(rows, parser_state.is_cut)}
                rows = completed(rows, source.frames.left_out, reading)
                warn_of_ends(rows, *ends_asked(rows, reading))
                if reading.delta:
                    intervals(rows, reading.delta)
    except InputError as error:
        if reading.strict or source is None or source.planner.table is None:
            raise
        found = {"refusal": str(error)}
        if isinstance(error, UnclearError) and error.offers:
            found = {"refusal": f"{error.cause}. Give one of:", "candidates": [*error.offers]}
    table, plan = source.planner.table, source.planner.first
    if table is None:
        raise InputError("there are no rows in the input")
    if plan and "refusal" not in found:
        settled = {
            "columns": plan.columns,
            "sheet": source.sheet,
            "encoding": "cp1252" if "encoding" in parser_state.said else None,
        }
        found["options"] = {name: value for name, value in settled.items() if value}
        found["options"] |= {name: value for name, value in given.items() if name != "columns"}
    heading = f"{display.name(table.name, 200)}: {counted(len(table.columns), 'column')}"
    heading += "" if table.header else ", with no header"
    return Preview(columns=_columns_of(table, plan), warnings=warnings, _heading=heading, **found)


def _top_of(data: Any) -> Any:
    """Cut a list, Polars frame or Arrow table to its first rows before converting or computing."""
    is_rows = (
        isinstance(data, list) and len(data) > SAMPLE and isinstance(data[0], tuple | list | dict)
    )
    if library_of(data) == "polars":
        return data.head(SAMPLE + 1)
    if is_rows or (library_of(data) == "pyarrow" and hasattr(data, "num_rows")):
        return data[: SAMPLE + 1]
    return data


def _first_rows(source: Input, parser_state: ParserState) -> Rows | None:
    with closing(source.steps()) as steps:
        for _ in steps:
            if source.count >= SAMPLE:
                parser_state.is_cut = True
                break
    return source.take()


def _frame_of(rows: Rows) -> pd.DataFrame:
    top, columns = slice(_ROWS), {}
    if not rows.static:
        columns["start" if rows.end else "t"] = rows.start.clock.decode(
            rows.start.ticks[top].copy()
        )
    if rows.end:
        columns["end"] = pd.Series(rows.end.clock.decode(rows.end.ticks[top].copy()))
        if rows.unended is not None:
            columns["end"] = columns["end"].astype(object).mask(rows.unended[top], "open")
    if rows.coordinates:
        columns |= {"node": rows.labels[rows.u[top]]}
        columns |= {role: values[top] for role, values in rows.coordinates.items()}
    elif rows.places is None:
        columns |= {"u": rows.labels[rows.u[top]], "v": rows.labels[rows.v[top]]}
    else:
        columns |= {"node": rows.labels[rows.u[top]], "place": rows.places[rows.v[top]]}
    if rows.opens is not None:
        columns["event"] = np.where(rows.opens[top], "opens", "closes")
    if rows.weight is not None:
        columns["weight"] = rows.weight[top]
    return pd.DataFrame(columns)


def _times_of(rows: Rows, is_cut: bool) -> str:
    """Describe the number of rows and nodes, and the span and the step of the times."""
    size = f"{'The first' if is_cut else 'In all,'} {counted(len(rows.u), 'row')}"
    size += f", with {counted(len(rows.labels), 'node')}"
    if rows.places is not None:
        size += f" at {counted(len(rows.places), 'place')}"
    if rows.static or not len(rows.u):
        return f"{size}: one instant, with no times."
    clock, ticks = rows.start.clock, np.unique(rows.start.ticks)
    bounds = np.array([ticks[0], (rows.end or rows.start).ticks.max()])
    span = display.duration(clock.durations(bounds[:1], bounds[1:])[0])
    text = f"{size}: from {clock.show(bounds[0])} to {clock.show(bounds[1])}, a span of {span}"
    if len(ticks) > 1:
        step = clock.durations(ticks[:-1], ticks[1:]).min()
        text += f"; the smallest step is {display.duration(step)}"
    return f"{text}."


def _columns_of(table: Table, plan: Plan | None) -> pd.DataFrame:
    rows = [
        (
            f"({c.fields[0]})" if c.name is None else str(c.name),
            *(_role_of(c, plan) if plan else ("?", "")),
            _holds(c) if position < _COLUMNS else "",
        )
        for position, c in enumerate(table.columns)
    ]
    return pd.DataFrame(rows, columns=["name", "role", "reason", "holds"])


def _holds(column: Column) -> str:
    """Describe a column's values: their type, how many are distinct, and a few examples."""
    kind = _KINDS.get(column.kind, "times of day or durations")
    if column.kind == "empty":
        return kind
    values = pd.Series(column.distinct[:_EXAMPLES]).convert_dtypes()  # 7.0 is shown as 7
    examples = (display.name(value, 20) for value in values)
    return f"{kind}, {len(column.distinct):,} distinct: {', '.join(examples)}"


def _role_of(column: Column, plan: Plan) -> tuple[str, str]:
    """Return the role that the plan gives a column, and the reason for that role."""
    for role, parts in plan.roles.items():
        for part in (part for part in parts if part.fields == column.fields):
            pairs = node_pairs([c.says for c in plan.table.columns])
            is_named = part.says.timely or part.says.key in itertools.chain(*pairs, [role])
            is_named |= role in ("weight", "node", *COORDINATES) and not plan.guessed
            reason = (
                "its name"
                if is_named or "event" in part.says.meanings
                else "a guess from its values"
            )
            suffix = f":{part.given_unit}" if part.given_unit else ""
            joined = (
                f", with {shown(*(p for p in parts if p is not part))}" if len(parts) > 1 else ""
            )
            return role + suffix, ("given" if role in plan.given else reason) + joined
    if column in plan.derived:
        return "", "left out: a second time"
    if column not in plan.skipped and len(column.values) and column.kind != "empty":
        for node in plan.nodes:
            if describes(column.spread, node.spread):
                return "", f"left out: looks like an attribute of {shown(node)}"
    return "", "left out"
