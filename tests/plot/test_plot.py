import subprocess
import sys
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, timed_stream
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from matplotlib import dates, pyplot
from matplotlib.figure import Figure
from streams import link_lists, stream_of

import mlcliq
from mlcliq import InputError, LinkStream, plot
from mlcliq.cli import main
from mlcliq.plot import window_search as window
from mlcliq.plot.scene import compose

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

LINKS = [(0, 9, "a", "b"), (2, 6, "a", "c"), (3, 7, "b", "c"), (8, 12, "b", "d")]
SIDE = st.none() | st.integers(-1, 14)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def room(nodes, start=0, end=10):
    return [(start, end, u, v) for u, v in combinations(nodes, 2)]


def names(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def shapes(ax, gid):
    (collection,) = (c for c in ax.collections if c.get_gid() == gid)
    return [path.vertices for path in collection.get_paths()]


def coloured(ax, gid="groups"):
    """Each stripe as (node, start, end)."""
    boxes = shapes(ax, gid)
    return sorted((names(ax)[round(b[0, 1])], b[:, 0].min(), b[:, 0].max()) for b in boxes)


def test_ties_tails_and_stripes_stand_where_the_data_says(ax):
    stream = stream_of(LINKS)
    assert plot.diagram(stream, mlcliq.maximal_cliques(stream, min_size=3), ax=ax) is ax
    drawn = [
        (tie[0, 0], tail[1, 0], *sorted(names(ax)[int(row)] for row in tie[[0, -1], 1]))
        for tie, tail in zip(shapes(ax, "ties"), shapes(ax, "tails"), strict=True)
    ]
    assert drawn == LINKS
    assert coloured(ax) == [("a", 3, 6), ("b", 3, 6), ("c", 3, 6)]
    assert ax.get_title("left") == "4 nodes, 4 links, 1 clique"


def test_a_window_and_nodes_are_kept_as_given(ax):
    stream = stream_of(LINKS)
    cliques = mlcliq.maximal_cliques(stream, min_size=3)
    plot.diagram(stream, cliques, start=2.5, end=5, nodes=["c", "a", "d", "b"], ax=ax)
    assert names(ax) == ["c", "a", "d", "b"]
    assert ax.get_xlim() == pytest.approx((2.5, 5), abs=0.05)
    assert (len(shapes(ax, "earlier ties")), len(shapes(ax, "ties"))) == (2, 1)
    assert coloured(ax) == [("a", 3, 5), ("b", 3, 5), ("c", 3, 5)]


def test_cliques_of_the_whole_stream_colour_a_part_of_it(ax):
    stream = stream_of([*room("bcd", 2, 6), (0, 1, "a", "b")])
    plot.diagram(stream.between(2.5, 9), mlcliq.maximal_cliques(stream), ax=ax)
    assert coloured(ax) == [("b", 2.5, 6), ("c", 2.5, 6), ("d", 2.5, 6)]


def test_groups_sit_together(ax):
    links = [link for first in range(5) for link in room(range(first, 20, 5))]
    plot.diagram(stream_of([*links, (3, 3, 0, 1), (4, 4, 7, 13)]), ax=ax)
    groups = np.array([int(name) % 5 for name in names(ax)])
    assert np.count_nonzero(np.diff(groups)) == 4


def test_a_clique_of_one_instant_has_a_width(ax):
    stream = stream_of([*room("abc", 500, 500), (0, 1000, "d", "e")])
    plot.diagram(stream, mlcliq.maximal_cliques(stream, min_size=3), ax=ax)
    assert [(start < 497, end > 503) for _, start, end in coloured(ax)] == 3 * [(True, True)]


def test_forty_names_do_not_overlap():
    stream = stream_of([(i, i + 1, f"Pupil {i}", f"Pupil {i + 1}") for i in range(39)])
    ax = plot.diagram(stream)
    ax.figure.draw_without_rendering()
    pyplot.close(ax.figure)
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 40
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert ax.get_yticklabels()[0].get_fontsize() >= 9


def test_communities_are_coloured_and_dollars_stay_text(ax):
    odd = r"$\nonsense{$"
    frame = pd.DataFrame(
        [(odd, odd, 0, 4), (odd, "b", 0, 2), (odd, "b", 3, 9), ("other", "b", 1, 5)],
        columns=["community", "node", "start", "end"],
    )
    plot.diagram(stream_of([(0, 9, odd, "b")]), communities=frame, ax=ax)
    ax.figure.draw_without_rendering()
    assert coloured(ax) == [(odd, 0, 4), ("b", 0, 2), ("b", 1, 5), ("b", 3, 9)]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [odd, "other"]
    assert ax.get_title("left").endswith("2 communities")


def test_dates_read_as_dates_in_their_own_zone(ax):
    frame = mlcliq.example().to_frame()
    for role in ("start", "end"):
        frame[role] = frame[role].dt.tz_localize("Asia/Tokyo")
    stream = LinkStream.from_frame(frame)
    plot.diagram(stream, communities=mlcliq.communities(stream, 6), ax=ax)
    ax.figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_xticklabels()][:2] == ["10:00", "12:00"]
    noon = dates.date2num(pd.Timestamp("2024-03-11 12:00", tz="Asia/Tokyo"))
    assert all(noon < start < end < noon + 1 / 24 for _, start, end in coloured(ax))


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("links", [LINKS, room("abc", 4, 4)])
def test_every_clock_gives_an_axis_with_distinct_labels(clock, links):
    stream = timed_stream(links, clock)
    cliques = mlcliq.maximal_cliques(stream)
    one, other = Figure().subplots(2)
    plot.diagram(stream, cliques, ax=one)
    plot.over_time(cliques, ax=other)
    for ax in (one, other):
        labels = [label.get_text() for label in ax.get_xticklabels()]
        assert len(set(labels)) == len(labels) >= 2
    left, right = one.get_xlim()
    assert all(left < start < end < right for _, start, end in coloured(one))


