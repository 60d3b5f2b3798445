"""The options for reading input, each declared once; see `mlcliq.options`."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from ..errors import InputError
from ..options import Option, checked, declared, duration, switch
from ..system.notices import doubts_to, option, refuse_doubt
from .roles.wanted import Columns, Wanted

if TYPE_CHECKING:
    from ..times import Duration, DurationLike

# The values of `time_format` that choose the decimal mark of numbers.
POINT, COMMA = "1,234.5", "1.234,5"
# The values of `time_format` for Unix times, each with its unit in decimal places of a second.
UNIX = {"unix": 0, "unix-ms": 3, "unix-us": 6, "unix-ns": 9}
DURATION_TYPE = "number, str or Timedelta"  # how docstrings show the type of a length of time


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
    """Return one value, or an iterable of values, as a list."""
    is_scalar = isinstance(markers, str | bytes) or not isinstance(markers, Iterable)
    return [markers] if is_scalar else list(markers)


def zone_of(zone: Any, name: str) -> datetime.tzinfo:
    """Parse a time zone: a name (Europe/Paris), an offset (+05:30 or GMT+2), or a tzinfo."""
    import pandas as pd

    if offset := re.fullmatch(r"(?:GMT|UTC)?([-+])(\d\d?):?(\d\d)?", str(zone)):
        zone = f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"
    try:
        if not isinstance(zone, str | datetime.tzinfo) or zone == "":
            raise TypeError
        return pd.Timestamp(0, tz="UTC" if zone == "Z" else zone).tz
    except (LookupError, TypeError, ValueError, OSError):
        raise InputError(
            f"{name} is {zone!r}, which is not a time zone such as Europe/Paris or +02:00"
        ) from None


def _weight(weight: Any, name: str) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(weight, bool) and not math.isnan(number := float(str(weight))):
            return number
    raise InputError(f"{name} is {weight!r}, but must be a number")


def _distance(distance: Any, name: str) -> tuple[float, bool]:
    """Return the length, in metres if it was given with a unit, and whether it had a unit."""
    found = re.fullmatch(r"\+?([\d.]+(?:e[-+]?\d+)?) *(m|km)?", str(distance).strip().lower())
    with suppress(ValueError):
        if found and math.isfinite(length := float(found[1]) * (1000 if found[2] == "km" else 1)):
            return length, bool(found[2])
    raise InputError(
        f"{name} is {distance!r}, but must be a number of 0 or more, or for lat and lon a length "
        "such as '100m' or '2km'"
    )


def _step(step: Any, name: str) -> "Duration":
    length = duration(step, name)
    if length.unit == "share" or (name == "every" and not length.amount):
        raise InputError(f"{name} is {step!r}, but must be a length of time, such as 60 or '5min'")
    return length


def _from_commas(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


class DeltaOption(TypedDict, total=False):
    delta: Annotated[
        "DurationLike | None",
        Option(
            "How long a contact lasts: a contact at time t becomes a link from t to t + delta. "
            "If the rows are links already, each link ends this much later. Give a number in "
            'the unit of the times, a duration such as ``"5min"``, or a share of the total time '
            'span such as ``"1%"``. The default is 0.',
            DURATION_TYPE,
            duration,
            metavar="D",
        ),
    ]


class HalfOpenOption(TypedDict, total=False):
    half_open: Annotated[
        bool | None,
        Option(
            "Whether intervals exclude their end, so that two links that only touch do not "
            "overlap. By default intervals include their end.",
            "bool",
            switch,
        ),
    ]


class ProgressOption(TypedDict, total=False):
    progress: Annotated[
        bool | None,
        Option(
            "Whether to show a progress bar. By default it appears after 2 seconds, in a "
            "terminal or notebook.",
            "bool",
            switch,
        ),
    ]


class BadRowOptions(TypedDict, total=False):
    """The options for missing values, bad rows and doubtful input."""

    missing: Annotated[
        Any,
        Option(
            'The values that stand for missing data, such as ``"NA"`` or ``-1``. A row with '
            "such a node is left out, and a link with such an end is still open.",
            "scalar or list",
            _markers,
            metavar="A,B",
            from_flag=_from_commas,
        ),
    ]
    skip_bad: Annotated[
        bool | None,
        Option(
            "Leave out the rows that cannot be used and report their number, instead of "
            "stopping at the first bad row.",
            "bool",
            switch,
            False,
        ),
    ]
    strict: Annotated[
        bool | None,
        Option("Treat every guess or warning about the input as an error.", "bool", switch, False),
    ]


class TableOptions(ProgressOption, BadRowOptions, total=False):
    """The options for parsing a table into rows."""

    columns: Annotated[
        Columns,
        Option(
            'The role of each column, either in order, as in ``"u,v,_,t"``, or by name, as in '
            '``"t=when,u=a,v=b"``. By default the roles are inferred from the header and the '
            "values. The two nodes are ``u`` and ``v``. The time is ``t``, or two of ``start``, "
            "``end`` and ``duration``; with no time, the table is a single instant. Visits have "
            "``node`` and ``place``. Positions have ``node`` with ``x`` and ``y``, or with "
            "``lat`` and ``lon``. The other roles are ``event``, ``weight``, the attributes "
            "``u.NAME``, ``v.NAME`` and ``node.NAME``, and ``_`` to skip a column. "
            "``v=to:list`` and ``node=who:list`` split a field into several nodes, and "
            "``place=(file)`` makes each file a place.",
            "str or dict",
            Wanted.parse,
            metavar="ROLES",
            python_only='A dict maps roles to columns, as in ``{"t": "when"}``.',
        ),
    ]
    time_format: Annotated[
        str | None,
        Option(
            "How the times are written, if that cannot be inferred. For dates, give a strptime "
            f'format such as ``"%d/%m/%Y"`` or ``"%M:%S"``. For numbers, give ``"{POINT}"`` or '
            f'``"{COMMA}"`` to show the decimal mark. With ``"unix"``, ``"unix-ms"``, '
            '``"unix-us"`` or ``"unix-ns"``, numbers that count from 1970 become datetimes in '
            "UTC.",
            "str",
            _time_format,
            metavar="F",
        ),
    ]
    encoding: Annotated[
        str | None,
        Option(
            'The encoding of a text file, such as ``"cp1251"``. Unicode and Western European '
            "text are detected without it.",
            "str",
            _encoding,
            metavar="E",
        ),
    ]
    tz: Annotated[
        Any,
        Option(
            'The time zone, such as ``"Europe/Paris"``. Dates without a zone are read in this '
            "zone. Unix times and other dates are converted to it.",
            "str or tzinfo",
            zone_of,
            metavar="ZONE",
        ),
    ]
    sheet: Annotated[
        str | None,
        Option(
            "The name of the sheet to read from a workbook. By default it is the sheet that "
            "holds links.",
            "str",
            lambda name, _: str(name),
            metavar="NAME",
        ),
    ]
    opens: Annotated[
        Any,
        Option(
            'The values of the event column that open a link, such as ``"Joined"``. By default '
            "they are inferred.",
            "scalar or list",
            _markers,
            metavar="A,B",
            from_flag=_from_commas,
        ),
    ]
    closes: Annotated[
        Any,
        Option(
            'The values of the event column that close a link, such as ``"Left"``. By default '
            "they are inferred.",
            "scalar or list",
            _markers,
            metavar="A,B",
            from_flag=_from_commas,
        ),
    ]


class MutualOption(TypedDict, total=False):
    mutual: Annotated[
        bool | None,
        Option(
            "Link two nodes only while there is a link in both directions between them.",
            "bool",
            switch,
            False,
        ),
    ]


class WeightOptions(TypedDict, total=False):
    min_weight: Annotated[
        float | None,
        Option("Keep only the rows with at least this weight.", "float", _weight, metavar="W"),
    ]
    max_weight: Annotated[
        float | None,
        Option("Keep only the rows with at most this weight.", "float", _weight, metavar="W"),
    ]


class PositionOptions(TypedDict, total=False):
    distance: Annotated[
        float | str | None,
        Option(
            "For positions: two nodes are in contact if they are at most this far apart. With "
            "``x`` and ``y``, give a number in their unit. With ``lat`` and ``lon``, give "
            'metres, or a length such as ``"100m"`` or ``"2km"``.',
            "float or str",
            _distance,
            metavar="L",
        ),
    ]
    every: Annotated[
        "DurationLike | None",
        Option(
            "For positions: resample each track at the multiples of this step, such as ``60`` "
            'or ``"5min"``. By default a contact then lasts one step, and ends are exclusive. '
            "Without this option, only positions with the same time are compared.",
            DURATION_TYPE,
            _step,
            metavar="D",
        ),
    ]
    max_gap: Annotated[
        "DurationLike | None",
        Option(
            "With `every`: interpolate a track only between two positions that are at most this "
            "far apart in time. The default is three steps.",
            DURATION_TYPE,
            _step,
            metavar="D",
        ),
    ]


class ArrayOptions(DeltaOption, HalfOpenOption, BadRowOptions, MutualOption):
    """The options of `LinkStream.from_arrays`."""


class RowOptions(TableOptions, MutualOption, WeightOptions, PositionOptions):
    """The reading options other than `delta` and `half_open`."""


class ReadingOptions(ArrayOptions, RowOptions):
    """The options of `read`."""


@dataclass(frozen=True)
class Reading:
    """The reading options, validated and with their defaults filled in."""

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
    mutual: bool
    min_weight: float
    max_weight: float
    distance: tuple[float, bool] | None  # the length, and whether it was given with a unit
    every: "Duration | None"
    max_gap: "Duration | None"
    given: tuple[str, ...]  # the names of the options that the user gave

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reading":
        given = tuple(name for name in declared(ReadingOptions) if options.get(name) is not None)
        values = checked(ReadingOptions, options)
        wanted = values["columns"] if "columns" in given else Wanted.parse({}, "columns")
        values["columns"] = replace(
            wanted.with_events(values["opens"], values["closes"]),
            located="distance" in given,
            weighed="min_weight" in given or "max_weight" in given,
        )
        for name, unbounded in (("min_weight", -math.inf), ("max_weight", math.inf)):
            values[name] = values[name] if name in given else unbounded
        return cls(**values, given=given)

    def __post_init__(self) -> None:
        if self.min_weight > self.max_weight:
            raise InputError(
                f"max_weight is {self.max_weight:g}, which is less than min_weight, "
                f"{self.min_weight:g}"
            )
        for name, needed in (("max_gap", "every"), ("every", "distance")):
            if name in self.given and needed not in self.given:
                raise InputError(f"{option(name)} is for positions, and needs {option(needed)} too")

    def doubting(self) -> AbstractContextManager[None]:
        """Return a context in which, with `strict`, each warning about the input is an error."""
        return doubts_to(refuse_doubt if self.strict else None)
