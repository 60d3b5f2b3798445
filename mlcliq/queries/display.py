"""Display streams and results as text or HTML: a heading, and a table of a few rows."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

ROWS = 10  # a longer table shows only its first and last `_FEW` rows
_FEW = 3
_SIZES = 6  # entries shown at either end of a long `Summary.size_counts`
_NAMES = 8  # nodes shown per clique


class Table(NamedTuple):
    """A table of `total` rows. `rows` holds all of them, or only the first and last few."""

    heading: str
    columns: Sequence[str]
    rows: list[list[str]]
    total: int

    def text(self) -> str:
        if not self.rows:
            return self.heading
        rows = [list(self.columns), *self._with_gap("...")]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([self.heading, *lines])

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(_element(tag, cell, 'text-align: left') for cell in cells)}</tr>"

        body = "".join(line("td", row) for row in self._with_gap("…"))
        table = f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table>"
        return f"<div>{paragraph(self.heading)}{table if self.rows else ''}</div>"

    def _with_gap(self, dots: str) -> list[list[str]]:
        if self.total == len(self.rows):
            return self.rows
        gap = [dots, *[""] * (len(self.columns) - 1)]
        return [*self.rows[:_FEW], gap, *self.rows[_FEW:]]


def paragraph(text: str) -> str:
    return _element("p", text, "white-space: pre-wrap")


def _element(tag: str, text: str, style: str) -> str:
    """Return an HTML element. Its classes stop notebooks from typesetting `$...$` as maths."""
    escaped = escape(text).replace("$", "<span>$</span>")
    return f'<{tag} class="tex2jax_ignore mathjax_ignore" style="{style}">{escaped}</{tag}>'


def shown_rows(total: int) -> np.ndarray:
    """Return the indices of the rows to show in a table of `total` rows."""
    return np.arange(total) if total <= ROWS else np.r_[:_FEW, total - _FEW : total]


def frame_table(heading: str, frame: pd.DataFrame, durations: Any, total: int) -> Table:
    """Return the table for links or cliques. `frame` holds the `shown_rows`, and is modified."""
    frame.insert(2, "duration", durations)
    formatters: dict[str, Callable[[Any], str]] = {"nodes": names, "u": name, "v": name}
    formatters["duration"] = duration
    columns = [map(formatters.get(column, str), frame[column].tolist()) for column in frame]
    rows = [list(row) for row in zip(map(str, shown_rows(total)), *columns, strict=True)]
    return Table(heading, ["", *frame], rows, total)


def duration(length: Any) -> str:
    return str(length).removeprefix("0 days ")


def name(node: Any, width: int = 30) -> str:
    """Format a node on one line, with control characters escaped and a long name shortened."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(node))
    return text if len(text) <= width else f"{text[: width // 2]}…{text[1 - width // 2 :]}"


def names(nodes: Sequence[Any]) -> str:
    shown = ", ".join(map(name, nodes[:_NAMES]))
    return shown if len(nodes) <= _NAMES else f"{shown} and {len(nodes) - _NAMES:,} more"


def size_counts(counts: dict[int, int]) -> str:
    """Format the counts as a dict, leaving out the middle entries if there are many."""
    items = [f"{size}: {count}" for size, count in counts.items()]
    if len(items) > 2 * _SIZES:
        items[_SIZES:-_SIZES] = ["..."]
    return f"{{{', '.join(items)}}}"


def busiest_interval(start: Any, end: Any, share: float, groups: str = "them") -> str:
    """Describe a search's busiest interval: when it is, and what share of groups start in it."""
    when = f"at {start}" if start == end else f"from {start} to {end}"
    return f"{share:.0%} of {groups} start {when}"
