"""Links from positions, against comparing all pairs."""

import _thread
import io
import itertools
import math
import pickle
import threading
import time
from collections import Counter
from contextlib import contextmanager

import naive
import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, rows
from hypothesis import given
from hypothesis import strategies as st

import mlcliq
from mlcliq import InputError, read
from mlcliq.reading.shapes import proximity, tracks

PLANE, GLOBE = ["node", "t", "x", "y"], ["node", "t", "lat", "lon"]
sizes = st.fixed_dictionaries(
    {
        "FEW": st.sampled_from([0, 3, 384]),
        "PART": st.sampled_from([1, 10**6]),
        "FIRST_ROOM": st.sampled_from([1, 1000]),
        "BUDGET": st.sampled_from([0, 10**9]),
    }
)


@contextmanager
def sized(**values):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tracks, "SELDOM", 0)
        for name, value in values.items():
            patch.setattr(proximity, name, value)
        yield


def haversine(a, b):
    (north, east), (other_north, other_east) = np.radians([a, b])
    across = math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    return (
        2
        * 6_371_008.8
        * math.asin(math.sqrt(min(1, math.sin((north - other_north) / 2) ** 2 + across)))
    )


def contacts(fixes, distance, apart=math.dist):
    pairs = itertools.combinations(fixes, 2)
    return [
        (a[1], a[0], b[0]) for a, b in pairs if a[1] == b[1] and apart(a[2:], b[2:]) <= distance
    ]


def links(fixes, distance, delta, apart=math.dist):
    made = [(t, t + delta, u, v) for t, u, v in contacts(fixes, distance, apart)]
    return sorted(map(tuple, naive.simple_links(made)))


def resampled(fixes, every, max_gap):
    samples = {fix for fix in fixes if fix[1] % every == 0}
    for a, b in itertools.pairwise(sorted(fixes)):
        for t in range(a[1] + 1, b[1]) if a[0] == b[0] and b[1] - a[1] <= max_gap else ():
            if t % every == 0:
                share = (t - a[1]) / (b[1] - a[1])
                samples.add(
                    (a[0], t, *(p + (q - p) * share for p, q in zip(a[2:], b[2:], strict=True)))
                )
    return sorted(samples)


def read_links(fixes, names=PLANE, **options):
    stream = read(pd.DataFrame(fixes, columns=names), columns=names, **options)
    return sorted(rows(stream.to_frame()))


def random_fixes(seed, point, period=6):
    """In no order. The first two nodes have a fix at time 0."""
    rng = np.random.default_rng(seed)
    slots = itertools.product(range(rng.integers(2, 12)), range(-2, period))
    share = rng.choice([0.3, 0.9])
    fixes = [(n, t, *point(rng)) for n, t in slots if rng.random() < share or (n < 2 and t == 0)]
    return [fixes[i] for i in rng.permutation(len(fixes))]


@pytest.mark.small
@given(st.integers(0, 2**32), st.sampled_from([0, 1, 2.5, 5, 99]), st.integers(0, 2), sizes)
def test_on_a_plane(seed, distance, delta, size):
    fixes = random_fixes(seed, lambda rng: rng.integers(-4, 5, 2).tolist())
    with sized(**size):
        found = read_links(fixes + fixes[:3], distance=distance, delta=delta, half_open=False)
    assert found == links(fixes, distance, delta)


@pytest.mark.small
@given(
    st.integers(0, 2**32),
    st.sampled_from([(0, 180), (89.9995, 0), (-89.9995, 90), (45, -179.9999), (0, 0)]),
    st.sampled_from([30, 100, 2.5e7]),
    sizes,
)
def test_on_the_globe(seed, centre, distance, size):
    def point(rng):
        north, east = centre + rng.uniform(-5e-4, 5e-4, 2)
        return north, (east + 180) % 360 - 180 if abs(north) < 89 else rng.uniform(-180, 360)

    fixes = random_fixes(seed, point)
    with sized(**size):
        found = read_links(fixes, GLOBE, distance=distance, delta=1, half_open=True)
    assert found == links(fixes, distance, 1, haversine)


