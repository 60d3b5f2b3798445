"""One known stream as a table, in the many ways that people keep one."""

import io
import logging
import random
import re
import shlex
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


def _data(dressed):
    frame, half = dressed.frame, len(dressed.frame) // 2
    if dressed.container == "frame":
        return frame
    if dressed.container == "chunks":
        return pd.read_csv(io.StringIO(frame.to_csv(index=False)), chunksize=half)
    parts = [frame] if dressed.container == "file" else [frame[:half], frame[half:]]
    return [io.StringIO(part.to_csv(index=False)) for part in parts]


def _in_seconds(stream):
    """The links, counted from the first start. They alone decide the cliques."""
    frame, clock = stream.to_frame(), stream._arrays.clock
    times = frame[["start", "end"]] - frame["start"].min()
    seconds = times * float(clock.unit or 1) if clock.numeric else times / pd.Timedelta(1, "s")
    return sorted(zip(*seconds.round(6).T.to_numpy().tolist(), frame["u"], frame["v"], strict=True))


class _Warnings(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.said = []

    def emit(self, record):
        self.said.append(record.getMessage())


def _attempt(dressed, columns=None):
    """Whether it was read right, or None if it was refused; and what the user was told."""
    right = _in_seconds(mlcliq.read(dressed.links, delta=DELTA))
    logging.getLogger("mlcliq").addHandler(warnings := _Warnings())
    try:
        stream = mlcliq.read(_data(dressed), columns=columns, delta=f"{DELTA}s")
    except mlcliq.InputError as error:
        return None, str(error)
    finally:
        logging.getLogger("mlcliq").removeHandler(warnings)
    return _in_seconds(stream) == right, "\n".join(warnings.said)


def _advice_works(dressed, said, steps=2):
    """Whether one of the options on offer gives the stream, perhaps after a further question."""
    offers = [
        shlex.split(o)[0].rstrip(",") for o in re.findall(r"--columns ('[^']*'|\S*[=,]\S+)", said)
    ]
    if "roles with --columns" in said:
        offers.append(dressed.columns)
    attempts = (_attempt(dressed, offer) for offer in offers)
    return any(right or (steps > 1 and _advice_works(dressed, more, 1)) for right, more in attempts)


def outcome(dressed):
    """ "read"; "refused", with advice that gives the stream; or else "wrong". And what was said."""
    right, said = _attempt(dressed)
    if right is not None:
        return "read" if right else "wrong", said
    return "refused" if _advice_works(dressed, said) else "wrong", said
