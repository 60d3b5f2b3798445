"""One known stream as a table, in the many ways that people keep one."""

import ast
import io
import logging
import random
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

import mlcliq

ORIGIN = pd.Timestamp("2024-03-11")
DELTA = 45
# Plain names, longer ones, those of other languages, and some that mean nothing to the reader.
NAMES = {
    "time": ["t", "time", "Timestamp", "seen_time", "recorded at", "Zeitpunkt", "wakati"],
    "start": ["start", "onset", "start_time", "call_start", "Beginn", "inicio", "mwanzo"],
    "end": ["end", "stop", "end_timestamp", "call_end", "Ende", "fin", "mwisho"],
    "duration": ["duration", "dur", "call_duration", "Dauer", "durée", "talk time length"],
    "date": ["date", "Day", "obs_date", "Datum", "fecha", "日付", "tarehe"],
    "clock": ["time", "Time of day", "clock", "Uhrzeit", "hora", "時刻", "saa"],
    "year": ["year", "Jahr", "año", "YYYY"],
    "month": ["month", "Monat", "mes", "Month"],
    "day": ["day", "Tag", "día", "study_day"],
    "hour": ["hour", "Stunde", "heure", "hour_of_day"],
    "minute": ["minute", "Minute", "minuto", "min"],
}
NODES = [
    ("u", "v"),
    ("Source", "Target"),
    ("id1", "id2"),
    ("caller", "callee"),
    ("ratte", "partnerin"),
]
STEPS = {"date": 86400, "ymd": 86400, "date+hour": 3600, "ymdhm": 60}
FORMS = [*STEPS, "seconds", "unix", "ms", "minutes", "iso", "date+clock", "day+clock"]
STEPS["minutes"] = 60


class Dress(NamedTuple):
    frame: pd.DataFrame
    columns: str  # the option that says it all
    links: pd.DataFrame  # the known stream, in seconds
    container: str
    options: dict | None = None  # what it takes beside `columns`
    hint: str | None = None  # the `columns` that a user tries first
    above: str = ""  # lines of a file that are no part of its table
    below: str = ""


