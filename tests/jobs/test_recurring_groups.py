"""`recurring_groups` and its command."""

import csv
import io
import itertools
import json
import signal
import threading
from contextlib import contextmanager

import naive_findings as naive
import numpy as np
import pandas as pd
import pytest
from clocks import PERIODS, any_clock, fits, rows, timed_stream, visit_frames, visits_of, whole
from hypothesis import assume, given
from hypothesis import strategies as st
from streams import link_lists

import mlcliq
from bench import workloads
from mlcliq import InputError, recurring_groups
from mlcliq.cli import main
from mlcliq.reading import linking
from mlcliq.search.recurring import indexing, meetings, mining
from mlcliq.system import space

bounds = st.fixed_dictionaries({}, optional={"min_size": st.just(3), "max_size": st.integers(3, 4)})
tunings = st.fixed_dictionaries(
    {
        (indexing, "CROWDED"): st.sampled_from([0, 4, 1000]),
        (mining, "BUDGET"): st.sampled_from([1, 100, 10**6]),
        (mining, "FIRST_ROOM"): st.sampled_from([1, 100]),
        (meetings, "_AHEAD"): st.sampled_from([1, 100]),
    }
)


@contextmanager
def tuned(values):
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in values.items():
            patch.setattr(module, name, value)
        yield


def evidence(frame, clock, periodic=False):
    """The frame in the form of `naive.recurring`, once its other columns are checked."""

    def numbers(times):
        return whole(pd.Series(times), clock)

    assert frame["count"].is_monotonic_decreasing
    assert frame["nodes"].is_unique
    found = {}
    for nodes, size, count, occasions, starts in rows(frame):
        assert (size, count, sorted(starts)) == (len(nodes), len(set(occasions)), list(starts))
        occasions = numbers(occasions) if periodic else occasions
        found[nodes] = dict(zip(occasions, numbers(starts), strict=True))
    return found


def within(groups, min_size=2, max_size=99):
    return {nodes: first for nodes, first in groups.items() if min_size <= len(nodes) <= max_size}


@pytest.mark.small
@given(visit_frames(places=5), st.integers(1, 3), bounds, tunings, st.integers(1, 2))
def test_groups_at_places_are_those_of_the_definition(case, n, asked, tuning, threads):
    frame, clock, half_open = case
    stream = mlcliq.read(frame, half_open=half_open)
    right = naive.recurring(naive.at_places(visits_of(stream, clock), half_open), n)
    with tuned(tuning):
        found = recurring_groups(
            frame, n, per="place", half_open=half_open, threads=threads, **asked
        )
    assert evidence(found, clock) == within(right, **asked)
    assert len(recurring_groups(stream, n, per="place", **asked)) == len(found)


@pytest.mark.small
@given(link_lists(7), any_clock, st.booleans(), st.integers(1, 3), bounds, tunings)
def test_groups_in_periods_are_those_of_the_definition(links, clock, half_open, n, asked, tuning):
    assume(clock != "float")  # rounding decides on which side of a bound a time is
    links = [(start, end + half_open, u, v) for start, end, u, v in links]
    stream, (per, bound) = timed_stream(links, clock, half_open=half_open), PERIODS[clock]
    assume(len(stream) and fits(stream, clock))
    right = naive.recurring(naive.in_periods(links, half_open, lambda t: t - (t - bound) % 4), n)
    with tuned(tuning):
        found = recurring_groups(stream, n, per=per, threads=1, **asked)
    assert evidence(found, clock, periodic=True) == within(right, **asked)


def shares(nodes, places, count, span, seed=0):
    random = np.random.default_rng(seed)
    highs = {"node": nodes, "place": places, "t": span}
    return pd.DataFrame({name: random.integers(high, size=count) for name, high in highs.items()})


