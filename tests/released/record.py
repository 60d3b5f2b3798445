"""Record what a release offers and stores: python tests/released/record.py tests/released/v2

Run it once, with that release installed. The tests hold every later version against the record.
"""

import inspect
import json
import pickle
import sys
from pathlib import Path

import pandas as pd

import mlcliq
from mlcliq.cli.arguments import make_parser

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
        for extension in FILES:
            cliques.write(folder / f"{kind}.{extension}")
        part = stream(kind).subset(KINDS[kind][1][:3])
        kept = stream(kind), part, cliques, mlcliq.count_cliques(stream(kind), method="pivot")
        (folder / f"{kind}.pickle").write_bytes(pickle.dumps(kept))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
