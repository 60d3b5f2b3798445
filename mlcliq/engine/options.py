"""The options of a search, each declared once; see `mlcliq.options`."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from ..errors import InputError
from ..options import Option, checked, count, duration, one_of, switch
from ..reading.options import DURATION_TYPE, ProgressOption

if TYPE_CHECKING:
    from ..times import Duration, DurationLike

METHODS = ("auto", "pivot", "no-pivot")


def _executor(executor: Any, name: str) -> Any:
    if not (isinstance(executor, Executor) or hasattr(executor, "get_executor")):
        raise InputError(
            f"{name} must be a dask.distributed.Client or a concurrent.futures.Executor, "
            f"not {type(executor).__name__}"
        )
    return executor


class MinSizeOption(TypedDict, total=False):
    min_size: Annotated[
        int | None,
        Option("Keep only the groups with at least this many nodes.", "int", count(0), 2, "N", int),
    ]


class MaxSizeOption(TypedDict, total=False):
    max_size: Annotated[
        int | None,
        Option(
            "Keep only the groups with at most this many nodes. A larger group is left out, and "
            "not split.",
            "int",
            count(2),
            None,
            "N",
            int,
        ),
    ]


class OtherBounds(MaxSizeOption, total=False):
    """The bounds other than `min_size`, whose default depends on the kind of group."""

    min_duration: Annotated[
        "DurationLike | None",
        Option(
            "Keep only the groups that last at least this long. It takes the same forms as "
            "`delta`.",
            DURATION_TYPE,
            duration,
            0,
            "D",
        ),
    ]


class BoundOptions(MinSizeOption, OtherBounds):
    """The bounds. They filter the groups, and never shrink a group to make it fit."""


class LimitOption(TypedDict, total=False):
    limit: Annotated[
        int | None, Option("Stop after this many groups.", "int", count(0), None, "N", int)
    ]


class ThreadsOption(TypedDict, total=False):
    threads: Annotated[
        int | None,
        Option(
            "The number of threads that search. The default is one for each available core. "
            "Reading is not affected: it uses the available cores, up to six.",
            "int",
            count(1),
            None,
            "N",
            int,
        ),
    ]


class WorkerOptions(ThreadsOption, total=False):
    executor: Annotated[
        Any,
        Option(
            "Run the search on the workers of this Dask client or executor. The ``dask`` extra "
            "installs Dask.",
            "dask.distributed.Client or concurrent.futures.Executor",
            _executor,
        ),
    ]


class EngineOptions(WorkerOptions, total=False):
    """The workers and the algorithm of a search. They do not change which groups it finds."""

    method: Annotated[
        str | None,
        Option(
            'The search algorithm. All methods find the same groups. ``"pivot"`` and '
            '``"no-pivot"`` run the algorithm as published, with and without its pivot, and a '
            'count then also reports its ``leaf_ratio``, the r of the paper. ``"auto"`` runs '
            "mlcliq's own variant.",
            '{"auto", "pivot", "no-pivot"}',
            one_of(*METHODS),
            "auto",
            "M",
        ),
    ]


class SearchOptions(BoundOptions, LimitOption, EngineOptions, ProgressOption):
    """The options for searching a whole stream."""


class StreamingOption(TypedDict, total=False):
    streaming: Annotated[
        bool | None,
        Option(
            "Search in one pass over the input, and hold in memory only the links that are "
            "alive at one time. The rows must be in order of time, and the groups come in order "
            "of end.",
            "bool",
            switch,
            False,
        ),
    ]


class _AllOptions(SearchOptions, StreamingOption):
    """The options that `Searching` holds."""


@dataclass(frozen=True)
class Searching:
    """The options of a search, validated and with their defaults filled in."""

    min_size: int
    max_size: int | None
    min_duration: "Duration"
    limit: int | None
    threads: int | None
    executor: Any
    method: str
    progress: bool | None
    streaming: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Searching":
        return cls(**checked(_AllOptions, options))

    def __post_init__(self) -> None:
        if self.max_size is not None and self.max_size < self.min_size:
            raise InputError(
                f"max_size is {self.max_size}, which is less than min_size, {self.min_size}"
            )
