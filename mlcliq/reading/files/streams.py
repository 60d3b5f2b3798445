"""Read bytes from any file object, and report a damaged file as an `InputError`."""

import contextlib
import io
import lzma
import select
import shutil
import tarfile
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from ...errors import InputError

_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


class Stream(io.RawIOBase):
    """A buffered reader of bytes from a file object. A failed read raises `InputError`.

    `decoded` becomes true if the file returns `str`. The bytes are then UTF-8.
    """

    may_block = False  # whether reading the next line may have to wait for input

    def __init__(self, file: Any, name: str) -> None:
        self.file, self.name, self.decoded = file, name, False
        self._buffer = b""

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        """Return up to `size` bytes. Only an empty result means the end of the file."""
        if size < 0:
            return b"".join(iter(lambda: self.read(1 << 20), b""))
        if not self._buffer:
            self._buffer = self._read_more(size)
        chunk, self._buffer = self._buffer[:size], self._buffer[size:]
        return chunk

    def peek(self, size: int) -> bytes:
        while len(self._buffer) < size and (more := self._read_more(size)):
            self._buffer += more
        return self._buffer[:size]

    def _read_more(self, size: int) -> bytes:
        with damage_refused(self.name):
            chunk = self.file.read(size)
            if isinstance(chunk, str):
                self.decoded, chunk = True, chunk.encode("utf-8", "surrogateescape")
        if not isinstance(chunk, bytes | bytearray | None):
            kind = type(self.file).__name__
            raise InputError(
                f"{kind}.read() returns neither text nor bytes: pass a file or a frame"
            )
        return bytes(chunk or b"")

    @contextlib.contextmanager
    def seekable_file(self) -> Iterator[Any]:
        """Provide the bytes as a seekable file, for formats with their index at the end."""
        if isinstance(self.file, io.BufferedReader | io.BytesIO):
            with contextlib.suppress(OSError, AttributeError):
                if self.file.seekable() and self.file.tell() == len(self._buffer):
                    self._buffer = b""
                    self.file.seek(0)
            if not self._buffer:
                yield self.file
                return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(self, copy)
            copy.seek(0)
            yield copy


class LiveStream(Stream):
    """A stream over a pipe or the like, which returns what has arrived without waiting for more."""

    BUFFER_BYTES = 17 << 17  # over a chunk, so that a fast pipe never seems to block
    FILL_SECONDS = 0.05  # the longest that one read goes on filling the buffer

    @classmethod
    def suits(cls, file: Any) -> bool:
        return isinstance(file, io.BufferedIOBase | io.RawIOBase) and not file.seekable()

    @property
    def may_block(self) -> bool:  # type: ignore[override]
        return b"\n" not in self._buffer and b"\r" not in self._buffer[:-1]

    def read(self, size: int = -1, /) -> bytes:
        if 0 < len(self._buffer) <= size and self._has_more(0):
            self._buffer += self._read_more(size)
        return super().read(size)

    def peek(self, size: int) -> bytes:
        while len(self._buffer) < size and self.may_block and (more := self._read_more(size)):
            self._buffer += more
        return self._buffer[:size]

    def _read_more(self, size: int) -> bytes:
        read = getattr(self.file, "read1", self.file.read)
        wanted = self.BUFFER_BYTES - len(self._buffer)
        with damage_refused(self.name):
            parts = [read(1 << 16)]
            deadline = time.monotonic() + self.FILL_SECONDS
            while parts[-1] and (wanted := wanted - len(parts[-1])) > 0:
                if (left := deadline - time.monotonic()) <= 0 or not self._has_more(left):
                    break
                parts.append(read(min(wanted, 1 << 16)))
        return b"".join(filter(None, parts))

    def _has_more(self, seconds: float) -> bool:
        try:
            return bool(select.select([self.file], [], [], seconds)[0])
        except (OSError, ValueError):  # it has no file descriptor, or `select` cannot watch it
            return False


@contextlib.contextmanager
def damage_refused(name: str, *also: type[Exception]) -> Iterator[None]:
    """Turn I/O, decompression and decoding errors, and those in `also`, into `InputError`."""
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
