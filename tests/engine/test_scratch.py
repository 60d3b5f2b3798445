"""A thread's room for the search grows with the neighbourhoods that it meets."""

import sys

import pytest
from commands import ROOT, environment, run
from streams import arrays, crowd, gathering, stream_of
from tunings import WAYS, tuned

import mlcliq
from mlcliq.engine.scratch import scratch

UNDER_A_CAP = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2)
import mlcliq
from bench.workloads import snapshot
print(mlcliq.count_cliques(mlcliq.LinkStream.from_arrays(*snapshot()), threads=16).cliques)
"""


@pytest.mark.small
@pytest.mark.parametrize("way", ["del", "sweep"])
def test_the_room_grows_no_further_than_is_needed(way):
    sparse = [(0, 9, 100 + i, 100 + i + step) for i in range(600) for step in (1, 2)]
    stream = stream_of([*gathering(11, 0.2, seed=1), *crowd(12, 60, 6, 4), *sparse])
    with tuned(**WAYS[way]):
        right = arrays(mlcliq.maximal_cliques(stream, threads=1))
    with tuned(**WAYS[way], near_links=1):
        assert arrays(mlcliq.maximal_cliques(stream, threads=1)) == right
        assert 11 < scratch.sizes.near < scratch.sizes.slots / 2


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.slow
def test_sixteen_threads_search_three_million_live_links_in_6_gb_of_addresses():
    env = environment(OPENBLAS_NUM_THREADS="1")  # its threads reserve by the machine's cores
    status, out, err = run("-c", UNDER_A_CAP, program=[sys.executable], env=env, cwd=ROOT)
    assert (status, out) == (0, "2901230\n"), err
