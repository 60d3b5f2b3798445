"""Parquet files to frames. Once the plan is made, only the columns that it uses are loaded."""

import re
from collections.abc import Callable, Generator
from typing import Any

from ...errors import require
from ..frames import SAMPLE, FrameReader
from ..objects import to_pandas
from .formats import RESULT_COLUMNS
from .opening import Source
from .streams import damage_refused


def read_parquet(
    source: Source, reader: FrameReader, advance: Callable[[int], None]
) -> Generator[bool, None, bool]:
    """Never pauses. Returns False for a member that holds cliques, which is left out."""
    arrow = require("pyarrow", "parquet", "reading Parquet")
    parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
    name = source.stream.name
    with source.stream.seekable_file() as whole, damage_refused(name, arrow.ArrowException):
        file = parquet.ParquetFile(
            whole, pre_buffer=False, buffer_size=1 << 20, page_checksum_verification=True
        )
        stored = file.schema_arrow.names
        if source.member and stored == RESULT_COLUMNS:
            return False
        partition = {key: text for key, text in source.partition.items() if key not in stored}
        names = [*stored, *partition]
        unnamed = names == [str(c) for c in range(len(names))]
        reader.begin(name, list(range(len(names))) if unnamed else names)

        def add(batch: Any, first: int, positions: list[int]) -> None:
            frame = to_pandas(batch, ignore_metadata=True)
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
