"""`mlcliq count`."""

import argparse
import dataclasses
import json
import re
from typing import Any

from ..errors import InputError, in_bytes, in_time, plural, roughly
from ..search.estimating import SECONDS
from ..search.scanning import Count, counts
from .arguments import OPTIONS, given
from .cluster import connect
from .kinds import asked_kind

_WIDTH = 10


def run(args: argparse.Namespace) -> None:
    kind, options = asked_kind(args), given(args, *OPTIONS, "streaming")
    deltas = [d.strip() for d in options.pop("delta").split(",")] if "delta" in options else [None]
    seconds = SECONDS if args.estimate and args.seconds is None else args.seconds
    if seconds is None and args.seed is not None:
        raise InputError("--seed is for estimates: give --estimate or --seconds too")
    with connect(args.scheduler) as executor:
        options["executor"] = executor
        for row, count in enumerate(counts(args.files, deltas, kind, options, seconds, args.seed)):
            delta = "0" if count.delta is None else str(count.delta)
            if args.json:
                fields = _fields(count, args.estimate)
                print(
                    json.dumps({"delta": _as_number(delta), **fields}, default=_format_time),
                    flush=True,
                )
                continue
            cells = {"delta": delta} | _cells(count, args.estimate)
            if row == 0:
                groups = re.split("[ -]", plural(kind.noun))[-1]  # a column has room for one word
                print(*(name.replace("cliques", groups).rjust(_WIDTH) for name in cells))
            print(*(cell.rjust(_WIDTH) for cell in cells.values()), flush=True)


def _fields(count: Count, as_estimate: bool) -> dict[str, Any]:
    """Return the fields that `--json` prints for one delta."""
    if as_estimate and count.estimate:
        return dataclasses.asdict(count.estimate) | {"busiest": count.estimate.busiest}
    return {"seconds": round(count.seconds, 6), **count.fields}


def _cells(count: Count, as_estimate: bool) -> dict[str, str]:
    """Return the cells of the table's row for one delta, by column name."""
    fields = _fields(count, as_estimate)
    cells = {name: "?" if value is None else str(value) for name, value in fields.items()}
    if estimate := count.estimate:
        cells["exact"] = "yes" if estimate.exact else "no"
        for name in () if estimate.exact else ("cliques", "low", "high"):
            cells[name] = roughly(fields[name]).replace(",", "")
        if as_estimate:
            del cells["busiest"]
            cells |= {"seconds": in_time(estimate.seconds), "bytes": in_bytes(estimate.bytes)}
            start, end, share = estimate.busiest or ("?", "?", 0)
            return cells | {
                "busy_share": f"{share:.0%}",
                "busy_from": _format_time(start),
                "busy_to": _format_time(end),
            }
    del cells["size_counts"], cells["seconds"]
    if count.summary.leaf_ratio is None:
        del cells["leaf_ratio"]
    elif fields["leaf_ratio"] is not None:
        cells["leaf_ratio"] = f"{fields['leaf_ratio']:.4f}"
    return cells | {"seconds": f"{count.seconds:.3f}"}


def _format_time(time: Any) -> str:
    return time.isoformat() if hasattr(time, "isoformat") else str(time)


def _as_number(delta: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(delta)
        except ValueError:
            continue
    return delta
