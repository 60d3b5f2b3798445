"""Record what a release offers and stores: python tests/released/record.py tests/released/v3

Run it once, with that release installed. The tests hold every later version against the record.
"""

import inspect
import itertools
import json
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pandas as pd

import mlcliq
from mlcliq.cli.arguments import make_parser
from mlcliq.engine import query
from mlcliq.storage import parquet

NOON = pd.Timestamp("2024-03-31 12:00", tz="Europe/Paris")
ROWS = [(1, 5, 0, 2), (3, 7, 0, 1), (3, 5, 1, 2), (3, 4, 2, 3), (8, 9, 0, 2)]
# For each kind of stream: its time for a number, its nodes, and whether its ends are exclusive.
KINDS = {
    "integers": (int, [1, 2, 3, 2**40], False),
    "decimals": (lambda k: k / 4, ["007", "Zoé", "a;b", "d e"], True),
    "floats": (lambda k: k / 3, [1, 2, "x", (4, "y")], False),
    "datetimes": (lambda k: NOON + pd.Timedelta(minutes=k), list("abcd"), False),
    "timedeltas": (lambda k: pd.Timedelta(seconds=1.5 * k), list("abcd"), False),
}
FILES = ["txt", "csv", "jsonl", "jsonl.gz", "parquet"]
EXPORTS = ["hif.json", "gexf"]
# A pair, 27 cliques that start and end together, and a few later pairs.
FOLDER_LINKS = [
    (0, 1, 0, 1),
    *((3, 5, u, v) for v in range(9) for u in range(v) if u // 3 != v // 3),
    *((t, t + 1, 0, t) for t in range(10, 16)),
]
# For each tracker: its options, and its rows. It is stored after the first four.
TRACKERS = {
    "contacts": (
        {"columns": "t,u,v", "delta": "3min", "min_duration": "1s"},
        [(NOON + pd.Timedelta(minutes=t), *pair) for t, pair in enumerate(["ab", "ac", "bc"] * 2)],
    ),
    "events": (
        {"columns": "t,u,v,event", "delta": 0.5},
        [
            *[(0, "a", 1, "up"), (1, 1, 2, "up"), (1, "a", 2, "up"), (2, 1, 2, "down")],
            *[(3, 2, 1, "down"), (5, "a", 1, "down")],
        ],
    ),
    "visits": (
        {"columns": "start,end,node,place", "half_open": True, "method": "pivot"},
        [(t, t + 4, node, "XY"[t % 2]) for t, node in enumerate("abcdefg")],
    ),
}
CLASSES = [
    (0, "ann", "bob", "1A", "2B"),
    (9, "bob", "cy", "2B", "1A"),
    (99, "ann", "cy", "1A", "1A"),
]


def links(kind):
    time, nodes, _ = KINDS[kind]
    return [(time(start), time(end), nodes[u], nodes[v]) for start, end, u, v in ROWS]


def stream(kind):
    return mlcliq.read(links(kind), columns="start,end,u,v", half_open=KINDS[kind][2])


def parameters(function):
    """Each one's name, whether it may be given by position, and whether it must be given."""
    return [
        [p.name, p.kind is p.POSITIONAL_OR_KEYWORD, p.default is p.empty]
        for p in inspect.signature(function).parameters.values()
        if p.kind is not p.VAR_KEYWORD
    ]


def interface():
    """The public names, with the parameters of those that are called, and the flags."""
    things = {name: getattr(mlcliq, name) for name in mlcliq.__all__}
    things |= {f"plot.{name}": getattr(mlcliq.plot, name) for name in mlcliq.plot.__all__}
    for kind in (mlcliq.LinkStream, mlcliq.Cliques, mlcliq.Tracker):
        public = (name for name in dir(kind) if not name.startswith("_"))
        things |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in public}
    names = {n: parameters(t) if inspect.isroutine(t) else None for n, t in things.items()}
    commands = make_parser()._subparsers._group_actions[0].choices
    flags = {
        command: {
            flag: [action.nargs != 0, list(action.choices or ())]
            for action in parser._actions
            for flag in action.option_strings
        }
        for command, parser in commands.items()
    }
    return {"names": names, "flags": flags}


def record(folder):
    folder.mkdir()
    lines = (
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in items.items()) + "\n}"
        for part, items in interface().items()
    )
    (folder / "interface.json").write_text("{" + ",\n".join(lines) + "}\n")
    for kind in KINDS:
        cliques = mlcliq.maximal_cliques(stream(kind))
        for extension in FILES + EXPORTS:
            cliques.write(folder / f"{kind}.{extension}")
        part = stream(kind).subset(KINDS[kind][1][:3])
        kept = stream(kind), part, cliques, mlcliq.count_cliques(stream(kind), method="pivot")
        (folder / f"{kind}.pickle").write_bytes(pickle.dumps(kept))
    for name, streaming in [("whole", False), ("one-pass", True)]:
        write_folder(folder / f"{name}-finished", streaming, parts=None)
        write_folder(folder / f"{name}-unfinished", streaming, parts=3 if streaming else 2)
    (folder / "others.pickle").write_bytes(pickle.dumps(other_objects()))


def write_folder(path, streaming, parts):
    """A folder whose run is interrupted after so many parts, in the middle of an instant."""
    written, write = itertools.count(), parquet.write_part

    def write_part(*arguments):
        if next(written) == parts:
            raise KeyboardInterrupt
        write(*arguments)

    options = {"columns": "start,end,u,v", "streaming": streaming, "threads": 1}
    with (
        mock.patch.object(query, "TUNING", query.Tuning(batch_cliques=10, stretch_rows=2)),
        mock.patch.object(parquet, "write_part", write_part),
        suppress(KeyboardInterrupt),
    ):
        mlcliq.write_cliques(FOLDER_LINKS, path, **options)


def other_objects():
    objects = {}
    for name, (options, rows) in TRACKERS.items():
        tracker = mlcliq.Tracker(**options)
        objects[name] = tracker, tracker.add(rows[:4])
    return objects | {
        "estimate": mlcliq.estimate_cliques(stream("integers"), seconds=60),
        "classes": mlcliq.read(CLASSES, columns="t,u,v,u.class,v.class", delta=20),
        "snapshots": mlcliq.snapshot_cliques(stream("integers")),
    }


if __name__ == "__main__":
    record(Path(sys.argv[1]))
