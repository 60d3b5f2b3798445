"""The top of a table, whatever it came from: each column's name, and a sample of its values."""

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

DATED = ("date", "day")
CLOCKED = ("elapsed", "timedelta")
_COMPARED = 3000  # rows, spread over the sample, on which times are held against each other


@dataclass(eq=False)
class Column:
    name: Any  # None without a header
    says: Name
    fields: tuple[int, ...]  # several where blanks cut a date from its time of day
    kind: str  # as `values.times.column_kind` tells it
    sample: Callable[[], np.ndarray]  # numbers if that is its kind, or else text
    time_format: str | None
    given_unit: str = ""  # what `columns` put after its name

    @cached_property
    def values(self) -> np.ndarray:
        return self.sample()

    @cached_property
    def spread(self) -> np.ndarray:
        return self.values[:: len(self.values) // _COMPARED + 1]

    @cached_property
    def distinct(self) -> np.ndarray:
        return pd.unique(self.values)

    @cached_property
    def unix(self) -> Fraction | None:
        """The unit, if these are numbers that may count from 1970."""
        return unix_unit(self.spread) if self.kind == "number" else None

    @cached_property
    def compact(self) -> bool:
        """Whether these are dates written as 20240311."""
        return self.kind == "number" and bool(compact_days(self.spread)[1].all())

    @cached_property
    def clock_form(self) -> str | None:
        """How these numbers may spell times of day, as 830 and 1745 do."""
        if self.kind != "number" or self.unit or self.spread.max(initial=0) < 100:
            return None
        return next(
            (form for form in CLOCK_FORMS if clock_digits(self.spread, form)[1].all()), None
        )

    @cached_property
    def rises(self) -> bool:
        """Whether the rows are sorted by these numbers, beyond chance."""
        steps = np.diff(self.spread)
        return bool(np.count_nonzero(steps) > 3 and (steps >= 0).all())

    @property
    def identifies_rows(self) -> bool:
        """Whether it is named as an id, and each row has its own, in sequence or in no order."""
        if "number" not in self.says.meanings or len(self.distinct) < len(self.values):
            return False
        return not self.rises or bool((np.diff(self.values) == 1).all())

    @property
    def counts_rows(self) -> bool:
        """Whether it is an index: 0, 1, 2 and so on, or any numbers under an empty name."""
        if self.kind != "number" or self.name is None:
            return False
        unnamed = self.says.meanings <= {"number"} or str(self.name).startswith(("Unnamed", "__"))
        counting = (
            len(self.values) > 9 and self.values[0] in (0, 1) and (np.diff(self.values) == 1).all()
        )
        return bool(unnamed or counting)

    @cached_property
    def part(self) -> str | None:
        """The part of a date that its name says it is, unless its values say more."""
        part = self.says.among(PARTS)
        whole = part and (self.kind in (*DATED, *CLOCKED) or self.unix or self.compact)
        return None if whole else part

    @property
    def unit(self) -> Fraction | None:
        """The seconds in one, as far as the name tells."""
        uneven = self.part in ("year", "month")
        return self.says.unit or (UNEVEN if uneven else SECONDS.get(self.part or ""))

    @cached_property
    def seconds(self) -> np.ndarray:
        """The spread of its values as times, roughly, with NaN for those that are none."""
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
        """`kinds` may hold "piece", for a field that continues the date before it."""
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
        return [column for column in self.columns for _ in column.fields]

    def listed(self) -> str:
        names = [repr(column.name)[:40] for column in self.columns]
        return ", ".join(names if len(names) <= 20 else [*names[:20], "..."])


def is_header(row: Sequence[Any], wanted: Wanted) -> bool:
    """Whether these are names that would give the nodes, or those that were asked for."""
    names = read_names(row)
    keys = {name.key for name in names}

    def present(asked: str) -> bool:
        parts = (part.partition(":")[0] for part in asked.split("+"))
        return read_name(asked).key in keys or all(read_name(part).key in keys for part in parts)

    asked = [name for name in wanted.names.values() if isinstance(name, str) and name != FILE]
    return bool(node_pairs(names)) or (bool(asked) and all(map(present, asked)))
