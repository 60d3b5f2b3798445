"""One known stream as the export of a mail client, a meeting tool, an animal tracker and so on."""

import itertools
import random

import numpy as np
import pandas as pd
from dresses import DELTA, ORIGIN, Dress

FIRST = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy", "Jo", "Kim", "Lou"]
LAST = ["Lee", "Wu", "Diaz", "Khan", "Roy", "Berg", "Lee", "Ito", "Costa", "Ng", "Wu", "Amin"]


def _dates(seconds):
    return (ORIGIN + pd.to_timedelta(np.asarray(seconds), unit="s")).strftime("%Y-%m-%d %H:%M:%S")


def _links(rows):
    return pd.DataFrame(rows, columns=["start", "end", "u", "v"])


def _met(stays):
    """The links of (node, place, start, end), before `DELTA` is added to them."""
    return _links(
        (max(s, r), min(e, f), a, b)
        for (a, p, s, e), (b, q, r, f) in itertools.combinations(stays, 2)
        if a != b and p == q and max(s, r) <= min(e, f) + DELTA
    )


def _stays(rng, rows, places, people=FIRST):
    """No two stays of one person overlap, and at least two people meet."""
    free_from = dict.fromkeys(people, 0)
    stays = []
    for k in range(rows):
        person = people[k] if k < 2 else rng.choice(people[: max(3, rows // 2)])
        start = free_from[person] + rng.randrange(60, 900 if k > 1 else 200)
        free_from[person] = end = start + rng.randrange(200, 3000)
        stays.append((person, places[0] if k < 2 else rng.choice(places), start, end))
    return stays if rng.random() < 0.5 else sorted(stays, key=lambda stay: stay[2])


def mail(rng, rows):
    people = rng.choice(
        [
            [f"{name.lower()}@x.org" for name in FIRST],
            [f"{first} {last}" for first, last in zip(FIRST, LAST, strict=True)],
            [f"{last}, {first}" for first, last in zip(FIRST, LAST, strict=True)],
        ]
    )[: 4 if rows < 10 else 12]
    between = rng.choice(["; ", ";", "|"] + [", ", ",", None] * ("," not in people[0]))
    sent = [
        (t, *rng.sample(people, rng.choice([2, 2, 3, 4]) if k else 3))
        for k, t in enumerate(sorted(rng.sample(range(40 * rows), rows)))
    ]
    u, v = rng.choice([("From", "To"), ("sender", "recipients"), ("author", "mentions")])
    table = {
        "Date": _dates([t for t, *_ in sent]),
        u: [sender for _, sender, *_ in sent],
        v: [between.join(to) if between else to for _, _, *to in sent],
    }
    links = _links((t, t, sender, one) for t, sender, *to in sent for one in to)
    return Dress(
        pd.DataFrame(table), f"t=Date,u={u},v={v}:list", links, "file" if between else "frame"
    )


def meeting(rng, rows):
    rooms = rng.choice([["main"], ["main", "side", "hall"]])
    stays = _stays(rng, rows, rooms)
    people, places, starts, ends = zip(*stays, strict=True)
    node, start, end = rng.choice(
        [("Name", "Join Time", "Leave Time"), ("Participant", "Start", "End")]
    )
    table = {node: people}
    if rng.random() < 0.7:
        table["Email"] = [f"{name.lower()}@x.org" for name in people]
    room = rng.choice(["Room", "Breakout"]) if len(rooms) > 1 else None
    table |= ({room: places} if room else {}) | {start: _dates(starts), end: _dates(ends)}
    if rng.random() < 0.5:
        table["Duration (Minutes)"] = (np.array(ends) - starts) // 60 + 1
    if rng.random() < 0.5:
        table["Guest"] = [("No", "Yes")[FIRST.index(name) % 3 == 0] for name in people]
    columns = f"node={node},start={start},end={end}" + (f",place={room}" if room else "")
    above = f"Meeting ID,Topic,Start Time,Participants\n123,Weekly,{ORIGIN},{len({*people})}\n\n"
    if rng.random() < 0.4:
        return Dress(pd.DataFrame(table), columns, _met(stays), "file", above=above)
    return Dress(pd.DataFrame(table), columns, _met(stays), rng.choice(["file", "frame"]))


def log(rng, rows):
    stays = _stays(rng, rows, ["main", "side"])
    opens, closes = rng.choice(
        [
            (["Joined"], ["Left"]),
            (["Joined", "Joined before"], ["Left"]),
            (["in"], ["out"]),
            (["admit"], ["discharge", "transfer"]),
        ]
    )
    events = [(p, at, rng.choice(opens), s) for p, at, s, _ in stays]
    events += [(p, at, rng.choice(closes), e) for p, at, _, e in stays]
    event = rng.choice(["Action", "Status", "what"])
    events.sort(key=lambda row: row[3], reverse=rng.random() < 0.2)
    frame = pd.DataFrame(events, columns=["Name", "Room", event, "Timestamp"])
    frame["Timestamp"] = _dates(frame["Timestamp"])
    columns = f"node=Name,place=Room,event={event},t=Timestamp"
    hint = rng.choice([None, "node=Name,place=Room"])
    options = {"opens": opens, "closes": closes}
    return Dress(frame, columns, _met(stays), rng.choice(["file", "frame"]), options, hint)


def tracker(rng, rows):
    animals = [f"F{k}" for k in range(1, 4 if rows < 10 else 9)]
    stations = rng.choice([["S1", "S2", "S3"], [2200, 2400, 2600]])
    seen = [(animals[0], stations[0], 0), (animals[1], stations[0], 9)]
    seen += [
        (rng.choice(animals), rng.choice(stations), t)
        for t in sorted(rng.sample(range(10, 30 * rows), rows))
    ]
    who, where, when = zip(*seen, strict=True)
    place = rng.choice(["station", "logger_id", "receiver_sn"])
    table = {"animal_id": who, "detection_timestamp_utc": _dates(when), place: where}
    if rng.random() < 0.6:
        table["species"] = [("finch", "tit")[animals.index(one) % 2] for one in who]
    if rng.random() < 0.6:
        table["utc_release_date_time"] = _dates([-86400 * (9 + animals.index(a)) for a in who])
    order = rng.sample(list(table), len(table)) if rng.random() < 0.3 else list(table)
    links = _met([(a, p, t, t) for a, p, t in seen])
    columns = f"node=animal_id,place={place},t=detection_timestamp_utc"
    hint = rng.choice([None, f"node=animal_id,place={place}"])
    return Dress(
        pd.DataFrame(table)[order], columns, links, rng.choice(["file", "frame"]), hint=hint
    )


def _contacts(rng, rows, span):
    times = sorted(rng.sample(range(span), rows))
    return [(t, t + rng.randrange(20, 120), *rng.sample(FIRST[:6], 2)) for t in times]


def video(rng, rows):
    links = _links([*_contacts(rng, rows, 2400), (2500, 2520, "Ann", "Bob")])
    table = {"start": links["start"], "duration": links["end"] - links["start"]}
    columns = "start=start,duration=duration,u=source,v=target"
    if rng.random() < 0.5:
        table, links["end"] = {"time": links["start"]}, links["start"]
        columns = "t=time,u=source,v=target"
    table = {name: [f"{t // 60}:{t % 60:02}" for t in times] for name, times in table.items()}
    frame = pd.DataFrame(table | {"source": links["u"], "target": links["v"]})
    return Dress(frame, columns, links, rng.choice(["file", "frame"]), {"time_format": "%M:%S"})


def milliseconds(rng, rows):
    links = _links(_contacts(rng, rows, 9000))
    length = rng.choice(["contact_length", "duration"])
    table = {"user_id": links["u"], "peer_id": links["v"], "time": links["start"] + 1_700_000_000}
    frame = pd.DataFrame(table | {length: 1000 * (links["end"] - links["start"])})
    columns = f"start=time,duration={length}:ms,u=user_id,v=peer_id"
    return Dress(frame, columns, links, rng.choice(["file", "frame"]))


def recordings(rng, rows):
    name = rng.choice(["trial", "video", "session", "colony"])
    parts = [
        (f"R{k}", t, u, v)
        for k in range(3)
        for t, _, u, v in _contacts(rng, max(3, rows // 3), 900)
    ]
    frame = pd.DataFrame(parts, columns=[name, "t", "source", "target"])
    links = _links((t, t, f"{k} {u}", f"{k} {v}") for k, t, u, v in parts)
    columns = f"t=t,u={name}+source,v={name}+target"
    return Dress(frame, columns, links, rng.choice(["file", "frame"]))


def with_totals(rng, rows):
    links = _links(_contacts(rng, rows, 9000))
    frame = links.assign(start=_dates(links["start"]), end=_dates(links["end"]))
    below = rng.choice([f"Total,{rows},,\n", f"\n{rows} rows\n", "Exported by Ann,,,\n"])
    columns = "start=start,end=end,u=u,v=v"
    return Dress(frame, columns, links, "file", {"skip_bad": True}, below=below)


KINDS = [mail, meeting, log, tracker, video, milliseconds, recordings, with_totals]


def export(seed):
    rng = random.Random(seed)
    return KINDS[seed % len(KINDS)](rng, rng.choice([5, 30, 200]))
