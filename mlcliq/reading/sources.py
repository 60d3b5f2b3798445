"""Paths and file objects to the streams of bytes in them: compression, archives, folders."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ..errors import InputError

Members = Generator[tuple[str, Any], None, None]

MAX_DEPTH = 6  # layers of compression and archives
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_AS_CSV = "save the sheet as CSV, or in Python pass pandas.read_excel(path)"
_FOREIGN = {
    rb"\x28\xb5\x2f\xfd": "is compressed with zstd: unpack it, or pipe it in with 'zstdcat'",
    rb"7z\xbc\xaf|Rar!\x1a": "is a 7z or RAR archive: unpack it first",
    rb"\xd0\xcf\x11\xe0": f"is an Office document: {_AS_CSV}",
    rb"%PDF-": "is a PDF document, not a table",
    rb"(?i)\s*<(!doctype|html|\?xml)": "is a web page or XML, not a table",
}
# What archives hold beside their links: documents, tables of nodes, and what a system left there.
_ASIDE = re.compile(
    r"""(^|/)(\.[^/]|__macosx/)
    | (^|/)(meta|ent|rel)\.[^/]*$
    | (^|[/_.\ -])(read_?me|metadata)([_.\ -][^/]*)?$
    | (^|/)(nodes?|vertices|gprops|licen[cs]e|copying|citation|changelog)(\.\w+)*$
    | (^|/)(_success|thumbs\.db|desktop\.ini)$
    | \.(md|rst|html?|pdf|docx?|rtf|bib|tex|json|ya?ml|xml|png|jpe?g|svg|py|r|m|sh|ipynb|nodes
        |node_\w+|types|crc|md5|sha\d*)$""",
    re.IGNORECASE | re.VERBOSE,
)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


class Stream(io.RawIOBase):
    """Reads bytes from a file object, turning what goes wrong into an `InputError`."""

    def __init__(self, file: Any, name: str) -> None:
        self.file, self.name, self.decoded = file, name, False
        self._ahead = b""

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        """Up to `size` bytes; fewer do not mean the end."""
        if size < 0:
            return b"".join(iter(lambda: self.read(1 << 20), b""))
        if not self._ahead:
            self._ahead = self._more(size)
        chunk, self._ahead = self._ahead[:size], self._ahead[size:]
        return chunk

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._more(size)):
            self._ahead += more
        return self._ahead[:size]

    def _more(self, size: int) -> bytes:
        with damage_refused(self.name):
            chunk = self.file.read(size)
            if isinstance(chunk, str):
                self.decoded, chunk = True, chunk.encode("utf-8", "surrogateescape")
        return chunk

    @contextlib.contextmanager
    def seekable_file(self) -> Iterator[Any]:
        """The same bytes, for the formats that keep their index at the end."""
        if isinstance(self.file, io.BufferedReader | io.BytesIO):
            with contextlib.suppress(OSError, AttributeError):
                if self.file.seekable() and self.file.tell() == len(self._ahead):
                    self._ahead = b""
                    self.file.seek(0)
            if not self._ahead:
                yield self.file
                return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(self, copy)
            copy.seek(0)
            yield copy


@contextlib.contextmanager
def damage_refused(name: str, *also: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (*_DAMAGE, UnicodeError, *also)
    try:
        yield
    except InputError:
        raise
    except damage as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{name}: {error.strerror}") from error
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"{name} is cut off or damaged: {cause}") from error


class Source(NamedTuple):
    """One table, unpacked. A `member` came in an archive or folder, and may hold no links."""

    stream: Stream
    member: bool


class Opener:
    """Opens inputs one after another, and knows how far it is."""

    def __init__(self, inputs: list[Any]) -> None:
        self.inputs = inputs
        self.skipped: list[str] = []
        self._done = 0
        self._file: Any = None
        for item in inputs:  # a mistyped last name should not wait for the first files
            if not hasattr(item, "read") and item != "-":
                _check_path(item)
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
                yield from self._unpack(Stream(item, name))
            elif item == "-":
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                stdin = getattr(sys.stdin, "buffer", sys.stdin)
                yield from self._unpack(Stream(stdin, "standard input"))
            elif (path := _path(item)).is_dir():
                for file in sorted(filter(Path.is_file, path.rglob("*"))):
                    if self._wanted(file.relative_to(path).as_posix()):
                        yield from self._open(file, member=True)
            else:
                yield from self._open(path, member=False)

    def _open(self, path: Path, member: bool) -> Iterator[Source]:
        with damage_refused(str(path)):
            file = path.open("rb")
        with file:
            self._file = file if file.seekable() else None
            yield from self._unpack(Stream(file, str(path)), member)
            self._done, self._file = self._done + (_size(path) or 0), None

    def _wanted(self, name: str) -> bool:
        path = PurePosixPath(name)
        aside = _ASIDE.search(str(path))
        if aside and not path.name.startswith("."):
            self.skipped.append(path.name)
        return not aside

    def _unpack(self, stream: Stream, member: bool = False, depth: int = 0) -> Iterator[Source]:
        if depth > MAX_DEPTH:
            raise InputError(f"{stream.name} is packed more than {MAX_DEPTH} times over")
        head = stream.peek(512)
        for magic, cause in _FOREIGN.items():
            if re.match(magic, head):
                raise InputError(f"{stream.name} {cause}")
        for magic, decompress in _COMPRESSIONS.items():
            if re.match(magic, head):
                with decompress(stream) as file:
                    yield from self._unpack(Stream(file, stream.name), member, depth + 1)
                return
        if head.startswith((b"PK\3\4", b"PK\5\6")):
            members = self._zip_members(stream)
        elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head:
            members = self._tar_members(stream)
        else:
            yield Source(stream, member)
            return
        with contextlib.closing(members):
            for name, file in members:
                yield from self._unpack(Stream(file, f"{stream.name}:{name}"), True, depth + 1)

    def _zip_members(self, stream: Stream) -> Members:
        # zipfile has no error of its own for a password, an unknown method or a bad offset.
        refusal = damage_refused(stream.name, RuntimeError, ValueError, OverflowError)
        with stream.seekable_file() as whole, refusal, zipfile.ZipFile(whole) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise InputError(f"{stream.name} is a workbook: {_AS_CSV}")
            for entry in archive.infolist():
                if not entry.filename.endswith("/") and self._wanted(entry.filename):
                    if entry.flag_bits & 1:
                        raise InputError(f"{stream.name} has a password: unpack it first")
                    with archive.open(entry) as file:
                        yield entry.filename, file

    def _tar_members(self, stream: Stream) -> Members:
        options: dict[str, Any] = {"tarinfo": _StrictEntry, "bufsize": 1 << 16}
        with (
            damage_refused(stream.name, ValueError),
            tarfile.open(fileobj=stream, mode="r|", **options) as archive,
        ):
            for entry in archive:
                if entry.isfile() and self._wanted(entry.name):
                    yield entry.name, archive.extractfile(entry)
        while stream.read(1 << 20):  # a compressed stream's checksum comes last
            pass


class _StrictEntry(tarfile.TarInfo):
    """By itself, tarfile takes a damaged or missing entry for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from error


def _path(item: Any) -> Path:
    return Path(os.path.expanduser(os.fsdecode(item)))


def _check_path(item: Any) -> None:
    name = os.fsdecode(item)
    if re.match(r"\w+://", name):
        raise InputError(f"{name} is a URL: download the file, and give its path")
    if not name or ("\n" in name and not os.path.exists(name)):
        raise InputError("that is no file name; to read text itself, pass io.StringIO(text)")
    with damage_refused(name, ValueError):
        _path(item).stat()


def _size(item: Any) -> int | None:
    if hasattr(item, "read") or item == "-" or not _path(item).is_file():
        return None
    return _path(item).stat().st_size
