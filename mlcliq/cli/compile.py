"""`mlcliq compile`: run small jobs that together call every kernel, and so fill the cache."""

import argparse
import importlib.util
import io
import logging
import os
from collections import deque

import numpy as np

from ..engine.compiling import compile_ahead, load_kernels
from ..jobs.communities import communities
from ..jobs.delta_cliques import delta_cliques
from ..jobs.example import example
from ..jobs.isolated_cliques import isolated_cliques
from ..jobs.iter_cliques import iter_cliques
from ..jobs.maximal_cliques import maximal_cliques
from ..jobs.maximal_plexes import maximal_plexes
from ..jobs.recurring_groups import recurring_groups
from ..jobs.shuffled import shuffled
from ..jobs.snapshot_cliques import snapshot_cliques
from ..kernels.cache import writable_root
from ..kernels.jit import keeps_code
from ..links import load_kernels_for_many
from ..stream import read


def run(args: argparse.Namespace) -> None:
    if not keeps_code() or (root := writable_root()) is None:
        cause = "no folder for it is writable: set NUMBA_CACHE_DIR to one that is"
        if not keeps_code():
            cause = "NUMBA_DISABLE_JIT is set, or this numba lacks a part that mlcliq uses"
        raise OSError(f"compiled code cannot be kept, since {cause}")
    logging.getLogger("mlcliq").setLevel(logging.WARNING)  # the user needs no notes on these jobs
    load_kernels(lists=False)
    compile_ahead(lists=True)
    _read()
    _find_groups()
    _use_cliques()
    load_kernels(lists=True)
    print(f"The compiled code is in {root}")


def _read() -> None:
    load_kernels_for_many()
    for text in ("t,u,v\n0,1,2\n", "t,u,v\n0.5,a,b\n"):
        read(io.StringIO(text), delta=1)
    visits = [(0, 2, "a", "hall"), (1, 3, "b", "hall")]
    stream = read(visits, columns="start,end,node,place")
    maximal_cliques(stream).places(stream)
    read([(0, "a", 0, 0), (0, "b", 0, 1)], columns="t,node,x,y", distance=1, every=1)
    links = [(0, 1, 0, 10**9), (2, 3, 0, 1)]  # ids this far apart are numbered by hashing
    deque(iter_cliques(links, columns="start,end,u,v", streaming=True))


def _find_groups() -> None:
    stream = example()
    snapshot_cliques(stream)
    isolated_cliques(stream, 2)
    maximal_plexes(stream, 2, limit=1)
    communities(stream, 3)  # from the k-cliques
    communities(stream, 5)  # from the maximal cliques
    recurring_groups(stream, 2, per="1h")
    for model in ("shift", "rewire"):
        shuffled(stream, model)
    contacts = [(0, "a", "b"), (1, "a", "c"), (2, "b", "c")]
    delta_cliques(contacts, 5, columns="t,u,v", convention="boekhout")


def _use_cliques() -> None:
    cliques = maximal_cliques(example())
    cliques.groups(period="day")
    cliques.participation()
    cliques.timeline()
    cliques.changes()
    inexact = [(np.pi * 1e-20, np.e, 0, 1)]  # times that no decimal grid holds
    maximal_cliques(inexact, columns="start,end,u,v").participation()
    cliques.composition(dict(zip(cliques.labels, np.arange(len(cliques.labels)) % 2, strict=True)))
    cliques.largest(distinct=True)
    for format in ("text", "hif"):
        cliques.write(os.devnull, format=format)
    if importlib.util.find_spec("matplotlib"):
        from matplotlib.figure import Figure

        from ..plot import overview

        overview(cliques, ax=Figure().add_subplot())
