"""Read compressed files and archives to their very end.

By default, Python's modules stop silently at the first data that they do not understand.
"""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Generator
from typing import Any

from ...errors import InputError
from .streams import Stream, damage_refused

Members = Generator[tuple[str, Any], None, None]
ZIP = (b"PK\3\4", b"PK\5\6")


def decompressed(stream: Stream) -> Any:
    """Return a file object of the decompressed bytes, or None if the stream is not compressed."""
    head = stream.peek(10)
    if head.startswith(b"\x1f\x8b"):
        return gzip.open(stream)
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P)", head):
        return _Concatenated(stream, bz2.BZ2Decompressor)
    return _Concatenated(stream, lzma.LZMADecompressor) if head.startswith(b"\xfd7zXZ\0") else None


class _Concatenated(io.RawIOBase):
    """Reads compressed streams that follow one another, perhaps with padding between them."""

    def __init__(self, source: Stream, decompressor: Callable[[], Any]) -> None:
        self._source, self._new, self._current = source, decompressor, decompressor()

    def read(self, size: int = -1, /) -> bytes:
        while True:
            data = b""
            if self._current.eof:
                data = self._current.unused_data
                while not (data := data.lstrip(b"\0\r\n")):
                    if not (data := self._source.read(1 << 16)):
                        return b""
                self._current = self._new()
            elif self._current.needs_input and not (data := self._source.read(1 << 16)):
                raise EOFError("the file ends in the middle of its compressed data")
            if unpacked := self._current.decompress(data, size):
                return unpacked


def zip_members(stream: Stream, wanted: Callable[[str], bool]) -> Members:
    """Yield each wanted member's name and file. A workbook is yielded whole, with an empty name."""
    # zipfile raises built-in exceptions for a password, an unknown method or a bad offset.
    refusal = damage_refused(stream.name, RuntimeError, ValueError, OverflowError)
    with stream.seekable_file() as whole, refusal, zipfile.ZipFile(whole) as archive:
        if min((entry.header_offset for entry in archive.infolist()), default=0) > 0:
            raise InputError(
                f"{stream.name} holds several concatenated zip files: give them separately"
            )
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            whole.seek(0)
            yield "", whole
            return
        for entry in archive.infolist():
            if not entry.filename.endswith("/") and wanted(entry.filename):
                if entry.flag_bits & 1:
                    raise InputError(f"{stream.name} has a password: unpack it first")
                with archive.open(entry) as file:
                    yield entry.filename, file


def tar_members(stream: Stream, wanted: Callable[[str], bool]) -> Members:
    options: dict[str, Any] = {"tarinfo": _StrictEntry, "bufsize": 1 << 16, "ignore_zeros": True}
    with (
        damage_refused(stream.name, ValueError),
        tarfile.open(fileobj=stream, mode="r|", **options) as archive,
    ):
        for entry in archive:
            if entry.isfile() and wanted(entry.name):
                yield entry.name, archive.extractfile(entry)


class _StrictEntry(tarfile.TarInfo):
    """A tar entry that reports damage. An archive must end in zeros, and only another archive may
    follow them."""

    @classmethod
    def fromtarfile(cls, archive: Any) -> Any:
        after_zeros, archive.after_zeros = getattr(archive, "after_zeros", False), False
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            archive.after_zeros = type(error).__name__ == "EOFHeaderError"
            if archive.after_zeros or (after_zeros and type(error).__name__ == "EmptyHeaderError"):
                raise
            raise tarfile.ReadError(str(error)) from error
