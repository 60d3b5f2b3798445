"""Reading and writing cliques as Parquet files or parts of a folder, and writing communities."""

import json
import re
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError, require
from ..reading.values.nodes import sorted_codes
from ..results.arrays import CliqueArrays, pieces
from ..results.info import Info
from ..times import UNITS, Clock, as_floats
from .info_json import info_from_json, info_to_json
from .node_spelling import as_json, from_json, node_list
from .output_files import FileName, Sink, sink

pa = require("pyarrow", "parquet", "Parquet")
pq = require("pyarrow.parquet", "parquet", "Parquet")

VERSION = 1
ROW_GROUP = 1 << 20  # members
FLOAT_DIGITS = 6  # with more decimal places, a float cannot hold today's time in seconds

_KEY, _INFO_KEY, _COMMUNITIES_KEY = b"mlcliq", b"mlcliq.info", b"mlcliq.communities"
# Polars reads only these UTC offsets, which have a name in the time zone database.
_NAMED_OFFSET = re.compile(r"([-+](0\d|1[0-2])|\+1[34]):00")
_WRITING = {"compression": "zstd", "write_page_checksum": True}
_all_names: dict[int, bool] = {}  # cache: whether all labels are strings, by `id` of their array


def write_part(cliques: CliqueArrays, path: FileName) -> None:
    """Write one file atomically. Parts with the same labels and clock have the same schema."""
    with sink(path) as file:
        write_parquet([cliques], file)


def write_parquet(batches: Iterable[CliqueArrays], file: Sink) -> None:
    """Write one or more batches, which must share a clock and a `node_spelling`.

    The file stores the info of the last batch, since only that info can say that the search is
    complete.
    """
    batches = iter(batches)
    template = latest = next(batches)
    spelling = node_spelling(template.labels)
    schema = _schema(template, spelling)
    with pq.ParquetWriter(file, schema, **_WRITING) as writer:
        try:
            for row_group in _row_groups(latest := batch for batch in chain([template], batches)):
                table = pa.concat_tables(_table(cliques, schema, spelling) for cliques in row_group)
                writer.write_table(table, len(table))
            writer.add_key_value_metadata({_INFO_KEY: info_to_json(latest.info)})
        except BaseException:
            file.abandoned = True  # a footer would make what a pipe has received look complete
            raise


def write_communities(frame: pd.DataFrame, template: CliqueArrays, file: Sink) -> None:
    """Write a frame of communities, with the node and time types of cliques like `template`."""
    spelling = node_spelling(template.labels)
    usual = _schema(template, spelling)
    codes, labels = pd.factorize(frame["node"].to_numpy())
    columns = {
        "community": pa.array(frame["community"], pa.int64()),
        "node": _nodes(labels, codes, usual, spelling),
    }
    for side in ("start", "end"):
        times = frame[side].dt.tz_convert("UTC") if template.clock.zone else frame[side]
        columns[side] = pa.array(times).cast(usual.field(side).type)
    metadata = {**usual.metadata, _COMMUNITIES_KEY: json.dumps({"version": 1, "nodes": spelling})}
    del metadata[_KEY]
    pq.write_table(pa.table(columns, metadata=metadata), file, **_WRITING)


def parquet_size(cliques: CliqueArrays) -> int:
    """Return the size in bytes that a Parquet file of these cliques would have."""
    sizes: list[int] = []
    write_parquet([cliques], Sink(lambda data: sizes.append(len(data))))
    return sum(sizes)


def node_spelling(labels: np.ndarray) -> str:
    """Return how nodes are stored: "numbers", "names", or "json" for mixed or other types."""
    if labels.dtype.kind != "O":
        kind = labels.dtype.kind
        return "numbers" if kind in "iuf" else "names" if kind in "UT" else "json"
    if id(labels) not in _all_names:  # scan the labels once, however many parts are written
        _all_names[id(labels)] = pd.api.types.infer_dtype(labels, False) in ("string", "empty")
        weakref.finalize(labels, _all_names.pop, id(labels), None)
    return "names" if _all_names[id(labels)] else "json"


