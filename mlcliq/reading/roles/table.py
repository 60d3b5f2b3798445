"""The first rows of a table from any source: each column's name, and a sample of its values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...times import DAY, SECONDS, UNEVEN, unix_unit
from ..values.calendar import CLOCK_FORMS, clock_digits, compact_days
from ..values.times import rough_seconds
from .names import PARTS, Name, node_pairs, read_name, read_names
from .wanted import FILE, Wanted

DATED = ("date", "day")  # the kinds of column that hold dates, with and without a time of day
CLOCKED = ("elapsed", "timedelta")  # the kinds that hold times of day or durations
_COMPARED = 3000  # the most rows of the sample on which columns are compared


@dataclass(eq=False)
class Column:
    """A column's name and sampled values, and what can be inferred from them."""

    name: Any  # None without a header
    says: Name  # the parsed name
    fields: tuple[int, ...]  # its positions: several if blanks split a date from its time of day
    kind: str  # from `values.times.column_kind`; "name" means text
    sample: Callable[[], np.ndarray]  # returns numbers for the kind "number", and otherwise text
    time_format: str | None
    given_unit: str = ""  # the suffix after a colon in `columns`: a unit, "text" or "list"

    @cached_property
    def values(self) -> np.ndarray:
        return self.sample()

    @cached_property
    def spread(self) -> np.ndarray:
        """At most `_COMPARED` of the values, evenly spaced over the sample."""
        return self.values[:: len(self.values) // _COMPARED + 1]

    @cached_property
    def distinct(self) -> np.ndarray:
        return pd.unique(self.values)

    @cached_property
    def unix(self) -> Fraction | None:
        """The unit in seconds if the values may be Unix times, and otherwise None."""
        return unix_unit(self.spread) if self.kind == "number" else None

    @cached_property
    def compact(self) -> bool:
        """Whether the values are dates written as numbers, such as 20240311."""
        return self.kind == "number" and bool(compact_days(self.spread)[1].all())

    @cached_property
    def clock_form(self) -> str | None:
        """The form, hhmm or hhmmss, in which the numbers may be times of day, such as 830 and 1745.
        None if they cannot be."""
        if self.kind != "number" or self.unit or self.spread.max(initial=0) < 100:
            return None
        return next(
            (form for form in CLOCK_FORMS if clock_digits(self.spread, form)[1].all()), None
        )

    @cached_property
    def rises(self) -> bool:
        """Whether the rows are sorted by this column, with too many steps for that to be chance."""
        steps = np.diff(self.spread)
        return bool(np.count_nonzero(steps) > 3 and (steps >= 0).all())

    @property
    def identifies_rows(self) -> bool:
        """Whether the column is named like an id, and its values are unique and either consecutive
        or unsorted."""
        if "number" not in self.says.meanings or len(self.distinct) < len(self.values):
            return False
        return not self.rises or bool((np.diff(self.values) == 1).all())

    @property
    def counts_rows(self) -> bool:
        """Whether the column is a row index: 0, 1, 2 and so on, or any numbers under a name that is
        empty or like "id"."""
        if self.kind != "number" or self.name is None:
            return False
        unnamed = self.says.meanings <= {"number"} or str(self.name).startswith(("Unnamed", "__"))
        counting = (
            len(self.values) > 9 and self.values[0] in (0, 1) and (np.diff(self.values) == 1).all()
        )
        return bool(unnamed or counting)

    @cached_property
    def part(self) -> str | None:
        """The part of a date, such as "day", that the column is named as. None if its values are
        whole dates or times."""
        part = self.says.among(PARTS)
        whole = part and (self.kind in (*DATED, *CLOCKED) or self.unix or self.compact)
        return None if whole else part

    @property
    def unit(self) -> Fraction | None:
        """The unit that the name gives, in seconds, or None. Months and years give `UNEVEN`."""
        uneven = self.part in ("year", "month")
        return self.says.unit or (UNEVEN if uneven else SECONDS.get(self.part or ""))

    @cached_property
    def seconds(self) -> np.ndarray:
        """The values of `spread` as approximate seconds, with NaN for any that is not a time."""
        if self.kind != "number":
            return rough_seconds(self.spread, self.kind, self.time_format)
        if self.compact:
            return compact_days(self.spread)[0] * float(DAY)
        return self.spread * float(self.unit or self.unix or 1)


@dataclass
class Table:
    name: str
    columns: list[Column]
    header: list[Any] | None
    graph: bool = False  # whether these are the edges of a graph, which need no time
    in_memory: bool = False  # whether it comes from no file

    @classmethod
    def of(
        cls,
        name: str,
        header: Sequence[Any] | None,
        kinds: list[str],
        sample: Callable[[tuple[int, ...], str], np.ndarray],
        time_format: str | None,
    ) -> "Table":
        """Build a table from its fields. A field whose kind is "piece" continues the date before
        it, and joins that column."""
        names = [None] * len(kinds) if header is None else list(header)
        columns: list[Column] = []
        for c, (says, kind) in enumerate(zip(read_names(names), kinds, strict=True)):
            if kind == "piece":
                columns[-1].fields, columns[-1].kind = (*columns[-1].fields, c), "date"
                continue

            def values(at: int = len(columns)) -> np.ndarray:
                return sample(columns[at].fields, columns[at].kind)

            columns.append(Column(names[c], says, (c,), kind, values, time_format))
        return cls(name, columns, None if header is None else names)

    @property
    def by_field(self) -> list[Column]:
        """The column of each field. A column that spans several fields is repeated."""
        return [column for column in self.columns for _ in column.fields]

    def listed(self) -> str:
        """Return the first names of the columns, for a message."""
        names = [repr(column.name)[:40] for column in self.columns]
        return ", ".join(names if len(names) <= 20 else [*names[:20], "..."])


def is_header(row: Sequence[Any], wanted: Wanted) -> bool:
    """Whether the row has names for the two nodes, or all the names that `columns` gives."""
    names = read_names(row)
    keys = {name.key for name in names}

    def present(asked: str) -> bool:
        parts = (part.partition(":")[0] for part in asked.split("+"))
        return read_name(asked).key in keys or all(read_name(part).key in keys for part in parts)

    asked = [name for name in wanted.names.values() if isinstance(name, str) and name != FILE]
    return bool(node_pairs(names)) or (bool(asked) and all(map(present, asked)))
