"""However a stream is cut into batches, one pass gives the cliques of the whole."""

import itertools
import threading
import tracemalloc
from dataclasses import replace

import naive
import numpy as np
import pandas as pd
import pytest
from batches import (
    CONTACTS,
    EVENTS,
    LINKS,
    cut,
    frames,
    in_time,
    streamed,
    stretches,
    tracked,
    whole,
)
from clocks import CLOCKS
from hypothesis import given, settings
from hypothesis import strategies as st
from streams import crowd, link_lists, stream_of, triples
from tunings import cuts, shapes, tuned

from mlcliq import InputError, count_cliques, iter_cliques
from mlcliq.engine.finder import Finder
from mlcliq.search import sinks
from mlcliq.search.search import Search
from mlcliq.streaming import open_links

fewer = settings(max_examples=max(10, settings().max_examples // 3))


def agree(rows, names, draw, **options):
    """All three ways to make one pass, against the search of the whole."""
    frame, batches = pd.DataFrame(rows, columns=names), cut(rows, draw)
    options["columns"] = {name: name for name in names}
    right, summary = whole(frame, **options), count_cliques(frame, **options)
    with tuned(**draw(stretches)):
        assert streamed(frames(batches, names), **options) == right
        assert tracked(frames(batches, names), **options) == right
        assert count_cliques(frames(batches, names), streaming=True, **options) == summary
    return right


@pytest.mark.small
@given(link_lists(), stretches, shapes, cuts, st.data())
def test_links_give_the_cliques_of_the_definition(links, sizes, shape, cutting, data):
    batches, threads = cut(in_time(links), data.draw), data.draw(st.sampled_from([1, 3]))
    with tuned(**sizes, **shape, **cutting):
        found = streamed(frames(batches, LINKS), threads=threads)
        summary = count_cliques(frames(batches, LINKS), threads=threads, streaming=True)
    assert found == naive.maximal_cliques(links)
    assert (summary.cliques, summary.links) == (len(found), len(naive.simple_links(links)))
    assert summary.max_degree == naive.max_degree(links)


bounds = st.fixed_dictionaries(
    {},
    optional={
        "min_size": st.just(3),
        "max_size": st.just(3),
        "min_duration": st.sampled_from([1, 2.5]),
        "half_open": st.booleans(),
    },
)


@fewer
@given(link_lists(), bounds, st.sampled_from([1, 2, 0.5]), st.booleans(), st.data())
def test_delta_and_the_bounds(links, options, delta, contacts, data):
    rows = [(start, u, v) for start, _, u, v in links] if contacts else links
    agree(in_time(rows), CONTACTS if contacts else LINKS, data.draw, delta=delta, **options)


@fewer
@given(
    link_lists(), st.sampled_from(sorted(CLOCKS)), st.sampled_from([int, str, "mixed"]), st.data()
)
def test_times_and_nodes_of_every_kind(links, clock, kind, data):
    time, node = CLOCKS[clock], (lambda n: (n, "x") if n % 2 else (n,)) if kind == "mixed" else kind
    rows = [(time(start), time(end), node(u), node(v)) for start, end, u, v in in_time(links)]
    agree(rows, LINKS, data.draw)


@fewer
@given(link_lists(), st.sampled_from([0, 2]), st.booleans(), st.booleans(), st.data())
def test_events_with_repeats(links, delta, half_open, visits, data):
    rows = [row for b, e, u, v in links for row in [(b, u, v, "up"), (e + 1, u, v, "down")]]
    rows = in_time(rows)[: data.draw(st.integers(len(links) + 1, 2 * len(links) + 1))]
    if not half_open or delta:
        names = ["t", "node", "place", "event"] if visits else EVENTS
        agree(rows, names, data.draw, delta=delta, half_open=half_open)


@fewer
@given(link_lists(), st.sampled_from([0, 2]), st.data())
def test_ends_that_never_come(links, delta, data):
    rows = [(b, None if (b + e + u) % 4 == 0 else e, u, v) for b, e, u, v in in_time(links)]
    agree(rows, LINKS, data.draw, delta=delta)


@fewer
@given(link_lists(), st.booleans(), st.data())
def test_visits(visits, half_open, data):
    rows = [(b, e + 1, node, f"room {place % 3}") for b, e, node, place in in_time(visits)]
    agree(rows, ["start", "end", "node", "place"], data.draw, half_open=half_open)


@fewer
@given(link_lists(), st.data())
def test_a_rounded_end_meets_a_start_of_a_later_batch(links, data):
    rows = [(np.pi + start * 0.1, u, v) for start, _, u, v in in_time(links)]
    agree(rows, CONTACTS, data.draw, delta=0.1)


def test_times_that_get_finer_keep_what_is_alive():
    batches = [[(0, "a", "b"), (1, "b", "c")], [(2.25, "a", "c")], [(np.pi, "a", "b")]]
    options = {"columns": "t,u,v", "delta": 4}
    assert tracked(batches, **options) == whole(list(itertools.chain(*batches)), **options)


@pytest.mark.parametrize("method", ["pivot", "no-pivot"])
def test_the_published_methods(method):
    frame = pd.DataFrame(in_time(crowd(30, 2000, 100, 20)), columns=LINKS)
    with tuned(stretch_rows=100):
        found = count_cliques(frame, method=method, streaming=True)
    right = count_cliques(frame, method=method)
    assert replace(found, leaf_ratio=right.leaf_ratio) == right
    assert found.leaf_ratio == pytest.approx(right.leaf_ratio, abs=0.1)


def test_the_order_depends_on_neither_threads_nor_tasks():
    heavy = triples(6).to_frame().itertuples(index=False, name=None)
    frame = pd.DataFrame(in_time([*heavy, *crowd(25, 3000, 60, 20)]), columns=LINKS)

    def listing(threads, **sizes):
        with tuned(stretch_rows=700, **sizes):
            return list(itertools.chain(*iter_cliques(frame, streaming=True, threads=threads)))

    assert (
        listing(1)
        == listing(3, batch_cliques=7, run_links=50)
        == listing(2, most_work=900, least_work=900)
    )
    assert naive.listed(listing(1)) == whole(frame)


def test_a_stream_that_is_whole_comes_in_order_of_end():
    stream = stream_of(crowd(20, 500, 50, 20), half_open=True)
    assert streamed(stream) == whole(stream)
    assert count_cliques(stream, streaming=True) == count_cliques(stream)


def endless(period=100, hub=False):
    """Periods of the same links, in each of which a further pair may meet all the time."""
    links = [*crowd(40, 4000, period, 5), *((t, t + 1, 98, 99) for t in range(period) if hub)]
    frame = pd.DataFrame(in_time(links), columns=LINKS)
    for shift in itertools.count(0, period):
        yield frame.assign(start=frame.start + shift, end=frame.end + shift)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_limit_gives_the_first_to_end_and_stops_reading(threads):
    first = streamed(endless(), limit=5000, threads=threads)
    right = whole(list(itertools.islice(endless(), 4)))
    assert len(first) == 5000
    assert {*first} <= {*right}
    assert sorted(c[1] for c in first) == sorted(c[1] for c in right)[:5000]
    assert not any(thread.name.startswith("mlcliq") for thread in threading.enumerate())


def test_a_count_with_a_limit_still_tells_of_the_whole_stream():
    parts = list(itertools.islice(endless(), 4))
    with tuned(stretch_rows=500):
        found, right = count_cliques(parts, limit=9, streaming=True), count_cliques(parts)
    assert (found.cliques, found.links, found.nodes) == (9, right.links, right.nodes)
    assert found.max_degree == right.max_degree


def test_cliques_do_not_wait_for_the_next_frame():
    asked = []

    def slow():
        for t in range(0, 90, 10):
            asked.append(t)
            yield pd.DataFrame({"t": [t], "u": ["a"], "v": ["b"]})

    batches = iter_cliques(slow(), delta=5, streaming=True, threads=2)
    assert [(batch[0].end, asked[-1]) for batch in batches][:2] == [(5, 10), (15, 20)]


def test_a_stretch_with_endless_cliques_is_listed_in_bounded_batches():
    early, late = (triples(n).to_frame().assign(end=end) for n, end in ((25, 1), (26, 2)))
    late[["u", "v"]] += 100
    batches = iter_cliques(pd.concat([late, early]), streaming=True)
    for batch in itertools.islice(batches, 3):
        assert ({*batch.end}, {*batch.sizes}) == ({1}, {25})
    batches.close()


def test_a_link_that_is_renewed_for_ever_takes_no_memory():
    def peak(periods):
        tracemalloc.start()
        with tuned(stretch_rows=2000):
            summary = count_cliques(
                itertools.islice(endless(hub=True), periods), streaming=True, threads=1
            )
        bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return summary, bytes

    (_, short), (summary, long) = peak(30), peak(150)
    assert summary == count_cliques(itertools.islice(endless(hub=True), 150))
    assert long - short < summary.links  # a byte for each; holding one takes 24


def test_counts_and_the_numbers_of_links_pass_32_bits():
    search = Search.of(itertools.islice(endless(), 2), None, {"streaming": True})
    search.source._requested = 2**32 - 1000
    search.tally.add(np.array([0, 0, 2**32]))
    with tuned(run_links=100):
        found = naive.listed(itertools.chain(*sinks.iterate(search)))
    assert found == whole(list(itertools.islice(endless(), 2)))
    assert sinks.summary_of(search, search.tally).cliques == 2**32 + len(found)


def test_other_threads_search_while_the_input_is_read(monkeypatch):
    steps, find = [], Finder.find

    def parts():
        for part in itertools.islice(endless(), 40):
            steps.append(("read", threading.current_thread()))
            yield part

    def noting(finder, task):
        steps.append(("search", threading.current_thread()))
        return find(finder, task)

    monkeypatch.setattr(Finder, "find", noting)
    with tuned(stretch_rows=4000):
        count_cliques(parts(), streaming=True, threads=2)
    assert all((what == "read") == (who is threading.current_thread()) for what, who in steps)
    assert {what for what, _ in steps[:20]} == {"read", "search"}


@pytest.mark.parametrize(
    ("batches", "words"),
    [
        ([[(1, "a", "b"), (3, "a", "c"), (2, "b", "c")]], "row 2: the time 2 is before 3"),
        ([[(1, "a", "b"), (3, "a", "c")], [(2.5, "b", "c")]], "row 2: the time 2.5 is before 3"),
    ],
)
def test_a_row_out_of_order_is_named(batches, words):
    with pytest.raises(InputError, match=f"{words}.*sort -.*DuckDB.*Dask"):
        streamed(frames(batches, CONTACTS), delta=1)


@pytest.mark.parametrize("option", ["delta", "min_duration"])
def test_a_share_is_refused_at_the_call(option):
    with pytest.raises(InputError, match=f"{option} is a share"):
        iter_cliques(endless(), streaming=True, **{option: "1%"})


def test_a_link_that_closes_without_opening_is_refused():
    rows = [
        (0, "a", "b", "up"),
        (1, "b", "a", "down"),
        (5, "a", "b", "down"),
        (6, "a", "c", "down"),
    ]
    assert streamed(frames([[row] for row in rows[:3]], EVENTS)) == [(0, 1, ("a", "b"))]
    with pytest.raises(InputError, match="row 3: this link closes, and was not seen to open"):
        streamed(frames([[row] for row in rows], EVENTS))


def test_closed_pairs_are_remembered_for_a_while(monkeypatch):
    monkeypatch.setattr(open_links, "REMEMBERED", 3)
    batches = [[(t, 0, t, "up"), (t, 0, t, "down")] for t in range(1, 12)]
    assert len(streamed(frames([*batches, [(20, 0, 6, "down")]], EVENTS))) == 11
    with pytest.raises(InputError, match="not seen to open"):
        streamed(frames([*batches, [(20, 0, 1, "down")]], EVENTS))


def test_more_live_links_than_fit_are_refused(monkeypatch):
    monkeypatch.setattr("mlcliq.streaming.live.SPARE_BYTES", 0)
    monkeypatch.setattr("mlcliq.streaming.live.available_memory", lambda: 10**6)
    frame = pd.DataFrame({"t": range(20_000), "u": -1, "v": range(20_000)})
    with tuned(stretch_rows=100), pytest.raises(MemoryError, match="links are alive at once"):
        count_cliques(frame, delta=10**6, streaming=True)


def test_a_batch_need_not_know_the_node_that_is_asked_for():
    rows = [(0, "a", "b"), (9, "c", "d"), (20, "c", "d")]
    batches = list(iter_cliques(frames([[row] for row in rows], CONTACTS), delta=1, streaming=True))
    assert [len(batch.containing("a")) for batch in batches] == [1, 0, 0]
    assert [len(batch.containing("c", "nobody")) for batch in batches] == [0, 0, 0]


@pytest.mark.parametrize("data", [[], iter([]), pd.DataFrame(columns=CONTACTS), [(0, 1, 1)]])
def test_no_links(data):
    options = {"columns": "t,u,v", "delta": 1}
    assert streamed(data, **options) == []
    assert count_cliques(data, streaming=True, **options) == count_cliques([], **options)
