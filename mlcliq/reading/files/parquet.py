"""Read Parquet files into frames. Once the plan is made, only its columns are loaded."""

import itertools
import json
import re
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from ...errors import require
from ...times import MAX_TICK
from ..arrow import durations_of, to_pandas
from ..frames import SAMPLE, FrameReader
from .formats import RESULT_COLUMNS
from .opening import Source
from .streams import damage_refused

_INTERVAL = np.dtype([("months", "<u4"), ("days", "<u4"), ("rest", "<u4")])  # rest is in ms


def read_parquet(
    source: Source, reader: FrameReader, advance: Callable[[int], None]
) -> Generator[bool, None, bool]:
    """Add the file's rows to `reader`, yielding False (no pause) after each batch.

    Returns False if the file is a member of an archive or folder and holds mlcliq's own results.
    Such a file is left out.
    """
    arrow = require("pyarrow", "parquet", "reading Parquet")
    parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
    name = source.stream.name
    with (
        source.stream.seekable_file() as whole,
        damage_refused(name, arrow.ArrowException, json.JSONDecodeError),
    ):
        file = _opened(parquet, whole, bool(reader.parser_state.top))
        stored = file.schema_arrow.names
        intervals = {column.path for column in file.schema if column.converted_type == "INTERVAL"}
        attrs = json.loads((file.schema_arrow.metadata or {}).get(b"PANDAS_ATTRS", b"{}"))
        if source.member and stored in RESULT_COLUMNS:
            return False
        partition = {key: text for key, text in source.partition.items() if key not in stored}
        names = [*stored, *partition]
        unnamed = names == [str(c) for c in range(len(names))]
        reader.begin(name, list(range(len(names))) if unnamed else names)

        def add(batch: Any, first: int, positions: list[int]) -> None:
            for c, key in enumerate(batch.schema.names):
                if key in intervals and len(batch):
                    batch = batch.set_column(c, key, durations_of(batch[c], _INTERVAL, 10**6))
            frame = to_pandas(batch, ignore_metadata=True)
            frame.attrs = attrs
            for key in (names[c] for c in positions if c >= len(stored)):
                text = partition[key]
                frame[key] = int(text) if re.fullmatch(r"0|[1-9]\d{0,17}", text) else text or None
            reader.add(frame, lambda row: f"{name}, row {first + row}", positions)
            advance(batch.nbytes)

        done, everything = 0, list(range(len(names)))
        batches = file.iter_batches(SAMPLE, use_threads=False)
        if not file.metadata.num_rows:
            add(file.schema_arrow.empty_table(), 0, everything)
        while reader.used is None and (batch := next(batches, None)) is not None:
            add(batch, done, everything)
            done += len(batch)
            yield False
        if reader.used is None or done == file.metadata.num_rows:
            return True
        first, columns = 0, [names[c] for c in reader.used if c < len(stored)]
        for batch in file.iter_batches(1 << 20, columns=columns, use_threads=False):
            add(batch.slice(max(0, done - first)), max(first, done), reader.used)
            first += len(batch)
            yield False
    return True


def _opened(parquet: Any, whole: Any, only_top: bool) -> Any:
    """Open the file so that Spark's and Hive's INT96 times are read as nanoseconds if they fit, and
    otherwise as microseconds. By default Arrow lets 9999-12-31 overflow silently."""
    options = {"pre_buffer": False, "buffer_size": 1 << 20, "page_checksum_verification": True}
    file = parquet.ParquetFile(whole, **options)
    names = file.schema_arrow.names
    if wide := [c.path for c in file.schema if c.physical_type == "INT96" and c.path in names]:
        coarse = parquet.ParquetFile(whole, coerce_int96_timestamp_unit="us", **options)
        batches = coarse.iter_batches(1 << 20, columns=wide, use_threads=False)
        for batch in itertools.islice(batches, 1 if only_top else None):
            for column in batch.columns:
                ticks = np.abs(column.drop_null().cast("int64").to_numpy())
                if ticks.max(initial=0) > MAX_TICK // 1000:
                    return coarse
    return file
