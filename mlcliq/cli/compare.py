"""`mlcliq compare`."""

import argparse
import json
import math

from ..jobs.compare import compare
from .arguments import OPTIONS, given
from .cluster import connect
from .kinds import asked_kind

_WIDTH = 10
_FORMATS = {"mean": ".1f", "std": ".1f", "z": ".1f", "p_high": ".3g", "p_low": ".3g"}


def run(args: argparse.Namespace) -> None:
    kind, options = asked_kind(args), given(args, *OPTIONS, "model", "within", "n", "seed")
    with connect(args.scheduler) as executor:
        table = compare(args.files, kind=kind, executor=executor, **options).reset_index()
    if not args.json:
        print(*(name.rjust(_WIDTH) for name in table))
    for row in table.to_dict("records"):
        if args.json:  # JSON has no NaN, so write null
            print(json.dumps({name: None if math.isnan(x) else x for name, x in row.items()}))
        else:
            print(*(format(x, _FORMATS.get(name, "")).rjust(_WIDTH) for name, x in row.items()))
