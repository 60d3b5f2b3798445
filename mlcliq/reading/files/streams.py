"""Bytes from any file object, with damage as an `InputError`."""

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
    """Reads bytes from a file object, turning what goes wrong into an `InputError`."""

    dry = False  # whether the next line may be long in coming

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
        if not isinstance(chunk, bytes | bytearray | None):
            kind = type(self.file).__name__
            raise InputError(f"{kind}.read() gives no text or bytes: pass a file, or a frame")
        return bytes(chunk or b"")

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


class LiveStream(Stream):
    """A pipe or the like, of which what has arrived is handed on without waiting for more."""

    GATHERED = 17 << 17  # bytes; more than a chunk, so that a fast pipe is seen not to be dry
    SECONDS = 0.05  # for which they are gathered

    @classmethod
    def suits(cls, file: Any) -> bool:
        return isinstance(file, io.BufferedIOBase | io.RawIOBase) and not file.seekable()

    @property
    def dry(self) -> bool:  # type: ignore[override]
        return b"\n" not in self._ahead and b"\r" not in self._ahead[:-1]

    def read(self, size: int = -1, /) -> bytes:
        if 0 < len(self._ahead) <= size and self._has_more(0):
            self._ahead += self._more(size)
        return super().read(size)

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and self.dry and (more := self._more(size)):
            self._ahead += more
        return self._ahead[:size]

    def _more(self, size: int) -> bytes:
        read, wanted = getattr(self.file, "read1", self.file.read), self.GATHERED - len(self._ahead)
        with damage_refused(self.name):
            parts = [read(1 << 16)]
            deadline = time.monotonic() + self.SECONDS
            while parts[-1] and (wanted := wanted - len(parts[-1])) > 0:
                if (left := deadline - time.monotonic()) <= 0 or not self._has_more(left):
                    break
                parts.append(read(min(wanted, 1 << 16)))
        return b"".join(filter(None, parts))

    def _has_more(self, seconds: float) -> bool:
        try:
            return bool(select.select([self.file], [], [], seconds)[0])
        except (OSError, ValueError):  # it has no descriptor, or the system cannot watch it
            return False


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