@given(st.integers(0, 999), st.integers(0, 60), tunings, st.integers(1, 3))
def test_a_limit_gives_the_first_rows_whatever_runs_the_search(seed, limit, tuning, threads):
    visits, asked = shares(14, 8, 120, 12, seed), {"per": "place", "delta": 5}
    with tuned({**tuning, (mining, "BUDGET"): 10**6}):
        everything = recurring_groups(visits, 2, threads=1, **asked)
    with tuned({**tuning, (mining, "BUDGET"): 300}):
        first = recurring_groups(visits, 2, limit=limit, threads=threads, **asked)
    assert rows(first) == rows(everything.head(limit))


def test_three_who_meet_among_others_recur_and_three_who_meet_in_pairs_do_not():
    votes = [(10 * c, voter, c) for c in range(7) for voter in ("x", "y", "z", f"other {c}")]
    votes += [(99, node, pair) for pair in ("ab", "bc", "ac") for node in pair]
    stream = mlcliq.read(
        [(t, node, str(c)) for t, node, c in votes], columns="t,node,place", delta=1
    )
    found = recurring_groups(stream, 2, per="place")
    assert rows(found) == [(("x", "y", "z"), 3, 7, tuple("0123456"), tuple(range(0, 70, 10)))]
    assert ("a", "b", "c") not in set(recurring_groups(stream, 1, per="place")["nodes"])
    assert ("a", "b", "c") in set(recurring_groups(stream, 1, per=1000)["nodes"])


def test_periods_are_named_by_their_beginnings():
    times = pd.to_datetime(["2024-03-31 23:30", "2024-04-02 08:00"]).tz_localize("Europe/Paris")
    contacts = pd.DataFrame({"t": times, "u": "a", "v": "b"})
    for per, days in (("day", ["03-31", "04-01", "04-02"]), ("month", ["03-01", "04-01"])):
        (row,) = recurring_groups(contacts, 2, per=per, delta="1h").itertuples()
        assert [f"{t:%m-%d %H:%M}" for t in row.occasions] == [f"{day} 00:00" for day in days]
        assert [f"{t:%H:%M}" for t in row.starts[:2]] == ["23:30", "00:00"]
    floats = [(np.pi * 1e-20, np.e, "a", "b")]
    (row,) = recurring_groups(floats, 2, per=1.5, columns="start,end,u,v").itertuples()
    assert (row.occasions, row.starts) == ((0, 1.5), (np.pi * 1e-20, 1.5))


