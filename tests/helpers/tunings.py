"""Engine sizes so small that little streams cross every cut, and so large that they cross none."""

from contextlib import contextmanager
from dataclasses import replace

from hypothesis import strategies as st

from mlcliq.engine import query

DEL_ONLY = {"sweep_from": 2**30}
SWEEP_ONLY = {"sweep_from": 0, "square_to": 2**30}

shapes = st.fixed_dictionaries(
    {
        "block_links": st.sampled_from([1, 3, 64]),
        "block_ratio": st.sampled_from([0, 1, 4]),
        "signatures": st.sampled_from([1, 16, 1024]),
        "long_list": st.sampled_from([1, 2, 32]),
        "sweep_from": st.sampled_from([0, 3, 2**30]),
        "square_to": st.sampled_from([0, 2, 256]),
    }
)
"""These decide the order of the cliques within an instant."""

cuts = st.builds(
    lambda links, shared, cliques, members, work: {
        "run_links": links,
        "coarse_run_links": 2 * links,
        "shared_slots": shared,
        "batch_cliques": cliques,
        "batch_members": members,
        **dict.fromkeys(["least_work", "most_work", "remote_least_work", "remote_most_work"], work),
    },
    st.sampled_from([1, 7, 1000]),
    st.sampled_from([1, 1000]),
    st.sampled_from([1, 3, 1000]),
    st.sampled_from([1, 9, 1000]),
    st.sampled_from([1, 300, 10**9]),
)
"""These must not show in the output at all."""


@contextmanager
def tuned(**sizes):
    usual = query.TUNING
    query.TUNING = replace(usual, **sizes)
    try:
        yield
    finally:
        query.TUNING = usual
