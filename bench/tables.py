"""Rows of results as text or as a chart."""

import csv
import io
import json
from pathlib import Path

from .processes import Row


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 else f"{value:#.3g}".rstrip(".")
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def render(rows: list[Row], format: str) -> str:
    """A Markdown table without its empty columns, CSV, or one JSON object a line."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    if format == "json":
        return "\n".join(map(json.dumps, rows))
    if format == "csv":
        text = io.StringIO()
        writer = csv.DictWriter(text, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue().rstrip()
    columns = []
    for name in names:
        cells = [_cell(row.get(name)) for row in rows]
        width = max(3, len(name), *map(len, cells))
        if name == names[0]:
            columns.append([cell.ljust(width) for cell in (name, "-" * width, *cells)])
        elif any(cells):
            columns.append([cell.rjust(width) for cell in (name, "-" * (width - 1) + ":", *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def draw(rows: list[Row], path: Path) -> None:
    """How many times faster mlcliq is on each workload."""
    from matplotlib.figure import Figure

    rows = sorted(rows, key=lambda row: row["times_faster"])
    figure = Figure(figsize=(7.5, 1 + 0.3 * len(rows)), layout="constrained")
    ax = figure.subplots()
    bars = ax.barh(
        range(len(rows)), [row["times_faster"] - 1 for row in rows], left=1, color="#0072b2"
    )
    ax.bar_label(bars, [_cell(row["times_faster"]) for row in rows], padding=3)
    ax.set_yticks(range(len(rows)), [row["workload"] for row in rows], parse_math=False)
    ax.set_xscale("log")
    ax.set_xlim(min(1, rows[0]["times_faster"]), 1.6 * max(1, rows[-1]["times_faster"]))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlabel("times faster than the paper's algorithm in C++")
    ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
