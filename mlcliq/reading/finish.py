"""The options of every reader, and the last step of each."""

import logging
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..times import MAX_TICK, Clock, Duration, Place, Times
from . import headers
from .nodes import Nodes
from .roles import Wanted
from .rows import Rows

log = logging.getLogger("mlcliq")


class Options(NamedTuple):
    wanted: Wanted
    time_format: str | None
    encoding: str | None


def make_rows(
    nodes: Nodes, times: dict[str, Times], place: Place, names: Mapping[str, Any]
) -> Rows:
    """`times` has the weight too, and `names` the name of each role's column where it has one."""
    start = times.get("t") or times["start"]
    duration, weight = times.get("duration"), times.get("weight")
    unit = headers.unit(names.get("duration"))
    if duration and duration.clock.numeric and unit and not start.clock.numeric:
        duration = _in_unit(duration, unit, place)
    if start.clock.numeric and len(start.ticks):
        _warn_of_dates(start, str(names.get("t", names.get("start"))))
    weights = weight and weight.clock.decode(weight.ticks)
    return Rows(*nodes, place, start, times.get("end"), duration, weights)


def _in_unit(duration: Times, unit: str, place: Place) -> Times:
    """The durations of a column named like "duration (s)", as timedeltas."""
    ticks, clock = duration
    scale = Duration.parse(f"1{unit}", "duration").amount * 10**9
    if clock.kind == "float" or (scale / 10**clock.digits).denominator > 1:
        ticks, factor = np.rint(clock.decode(ticks) * float(scale)), 1
    else:
        factor = int(scale / 10**clock.digits)
    if (outside := np.abs(ticks) >= MAX_TICK // factor).any():
        raise InputError(f"{place(int(outside.argmax()))}: duration is outside the 64-bit range")
    return Times(ticks.astype(np.int64) * factor, Clock("timedelta", 9))


def _warn_of_dates(start: Times, name: str) -> None:
    """Numbers that stand for dates have differences that are no seconds."""
    sample = start.clock.decode(start.ticks[:: len(start.ticks) // 1000 + 1])
    day = sample // 10**6 if sample[0] > 10**13 else sample
    compact = (day // 10**4 >= 1900) & (day // 10**4 <= 2100)
    for part, highest in ((day // 100 % 100, 12), (day % 100, 31)):
        compact &= (part >= 1) & (part <= highest)
    if start.clock.kind == "integer" and compact.all():
        log.warning(
            "times such as %d are read as numbers; if they are dates, give --time-format %s",
            sample[0],
            "%Y%m%d" + "%H%M%S" * int(sample[0] > 10**13),
        )
    elif sample.min() > 20_000 and sample.max() < 70_000:
        seconds = sample * 86400
        clocked = start.clock.kind == "float" or start.clock.digits > 5
        clocked &= len(sample) > 2 and bool((np.abs(seconds - np.rint(seconds)) < 0.01).all())
        if clocked or re.search("(?i)(?<!up)date", name):
            log.warning(
                "times such as %s look like a spreadsheet's days: if they are, give delta in days "
                "and with no unit, since on numbers a unit means seconds",
                sample[0],
            )