def _time_columns(rng, form, seconds, role):
    """Names with their values, and what `columns` puts after each name."""
    at = pd.Series(ORIGIN + pd.to_timedelta(seconds, unit="s"))
    spelling = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"])
    parts = {
        "date": at.dt.strftime(spelling), "clock": at.dt.strftime("%H:%M:%S"),
        "year": at.dt.year, "month": at.dt.month, "hour": at.dt.hour, "minute": at.dt.minute,
        "day": seconds // 86400 + 1 if form == "day+clock" else at.dt.day,
    }  # fmt: skip
    name = rng.choice(NAMES[role])
    whole = {
        "seconds": (name, seconds),
        "unix": (name, seconds + int(ORIGIN.timestamp())),
        "ms": (name + rng.choice(["_ms", " (ms)", " [milliseconds]"]), seconds * 1000),
        "minutes": (name + rng.choice([" (min)", "_minutes"]), seconds // 60),
        "iso": (name, at.dt.strftime(f"{spelling} %H:%M:%S")),
        "date": (name if role != "time" else rng.choice(NAMES["date"]), parts["date"]),
    }
    if form in whole:
        return dict([whole[form]])
    split = {"ymd": "year+month+day", "ymdhm": "year+month+day+hour+minute"}.get(form, form)
    prefix = "" if role == "time" else f"{role}_"
    language = rng.randrange(4 if form.startswith("ymd") else 7)
    names = {part: NAMES[part][language % len(NAMES[part])] for part in split.split("+")}
    return {prefix + name: parts[part] for part, name in names.items()}


def _derived(rng, form, seconds):
    at = pd.Series(ORIGIN + pd.to_timedelta(seconds, unit="s"))
    choices = {"weekday": at.dt.day_name()}
    if form in ("unix", "iso"):
        choices |= {"date": at.dt.strftime("%Y-%m-%d"), "hour": at.dt.hour, "year": at.dt.year}
        choices |= {"time_of_day": at.dt.strftime("%H:%M"), "datetime": at.astype(str)}
    if form in ("seconds", "ms", "minutes"):
        choices |= {"day": seconds // 86400 + 1}
    return {
        name: choices[name]
        for name in rng.sample(sorted(choices), rng.randrange(min(3, len(choices) + 1)))
    }


def _decorations(rng, numbers, u, v):
    choices = {
        "weight": {"weight": numbers.integers(1, 9, len(u))},
        "rssi": {"rssi": numbers.integers(-90, -40, len(u))},
        "channel": {"channel": numbers.choice(["#general", "dm", "#random"], len(u))},
        "note": {"note": numbers.choice(["", "ok", 'said "hi", left'], len(u))},
        "index": {"": np.arange(len(u))},
        "classes": {"class1": [f"{n % 3}A" for n in u], "class2": [f"{n % 3}A" for n in v]},
    }
    chosen = rng.sample(sorted(choices), rng.randrange(3))
    return {name: values for key in chosen for name, values in choices[key].items()}


def dress(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    rows, form = rng.choice([4, 30, 200]), rng.choice(FORMS)
    step = STEPS.get(form, 1)
    start = numbers.integers(0, (400 if step == 86400 else 4) * 86400 // step, rows) * step
    start = np.sort(start) if rng.random() < 0.7 else start
    u = numbers.integers(0, 9, rows)
    v = (u + numbers.integers(1, 9, rows)) % 9
    labels = np.array(rng.choice([list(range(1, 10)), [f"P{k}" for k in range(9)]]))
    shape = rng.choice(["contacts", "contacts", "end", "duration"])
    end = start + numbers.integers(1, 9, rows) * max(step, 60) * (shape != "contacts")

    roles = {"t": _time_columns(rng, form, start, "time")}
    if shape == "end":
        roles = {
            role: _time_columns(rng, form, t, role) for role, t in [("start", start), ("end", end)]
        }
    elif shape == "duration":
        suffix, unit = rng.choice([("_s", 1), (" (min)", 60), ("_ms", 0.001)])
        lengths = np.rint((end - start) / unit).astype(int)
        roles = {"start": roles["t"], "duration": {rng.choice(NAMES["duration"]) + suffix: lengths}}
    for role, name, codes in zip("uv", rng.choice(NODES), (u, v), strict=True):
        roles[role] = {name: labels[codes]}
    table = {name: values for columns in roles.values() for name, values in columns.items()}
    for name, values in (_derived(rng, form, start) | _decorations(rng, numbers, u, v)).items():
        if name.lower() not in map(str.lower, table):
            table[name] = values
    order = rng.sample(list(table), len(table)) if rng.random() < 0.3 else list(table)
    links = pd.DataFrame({"start": start, "end": end, "u": labels[u], "v": labels[v]})
    columns = ",".join(f"{role}={'+'.join(names)}" for role, names in roles.items())
    container = rng.choice(["file", "file", "files", "frame", "chunks"])
    return Dress(pd.DataFrame(table)[order], columns, links, container)


def data_of(dressed):
    frame, half = dressed.frame, len(dressed.frame) // 2
    if dressed.container == "frame":
        return frame
    if dressed.container == "chunks":
        return pd.read_csv(io.StringIO(frame.to_csv(index=False)), chunksize=half)
    parts = [frame] if dressed.container == "file" else [frame[:half], frame[half:]]
    return [io.StringIO(dressed.above + p.to_csv(index=False) + dressed.below) for p in parts]


def _in_seconds(stream):
    """The links, counted from the first start. They alone decide the cliques."""
    frame, clock = stream.to_frame(), stream._arrays.clock
    times = frame[["start", "end"]] - frame["start"].min()
    seconds = times * float(clock.unit or 1) if clock.numeric else times / pd.Timedelta(1, "s")
    pairs = map(sorted, zip(frame["u"].map(repr), frame["v"].map(repr), strict=True))
    return sorted(zip(*seconds.round(6).T.to_numpy().tolist(), pairs, strict=True))


class _Warnings(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.said = []

    def emit(self, record):
        self.said.append(record.getMessage())


def _attempt(dressed, options):
    """Whether it was read right, or None if it was refused; and what the user was told."""
    right = _in_seconds(mlcliq.read(dressed.links.assign(end=dressed.links["end"] + DELTA)))
    logging.getLogger("mlcliq").addHandler(warnings := _Warnings())
    try:
        stream = mlcliq.read(data_of(dressed), delta=f"{DELTA}s", **options)
    except mlcliq.InputError as error:
        return None, str(error)
    finally:
        logging.getLogger("mlcliq").removeHandler(warnings)
    return _in_seconds(stream) == right, "\n".join(warnings.said)


def said_in_full(dressed):
    """Whether the options that say it all give the stream, and what the user is then told."""
    return _attempt(dressed, {"columns": dressed.columns, **(dressed.options or {})})


def _offers(dressed, said):
    """Each set of options that a message advises. Where it names one with no value, the user
    fills in the right one."""
    value = r'(?:"[^"]*"|\[[^]]*]|True)'
    for offer in re.findall(rf"\w+={value}(?: (?:with|and) \w+={value})*", said):
        yield {name: ast.literal_eval(v) for name, v in re.findall(rf"(\w+)=({value})", offer)}
    known = {"columns": dressed.columns, **(dressed.options or {})}
    if named := {name: v for name, v in known.items() if re.search(rf"\b{name}=( |;|$)", said)}:
        yield named


def _advice_works(dressed, options, said, steps=3):
    """Whether one of the options on offer gives the stream, perhaps after further questions."""
    tries = [options | offer for offer in _offers(dressed, said) if options | offer != options]
    attempts = [(tried, *_attempt(dressed, tried)) for tried in tries]
    return any(right for _, right, _ in attempts) or any(
        steps > 1 and _advice_works(dressed, tried, more, steps - 1) for tried, _, more in attempts
    )


def outcome(dressed):
    """One of four words, and what was said. It is "read" if that gave the stream. It is "refused",
    or "warned" of with another stream, if the advice then gives the stream; or else "wrong"."""
    options = {"columns": dressed.hint}
    right, said = _attempt(dressed, options)
    if right:
        return "read", said
    doubts = "\n".join(line for line in said.splitlines() if "to confirm it" not in line)
    if not _advice_works(dressed, options, doubts):
        return "wrong", said
    return "refused" if right is None else "warned", said
