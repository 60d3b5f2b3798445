"""Times of delta-cliques and communities: python -m bench.older_tools [--threads N]

The data is loaded beforehand. `search_s` is `count_cliques` on the same contacts and delta with
the same least size, for scale. Rows whose file is not in the folder MLCLIQ_DATA are left out.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

import mlcliq

from . import workloads

WINDOWS = [  # data set, convention, delta, gamma
    ("hypertext", "viard", 125, 1),
    ("hypertext", "himmel", 125, 3),
    ("hypertext", "boekhout", 126, 1),
    ("hypertext", "boekhout", 3126, 5),
    ("primaryschool", "himmel", 3125, 1),
    ("primaryschool", "boekhout", 3126, 1),
    ("mathoverflow", "boekhout", 2030691, 1),
    ("copresence-SFHH", "viard", 38, 1),
    ("copresence-SFHH", "boekhout", 39, 1),
]
COMMUNITIES = [  # workload, k
    ("hypertext@125", 3),
    ("hypertext@3125", 3),
    ("primaryschool@125", 3),
    ("hospital-ward@3125", 4),
    ("highschool11@3125", 5),
    ("mathoverflow@2030690", 4),
    ("copresence-SFHH@38", 5),
    ("copresence-SFHH@38", 30),
    ("lecture", 100),
    ("hubs", 3),
]
REPEAT_UNDER = 2.0  # seconds


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    """The best of up to five runs, and the result."""
    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < REPEAT_UNDER:
        began = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def at_hand(workload: str) -> bool:
    dataset = workloads.DATASETS.get(workload.partition("@")[0])
    if dataset and not (workloads.DATA / dataset[0]).exists():
        print(f"left out {workload}: {dataset[0]} is not in MLCLIQ_DATA", file=sys.stderr)
        return False
    return True


def window_rows(threads: int) -> Iterator[dict[str, Any]]:
    for name, convention, delta, gamma in WINDOWS:
        if not at_hand(name):
            continue
        file, columns = workloads.DATASETS[name]
        contacts = workloads.read_contacts(workloads.DATA / file, columns)
        frame = pd.DataFrame(dict(zip("tuv", contacts, strict=True)))
        asked = {"delta": delta, "threads": threads, "progress": False}
        search, _ = timed(partial(mlcliq.count_cliques, frame, **asked))
        rule = {"convention": convention, "gamma": gamma}
        seconds, cliques = timed(partial(mlcliq.delta_cliques, frame, **rule, **asked))
        sizes = {"delta": delta, "contacts": len(frame), "cliques": len(cliques)}
        yield {"data": name, **rule, **sizes, "seconds": seconds, "search_s": search}


def community_rows(threads: int) -> Iterator[dict[str, Any]]:
    for name, k in COMMUNITIES:
        if not at_hand(name):
            continue
        stream = mlcliq.LinkStream.from_arrays(*workloads.load(name))
        asked = {"threads": threads, "progress": False}
        search, _ = timed(partial(mlcliq.count_cliques, stream, min_size=k, **asked))
        seconds, frame = timed(partial(mlcliq.communities, stream, k, **asked))
        sizes = {"links": len(stream), "communities": frame["community"].nunique()}
        yield {"workload": name, "k": k, **sizes, "seconds": seconds, "search_s": search}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    threads = parser.parse_args().threads
    triangle = pd.DataFrame({"t": 0, "u": [0, 0, 1], "v": [1, 2, 2]})
    mlcliq.delta_cliques(triangle, 2, convention="boekhout")  # compiling is not timed
    mlcliq.communities(triangle, 3, delta=1)
    for rows in (window_rows, community_rows):
        if table := list(rows(threads)):
            print(pd.DataFrame(table).to_string(index=False, float_format="%.3f"), end="\n\n")


if __name__ == "__main__":
    main()
