"""The overview and the distribution of durations."""

import itertools
import math

import matplotlib
import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, timed_stream
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from streams import crowd, link_lists, stream_of

import mlcliq
from mlcliq import plot
from mlcliq.cli import main
from mlcliq.kernels.cliques.painting import paint
from mlcliq.plot.whole_study import WIDTH

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning",
    "error::RuntimeWarning",
    "ignore::DeprecationWarning",  # those of pyparsing, under an older matplotlib, are both
)


def axes():
    return Figure((11, 6)).add_subplot()


def texts(labels):
    return [label.get_text() for label in labels]


def pixels(ax, nodes):
    """A row for each node, with 0 where it is in no group."""
    image = ax.images[0].get_array().filled(0)
    return image[:: len(image) // nodes]


def marked(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


@pytest.mark.small
@given(
    st.lists(
        st.tuples(st.integers(0, 20), st.integers(0, 20), st.integers(1, 9), st.integers(0, 2))
    )
)
def test_painting_leaves_the_greatest_value(strokes):
    first, last, values, members = np.array(strokes, np.int32).reshape(-1, 4).T.copy()
    first, last = np.minimum(first, last), np.maximum(first, last)
    layers, right = np.zeros((5, 3, 21), np.int32), np.zeros((3, 21), np.int32)
    paint(np.arange(len(strokes) + 1), members, np.arange(3), (first, last), values, layers)
    for a, b, value, row in zip(first, last, values, members, strict=True):
        right[row, a : b + 1] = np.maximum(right[row, a : b + 1], value)
    assert layers[0].tolist() == right.tolist()


@settings(max_examples=25)
@given(link_lists(), st.booleans())
def test_a_pixel_has_the_size_of_its_nodes_largest_group(links, communities):
    stream = stream_of([(0, 25, 100, 101), *((b, e + 1, u, v) for b, e, u, v in links)])
    if communities:
        groups = mlcliq.communities(stream, 2, threads=1)
        stays = list(groups.itertuples(index=False))
    else:
        groups = mlcliq.maximal_cliques(stream, threads=1)
        groups = groups[groups.durations > 0]
        stays = [(i, node, c.start, c.end) for i, c in enumerate(groups) for node in c.nodes]
    ax = plot.overview(groups, ax=axes())
    nodes = list(map(int, texts(ax.get_yticklabels())))
    assert sorted(nodes) == stream.labels.tolist()
    for t in range(25):
        now = [(group, node) for group, node, start, end in stays if start <= t < end]
        size = {group: [other for other, _ in now].count(group) for group, _ in now}
        right = [max((size[g] for g, n in now if n == node), default=0) for node in nodes]
        assert pixels(ax, len(nodes))[:, int((t + 0.5) / 25 * WIDTH)].tolist() == right


def days(count, hours, zone=None, first="2024-03-29 09:00"):
    """Pairs that meet for ten minutes, one after another, for some hours of each day."""
    times = [
        (pd.Timestamp(first) + pd.Timedelta(days=day, minutes=10 * i)).tz_localize(zone)
        for day, i in itertools.product(range(count), range(6 * hours))
    ]
    rows = [(t, i % 90, 90 + i % 7) for i, t in enumerate(times)]
    return mlcliq.maximal_cliques(rows, columns="t,u,v", delta="10min")


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_nights_are_folded_and_days_named(zone):
    ax = plot.overview(days(3, 8, zone), ax=axes())
    assert len(marked(ax, "fold")) == 2
    assert (pixels(ax, 97).max(axis=0) == 0).mean() < 0.03
    assert texts(ax.get_xticklabels()) == 3 * ["10:00", "12:00", "14:00", "16:00"]
    assert ax.get_xticks()[[0, 4, 8]] == pytest.approx([1 / 24, 9 / 24, 17 / 24], abs=0.01)
    assert texts(ax.child_axes[0].get_xticklabels())[::2] == ["Fri 29 Mar 2024", "Sun 31 Mar 2024"]


def test_days_without_a_pause_are_marked():
    ax = plot.overview(days(2, 24), ax=axes())
    assert marked(ax, "fold") == []
    assert [line.get_xdata()[0] for line in marked(ax, "midnight")] == pytest.approx(
        [15 / 48, 39 / 48]
    )


def test_a_long_study_has_months_for_ticks():
    ax = plot.overview(days(200, 1), ax=axes())
    assert texts(ax.get_xticklabels()) == [f"2024-{month:02}" for month in range(4, 11)]


def test_rows_are_grouped_by_value_and_then_by_company():
    teams = [range(first, 80, 4) for first in range(4)]
    links = [
        (i, i + 1, *pair) for i, t in enumerate(teams) for pair in itertools.combinations(t, 2)
    ]
    cliques, odd = mlcliq.maximal_cliques(stream_of(links)), r"$\nonsense{$"
    ax = plot.overview(cliques, {node: [odd, "b"][node % 2] for node in range(80)}, ax=axes())
    ax.figure.draw_without_rendering()
    team = pixels(ax, 80).argmax(axis=1) * 4 // WIDTH
    assert [(key % 2, len(list(run))) for key, run in itertools.groupby(team)] == [
        (0, 20),
        (0, 20),
        (1, 20),
        (1, 20),
    ]
    (kinds,) = ax.child_axes
    assert (texts(kinds.get_yticklabels()), kinds.get_yticks().tolist()) == (
        [odd, "b"],
        [19.5, 59.5],
    )


def test_thousands_of_nodes_share_rows_in_order_of_appearance():
    cliques = mlcliq.maximal_cliques(stream_of([(t, t + 1, -t, 1 - t) for t in range(5000)]))
    image = plot.overview(cliques, ax=axes()).images[0].get_array().filled(0)
    assert image.shape == (1200, WIDTH)
    assert (np.diff(image.argmax(axis=1)) >= 0).all()
    assert (image.max(axis=1) == 2).all()


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("links", [crowd(6, 30, 12, 5), [(4, 4, 0, 1)]])
def test_every_clock_gives_distinct_labels(clock, links):
    cliques = mlcliq.maximal_cliques(timed_stream(links, clock))
    ax = plot.overview(cliques, ax=axes())
    plot.durations(cliques, ax=axes()).figure.draw_without_rendering()
    labels = texts(ax.get_xticklabels())
    assert len(set(labels)) == len(labels) >= 2
    assert pixels(ax, len(cliques.labels)).max() == cliques.sizes.max()


def test_nothing_to_draw_is_said():
    stream = stream_of([(0, 0, 1, 2)])
    drawn = [
        plot.overview(mlcliq.maximal_cliques(stream)[:0], ax=axes()),
        plot.overview(mlcliq.communities(stream, 3), ax=axes()),
        plot.durations(mlcliq.maximal_cliques(stream), ax=axes()),
    ]
    assert [ax.texts[0].get_text() for ax in drawn] == [*2 * ["no groups"], "no cliques that last"]


@pytest.mark.parametrize("scale", [1, 0.1, math.pi])
def test_evenly_spread_durations_have_a_flat_density(scale):
    steps = range(5, 20_000, 20) if scale != math.pi else range(200, 20_000)
    links = [
        (0, length * scale if scale != 0.1 else length / 10, 2 * i, 2 * i + 1)
        for i, length in enumerate(steps)
    ]
    ax = plot.durations(mlcliq.maximal_cliques(stream_of([*links, (0, 0, -1, -2)])), ax=axes())
    (line,) = ax.lines
    assert line.get_ydata() == pytest.approx(1 / (20_000 * scale), rel=0.02)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert ax.get_title("left") == "Without 1 clique of a single instant"


@settings(max_examples=20)
@given(link_lists())
def test_each_size_has_a_line_over_its_own_durations(links):
    assume(any(u != v for *_, u, v in links))
    links = [(b % 3, b % 3 + 1 + e % 2, u % 6, v % 6) for b, e, u, v in links]
    cliques = mlcliq.maximal_cliques(stream_of([(0, 1, 8, 9), *links], half_open=True), threads=1)
    for line in plot.durations(cliques, ax=axes()).lines:
        own = cliques.durations[cliques.sizes == int(line.get_label().split()[0])]
        assert line.get_label().endswith(f"({len(own)})")
        assert line.get_ydata()[line.get_xdata() == 1].sum() == pytest.approx((own == 1).mean())


def test_the_command(tmp_path):
    frame = mlcliq.example().to_frame()
    frame.assign(a="class " + frame["u"].str[0], b="class " + frame["v"].str[0]).to_csv(
        tmp_path / "day.csv", index=False
    )
    common = ["plot", str(tmp_path / "day.csv"), "--columns", "start,end,u,v,u.class,v.class"]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        for flags, words in [
            (["--overview"], "24 nodes, 289 cliques"),
            (["--no-links"], "24 nodes, "),
        ]:
            assert main([*common, "--by", "class", "-o", str(tmp_path / "a.svg"), *flags]) == 0
            drawn = (tmp_path / "a.svg").read_text("utf-8")
            assert words in drawn
            assert "class B" in drawn
            assert "links" not in drawn
