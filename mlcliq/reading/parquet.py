"""Parquet files to rows. Only the columns that have a role are loaded."""

import bisect

import pandas as pd

from ..errors import InputError, require
from .finish import Options
from .frames import SAMPLE, assign_frame, read_assigned
from .roles import Assignment
from .rows import Rows
from .sources import Stream, damage_refused


class ParquetReader:
    """Reads files with the same columns, one after another, into one set of rows."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.frames: list[pd.DataFrame] = []
        self._names: list[str] = []
        self._firsts = [0]
        self._roles: dict[str, list[str]] = {}

    def read(self, stream: Stream) -> None:
        arrow = require("pyarrow", "parquet", "reading Parquet")
        parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
        with stream.seekable_file() as whole, damage_refused(stream.name, arrow.ArrowException):
            file = parquet.ParquetFile(whole, pre_buffer=False)
            schema = file.schema_arrow
            if not self._roles:
                top = next(file.iter_batches(SAMPLE, use_threads=False), schema.empty_table())
                frame = top.to_pandas(ignore_metadata=True)
                if schema.names == [str(c) for c in range(len(schema.names))]:
                    frame.columns = range(len(schema.names))
                roles = assign_frame(frame, self.options, stream.name).roles
                self._roles = {
                    r: [schema.names[c] for c in columns] for r, columns in roles.items()
                }
            if missing := [name for name in self._used() if name not in schema.names]:
                raise InputError(
                    f"{stream.name} has no column {missing[0]!r}, as {self._names[0]} has"
                )
            batches = list(file.iter_batches(1 << 20, columns=self._used(), use_threads=False))
            table = arrow.Table.from_batches(batches) if batches else schema.empty_table()
            self.frames.append(table.select(self._used()).to_pandas(ignore_metadata=True))
        self._names.append(stream.name)
        self._firsts.append(self._firsts[-1] + len(self.frames[-1]))

    def _used(self) -> list[str]:
        return list(dict.fromkeys(name for names in self._roles.values() for name in names))

    def _place(self, row: int) -> str:
        file = bisect.bisect_right(self._firsts, row) - 1
        return f"{self._names[file]}, row {row - self._firsts[file]}"

    def finish(self) -> Rows:
        frames = [frame for frame in self.frames if len(frame)] or self.frames[:1]
        if any(list(frame.dtypes) != list(frames[0].dtypes) for frame in frames):
            frames = [frame.astype(object) for frame in frames]  # or pandas would make floats
        frame, self.frames = pd.concat(frames) if len(frames) > 1 else frames[0], []
        roles = {r: tuple(map(self._used().index, names)) for r, names in self._roles.items()}
        return read_assigned(frame, Assignment(roles, None), self._place, self.options)
