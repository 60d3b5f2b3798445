"""The options of reading, each declared once; see `mlcliq.options`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from ..errors import InputError
from ..options import Option, checked, declared, duration, switch
from .roles.wanted import Columns, Wanted

if TYPE_CHECKING:
    from ..times import Duration, DurationLike

POINT, COMMA = "1,234.5", "1.234,5"  # the values of `time_format` that say how numbers look
UNIX = {"unix": 0, "unix-ms": 3, "unix-us": 6, "unix-ns": 9}  # and those with these decimal places


def _time_format(time_format: Any, name: str) -> str:
    import pandas as pd

    if time_format in (POINT, COMMA, *UNIX):
        return time_format
    directives = re.findall("%(.?)", str(time_format).replace("%%", ""))
    known = set("aAbBdfGHIjmMpSuUVwWyYzZ")
    try:
        if not directives or not set(directives) <= known or len(set(directives)) < len(directives):
            raise ValueError
        pd.to_datetime(["?"], format=time_format, errors="coerce")
    except (ValueError, TypeError):
        raise InputError(
            f"{name} is {time_format!r}: give a strptime format such as '%d/%m/%Y %H:%M', "
            f"one of {', '.join(UNIX)}, or for numbers {POINT} or {COMMA}"
        ) from None
    return time_format


def _encoding(encoding: Any, name: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{name} is {encoding!r}, which names no encoding") from None
    return encoding


def _markers(markers: Any, name: str) -> list[Any]:
    one = isinstance(markers, str | bytes) or not isinstance(markers, Iterable)
    return [markers] if one else list(markers)


class DeltaOption(TypedDict, total=False):
    delta: Annotated[
        "DurationLike | None",
        Option(
            "How long a contact lasts; on links, how much later each one ends. A number in the "
            "unit of the times, a duration such as 5min, or a share of the stream such as 1%. "
            "By default 0.",
            duration,
            metavar="D",
        ),
    ]


class HalfOpenOption(TypedDict, total=False):
    half_open: Annotated[
        bool | None,
        Option(
            "Whether ends are exclusive, so that links which only touch share no instant. By "
            "default they are not.",
            switch,
        ),
    ]


class ProgressOption(TypedDict, total=False):
    progress: Annotated[
        bool | None,
        Option("Whether to show a bar; by default after 2 s in a terminal or notebook.", switch),
    ]


class DirtOptions(TypedDict, total=False):
    missing: Annotated[
        Any,
        Option(
            "The values that mean no node, such as NA or -1. Their rows are left out.",
            _markers,
            metavar="A,B",
            from_flag=lambda text: [marker.strip() for marker in text.split(",")],
        ),
    ]
    skip_bad: Annotated[
        bool | None,
        Option("Leave out the rows that cannot be used, and say how many.", switch, False),
    ]


class TableOptions(ProgressOption, DirtOptions, total=False):
    """How a table becomes rows."""

    columns: Annotated[
        Columns,
        Option(
            "The role of each column, in order as u,v,_,t or by name as t=when,u=a,v=b. The roles "
            "are u, v, t, start, end, duration; node and place for visits; event; weight; u.NAME, "
            "v.NAME and node.NAME for attributes; and _ to skip. With no time, the table is one "
            "instant. By default the header or the values tell.",
            Wanted.parse,
            {},
            "ROLES",
        ),
    ]
    time_format: Annotated[
        str | None,
        Option(
            "How times are spelled, where that is unclear: as for strptime, such as %d/%m/%Y, or "
            f"for numbers {POINT} or {COMMA}. With one of {', '.join(UNIX)}, numbers that count "
            "from 1970 become datetimes in UTC.",
            _time_format,
            metavar="F",
        ),
    ]
    encoding: Annotated[
        str | None,
        Option(
            "That of a text file which is not Unicode or Western European, such as cp1251.",
            _encoding,
            metavar="E",
        ),
    ]


class ArrayOptions(DeltaOption, HalfOpenOption, DirtOptions):
    """All that `LinkStream.from_arrays` takes."""


class ReadingOptions(ArrayOptions, TableOptions):
    """All that `read` takes."""


@dataclass(frozen=True)
class Reading:
    """The options of reading, checked."""

    delta: "Duration | None"
    half_open: bool | None
    missing: list[Any] | None
    skip_bad: bool
    progress: bool | None
    columns: Wanted
    time_format: str | None
    encoding: str | None
    given: tuple[str, ...]  # the names of those that the user gave

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reading":
        given = tuple(name for name in declared(ReadingOptions) if options.get(name) is not None)
        return cls(**checked(ReadingOptions, options), given=given)
