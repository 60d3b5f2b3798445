"""The kinds of group that a search can find.

Pass an instance of one of these classes as the option ``kind`` of `mlcliq.iter_cliques`,
`mlcliq.count_cliques`, `mlcliq.write_cliques`, `mlcliq.top_cliques`,
`mlcliq.estimate_cliques`, `mlcliq.scan_deltas` or `mlcliq.compare`. The function then does
its job for that kind of group in place of maximal cliques.

======================================  =========================
Kind                                    Has the groups of
======================================  =========================
``Maximal()``                           `mlcliq.maximal_cliques`
``Snapshot()``                          `mlcliq.snapshot_cliques`
``Isolated(c, kind="max")``             `mlcliq.isolated_cliques`
``Plex(k)``                             `mlcliq.maximal_plexes`
``KClique(k)``                          `mlcliq.k_cliques`
``Delta(gamma=1, convention="viard")``  `mlcliq.delta_cliques`
======================================  =========================

A kind is a small immutable value, whose parameters are also its attributes. Two kinds are
equal if they have the same class and parameters. Their methods are not public.

Examples
--------
>>> import mlcliq
>>> mlcliq.count_cliques(mlcliq.example(), kind=mlcliq.kinds.Snapshot()).max_size
6
>>> mlcliq.kinds.Plex(2) == mlcliq.kinds.Plex(k=2)
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .delta import Delta
    from .isolated import Isolated
    from .kclique import KClique
    from .maximal import Maximal
    from .plex import Plex
    from .snapshot import Snapshot

__all__ = ["Delta", "Isolated", "KClique", "Maximal", "Plex", "Snapshot"]


def __getattr__(name: str) -> Any:
    """Import a kind, and with it its kernels, on first use. Its module has its name."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{name.lower()}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__]
