"""Each null model keeps what it promises, and changes the rest."""

import itertools
import pickle
from collections import Counter, defaultdict

import naive
import numpy as np
import pandas as pd
import pytest
from clocks import (
    CLOCKS,
    PERIODS,
    any_clock,
    fits,
    rows,
    timed_stream,
    visit_frames,
    visits_of,
    whole,
)
from hypothesis import assume, given
from hypothesis import strategies as st
from streams import crowd, link_lists, stream_of

import mlcliq
from mlcliq import InputError, shuffled

LINK_MODELS = ("shift", "swap", "rewire", "nodes")
seeds = st.integers(0, 2**32)


class Seen:
    """A stream as whole numbers. Cell t is the time from t to t + 1."""

    def __init__(self, stream, clock, periodic):
        frame = stream.to_frame()
        times = (whole(frame[side], clock) for side in ("start", "end"))
        self.links = list(zip(*times, frame["u"].tolist(), frame["v"].tolist(), strict=True))
        self.period = lambda t: (t - PERIODS[clock][1]) // 4 if periodic else 0
        self.cells, self.instants = defaultdict(set), defaultdict(set)  # by period and pair
        for start, end, *pair in self.links:
            for t in range(start, end):
                self.cells[self.period(t), *pair].add(t)
            if start == end and not stream.half_open:
                self.instants[self.period(start), *pair].add(start)
        self.keys = {*self.cells, *self.instants}

    def timelines(self):
        return Counter((key[0], *sorted(cells)) for key, cells in self.cells.items())

    def partners(self):
        return Counter((period, node) for period, *pair in self.keys for node in pair)

    def alive_at_instants(self):
        return Counter(t for start, end, *_ in self.links for t in range(start, end + 1))


@st.composite
def data_and_draw(draw, model):
    clock, half_open, periodic = draw(any_clock), draw(st.booleans()), draw(st.booleans())
    # With closed ends, a link of one instant at a period's bound may merge with its neighbour.
    longer = half_open or periodic
    links = [(start, end + longer, u, v) for start, end, u, v in draw(link_lists())]
    stream = timed_stream(links, clock, half_open=half_open)
    assume(len(stream) and fits(stream, clock))
    within = PERIODS[clock][0] if periodic else None
    made = shuffled(stream, model, within=within, seed=draw(seeds))
    assert (made.half_open, made.labels.tolist()) == (half_open, stream.labels.tolist())
    assert made.to_frame().dtypes.equals(stream.to_frame().dtypes)
    assert made.max_degree == mlcliq.read(made.to_frame()).max_degree
    assert len(made) == len(mlcliq.read(made.to_frame()))  # its links are simple
    return Seen(stream, clock, periodic), Seen(made, clock, periodic), longer


@pytest.mark.small
@given(data_and_draw("shift"))
def test_shift_keeps_who_meets_whom_and_for_how_long(case):
    data, draw, _ = case
    assert draw.keys == data.keys
    assert {k: len(c) for k, c in draw.cells.items()} == {k: len(c) for k, c in data.cells.items()}
    for period in {key[0] for key in data.keys}:
        spans = [
            [
                t
                for key, cells in seen.cells.items()
                if key[0] == period
                for t in (min(cells), max(cells) + 1)
            ]
            + [t for key, instants in seen.instants.items() if key[0] == period for t in instants]
            for seen in (data, draw)
        ]
        assert min(spans[0]) <= min(spans[1]) <= max(spans[1]) <= max(spans[0])


@pytest.mark.small
@given(link_lists(), any_clock, seeds)
def test_shift_rotates_each_timeline(links, clock, seed):
    links = [(0, 1, 8, 9), (1, 2, 8, 10), *((b, e + 1, u, v) for b, e, u, v in links)]  # step 1
    stream = timed_stream(links, clock, half_open=True)
    data, draw = (Seen(one, clock, False) for one in (stream, shuffled(stream, seed=seed)))
    span = max(end for _, end, _, _ in data.links)
    for key, cells in data.cells.items():
        assert draw.cells[key] in [{(t + turn) % span for t in cells} for turn in range(span)]