def _time_type(clock: Clock) -> Any:
    if clock.numeric:
        return pa.int64() if clock.kind == "integer" else pa.float64()
    if clock.kind == "timedelta":
        return pa.duration(UNITS[clock.digits])
    with suppress(pa.ArrowException, TypeError, ValueError):
        time = pa.timestamp(UNITS[clock.digits], clock.zone)
        _zone_of(time)
        return time
    return pa.timestamp(UNITS[clock.digits], "UTC")  # the zone has no name that Arrow knows


def _zone_of(time: Any) -> Any:
    return pa.array([0], time).to_pandas().dt.tz if getattr(time, "tz", None) else None


def _schema(template: CliqueArrays, spelling: str) -> Any:
    clock, time = template.clock, _time_type(template.clock)
    offset = getattr(time, "tz", None) or ""
    if is_unnamed_offset := offset.startswith(("+", "-")) and not _NAMED_OFFSET.fullmatch(offset):
        time = pa.timestamp(time.unit, "UTC")
    numbers = {"i": pa.int64(), "u": pa.uint64(), "f": pa.float64()}
    nodes = pa.list_(numbers.get(template.labels.dtype.kind, pa.string()))
    fields = [("start", time), ("end", time), ("size", pa.int64()), ("nodes", nodes)]
    if clock.kind == "decimal" and clock.digits > FLOAT_DIGITS:
        fields += [("start_ticks", pa.int64()), ("end_ticks", pa.int64())]
    about = {
        "version": VERSION,
        "times": clock.kind,
        "digits": clock.digits,
        "half_open": bool(template.half_open),
        "nodes": spelling,
    }
    metadata = {_KEY: about}
    if is_unnamed_offset:
        metadata = {_KEY: about | {"offset": offset}, b"pandas": _zone_for_pandas(offset)}
    return pa.schema(fields, {key: json.dumps(value) for key, value in metadata.items()})


def _zone_for_pandas(zone: str) -> dict[str, Any]:
    kind = {"pandas_type": "datetimetz", "numpy_type": "object", "metadata": {"timezone": zone}}
    columns = [{"name": name, "field_name": name, **kind} for name in ("start", "end")]
    return {"index_columns": [], "column_indexes": [], "columns": columns}


def _row_groups(batches: Iterable[CliqueArrays]) -> Iterator[list[CliqueArrays]]:
    row_group, members = [], 0
    for piece in pieces(batches, ROW_GROUP):
        row_group.append(piece)
        members += len(piece.members)
        if members >= ROW_GROUP:
            yield row_group
            row_group, members = [], 0
    if row_group:
        yield row_group


def _nodes(labels: np.ndarray, members: np.ndarray, schema: Any, spelling: str) -> Any:
    node = schema.field("nodes").type.value_type
    if spelling == "numbers":
        return pa.array(labels[members].astype(node.to_pandas_dtype(), copy=False))
    codes, used = pd.factorize(members)
    names = node_list(labels[used])
    try:
        return pa.array(names if spelling == "names" else map(as_json, names), node).take(codes)
    except UnicodeError as error:
        raise InputError(f"a node's name is not Unicode, as Parquet needs: {error}") from None


def _table(cliques: CliqueArrays, schema: Any, spelling: str) -> Any:
    nodes = _nodes(cliques.labels, cliques.sorted_members(), schema, spelling)
    ticks = [cliques.start, cliques.end]
    times = list(map(cliques.clock.decode, ticks)) if cliques.clock.numeric else ticks
    columns = [
        *(pa.array(column, schema.field("start").type) for column in times),
        pa.array(cliques.sizes),
        pa.ListArray.from_arrays(pa.array(cliques.offsets, pa.int32()), nodes),
        *map(pa.array, ticks),
    ]
    return pa.Table.from_arrays(columns[: len(schema)], schema=schema)


class _Part(NamedTuple):
    """The cliques of one file. `members` are codes into that file's `nodes`."""

    start: np.ndarray
    end: np.ndarray
    sizes: np.ndarray
    members: np.ndarray
    nodes: list[Any]
    clock: Clock
    half_open: bool
    info: Info


def read_parts(paths: Sequence[FileName]) -> CliqueArrays:
    """Read the cliques of one or more files, in the order given."""
    parts = [_read_part(path, path) for path in paths]
    for path, part in zip(paths, parts, strict=True):
        if (part.clock, part.half_open) != (parts[0].clock, parts[0].half_open):
            raise InputError(
                f"{path} does not belong with {paths[0]}: its times are of another kind"
            )
    if not parts:
        raise InputError("there is no Parquet part to read")
    return _joined(parts)


