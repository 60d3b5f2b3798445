"""The options of reading, each declared once; see `mlcliq.options`."""

import datetime
import re
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from ..errors import InputError
from ..options import Option, checked, declared, duration, switch
from ..system.notices import doubts_to, refuse_doubt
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


def zone_of(zone: Any, name: str) -> datetime.tzinfo:
    """From a name such as Europe/Paris, an offset such as +05:30 or GMT+2, or a tzinfo."""
    import pandas as pd

    if offset := re.fullmatch(r"(?:GMT|UTC)?([-+])(\d\d?):?(\d\d)?", str(zone)):
        zone = f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"
    try:
        if not isinstance(zone, str | datetime.tzinfo) or zone == "":
            raise TypeError
        return pd.Timestamp(0, tz="UTC" if zone == "Z" else zone).tz
    except (LookupError, TypeError, ValueError, OSError):
        raise InputError(
            f"{name} is {zone!r}, which is no zone such as Europe/Paris or +02:00"
        ) from None


def _from_commas(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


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
            "The values that mean none, such as NA or -1. A row with such a node is left out, and "
            "such an end is open.",
            _markers,
            metavar="A,B",
            from_flag=_from_commas,
        ),
    ]
    skip_bad: Annotated[
        bool | None,
        Option("Leave out the rows that cannot be used, and say how many.", switch, False),
    ]
    strict: Annotated[
        bool | None,
        Option("Refuse whatever about the input would be guessed or warned of.", switch, False),
    ]


class TableOptions(ProgressOption, DirtOptions, total=False):
    """How a table becomes rows."""

    columns: Annotated[
        Columns,
        Option(
            "The role of each column, in order as u,v,_,t or by name as t=when,u=a,v=b. The roles "
            "are u, v, t, start, end, duration; node and place for visits; event; weight; u.NAME, "
            "v.NAME and node.NAME for attributes; and _ to skip. v=to:list and node=who:list split "
            "a field into nodes, and place=(file) makes each file a place. With no time, the table "
            "is one instant. By default the header or the values tell.",
            Wanted.parse,
            {},
            "ROLES",
        ),
    ]
    time_format: Annotated[
        str | None,
        Option(
            "How times are spelled, where that is unclear: as for strptime, such as %d/%m/%Y or "
            f"%M:%S, or for numbers {POINT} or {COMMA}. With one of {', '.join(UNIX)}, "
            "numbers that count from 1970 become datetimes in UTC.",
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
    tz: Annotated[
        Any,
        Option(
            "The time zone, such as Europe/Paris: that of dates which have none, and the one in "
            "which Unix times and other dates are shown.",
            zone_of,
            metavar="ZONE",
        ),
    ]
    sheet: Annotated[
        str | None,
        Option(
            "The name of a workbook's sheet to read.", lambda name, _: str(name), metavar="NAME"
        ),
    ]
    opens: Annotated[
        Any, Option("The events that open a link.", _markers, metavar="A,B", from_flag=_from_commas)
    ]
    closes: Annotated[
        Any, Option("The events that close one.", _markers, metavar="A,B", from_flag=_from_commas)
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
    tz: datetime.tzinfo | None
    sheet: str | None
    opens: list[Any] | None
    closes: list[Any] | None
    strict: bool
    given: tuple[str, ...]  # the names of those that the user gave

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reading":
        given = tuple(name for name in declared(ReadingOptions) if options.get(name) is not None)
        values = checked(ReadingOptions, options)
        values["columns"] = values["columns"].with_events(values["opens"], values["closes"])
        return cls(**values, given=given)

    def doubting(self) -> AbstractContextManager[None]:
        """Within this, a doubt about the input is an error if `strict` says so."""
        return doubts_to(refuse_doubt if self.strict else None)
