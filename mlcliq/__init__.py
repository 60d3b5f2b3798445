"""The maximal cliques of a link stream: who was all in contact, and during which interval."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .cliques import Clique, Cliques, Summary
    from .dataset import write_cliques
    from .errors import InputError
    from .percolation import communities
    from .scan import scan_deltas
    from .search import count_cliques, iter_cliques, maximal_cliques
    from .simulation import example
    from .stream import LinkStream, read
    from .windows import delta_cliques
    from .writing import read_cliques

__version__ = "0.1.0"

__all__ = [
    "Clique",
    "Cliques",
    "InputError",
    "LinkStream",
    "Summary",
    "communities",
    "count_cliques",
    "delta_cliques",
    "example",
    "iter_cliques",
    "maximal_cliques",
    "read",
    "read_cliques",
    "scan_deltas",
    "write_cliques",
]

# Names load on first use, so that `mlcliq --help` waits for neither numba nor pandas.
_HOMES = {
    "Clique": "cliques",
    "Cliques": "cliques",
    "InputError": "errors",
    "LinkStream": "stream",
    "Summary": "cliques",
    "communities": "percolation",
    "count_cliques": "search",
    "delta_cliques": "windows",
    "example": "simulation",
    "iter_cliques": "search",
    "maximal_cliques": "search",
    "read": "stream",
    "read_cliques": "writing",
    "scan_deltas": "scan",
    "write_cliques": "dataset",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__", "plot"]