@pytest.mark.small
@given(st.integers(0, 2**32), st.integers(1, 4), st.sampled_from([None, 0, 2, 99]), sizes)
def test_tracks_are_read_at_the_multiples_of_a_step(seed, every, max_gap, size):
    fixes = random_fixes(seed, lambda rng: rng.uniform(-4, 4, 2).tolist(), period=14)
    with sized(**size):
        found = read_links(fixes, distance=3, every=every, max_gap=max_gap)
    samples = resampled(fixes, every, 3 * every if max_gap is None else max_gap)
    assert found == links(samples, 3, every)


@pytest.mark.parametrize("few", [0, 384])
def test_instants_of_many_points(few):
    rng = np.random.default_rng(0)
    fixes = [(n, t, *rng.uniform(0, 30, 2).tolist()) for n in range(200) for t in range(2)]
    with sized(FEW=few, PART=30):
        assert read_links(fixes, distance=2, every=1) == links(fixes, 2, 1)


@pytest.mark.parametrize(
    ("track", "waiting"),
    [([(0, 179.99), (0, -179.99)], (0, 180)), ([(89.99, 20), (89.99, -160)], (90, 0))],
)
def test_a_track_crosses_the_date_line_and_the_pole(track, waiting):
    fixes = [("a", 0, *track[0]), ("a", 2, *track[1]), *(("b", t, *waiting) for t in range(3))]
    assert read_links(fixes, GLOBE, distance="0.001km", every=1) == [(1, 2, "a", "b")]


@pytest.mark.parametrize("clock", ["integer", "decimal", "float", "datetime", "zoned", "timedelta"])
def test_every_kind_of_time(clock):
    at = CLOCKS[clock]
    fixes = [
        ("a", at(0), 0, 0),
        ("a", at(20), 20, 0),
        ("b", at(1), 9, 0),
        ("b", at(19), 9, 0),
    ]
    step = at(1) - at(0) if clock != "decimal" else 0.1
    ((start, end, *_),) = read_links(fixes, distance=2.5, every=step, max_gap=30 * step)
    assert ((start - at(0)) / step, (end - start) / step) == pytest.approx((7, 5))


def test_what_is_given_overrides_the_step_and_its_exclusive_ends():
    frame = pd.DataFrame([(n, 10, 0, 0) for n in "ab"], columns=PLANE)
    for given_too, end, half_open in [
        ({}, 15, True),
        ({"delta": 7}, 17, True),
        ({"delta": 0}, 10, False),
        ({"half_open": False}, 15, False),
    ]:
        stream = read(frame, distance=1, every=5, strict=True, **given_too)
        assert (rows(stream.to_frame()), stream.half_open) == ([(10, end, "a", "b")], half_open)


