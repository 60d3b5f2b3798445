"""Loading or compiling the kernels of a search.

Numba compiles one function at a time in a process, and the search kernel takes as long to compile
as all the other kernels together. So on first use a helper process compiles the search kernel and
leaves it in the cache. If the helper fails in any way, this process compiles the kernel as usual.
"""

import atexit
import functools
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import numba
import numpy as np

from ..kernels.jit import announce, awaits_caching
from ..links import Links, instant_offsets
from ..system.cores import available_cores
from .building import Builder
from .query import Query, Tuning
from .runs import cut_runs
from .tasks import search_kernel, search_nothing, step_addresses

# The helper exits abruptly: tearing down the interpreter would take longer than loading the result.
_PROGRAM = """
import gc, os, sys
gc.disable()
sys.path[:] = sys.argv[2:]
from {tasks} import search_nothing
search_nothing(sys.argv[1] == "True")
os._exit(0)
"""

_helpers: dict[bool, subprocess.Popen] = {}  # keyed by whether the kernel supports lists


def compile_ahead(lists: bool) -> None:
    """Start a process to compile the search kernel, if it is not cached and a core is spare."""
    if lists in _helpers or not awaits_caching(search_kernel(lists)):
        return
    # In a frozen or embedding program, `sys.executable` is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if available_cores() == 1 or not is_python or getattr(sys, "frozen", False):
        return
    stop_helpers()
    program = _PROGRAM.format(tasks=search_nothing.__module__)
    with suppress(OSError):
        _helpers[lists] = subprocess.Popen(
            [sys.executable, "-c", program, str(lists), *map(str, sys.path)],
            env=os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )


@atexit.register
def stop_helpers() -> None:
    while _helpers:
        _, helper = _helpers.popitem()
        helper.kill()
        helper.wait()


@functools.cache
def load_building(lists: bool) -> None:
    """Load or compile the kernels that build the graph of a block run."""
    nodes = np.array([[0, 0, 1], [1, 2, 2]], np.int32)
    triangle = Links(*np.zeros((2, 3), np.int64), *nodes).frozen()
    query = Query("auto", 2, 3, 0, False, Tuning(long_list=1, small_nodes=0 if lists else 3))
    for run in cut_runs(triangle, instant_offsets(triangle.start), 3, query, 8):
        Builder(run, query, 1, threading.Event()).graph()


@functools.cache
def load_kernels(lists: bool) -> None:
    """Load or compile a search's kernels in the calling thread, where Ctrl-C can interrupt it."""
    compile_ahead(lists)
    load_building(lists)
    step_addresses()
    if helper := _helpers.get(lists):
        announce(search_kernel(lists))
        helper.wait()
    stop_helpers()
    search_nothing(lists)
