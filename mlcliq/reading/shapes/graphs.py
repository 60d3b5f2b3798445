"""Convert networkx and igraph graphs, and sequences of snapshots, to tables of edges."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import InputError
from ..frames import SNAPSHOT
from ..objects import Part, as_cells, as_part, framed, is_frame, of_one_length, of_rows, series
from ..roles.wanted import TIMES, Wanted


def is_graph(data: Any) -> bool:
    return any(
        callable(getattr(type(data), name, None)) for name in ("is_multigraph", "get_edgelist")
    )


def are_snapshots(data: Any) -> bool:
    if isinstance(data, Mapping):
        return bool(data) and all(is_graph(item) or is_frame(item) for item in data.values())
    return isinstance(data, list | tuple) and bool(data) and is_graph(data[0])


def edges_of(graph: Any, wanted: Wanted) -> Part:
    """Return a table of the edges' nodes and attributes, with a row for each edge or spell."""
    if hasattr(graph, "is_multigraph"):
        edges = list(graph.edges(data=True))
    else:
        names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        if len(set(names)) < len(names):
            raise InputError("two vertices have the same name: rename them, or drop 'name'")
        edges = [(names[edge.source], names[edge.target], edge.attributes()) for edge in graph.es]
    if not edges or (wanted.positions and wanted.static):
        return of_one_length({"u": [edge[0] for edge in edges], "v": [edge[1] for edge in edges]})
    return of_rows(
        [(u, v, row) for u, v, attributes in edges for row in _spells(u, v, attributes)], wanted
    )


def _spells(u: Any, v: Any, attributes: Mapping[Any, Any]) -> list[dict[Any, Any]]:
    """Return an edge's attributes once for each of its spells, which are (start, end) pairs."""
    others = {key: value for key, value in attributes.items() if key != "spells"}
    try:
        spells = [
            others | {"start": start, "end": end} for start, end in attributes.get("spells") or ()
        ]
    except (TypeError, ValueError):
        raise InputError(
            f"the spells of the edge {u!r}, {v!r} are not pairs (start, end)"
        ) from None
    return spells or [others]


def snapshot_edges(snapshots: Any, wanted: Wanted) -> tuple[pd.DataFrame, Wanted]:
    """Return the edges of all snapshots as one frame, and `wanted` adjusted to that frame.

    The frame's first column has the time of each edge's snapshot.
    """
    if not isinstance(snapshots, Mapping):
        snapshots = dict(enumerate(snapshots))
    frames = []
    for time, item in snapshots.items():
        if not is_graph(item) and not is_frame(item):
            raise InputError(f"snapshot {time} is {item!r:.60}, and not a graph")
        frame = framed(
            edges_of(item, Wanted(("u", "v"))) if is_graph(item) else as_part(item, wanted)
        )
        plain = frame.shape[1] == 2 and not wanted
        frames.append(frame.set_axis(["u", "v"], axis=1) if plain else frame)
    full = [frame for frame in frames if len(frame)] or frames[:1]
    if any(list(frame.dtypes) != list(full[0].dtypes) for frame in full):
        full = [frame.astype(object) for frame in full]  # or pandas converts integers to floats
    edges = pd.concat(full, ignore_index=True)
    times = series(as_cells(list(snapshots), "the snapshots' times")).repeat(list(map(len, frames)))
    edges.insert(0, SNAPSHOT, times.array)
    if wanted.positions:
        time = "_" if {*TIMES} & {*wanted.roles} else "t"
        wanted = replace(wanted, positions=(time, *wanted.positions))
    return edges, wanted