def read_parquet(data: bytes, name: str) -> CliqueArrays:
    """Read the cliques of a file from its bytes. `name` is for messages."""
    return _joined([_read_part(pa.BufferReader(data), name)])


def _joined(parts: list[_Part]) -> CliqueArrays:
    nodes = [node for part in parts for node in part.nodes]
    codes, labels = sorted_codes(nodes, distinct=False)
    tables = np.split(codes, np.cumsum([len(part.nodes) for part in parts[:-1]], dtype=int))
    return CliqueArrays(
        np.concatenate([part.start for part in parts]),
        np.concatenate([part.end for part in parts]),
        np.concatenate([[0], *(part.sizes for part in parts)]).cumsum(),
        np.concatenate([table[part.members] for table, part in zip(tables, parts, strict=True)]),
        labels,
        parts[0].clock,
        parts[0].half_open,
        info=next((part.info for part in parts if part.info.kind), parts[0].info),
    )


def _read_part(source: Any, name: FileName) -> _Part:
    try:
        with pq.ParquetFile(source, page_checksum_verification=True) as file:
            metadata = file.schema_arrow.metadata or {}
            if _COMMUNITIES_KEY in metadata:
                raise InputError(f"{name} holds communities: read it with pandas.read_parquet")
            if _KEY not in metadata:
                raise InputError(f"{name} is a Parquet file that mlcliq did not write")
            about = json.loads(metadata[_KEY])
            if about["version"] != VERSION:
                raise InputError(
                    f"{name} is in version {about['version']} of the format, and this mlcliq "
                    f"reads version {VERSION}: upgrade it"
                )
            table = file.read()
            if len(table) != file.metadata.num_rows:
                raise ValueError("rows are missing")
            stored = file.metadata.metadata.get(_INFO_KEY)
            info = info_from_json(stored) if stored else Info(half_open=bool(about["half_open"]))
            return _from_table(table, about, info)
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError(f"{name} is missing") from None
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{name} is not a whole Parquet file of cliques: {cause}") from None


def _from_table(table: Any, about: dict[str, Any], info: Info) -> _Part:
    import pyarrow.compute as pc

    if about["times"] not in ("integer", "decimal", "float", "datetime", "timedelta"):
        raise ValueError(f"its times are {about['times']!r}")
    clock = Clock(about["times"], range(19).index(about["digits"]))
    start, end = _ticks(table, "start", clock), _ticks(table, "end", clock)
    flat = pc.list_flatten(table["nodes"])
    if flat.null_count or any(column.null_count for column in table.columns):
        raise ValueError("values are missing")
    sizes = pc.list_value_length(table["nodes"]).to_numpy()
    if (end < start).any() or (sizes < 2).any():
        raise ValueError("a row is not a clique")
    distinct = pc.unique(flat)
    members, nodes = pc.index_in(flat, distinct).to_numpy(), distinct.to_pylist()
    if about["nodes"] == "json":
        nodes = [from_json(json.loads(node)) for node in nodes]
    time = pa.timestamp("s", about["offset"]) if "offset" in about else table["start"].type
    clock = replace(clock, zone=_zone_of(time))
    return _Part(start, end, sizes, members, nodes, clock, bool(about["half_open"]), info)


def _ticks(table: Any, side: str, clock: Clock) -> np.ndarray:
    if f"{side}_ticks" in table.column_names:
        return table[f"{side}_ticks"].cast(pa.int64()).to_numpy()
    column = table[side].cast(_time_type(clock))  # Parquet keeps seconds as milliseconds
    if clock.kind not in ("decimal", "float"):
        return column.cast(pa.int64()).to_numpy()
    values = column.to_numpy()
    if not np.isfinite(values).all():
        raise ValueError("a time is not finite")
    if clock.kind == "float":
        return as_floats(values).ticks
    scale = 10**clock.digits
    wide = np.abs(values) > 2**50 / scale  # here the product of floats may miss the tick
    ticks = np.rint(np.where(wide, 0, values) * scale).astype(np.int64)
    ticks[wide] = [round(Fraction(repr(value)) * scale) for value in values[wide].tolist()]
    return ticks
