"""The sets of options that several public functions, or a function and the command, share."""

from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from ..engine.options import (
    EngineOptions,
    LimitOption,
    MaxSizeOption,
    MinSizeOption,
    OtherBounds,
    SearchOptions,
    StreamingOption,
    ThreadsOption,
)
from ..options import Option, count
from ..reading.options import ReadingOptions

if TYPE_CHECKING:
    from ..kinds.kind import Kind


def _kind(kind: Any, name: str) -> "Kind":
    from ..kinds.kind import checked_kind

    return checked_kind(kind)


class JobOptions(ReadingOptions, SearchOptions):
    """The options of `maximal_cliques`."""


class KindOptions(TypedDict, total=False):
    """The option `kind`, and a `min_size` whose default depends on it."""

    kind: Annotated[
        "Kind | None",
        Option(
            "The kind of group to search for, such as ``mlcliq.kinds.Plex(2)``. The default is "
            "maximal cliques.",
            "instance of a class in mlcliq.kinds",
            _kind,
        ),
    ]
    min_size: Annotated[
        int | None,
        Option(
            "Keep only the groups with at least this many nodes. The default is 2, or ``2 * k + "
            "1`` for plexes.",
            "int",
            count(0),
        ),
    ]


class AnyKindSearchOptions(KindOptions, OtherBounds, EngineOptions):
    """The options for searching for all the groups of any kind."""


class AnyKindOptions(ReadingOptions, AnyKindSearchOptions):
    """`AnyKindSearchOptions`, together with the reading options."""


class BatchOptions(AnyKindOptions, LimitOption, StreamingOption):
    """The options of `iter_cliques` and `count_cliques`."""


class RecurringSearchOptions(MinSizeOption, MaxSizeOption, LimitOption, ThreadsOption):
    """The options of `recurring_groups`, other than the reading options."""


class RecurringOptions(RecurringSearchOptions, ReadingOptions):
    """The options of `recurring_groups`."""