@pytest.mark.small
@given(link_lists(), any_clock, seeds)
def test_shift_loses_no_contact_of_one_instant(links, clock, seed):
    stream = timed_stream([(start, start, u, v) for start, _, u, v in links], clock)
    data, draw = (
        Counter(rows(s.to_frame()[["u", "v"]])) for s in (stream, shuffled(stream, seed=seed))
    )
    assert draw == data


@pytest.mark.small
@given(data_and_draw("swap"))
def test_swap_keeps_the_pairs_and_the_timelines(case):
    data, draw, longer = case
    assert (draw.keys, draw.timelines()) == (data.keys, data.timelines())
    assert longer or draw.alive_at_instants() == data.alive_at_instants()


@pytest.mark.small
@given(data_and_draw("rewire"))
def test_rewire_keeps_the_numbers_of_partners_and_the_timelines(case):
    data, draw, longer = case
    assert (draw.partners(), draw.timelines()) == (data.partners(), data.timelines())
    assert longer or draw.alive_at_instants() == data.alive_at_instants()


@given(data_and_draw("nodes"))
def test_nodes_keeps_all_structure(case):
    def structure(seen):
        """Each node's timelines and, for each of its partners, the timelines of that one."""
        own = defaultdict(list)
        for (period, *pair), cells in seen.cells.items():
            for node in pair:
                own[period, node] = sorted([*own[period, node], sorted(cells)])
        return sorted(
            (period, sorted(cells), sorted(own[period, node] for node in pair))
            for (period, *pair), cells in seen.cells.items()
        )

    data, draw, _ = case
    assert structure(draw) == structure(data)
    assert draw.partners().keys() == data.partners().keys()  # who is there in each period


def links_follow_from_visits(stream, clock):
    right = naive.links_of_visits(visits_of(stream, clock), stream.half_open)
    return sorted(Seen(stream, clock, False).links) == right


@given(visit_frames(), st.booleans(), seeds)
def test_visitors_keeps_the_times_of_places_and_the_visits_of_nodes(case, periodic, seed):
    frame, clock, half_open = case
    assume(clock != "float" or not periodic)  # rounding decides on which side of a bound one is
    stream = mlcliq.read(frame, half_open=half_open)
    assume(fits(stream, clock))
    draw = shuffled(stream, "visitors", within=PERIODS[clock][0] if periodic else None, seed=seed)
    period = Seen(stream, clock, periodic).period

    def kept(visits):
        met = ((n, period(t)) for n, _, b, e in visits for t in range(b, max(b + 1, e)))
        begun = Counter((node, period(start)) for node, _, start, _ in visits)
        return sorted(visit[1:] for visit in visits), begun, set(met)

    assert kept(visits_of(draw, clock)) == kept(visits_of(stream, clock))
    assert links_follow_from_visits(draw, clock)
    assert set(draw.labels) == {*stream.labels, *draw.to_frame()[["u", "v"]].to_numpy().flat}
    assert mlcliq.maximal_cliques(draw).equals(mlcliq.maximal_cliques(draw.to_frame()))


@given(visit_frames(), st.integers(0, 12), st.integers(0, 12), seeds)
def test_a_stream_keeps_its_visits_through_parts_pickles_and_new_names(case, start, length, seed):
    frame, clock, half_open = case
    stream = mlcliq.read(frame, half_open=half_open)
    assert sorted(rows(stream.visits)) == sorted(rows(frame))
    assert stream.visits["start"].is_monotonic_increasing
    assert pickle.loads(pickle.dumps(stream)).visits.equals(stream.visits)
    some = frame["node"].unique()[::2]
    part = stream.subset(some).between(CLOCKS[clock](start), CLOCKS[clock](start + length))
    cut = [(n, p, max(b, start), min(e, start + length)) for n, p, b, e in visits_of(stream, clock)]
    right = [visit for visit in cut if visit[0] in some and visit[2] + half_open <= visit[3]]
    assert sorted(visits_of(part, clock)) == sorted(right)
    assert links_follow_from_visits(part, clock)
    assert links_follow_from_visits(shuffled(part, "nodes", seed=seed), clock)


def test_other_streams_have_no_visits():
    visits = mlcliq.read([(0, 2, "a", "hall"), (1, 3, "b", "hall")], columns="start,end,node,place")
    assert stream_of([(0, 1, 2, 3)]).visits is shuffled(visits, "swap").visits is None


