"""Warnings about values that are read literally but probably mean something else."""

import bisect
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...system.notices import doubt, option
from ...times import DAY, Times, latest_real_end
from ..rows import Rows
from .calendar import compact_days

MAX_COMPARED = 100_000  # names; a larger set was not typed by hand, so typos are not looked for
_MISSING_WORDS = r"na n/a nan null none nil unknown missing undefined - -- ? . \n #n/a <na>"
_MISSING = {*f"{_MISSING_WORDS} {_MISSING_WORDS.upper()} NaN None Null Unknown Missing".split()}
_DATES_IN_DIGITS = ["%Y%m%d", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S"]


def warn_of_names(labels: np.ndarray, noun: str, markers: bool) -> bool:
    """Warn about suspicious labels, and return whether there was a warning.

    `labels` must be sorted. With `markers`, also warn about labels that look like missing values.
    """
    doubts = [
        *_spelling_warnings(labels, noun),
        *(_missing_marker_warnings(labels, noun) if markers else ()),
    ]
    for message in doubts:
        doubt(message)
    return bool(doubts)


def _missing_marker_warnings(labels: np.ndarray, noun: str) -> Iterator[str]:
    """Yield a warning if some labels look like missing values, such as "NA", -1 or 999."""
    found: list[Any] = []
    numbers = labels
    if labels.dtype == object:
        if len(labels) > MAX_COMPARED:  # the labels are sorted, so look each word up by bisection
            words = (*_MISSING, "-1")
            positions = {bisect.bisect_left(labels, w, hi=len(labels) - 1, key=str) for w in words}
            labels = labels[sorted(positions)]
        found = [name for name in labels.tolist() if name in _MISSING]
        whole = filter(re.compile(r"-?\d{1,18}").fullmatch, map(str, labels))
        numbers = np.sort(np.array(list(map(int, whole)), np.int64))
    negative = int(numbers.searchsorted(0))
    if 0 < negative < min(6, len(labels)) and numbers[0] >= -99999:
        found += numbers[:negative].tolist()
    nines = len(numbers) > 1 and re.fullmatch("999+", str(numbers[-1]))
    if nines and 0 < numbers[-2] < numbers[-1] // 5:
        found.append(int(numbers[-1]))
    if found:
        yield (
            f"the {noun} include {' and '.join(map(repr, found))}: if that means a missing value, "
            f"give {option('missing', found)}, and if not, {option('missing', [])}"
        )


def _spelling_warnings(array: np.ndarray, noun: str) -> Iterator[str]:
    """Yield warnings about two labels that probably name one node, and about rounded ids."""
    if len(array) > MAX_COMPARED and pd.api.types.infer_dtype(array, skipna=False) == "string":
        return
    labels = array.tolist() if array.dtype == object else []
    types = set(map(type, labels))
    if float in types and any(isinstance(node, float) and abs(node) >= 2**53 for node in labels):
        yield "some nodes are floats above 2**53: if they are ids, they may have been rounded"
    if str not in types or (len(types) == 1 and len(labels) > MAX_COMPARED):
        return
    seen: dict[str, Any] = {}
    for node in labels:
        plain = unicodedata.normalize("NFKC", str(node)).replace("\u2019", "'").strip(" .")
        key = re.sub(r"^(-?\d+)\.0+$", r"\1", plain.casefold() if len(plain) > 2 else plain)
        if (twin := seen.setdefault(key, node)) is not node:
            yield f"both {twin!a} and {node!a} are {noun}, and they are kept apart"
            break
    for name in (node for node in labels if isinstance(node, str)):
        if re.fullmatch(r"\d[.,]\d{1,5}E\+[1-9]\d", name):
            yield f"the node {name!r} looks like an id that a spreadsheet has rounded"
            break


def warn_of_far_ends(rows: Rows) -> bool:
    """Warn about placeholder ends such as 9999-12-31, and return whether there are any."""
    (end, clock), start = rows.end or rows.start, rows.start.ticks
    if not len(end) or end.max() <= (latest := latest_real_end(start, clock)):
        return False
    row = int((end > latest).argmax())
    far = clock.show(end[row])
    doubt(
        f'{rows.locate(row)}: the end {far} looks like a way to say "still open", and is taken as '
        "it stands: to end such links at the last time in the data, give "
        + option("missing", [far])
    )
    return True


def warn_of_times(start: Times, name: str) -> None:
    """Warn about times of day that seem to pass midnight, and numbers that look like dates."""
    ticks, clock = start
    if clock.kind == "timedelta" and 0 <= ticks.min() <= ticks.max() < DAY * 10**clock.digits:
        steps = np.diff(ticks) / 10**clock.digits
        if steps.min(initial=0) < -6 * 3600 and 3 * np.count_nonzero(steps < 0) <= len(ticks):
            doubt(
                "the times of day go back by hours and have no date: if they pass midnight, "
                "different days are mixed here, so add the date"
            )
    if not clock.numeric:
        return
    sample = clock.decode(ticks[:: len(ticks) // 1000 + 1])
    long = clock.kind == "integer" and sample.min() > 1900_00_00
    for extra_fields, spelled in enumerate(_DATES_IN_DIGITS if long else []):
        day, rest = np.divmod(sample, 100**extra_fields)
        hours = (rest < 24 * 100 ** max(0, extra_fields - 1)) & (rest % 100 < 60)
        if (compact_days(day)[1] & hours).all():
            advice = option("time_format", spelled)
            doubt(
                f"times such as {sample[0]} are read as numbers; if they are dates, give {advice}"
            )
    if sample.min() > 20_000 and sample.max() < 70_000 and not clock.unit:
        seconds = sample * 86400
        on_whole_seconds = clock.kind == "float" or clock.digits > 5
        on_whole_seconds &= len(sample) > 2 and bool(
            (np.abs(seconds - np.rint(seconds)) < 0.01).all()
        )
        if on_whole_seconds or re.search("(?i)(?<!up)date", name):
            doubt(
                f"times such as {sample[0]} look like a spreadsheet's days: if they are, give "
                "delta in days and with no unit, since on numbers a unit means seconds"
            )