@settings(max_examples=100)
@given(
    link_lists(), SIDE, SIDE, st.integers(2, 9), st.integers(2, 30), st.booleans(), st.booleans()
)
def test_a_scene_keeps_its_limits_and_shows_only_what_is_there(
    links, start, end, max_nodes, max_links, half_open, colour
):
    assume(any(b < e for b, e, _, _ in links) and (None in (start, end) or start < end))
    stream = stream_of(links, half_open=half_open)
    cliques = mlcliq.maximal_cliques(stream, threads=1) if colour else None
    scene = compose(stream, cliques, None, start, end, None, max_nodes, max_links, links=True)
    assert len(scene.labels) <= max_nodes
    if not scene.labels:
        assert len(stream.between(start, end)) == 0
        return
    assert len(scene.links.start) <= max_links
    origin, labels = scene.ruler.origin, np.array(scene.labels)
    b, e, u, v = scene.links
    drawn = set(zip(b + origin, e + origin, labels[u], labels[v], strict=True))
    every = set(stream.to_frame().itertuples(index=False, name=None))
    asked = {
        link for link in every if len(stream_of([link], half_open=half_open).between(start, end))
    }
    assert set() != drawn <= asked
    assert scene.caption.split(", ")[1].startswith(f"{len(drawn)} ")
    assert drawn == asked or len(asked) > max_links or len(scene.labels) == max_nodes
    assert scene.first <= e.min() and b.max() <= scene.last  # noqa: PT018
    for group, bands, _, _ in scene.stripes:
        clique = cliques[group]
        assert set(labels[bands.node]) == set(clique.nodes) & set(labels)
        assert (bands.start[0] + origin, bands.end[0] + origin) == clique[1:]


def test_a_large_stream_is_shown_around_its_largest_clique(ax):
    rng = np.random.default_rng(0)
    t, (u, v) = rng.integers(10**6, size=20_000), rng.integers(2000, size=(2, 20_000))
    stream = stream_of([*zip(t, t + 100, u, v, strict=True), *room(range(6), 700_000, 700_100)])
    plot.diagram(stream, mlcliq.maximal_cliques(stream, min_size=3), ax=ax)
    assert coloured(ax) == [(str(node), 700_000, 700_100) for node in range(6)]
    assert np.ptp(ax.get_xlim()) < 2000
    assert coloured(ax, "centre") == coloured(ax)
    assert ax.get_title("left").endswith("Outlined: the largest clique in view, with 6 nodes")


def test_a_large_clique_is_drawn_whole_and_without_its_links(ax):
    stream = stream_of([*room(range(72)), *room(range(70, 80), 12, 15)])
    plot.diagram(stream, mlcliq.maximal_cliques(stream), ax=ax)
    assert coloured(ax, "centre") == sorted((str(node), 0, 10) for node in range(72))
    assert "ties" not in [collection.get_gid() for collection in ax.collections]
    assert ax.get_title("left").startswith("72 of 80 nodes, 1 of 2 cliques\n")


def test_limits_and_links_that_are_asked_for_are_kept(ax):
    stream = stream_of(room(range(70)))
    plot.diagram(stream, mlcliq.maximal_cliques(stream), max_nodes=40, links=True, ax=ax)
    assert (len(coloured(ax)), len(shapes(ax, "ties"))) == (40, 500)
    title = "40 of 70 nodes, 500 of 2,415 links (the longest here), 1 clique (some in part)"
    assert ax.get_title("left").startswith(title)