@pytest.mark.parametrize("model", LINK_MODELS)
def test_a_seed_gives_one_draw_and_another_seed_another(model):
    stream = stream_of(crowd(30, 200, 100, 5))
    one, again, other = (shuffled(stream, model, seed=seed).to_frame() for seed in (1, 1, 2))
    assert one.equals(again)
    assert one.equals(shuffled(stream, model, seed=np.random.default_rng(1)).to_frame())
    assert len(one.merge(other)) < 50 > len(one.merge(stream.to_frame()))
    assert not shuffled(stream, model).to_frame().equals(shuffled(stream, model).to_frame())


@pytest.mark.parametrize(
    ("model", "links", "outcomes"),
    [
        ("shift", [(0, 1, 0, 1), (1, 2, 2, 3), (2, 3, 4, 5)], 27),
        ("swap", [(0, 1, 0, 1), (1, 2, 2, 3), (2, 3, 4, 5)], 6),
        ("rewire", [(0, 1, 0, 1), (0, 1, 2, 3), (0, 1, 4, 5)], 15),
        ("nodes", [(0, 1, 0, 1), (1, 2, 1, 2)], 6),
    ],
)
def test_all_outcomes_are_as_likely(model, links, outcomes):
    stream, random = stream_of(links, half_open=True), np.random.default_rng(0)
    drawn = (shuffled(stream, model, seed=random) for _ in range(40 * outcomes))
    seen = Counter(frozenset(map(tuple, draw.to_frame().to_numpy().tolist())) for draw in drawn)
    assert len(seen) == outcomes
    assert 18 < min(seen.values()) <= max(seen.values()) < 65


@pytest.mark.parametrize("model", [*LINK_MODELS, "visitors"])
def test_attributes_stay_with_the_names(model):
    visits = [(t, name, "hall", name.upper()) for t, name in enumerate("abcdabca")]
    stream = mlcliq.read(visits, columns="t,node,place,node.class", delta=2)
    assert shuffled(stream, model, seed=0).attributes.equals(stream.attributes)


@pytest.mark.parametrize("within", [None, 3])
@pytest.mark.parametrize("model", [*LINK_MODELS, "visitors"])
def test_a_stream_without_links_stays_so(model, within):
    stream = mlcliq.read([(0, "a", "hall")], columns="t,node,place", delta=2)
    assert len(shuffled(stream, model, within=within)) == 0


def sampled(times, delta, **options):
    pairs = itertools.cycle(itertools.combinations(range(7), 2))
    contacts = [(t, *next(pairs)) for t in times for _ in range(2)]
    return mlcliq.read(contacts, columns="t,u,v", delta=delta, **options)


def total_durations(stream):
    frame = stream.to_frame()
    return (frame["end"] - frame["start"]).groupby([frame["u"], frame["v"]]).sum()


@pytest.mark.parametrize("delta", [0, 20, 125])
@pytest.mark.parametrize("odd_row", [[], [3017]], ids=["even", "one odd row"])
def test_offsets_are_multiples_of_the_step_at_which_the_data_was_sampled(delta, odd_row):
    stream = sampled([*range(7, 3000, 20), *odd_row], delta, half_open=False)
    for seed in range(20):
        draw = shuffled(stream, seed=seed)
        assert (draw.to_frame()["start"] % 20 != 7).sum() <= 2 * len(odd_row)
        assert total_durations(draw).equals(total_durations(stream))
        assert delta or len(draw) == len(stream)