@pytest.mark.parametrize("far", [1e300, -1e18])
@pytest.mark.parametrize("distance", [0, 1e-9, 1])
def test_a_far_outlier_does_no_harm(far, distance):
    fixes = [(n, 0, 5e6 + n // 2 * 3, 0.5) for n in range(40_000)] + [(-1, 0, far, far)]
    assert read_links(fixes, distance=distance, delta=0) == [
        (0, 0, n, n + 1) for n in range(0, 40_000, 2)
    ]


def test_nodes_that_stand_on_one_spot_make_one_link_for_each_pair(monkeypatch):
    monkeypatch.setattr(proximity, "available_memory", lambda: 0)  # room for a million links
    node, t = np.divmod(np.arange(100 * 1000), 1000)
    stream = read(pd.DataFrame({"node": node, "t": t, "x": 1.0, "y": 1.0}), distance=1, every=1)
    assert Counter(row[:2] for row in rows(stream.to_frame())) == {(0, 1000): 4950}


@pytest.mark.parametrize(
    ("nodes", "words"), [(10**6, "about 5.0e11 links"), (1500, "over 1,048,576")]
)
def test_too_many_pairs_are_refused(nodes, words, monkeypatch):
    monkeypatch.setattr(proximity, "available_memory", lambda: 0)
    frame = pd.DataFrame({"node": np.arange(nodes), "t": 0, "x": 1.0, "y": 1.0})
    with pytest.raises(MemoryError, match=f"{words}.* a smaller distance="):
        read(frame, distance=1, delta=1)


@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_stops_the_threads(monkeypatch):
    calls = []

    def link_slowly(arrays, budget, usual=proximity.link_nearby):
        calls.append(time.sleep(0.01))
        if len(calls) == 9:
            _thread.interrupt_main()
        usual(arrays, 0)

    monkeypatch.setattr(proximity, "link_nearby", link_slowly)
    with sized(PART=1), pytest.raises(KeyboardInterrupt):
        read_links([(n, 0, n, 0) for n in range(3000)], distance=1, delta=0)
    assert len(calls) < 300
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mlcliq")]


def test_a_column_with_one_value_is_not_offered_as_the_node():
    text = "visible,MMSI,time,LAT,LON\n" + "".join(
        f"true,{367_000_000 + row % 3},{row // 3},30.5,-80.1\n" for row in range(30)
    )
    with pytest.raises(InputError, match=r'positions: give columns="node=MMSI,lat=LAT,lon=LON" '):
        read(io.StringIO(text), delta=1)


HEADER = "id,t,lat,lon\na,0,1,1\nb,0,1,1\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("c,0,90.5,1", "line 4: lat is 90.5, which is beyond 90"),
        ("c,0,,1", "line 4: lat is missing"),
        ("c,0,1,inf", "line 4: lon is"),
        ("c,0,1,1\nc,0,1,2", "line 4: the node has a different position .* line 5"),
    ],
)
def test_bad_fixes(line, words, caplog):
    options = {"distance": 5, "delta": 1}
    with pytest.raises(InputError, match=words):
        read(io.StringIO(HEADER + line), **options)
    frame = pd.read_csv(io.StringIO(HEADER + line))
    with pytest.raises(InputError, match="row 2: "):
        read(frame, **options)
    for data in (io.StringIO(HEADER + line), frame):
        assert rows(read(data, skip_bad=True, **options).to_frame()) == [(0, 1, "a", "b")]
    assert caplog.text.count("bad row") == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, r'look like positions: give columns="node=id,lat=lat,lon=lon" and distance='),
        ({"columns": "node,t,lat,lon"}, "gives lat and lon, so the rows are positions"),
        ({"columns": "node,t,lat,_", "distance": 1}, "only one of lat and lon"),
        ({"columns": "node,t,x,y", "distance": "1m"}, "the unit of x and y is not known"),
        ({"columns": "node,place,x,y", "distance": 1}, "both place and x"),
        ({"columns": "u,t,v,_", "distance": 1}, "distance= is for positions"),
        ({"distance": -1}, "distance is -1"),
        ({"distance": "3 miles"}, "distance is '3 miles'"),
        ({"every": 1}, "every= is for positions, and needs distance="),
        ({"distance": 1, "max_gap": 1}, "needs every="),
        ({"distance": 1, "every": 0}, "every is 0"),
        ({"distance": 1, "every": "1%"}, "every is '1%'"),
        ({"distance": 1, "mutual": True}, "positions have no direction"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        read(io.StringIO(HEADER), **options)


def test_a_step_that_is_far_too_fine_is_refused():
    with pytest.raises(MemoryError, match="read at 1,000,000,000,001 points"):
        read_links([("a", 0, 0, 0), ("a", 10**12, 0, 0)], distance=1, every=1, max_gap=10**12)


def test_fixes_that_share_their_times_with_few_others_are_refused():
    fixes = [(n, 60 * t + n % 60, 0, 0) for n in range(180) for t in range(9)]
    with pytest.raises(InputError, match=r"hardly ever share a time.* give every=60 "):
        read_links(fixes, distance=1, delta=60)


def test_a_step_that_is_far_below_the_gaps_is_warned_of(caplog):
    assert (
        read_links(
            [(n, 600 * t + n, 0, 0) for n in (1, 2) for t in range(30)], distance=1, every=60
        )
        == []
    )
    assert "further apart than max_gap=" in caplog.text


def test_tracks_are_told_by_their_values_too():
    steps = (
        np.random.default_rng(0).integers(-5, 6, (2, 20, 40)).cumsum(axis=2)
        + 90 * np.arange(20)[:, None]
    )
    text = "".join(
        f"{n} {steps[0, n, t]} {steps[1, n, t]} {t}\n" for t in range(40) for n in range(20)
    )
    with pytest.raises(InputError, match='columns="node,x,y,t" and distance='):
        read(io.StringIO(text), delta=1)


@pytest.mark.parametrize(
    "text",
    [
        "t,x,y\n0,1,2\n5,2,3\n",
        "t,x,y,kind\n0,1,2,a\n5,2,3,a\n",
        "t,u,v,lat,lon\n0,1,2,4.5,3.5\n5,2,3,4.5,3.5\n",
        "t,who,whom,lat,lon\n0,1,2,4.5,3.5\n5,2,3,4.5,3.5\n",
    ],
)
def test_contacts_with_such_names_are_no_positions(text):
    assert rows(read(io.StringIO(text), delta=1).to_frame()) == [(0, 1, 1, 2), (5, 6, 2, 3)]


def test_a_node_alone_beside_coordinates_is_warned_of(caplog):
    assert len(read(io.StringIO(HEADER), columns="node=id", delta=1)) == 1
    assert "look like positions" in caplog.text


def test_they_work_in_every_job(tmp_path):
    fixes = random_fixes(3, lambda rng: rng.uniform(0, 4, 2).tolist(), period=20)
    frame = pd.DataFrame(fixes, columns=PLANE).assign(herd=lambda f: f["node"] % 2)
    before, options = frame.copy(), {"distance": 2, "every": 2, "columns": "node.herd=herd"}
    samples = resampled(fixes, 2, 6)
    met = pd.DataFrame(contacts(samples, 2), columns=["t", "u", "v"])
    scan = mlcliq.scan_deltas(frame, [2, 5], **options)
    assert scan.equals(mlcliq.scan_deltas(met, [2, 5], half_open=True))
    for convention in ("viard", "boekhout"):
        found = mlcliq.delta_cliques(frame, 6, 2, convention, **options)
        assert len(found)
        assert found.equals(mlcliq.delta_cliques(met, 6, 2, convention))
    chains = mlcliq.communities(frame, 2, **options)
    assert chains.equals(mlcliq.communities(met, 2, delta=2, half_open=True))
    stream = pickle.loads(pickle.dumps(read(frame, **options)))
    assert stream.attributes["herd"].tolist() == [node % 2 for node in stream.labels]
    shown = mlcliq.preview(frame, **options)
    assert (list(shown.rows), shown.refusal) == (["t", "node", "x", "y"], None)
    assert len(read(frame, **shown.options)) == len(stream)
    assert len(read(frame[:0], **options)) == 0
    assert frame.equals(before)
    with pytest.raises(InputError, match="positions cannot be read in one pass, since"):
        mlcliq.count_cliques(frame, streaming=True, **options)
    with pytest.raises(InputError, match="positions cannot be read in one pass, since"):
        mlcliq.Tracker(**options)


@pytest.mark.parametrize(
    ("name", "options", "figures"),
    [
        ("spatsoc_DT.csv.gz", {"distance": 50, "every": "2h"}, (2068, 1666, 7)),
        ("sf-cabs-one-day.csv.gz", {"distance": "100m", "every": 60}, (133_385, 90_914, 41)),
        (
            "grand-central-positions.txt.gz",
            {"columns": "node,x,y,t", "distance": 200.5, "delta": 20, "half_open": True},
            (103_797, 108_825, 9),
        ),
    ],
)
def test_known_figures(name, options, figures, data):
    found = mlcliq.count_cliques(data / name, **options)
    # Rounding at the very distance differs between processors.
    assert (found.links, found.cliques) == pytest.approx(figures[:2], abs=5 * ("cabs" in name))
    assert found.max_size == figures[2]