def test_among_many_that_overlap_the_larger_lie_on_top_and_none_is_cut_short(ax):
    stream = stream_of([(0, 300 - 10 * v, u, v) for u, v in combinations(range(7), 2)])
    plot.diagram(stream, mlcliq.maximal_cliques(stream), ax=ax)
    ends = [box[:, 0].max() for box in shapes(ax, "groups")]
    assert ends == [300 - 10 * last for last in range(1, 7) for _ in range(last + 1)]
    assert ax.get_title("left").endswith("6 cliques, larger drawn on top")


def test_links_can_be_left_out(ax):
    stream = stream_of(LINKS)
    plot.diagram(stream, mlcliq.maximal_cliques(stream, min_size=3), links=False, ax=ax)
    assert "ties" not in [collection.get_gid() for collection in ax.collections]
    assert ax.get_title("left") == "4 nodes, 1 clique"


def test_a_community_is_shown_with_all_its_nodes_and_time(ax):
    chain = [link for i in range(60) for link in room(range(i, i + 3), 10 * i, 10 * i + 15)]
    again = [link for t in range(2000, 9000, 20) for link in room(range(100, 103), t, t + 5)]
    stream = stream_of(chain + again)
    frame = mlcliq.communities(stream, 3)
    plot.diagram(stream, communities=frame, ax=ax)
    stays = frame[frame["community"] == 0].itertuples()
    assert coloured(ax, "centre") == sorted((str(s.node), s.start, s.end) for s in stays)
    assert ax.get_title("left").endswith("community in view (number 0), with 62 nodes")


def test_by_groups_and_labels_the_lines(ax):
    odd = r"$\nonsense{$"
    plot.diagram(stream_of(LINKS), by={"a": "x", "b": odd, "c": "x", "d": odd}, ax=ax)
    ax.figure.draw_without_rendering()
    assert (sorted(names(ax)[:2]), sorted(names(ax)[2:])) == (["b", "d"], ["a", "c"])
    (kinds,) = ax.child_axes
    assert (names(kinds), kinds.get_yticks().tolist()) == ([odd, "x"], [0.5, 2.5])


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(
    ("start", "end", "corner"),
    [
        ("2024-12-03 18:00", "2024-12-03 23:59", "2024-12-03"),
        ("2024-12-03 00:00", "2024-12-04 00:00", "2024-12-03"),
        ("2024-12-03 23:50", "2024-12-04 00:00", "2024-12-03"),
        ("2024-12-03 20:00", "2024-12-04 03:00", "2024-12-03 to 2024-12-04"),
        ("2024-12-03 23:59:30", "2024-12-03 23:59:59", "2024-12-03 23:59"),
        ("2024-12-03", "2025-01-01", "2024-12"),
    ],
)
def test_the_corner_names_the_day_of_the_window(start, end, corner, zone, ax):
    times = [pd.Timestamp(day, tz=zone) for day in ("2024-12-01", "2025-02-01")]
    plot.diagram(stream_of([(*times, "a", "b")]), start=start, end=end, ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.xaxis.get_offset_text().get_text() == corner


def test_sizes_from_cliques_or_a_summary():
    cliques = mlcliq.maximal_cliques(mlcliq.example())
    for source in (cliques, mlcliq.count_cliques(mlcliq.example())):
        bars = plot.sizes(source, ax=Figure().add_subplot()).patches
        heights = {round(bar.get_center()[0]): bar.get_height() for bar in bars}
        assert heights == Counter(cliques.sizes.tolist())


@settings(max_examples=30)
@given(link_lists(), st.booleans(), st.sampled_from([1, 4, 150]))
def test_over_time_counts_the_cliques_that_meet_each_step(links, half_open, bins):
    assume(any(b < e and u != v for b, e, u, v in links))
    stream = stream_of([(b + 7, e + 7, u, v) for b, e, u, v in links], half_open=half_open)
    cliques = mlcliq.maximal_cliques(stream, threads=1)
    ax = plot.over_time(cliques, bins=bins, ax=Figure().add_subplot())
    total, edges, _ = ax.patches[-1].get_data()
    assert edges[0] <= cliques.start.min() and cliques.end.max() <= edges[-1]  # noqa: PT018
    assert total.tolist() == [
        sum(c.start < right and c.end - half_open >= left for c in cliques)
        for left, right in pairwise(edges)
    ]


def test_the_scan_is_drawn_in_the_order_of_its_deltas(ax):
    scan = mlcliq.scan_deltas(mlcliq.example(), ["1h", 0, pd.Timedelta("2min"), "20s"])
    plot.delta_scan(scan, ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0", "20s", "2min", "1h"]
    assert ax.lines[0].get_ydata().tolist() == scan["cliques"][[1, 3, 2, 0]].tolist()


def test_nothing_to_draw_is_said():
    stream = stream_of([])
    cliques = mlcliq.maximal_cliques(stream)
    axes = Figure().subplots(3)
    plot.diagram(stream, cliques, ax=axes[0])
    plot.sizes(cliques, ax=axes[1])
    plot.over_time(cliques, ax=axes[2])
    assert [ax.texts[0].get_text() for ax in axes] == ["no links to draw", *2 * ["no cliques"]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s, c: plot.diagram(c), "give a LinkStream"),
        (lambda s, c: plot.diagram(s, c.to_frame()), "communities="),
        (lambda s, c: plot.diagram(s, communities=c), "must be a frame"),
        (lambda s, c: plot.diagram(s, c, communities=c), "one of the two"),
        (lambda s, c: plot.diagram(mlcliq.example(), c), "different kinds of times"),
        (lambda s, c: plot.diagram(s, nodes=["z"]), "no node 'z'"),
        (lambda s, c: plot.diagram(s, max_nodes=1), "max_nodes"),
        (lambda s, c: plot.diagram(s, by={"a": 1}), "no value for node 'b'"),
        (lambda s, c: plot.overview(c, {"a": 1}), "no value for node 'b'"),
        (lambda s, c: plot.overview(s), "give what maximal_cliques or communities"),
        (lambda s, c: plot.overview(c.to_frame()), "must be a frame with"),
        (lambda s, c: plot.durations(s), "give what maximal_cliques or communities returns"),
        (lambda s, c: plot.sizes(s), "give what maximal_cliques or communities returns"),
        (lambda s, c: plot.over_time(c, bins=0), "bins"),
        (lambda s, c: plot.delta_scan(c), "scan_deltas"),
    ],
)
def test_wrong_arguments_are_refused(call, cause):
    stream = stream_of(LINKS)
    with pytest.raises(InputError, match=cause):
        call(stream, mlcliq.maximal_cliques(stream))