def test_each_period_has_its_own_phase_and_floats_coincide_again():
    days = sampled([*range(7, 500, 20), *range(1013, 1500, 20)], 20, half_open=True)
    start = shuffled(days, within=1000, seed=0).to_frame()["start"]
    assert {*zip(start // 1000, start % 20, strict=True)} == {(0, 7), (1, 13)}
    thirds = sampled(1e6 + np.arange(200) / 3, 0)
    assert {*shuffled(thirds, seed=0).to_frame()["start"]} <= {*thirds.to_frame()["start"]}


def test_times_that_are_nearly_on_a_step_are_warned_of(caplog):
    random = np.random.default_rng(0)
    shuffled(sampled(random.integers(10**6, size=300), 0))
    assert "not exactly" not in caplog.text
    shuffled(sampled(np.arange(300) * 60 + random.integers(3, size=300), 0))
    assert "links start about every 59, but not exactly" in caplog.text


def test_days_and_months_go_by_the_clock_on_the_wall():
    start, end = (
        pd.Series(pd.Timestamp(t, tz="Europe/Paris"))
        for t in ("2024-03-30 22:00", "2024-04-01 03:00")
    )
    start, end = (pd.concat([side] * 8) for side in (start, end))
    stream = mlcliq.LinkStream.from_arrays(start, end, range(8), range(8, 16), half_open=True)
    for within, bounds in (("day", ["03-31", "04-01"]), ("month", ["04-01"])):
        starts = shuffled(stream, "nodes", within=within, seed=0).to_frame()["start"].unique()
        assert starts.strftime("%m-%d %H").tolist() == ["03-30 22", *(f"{b} 00" for b in bounds)]


def test_a_function_is_a_model():
    contacts = pd.DataFrame(
        {"when": range(6), "a": [*"aabbcc"], "b": [*"bcacab"], "age": [*"112233"]}
    )

    def permuted_times(random):
        return contacts.assign(when=random.permutation(contacts["when"]))[["when", "a", "b", "age"]]

    options = {"columns": "t,u,v,u.age", "delta": 1, "half_open": True}
    draw = shuffled(contacts, permuted_times, seed=3, **options)
    right = mlcliq.read(permuted_times(np.random.default_rng(3)), **options)
    assert draw.to_frame().equals(right.to_frame())
    stream = mlcliq.read(contacts, **options)
    bare = shuffled(
        stream, lambda _: pd.DataFrame(rows(draw.to_frame()), columns=[*draw.to_frame()])
    )
    assert bare.half_open
    assert bare.attributes.equals(stream.attributes)
    assert shuffled(contacts, lambda _: right, **options) is right


def test_shuffling_the_links_of_visits_or_positions_is_warned_of(caplog):
    visits = mlcliq.read([(0, "a", "hall"), (1, "b", "hall")], columns="t,node,place", delta=2)
    near = mlcliq.read([(0, "a", 0, 0), (0, "b", 0, 1)], columns="t,node,x,y", distance=1, delta=1)
    for stream, model in ((visits, "visitors"), (visits, "nodes"), (near, "nodes")):
        shuffled(stream, model)
    assert "significant" not in caplog.text
    shuffled(visits, "swap")
    assert 'always look significant: use model="visitors"' in caplog.text
    with pytest.raises(InputError, match="links that come from positions"):
        shuffled(pickle.loads(pickle.dumps(near.between(0, 1))), strict=True)


@pytest.mark.parametrize(
    ("clock", "asked", "message"),
    [
        ("integer", {"model": "shfit"}, "model is 'shfit', but must be one of .* mean shift"),
        ("integer", {"model": None}, "model is None"),
        ("integer", {"model": "visitors"}, "this stream has no visits"),
        ("integer", {"within": "month"}, "within is 'month', but the times are not datetimes"),
        ("integer", {"within": 0}, "within is 0, but must be a multiple of the times' step"),
        ("integer", {"within": 1.5}, "within is 1.5"),
        ("integer", {"within": "daily"}, "within is 'daily': give 'day'"),
        ("float", {"within": 0}, "within is 0, which is too short"),
        ("datetime", {"within": 3600}, "within is 3600, but the times are datetimes"),
        ("zoned", {"within": "1ns"}, "cuts the links into 9,000,000,000 pieces"),
        ("integer", {"model": len, "within": 5}, "within applies only to the built-in models"),
        ("integer", {"seed": -1}, "seed is -1"),
    ],
)
def test_what_does_not_fit_is_refused(clock, asked, message):
    with pytest.raises(InputError, match=message):
        shuffled(timed_stream([(0, 9, "a", "b")], clock), **asked)


@pytest.mark.parametrize("end", [2**63 - 1, 2**62, 1.7e308])
def test_shift_refuses_an_end_that_stands_for_still_open(end):
    with pytest.raises(InputError, match=r"a link lasts until .* between"):
        shuffled(stream_of([(0, 1, "a", "b"), (0, end, "a", "c")]))