@pytest.mark.parametrize(("viral", "n"), [(1, 1), (1, 2), (3, 3)])
def test_places_with_a_crowd_make_no_pairs(viral, n, monkeypatch):
    monkeypatch.delattr(linking, "links_of_stays")
    accounts = np.arange(30_000)
    crowds = [
        pd.DataFrame({"node": accounts, "place": p, "t": accounts % 60}) for p in range(viral)
    ]
    own = pd.DataFrame({"node": accounts, "place": 9 + accounts // 2, "t": 0})
    found = recurring_groups(pd.concat([*crowds, own]), n, per="place", delta=60)
    right = {(2, viral + 1): 15_000} | ({(30_000, viral): 1} if viral >= n else {})
    assert found.value_counts(["size", "count"]).to_dict() == right


@pytest.mark.parametrize("per", ["place", 1000])
def test_a_class_that_arrives_one_by_one_costs_none_of_its_subsets(per):
    random = np.random.default_rng(0)
    visits = [
        (1000 * day + come, 1000 * day + 500 + go, pupil, day)
        for day in range(12)
        for pupil, come, go in zip(
            range(40), random.permutation(40), random.permutation(40), strict=True
        )
    ]
    visits += [
        (start - 300, start + 20, 100 + i, day) for i, (start, _, _, day) in enumerate(visits)
    ]
    found = recurring_groups(visits, 2, per=per, columns="start,end,node,place")
    assert (tuple(range(40)), 40, 12) in rows(found[["nodes", "size", "count"]])


def all_but_one(nodes):
    """Each place lacks one node, so every set of nodes is a group."""
    visits = [(0, node, place) for place, node in itertools.permutations(range(nodes), 2)]
    return mlcliq.read(visits, columns="t,node,place", delta=1)


def test_a_limit_ends_a_search_of_too_many_groups():
    found = recurring_groups(all_but_one(60), 2, per="place", limit=2000)
    assert found["count"].value_counts().to_dict() == {58: 1770, 57: 230}


def test_too_many_groups_raise_in_time(monkeypatch):
    monkeypatch.setattr(space, "available_memory", lambda: space.SPARE_BYTES + 10**8)
    with pytest.raises(MemoryError, match=r"the groups would outgrow .* a larger n"):
        recurring_groups(all_but_one(60), 2, per="place")


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_the_search_and_its_bar(capsys):
    stream = all_but_one(60)
    recurring_groups(stream, 58, per="place")
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        recurring_groups(stream, 2, per="place", min_size=30, max_size=30, progress=True)
    assert "recurring groups:" in capsys.readouterr().err


@pytest.mark.parametrize("per", ["place", 5])
def test_no_group_gives_an_empty_frame_with_its_columns(per):
    found = recurring_groups(shares(5, 2, 9, 9), 10**30, per=per, delta=1)
    assert (len(found), list(found)) == (0, ["nodes", "size", "count", "occasions", "starts"])


@pytest.mark.parametrize(
    ("n", "per", "message"),
    [
        (0, 5, "n is 0"),
        (2, "place", 'per="place" needs visits'),
        (2, "places", "per is 'places': give 'place', 'day'"),
        (2, "month", "per is 'month', but the times are not datetimes"),
    ],
)
def test_what_does_not_fit_is_refused(n, per, message):
    with pytest.raises(InputError, match=message):
        recurring_groups([(0, 1, "a", "b")], n, per=per, columns="start,end,u,v")


@pytest.mark.parametrize(
    ("name", "delta", "per", "n", "right"),
    [
        ("german-urls", 60, "place", 3, (167, 28, 902)),
        ("german-urls", 3600, "place", 3, (4_300, 30, 69_156)),
        ("german-urls", 3600, "place", 10, (3_694, 18, 66_007)),
        ("primaryschool", 60, 3600, 4, (259, 4, 1_282)),
        ("hospital-ward", 60, 86400, 3, (26, 4, 80)),
    ],
)
def test_known_answers(data, name, delta, per, n, right):
    if per == "place":
        options = {"data": data / f"{name}.txt.gz", "columns": "node,place,t", "delta": delta}
    else:
        links = workloads.load(f"{name}@{delta}")
        options = {"data": mlcliq.LinkStream.from_arrays(*links, half_open=True)}
    found = recurring_groups(n=n, per=per, min_size=3, **options)
    assert (len(found), found["size"].max(), found["count"].sum()) == right


def test_the_command_writes_csv_or_json(tmp_path, capsys):
    path = tmp_path / "shares.csv"
    lines = (
        f"2024-03-1{day} 09:00,{who},{url}"
        for day, url in enumerate("xy")
        for who in ("=1+1", "b;@c")
    )
    path.write_text("\n".join(["t,node,place", *lines]))
    words = ["recurring", str(path), "--delta", "1min", "-n", "2", "--per", "place"]
    starts = ["2024-03-10T09:00:00", "2024-03-11T09:00:00"]
    right = {
        "nodes": ["=1+1", "b;@c"],
        "size": 2,
        "count": 2,
        "occasions": ["x", "y"],
        "starts": starts,
    }
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == right
    assert main([*words, "-o", str(tmp_path / "groups.jsonl")]) == 0
    assert json.loads((tmp_path / "groups.jsonl").read_text()) == right
    assert main(words) == 0
    printed = capsys.readouterr().out
    (row,) = csv.DictReader(io.StringIO(printed))
    assert {name: json.loads(cell) for name, cell in row.items()} == right
    assert ";@" not in printed  # a spreadsheet that cuts at semicolons finds no formula
    assert main([*words, "-o", str(tmp_path / "groups.parquet")]) == 2