def test_without_matplotlib_the_demo_runs_and_a_plot_says_what_to_install():
    script = (
        "import sys; sys.modules['matplotlib'] = None; import mlcliq, mlcliq.cli\n"
        "mlcliq.cli.main(['demo']); mlcliq.plot.diagram(mlcliq.example())"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "lunch tables" in done.stdout
    assert "plotting needs matplotlib" in done.stderr.splitlines()[-1]


@pytest.fixture
def day(tmp_path):
    mlcliq.example().to_frame().to_csv(tmp_path / "day.csv", index=False)
    return str(tmp_path / "day.csv")


@pytest.mark.parametrize(
    ("name", "opening"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_the_command_writes_a_figure(day, tmp_path, capsys, name, opening):
    options = ["--delta", "1min", "--start", "12:10", "--end", "12:30", "--min-size", "6"]
    assert main(["plot", day, "-o", str(tmp_path / name), *options]) == 0
    assert (tmp_path / name).read_bytes().startswith(opening)
    assert "drawing 24 nodes, 60 of 352 links, 4 cliques" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "a.gif"], "must end in .png"),
        (["-o", "nowhere/a.png"], "no folder"),
        (["-o", "a.png", "--start", "17:00"], "the stream runs from 2024-03-11 08:31:20"),
        (["-o", "a.png", "--by", "class"], "--columns t,u,v,u.class,v.class"),
        (["-o", "a.png", "--overview", "--no-links"], "do not apply to --overview"),
        (["-o", "a.png", "--overview", "--start", "17:00"], "the stream runs from"),
        (["-o", "a.png", "--end", "5"], "the times are datetimes"),
    ],
)
def test_the_command_refuses_and_writes_nothing(day, tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", day, *options]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]


def test_the_command_reads_its_window_like_the_dates_in_the_file(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("t,u,v\n01/02/2024,a,b\n03/02/2024,a,c\n04/02/2024,a,d\n")
    options = ["--time-format", "%d/%m/%Y", "--start", "02/02/2024", "-o", str(tmp_path / "a.svg")]
    assert main(["plot", str(tmp_path / "a.csv"), *options]) == 0
    assert "2 of 3 links" in capsys.readouterr().err


@pytest.mark.parametrize("bounds", [{"min_size": 2}, {"min_size": 3, "min_duration": "5%"}])
def test_searching_a_window_finds_the_cliques_of_the_whole_stream(bounds):
    stream = mlcliq.example()
    expected = mlcliq.maximal_cliques(stream, **bounds).during("10:05", "10:20")
    scene = window.window_scene(stream, "10:05", "10:20", **bounds)
    assert scene.caption == compose(stream, expected, start="10:05", end="10:20").caption


def test_a_search_that_would_not_end_is_cut_short_and_says_so(monkeypatch):
    monkeypatch.setattr(window, "LIMIT", 100)
    stream = stream_of([link for link in room(range(75)) if link[2] // 3 != link[3] // 3])
    assert "stopped after the first 100 cliques" in window.window_scene(stream, None, None).caption
