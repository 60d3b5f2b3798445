"""`mlcliq count`."""

import argparse
import dataclasses
import json

from ..jobs.scan_deltas import summaries
from .arguments import OPTIONS, given
from .cluster import connect

_COUNTS = ("links", "nodes", "max_degree", "cliques", "max_size")


def run(args: argparse.Namespace) -> None:
    options = given(args, *OPTIONS)
    deltas = [d.strip() for d in options.pop("delta").split(",")] if "delta" in options else [None]
    with connect(args.scheduler) as executor:
        found = summaries(args.files, deltas, options | {"executor": executor})
        for row, (delta, summary, seconds) in enumerate(found):
            delta = "0" if delta is None else delta
            if args.json:
                fields = {"delta": _as_number(str(delta)), "seconds": round(seconds, 6)}
                print(json.dumps(fields | dataclasses.asdict(summary)), flush=True)
                continue
            cells = {"delta": delta} | {name: str(getattr(summary, name)) for name in _COUNTS}
            if summary.leaf_ratio is not None:
                cells["leaf_ratio"] = f"{summary.leaf_ratio:.4f}"
            cells["seconds"] = f"{seconds:.3f}"
            if row == 0:
                print(*(f"{name:>10}" for name in cells))
            print(*(f"{cell:>10}" for cell in cells.values()), flush=True)


def _as_number(delta: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(delta)
        except ValueError:
            continue
    return delta
