"""Open paths and file objects, and yield the tables in them, through folders and archives."""

import contextlib
import itertools
import os
import re
import sys
import urllib.parse
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ...errors import InputError, require
from .formats import RESULT_COLUMNS, holds_results
from .streams import LiveStream, Stream, damage_refused
from .unpacking import ZIP, decompressed, tar_members, zip_members

MAX_DEPTH = 6  # layers of compression and archives
# Members of archives and folders that hold no links: documents, tables of nodes and system files.
_NOT_DATA = re.compile(
    r"""(^|/)(\.[^/]|~\$|__macosx/|_mlcliq\.)
    | (^|/)(_temporary/|_spark_metadata/|_(started|committed)_\d)
    | (^|/)(meta|ent|rel)\.[^/]*$
    | (^|[/_.\ -])(read_?me|metadata)([_.\ -][^/]*)?$
    | (^|/)(nodes?|vertices|gprops|licen[cs]e|copying|citation|changelog)(\.\w+)*$
    | (^|/)(_success|thumbs\.db|desktop\.ini)$
    | (^|/)(?!part-\d)[^/]*\.json$
    | \.(md|rst|html?|pdf|docx?|rtf|bib|tex|ya?ml|xml|png|jpe?g|svg|py|r|m|sh|ipynb|nodes
        |node_\w+|types|crc|md5|sha\d*)$""",
    re.IGNORECASE | re.VERBOSE,
)


class Source(NamedTuple):
    """One table, unpacked. A `member` came from an archive or folder, and need not hold links."""

    stream: Stream
    member: bool
    partition: dict[str, str]  # the columns given by folder names such as date=2024-03-11


class Opener:
    """Opens the inputs one after another, and tracks how many bytes have been read."""

    def __init__(self, inputs: list[Any], in_batches: bool, prompt: bool) -> None:
        """With `in_batches` the order matters, so a folder's part 2 is read before its part 10.
        With `prompt`, data from a pipe is passed on without waiting for more."""
        self.inputs, self._prompt = inputs, prompt
        self._order = _in_numeric_order if in_batches else Path
        self.skipped: list[str] = []
        self._done = 0
        self._file: Any = None
        paths = [item for item in inputs if not hasattr(item, "read") and item != "-"]
        for item in paths:  # report a mistyped path before any file is read
            _check_path(item)
        levels = zip(*(_path(item).absolute().parts for item in paths), strict=False)
        self._common_depth = len([*itertools.takewhile(lambda names: len({*names}) == 1, levels)])
        sizes = [_size(item) for item in inputs]
        self.total = None if None in sizes else sum(filter(None, sizes))

    def position(self) -> int:
        """How many of the `total` bytes have been read."""
        return self._done + (self._file.tell() if self._file else 0)

    def sources(self) -> Generator[Source, None, None]:
        for item in self.inputs:
            if hasattr(item, "read"):
                name = getattr(item, "name", None)
                name = name if isinstance(name, str) and name else "the input"
                yield from self._unpack(Source(self._stream(item, name), False, {}))
            elif item == "-":
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                stdin = getattr(sys.stdin, "buffer", sys.stdin)
                yield from self._unpack(Source(self._stream(stdin, "standard input"), False, {}))
            elif (path := _path(item)).is_dir():
                for file in sorted(filter(Path.is_file, path.rglob("*")), key=self._order):
                    if self._wanted(file.relative_to(path).as_posix()):
                        yield from self._open(file, member=True)
            else:
                yield from self._open(path, member=False)

    def _stream(self, file: Any, name: str) -> Stream:
        return (LiveStream if self._prompt and LiveStream.suits(file) else Stream)(file, name)

    def _open(self, path: Path, member: bool) -> Iterator[Source]:
        with damage_refused(str(path)):
            file = path.open("rb")
        with file:
            self._file = file if file.seekable() else None
            partition = _partition(path.absolute().parts[self._common_depth : -1])
            yield from self._unpack(Source(self._stream(file, str(path)), member, partition))
            self._done, self._file = self._done + (_size(path) or 0), None

    def _wanted(self, name: str) -> bool:
        """Whether to read this member. A skipped member is recorded, unless it is hidden."""
        path = PurePosixPath(name)
        not_data = _NOT_DATA.search(str(path))
        if not_data and not path.name.startswith("."):
            self.skipped.append(str(path))
        return not not_data

    def _unpack(self, source: Source, depth: int = 0) -> Iterator[Source]:
        """Yield the tables in `source`, decompressing it and opening archives recursively."""
        stream = source.stream
        if depth > MAX_DEPTH:
            raise InputError(
                f"{stream.name} has more than {MAX_DEPTH} layers of compression or archives"
            )
        if file := decompressed(stream):
            with file:
                yield from self._unpack(
                    source._replace(stream=Stream(file, stream.name)), depth + 1
                )
            return
        head = stream.peek(512)
        if head.startswith(ZIP):
            members = zip_members(stream, self._wanted)
        elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head:
            members = tar_members(stream, self._wanted)
        elif source.member and holds_results(head):
            self.skipped.append(os.path.basename(stream.name))
            return
        else:
            yield source
            return
        with contextlib.closing(members):
            for name, file in members:
                if not name:
                    yield source._replace(stream=Stream(file, stream.name))
                    continue
                partition = source.partition | _partition(PurePosixPath(name).parts[:-1])
                member = Source(Stream(file, f"{stream.name}:{name}"), True, partition)
                yield from self._unpack(member, depth + 1)


def read_with(path: str, inputs: Iterable[str]) -> bool:
    """Whether reading `inputs` would open the file at `path`, as a member of an input folder."""
    file, folders = _path(path).resolve(), (_path(item).resolve() for item in inputs)
    inside = (file.relative_to(folder) for folder in folders if folder in file.parents)
    return any(not _NOT_DATA.search(name.as_posix()) for name in inside)


def may_hold_links(path: str) -> bool:
    """Return False if the file is empty, or is recognised as mlcliq's own results."""
    with damage_refused(path), open(path, "rb") as file:
        stream = Stream(file, path)
        head = Stream(decompressed(stream) or stream, path).peek(512)
        if head.startswith(b"PAR1"):
            parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
            with damage_refused(path, ValueError):
                return parquet.read_schema(path).names not in RESULT_COLUMNS
    return bool(head) and not holds_results(head)


def _in_numeric_order(path: Path) -> Any:
    return [re.sub(r"\d+", lambda number: number[0].zfill(30), name) for name in path.parts]


def _partition(folders: tuple[str, ...]) -> dict[str, str]:
    """Return the column names and values in Hive-style folder names such as date=2024-03-11."""
    parts = (urllib.parse.unquote(folder).partition("=") for folder in folders if "=" in folder)
    return {name: value.removeprefix("__HIVE_DEFAULT_PARTITION__") for name, _, value in parts}


def _path(item: Any) -> Path:
    return Path(os.path.expanduser(os.fsdecode(item)))


def _check_path(item: Any) -> None:
    name = os.fsdecode(item)
    if re.match(r"\w+://", name):
        raise InputError(f"{name} is a URL: download the file, and give its path")
    if not name or ("\n" in name and not os.path.exists(name)):
        raise InputError(
            "the input is not a file name: to read a table from a string, pass io.StringIO(text)"
        )
    with damage_refused(name, ValueError):
        _path(item).stat()


def _size(item: Any) -> int | None:
    if hasattr(item, "read") or item == "-" or not _path(item).is_file():
        return None
    return _path(item).stat().st_size
