"""Times that stand for "still open" or "ever since", and the limits of the numbers."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import mlcliq
from mlcliq import plot
from mlcliq.cli import main
from mlcliq.plot import whole_study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

pyplot = pytest.importorskip("matplotlib.pyplot")

MAX = sys.float_info.max
DAYS = [f"2024-03-{day:02}" for day in (1, 2, 3, 9)]
TIMES = {  # four ordinary times, then a start and an end that are far from those
    "dates": (DAYS, "0001-01-01", "9999-12-31"),
    "zoned": (
        [f"{day} 10:00+02:00" for day in DAYS],
        "0001-01-02 00:00+02:00",
        "9999-12-31 23:59+02:00",
    ),
    "floats": ([0.1, 1 / 3, np.pi, 9.0], -MAX, MAX),
    "integers": ([1, 2, 3, 9], 0, 2**63 - 1),
}


def pictures(text):
    stream = mlcliq.read(io.StringIO(f"start,end,u,v\n{text}"))
    cliques = mlcliq.maximal_cliques(stream)
    axes = {
        "overview": plot.overview(cliques),
        "over_time": plot.over_time(cliques),
        "diagram": plot.diagram(stream, cliques),
        "durations": plot.durations(cliques),
        "communities": plot.overview(mlcliq.communities(stream, 2)),
    }
    for ax in axes.values():
        ax.figure.savefig(io.BytesIO(), dpi=20)
        pyplot.close(ax.figure)
    return axes


@pytest.mark.parametrize("kind", TIMES)
@pytest.mark.parametrize("since_ever", [False, True])
def test_the_ordinary_times_fill_the_picture(kind, since_ever):
    (first, second, third, last), early, late = TIMES[kind]
    rest = f"{second},{third},a,c\n{second},{last},b,c\n"
    far = pictures(f"{early if since_ever else first},{late},a,b\n{rest}")
    usual = pictures(f"{first},{last},a,b\n{rest}")
    for name in ("over_time", "diagram"):
        assert 0.7 < np.ptp(far[name].get_xlim()) / np.ptp(usual[name].get_xlim()) < 1.4
    painted = far["overview"].images[0].get_array()
    assert 0.05 < (painted == 3).mean() < 0.5
    assert painted[:, -1].count()
    assert far["durations"].get_title("left") == "Without 1 clique still open"


@pytest.mark.parametrize(
    "times",
    [
        f"{-MAX},{MAX}",
        f"{MAX / 2},{MAX}",
        "-1e299,1e299",
        "0,5e-324",
        f"{-(2**62)},{2**62 - 1}",
        "0001-01-01,9999-12-31",
        "9999-12-30,9999-12-31",
        "0001-01-01,0001-01-02",
    ],
)
def test_one_link_between_any_two_times_is_drawn(times):
    assert pictures(f"{times},a,b\n")["overview"].images[0].get_array().count()


def test_no_float_becomes_an_index_out_of_range():
    odd = np.array([np.nan, np.inf, -np.inf, -1.0, 1e30, 7.5])
    first, last = whole_study._columns(odd.repeat(6), np.tile(odd, 6))
    assert ((first >= 0) & (first <= last) & (last < whole_study.WIDTH)).all()


@pytest.mark.parametrize("flags", ["", "--overview", "--start 2030-01-01", "--end 9999-12-31"])
def test_the_command_warns_and_draws(flags, tmp_path, capsys):
    rows = [(DAYS[0], "9999-12-31", "a", "b"), (DAYS[1], DAYS[2], "a", "c")]
    pd.DataFrame(rows, columns=["start", "end", "u", "v"]).to_csv(tmp_path / "a.csv", index=False)
    assert (
        main(["plot", str(tmp_path / "a.csv"), "-o", str(tmp_path / "a.png"), *flags.split()]) == 0
    )
    assert "still open" in capsys.readouterr().err
    assert (tmp_path / "a.png").stat().st_size > 5000
