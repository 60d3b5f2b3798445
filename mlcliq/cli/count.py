"""`mlcliq count`."""

import argparse
import dataclasses
import json
import os
from collections.abc import Iterator
from time import perf_counter
from typing import Any

from ..errors import InputError, in_bytes, in_time, roughly
from ..jobs.estimate_cliques import SECONDS
from ..jobs.scan_deltas import Count, counts
from .arguments import OPTIONS, given
from .cluster import connect

_WIDTH = 10


def run(args: argparse.Namespace) -> None:
    options = given(args, *OPTIONS)
    deltas = [d.strip() for d in options.pop("delta").split(",")] if "delta" in options else [None]
    seconds = SECONDS if args.estimate and args.seconds is None else args.seconds
    if seconds is None and args.seed is not None:
        raise InputError("--seed is for estimates: give --estimate or --seconds too")
    if seconds is not None and args.streaming:
        raise InputError("an estimate needs the whole stream, and cannot be made with --streaming")
    with connect(args.scheduler) as executor:
        options["executor"] = executor
        if args.streaming:
            found = _in_one_pass(args.files, deltas, options)
        else:
            found = counts(args.files, deltas, options, seconds, args.seed)
        for row, count in enumerate(found):
            delta = "0" if count.delta is None else str(count.delta)
            if args.json:
                fields = _fields(count, args.estimate)
                print(json.dumps({"delta": _as_number(delta), **fields}), flush=True)
                continue
            cells = {"delta": delta} | _cells(count, args.estimate)
            if row == 0:
                print(*(name.rjust(_WIDTH) for name in cells))
            print(*(cell.rjust(_WIDTH) for cell in cells.values()), flush=True)


def _in_one_pass(files: list[str], deltas: list[Any], options: dict[str, Any]) -> Iterator[Count]:
    """The seconds include the reading, which is done again for each delta."""
    from ..jobs.one_pass import OnePass

    jobs = [OnePass(files, options | {"delta": delta}) for delta in deltas]
    for name in files if len(deltas) > 1 else ():
        if name == "-" or not (os.path.isfile(name) or os.path.isdir(name)):
            raise InputError(f"{name} can be read only once: with --streaming, give one --delta")
    for delta in deltas:
        began = perf_counter()
        summary = jobs.pop(0).count()
        yield Count(delta, summary, None, perf_counter() - began)


def _fields(count: Count, as_estimate: bool) -> dict[str, Any]:
    if as_estimate and count.estimate:
        return dataclasses.asdict(count.estimate)
    return {"seconds": round(count.seconds, 6), **count.fields}


def _cells(count: Count, as_estimate: bool) -> dict[str, str]:
    fields = _fields(count, as_estimate)
    cells = {name: "?" if value is None else str(value) for name, value in fields.items()}
    if estimate := count.estimate:
        cells["exact"] = "yes" if estimate.exact else "no"
        for name in () if estimate.exact else ("cliques", "low", "high"):
            cells[name] = roughly(fields[name]).replace(",", "")
        if as_estimate:
            return cells | {"seconds": in_time(estimate.seconds), "bytes": in_bytes(estimate.bytes)}
    del cells["size_counts"], cells["seconds"]
    if count.summary.leaf_ratio is None:
        del cells["leaf_ratio"]
    elif fields["leaf_ratio"] is not None:
        cells["leaf_ratio"] = f"{fields['leaf_ratio']:.4f}"
    return cells | {"seconds": f"{count.seconds:.3f}"}


def _as_number(delta: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(delta)
        except ValueError:
            continue
    return delta
