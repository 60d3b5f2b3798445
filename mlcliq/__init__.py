"""Find the groups in a link stream: who was all in contact, and during which interval.

Start with a DataFrame or a file of contacts. `delta` is how long a contact lasts.

>>> import mlcliq
>>> contacts = mlcliq.example().to_frame()  # a simulated school day
>>> cliques = mlcliq.maximal_cliques(contacts, delta="1min", min_size=3)
>>> table = cliques.to_frame()  # start, end, size, nodes

Read:          preview, read
Find groups:   maximal_cliques, snapshot_cliques, isolated_cliques, maximal_plexes,
               k_cliques, delta_cliques, communities, recurring_groups
Large jobs:    count_cliques, top_cliques, estimate_cliques, scan_deltas,
               iter_cliques, write_cliques, read_cliques, Tracker
Results:       Cliques, concat, and the pictures in mlcliq.plot
Test a result: compare, shuffled

For details and an example, ask for one name, as in help(mlcliq.maximal_cliques).
The manual begins at docs/index.md. Of the modules below, only kinds and plot are public.
"""

import traceback
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import kinds as kinds
    from .cliques import Clique, Cliques, concat
    from .errors import InputError
    from .jobs.communities import communities
    from .jobs.compare import compare
    from .jobs.count_cliques import count_cliques
    from .jobs.delta_cliques import delta_cliques
    from .jobs.estimate_cliques import estimate_cliques
    from .jobs.example import example
    from .jobs.isolated_cliques import isolated_cliques
    from .jobs.iter_cliques import iter_cliques
    from .jobs.k_cliques import k_cliques
    from .jobs.maximal_cliques import maximal_cliques
    from .jobs.maximal_plexes import maximal_plexes
    from .jobs.preview import preview
    from .jobs.recurring_groups import recurring_groups
    from .jobs.scan_deltas import scan_deltas
    from .jobs.shuffled import shuffled
    from .jobs.snapshot_cliques import snapshot_cliques
    from .jobs.top_cliques import top_cliques
    from .jobs.tracker import Tracker
    from .jobs.write_cliques import write_cliques
    from .results.counts import Estimate, Summary
    from .storage.read_cliques import read_cliques
    from .stream import LinkStream, read

__version__ = "0.1.0"

__all__ = [
    "Clique",
    "Cliques",
    "Estimate",
    "InputError",
    "LinkStream",
    "Summary",
    "Tracker",
    "communities",
    "compare",
    "concat",
    "count_cliques",
    "delta_cliques",
    "estimate_cliques",
    "example",
    "isolated_cliques",
    "iter_cliques",
    "k_cliques",
    "maximal_cliques",
    "maximal_plexes",
    "preview",
    "read",
    "read_cliques",
    "recurring_groups",
    "scan_deltas",
    "shuffled",
    "snapshot_cliques",
    "top_cliques",
    "write_cliques",
]

# Names load on first use, so that `mlcliq --help` waits for neither numba nor pandas.
_HOMES = {name: f"jobs.{name}" for name in __all__} | {
    "Clique": "cliques",
    "Cliques": "cliques",
    "Estimate": "results.counts",
    "InputError": "errors",
    "LinkStream": "stream",
    "Summary": "results.counts",
    "Tracker": "jobs.tracker",
    "concat": "cliques",
    "read": "stream",
    "read_cliques": "storage.read_cliques",
}


def __getattr__(name: str) -> Any:
    if name in ("kinds", "plot"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    # help() prints the docstring of every name that it finds here, which takes over a thousand
    # lines. It gets no names, and so shows the overview above. Tab completion gets them all.
    if any(frame.f_code.co_name == "docmodule" for frame, _ in traceback.walk_stack(None)):
        return []
    return [*__all__, "__version__", "kinds", "plot"]
