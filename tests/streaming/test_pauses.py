"""Between two frames of an iterator, all cliques that are certain are handed on, and no work is
done if there can be none."""

import math

import naive
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlcliq
from mlcliq.streaming.live import Live

rows = st.tuples(
    st.integers(0, 12) | st.integers(12, 30).map(lambda t: t / 2 + 6),
    st.sampled_from([0, 1, 2, 5, 100, math.nan]),
    st.integers(0, 3),
    st.integers(4, 6),
)


@given(st.lists(rows, min_size=1, max_size=14), st.integers(1, 3), st.booleans())
def test_a_clique_is_handed_on_before_the_next_frame_is_asked_for(drawn, size, half_open):
    links = [(t, t + length + half_open, u, v) for t, length, u, v in drawn]
    links.sort(key=lambda link: link[0])
    options = {"columns": "start,end,u,v", "half_open": half_open, "missing": []}
    tracker, certain, found = mlcliq.Tracker(**options), [], []

    def frames():
        for first in range(0, len(links), size):
            yield (frame := pd.DataFrame(links[first : first + size]))
            certain.extend(tracker.add(frame))
            assert naive.listed(found) == naive.listed(certain)

    for batch in mlcliq.iter_cliques(frames(), streaming=True, **options):
        found.extend(batch)
    assert naive.listed(found) == naive.listed([*certain, *tracker.close()])


@pytest.mark.parametrize("end", [10**6, math.nan])
def test_a_pause_at_which_no_link_has_ended_makes_no_stretch(end, monkeypatch):
    steps, step = [], Live.step
    monkeypatch.setattr(Live, "step", lambda *a, **k: steps.append(1) or step(*a, **k))
    frames = (pd.DataFrame([(t, 1 if t == 0 else end, t, t + 1)]) for t in range(50))
    batches = mlcliq.iter_cliques(frames, columns="start,end,u,v", streaming=True, missing=[])
    assert [len(batch) for batch in batches if len(batch)] == [1, 49]
    assert len(steps) == 2
